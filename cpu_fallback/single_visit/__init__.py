"""The kernel for one truck that visits no station twice."""
