"""The search for one truck that visits no station twice."""
