"""What the searches share: the two protocols, and a city's geography."""
