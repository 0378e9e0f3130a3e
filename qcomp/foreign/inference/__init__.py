"""Steps for continuous variables and bounds for unbounded ones, such that an optimum is kept."""
