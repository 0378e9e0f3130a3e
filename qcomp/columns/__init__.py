"""Columns of exact numbers, set members and polynomials: the arrays that all stages share."""
