"""The kernels of the fleet search."""
