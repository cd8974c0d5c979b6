"""Simulated annealing for one truck that serves every station."""
