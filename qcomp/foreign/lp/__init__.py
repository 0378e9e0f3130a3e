"""CPLEX's LP format, in the dialects of the tools that write it."""
