"""What the kernels of all searches share."""
