"""A problem as arrays: variables, an objective and constraint rows. Knows no syntax or bits."""
