"""Quadratics held as products of tensors, and their expansion into sorted terms."""
