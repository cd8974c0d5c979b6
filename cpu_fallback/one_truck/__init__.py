"""The kernels of the one-truck search, and of `evaluate`."""
