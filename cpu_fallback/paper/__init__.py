"""The kernels of the paper's algorithm."""
