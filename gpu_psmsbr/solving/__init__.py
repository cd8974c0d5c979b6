"""From an instance to a checked plan: choosing a search and a back end, and driving them."""
