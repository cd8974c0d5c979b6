"""From the rows of a table or a feed to stations."""
