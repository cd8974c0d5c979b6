"""The search for several trucks, a shift, or a depot short of stock or room."""
