"""Checks one step of reformulation: that the problem after it has the optima of the one before."""
