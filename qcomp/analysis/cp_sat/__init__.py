"""The constrained problem itself, solved in whole numbers by CP-SAT."""
