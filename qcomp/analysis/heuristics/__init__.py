"""Quick ways to a feasible point. None proves anything, and each may find nothing."""
