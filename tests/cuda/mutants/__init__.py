"""Seeded one-line bugs in the kernels, to show that the equality tests notice them."""
