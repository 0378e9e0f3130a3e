"""Restates a presolved program so that its matrix samples well. No solution is lost or gained."""
