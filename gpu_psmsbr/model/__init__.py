"""The problem, a plan, and the checker that judges one against the other."""
