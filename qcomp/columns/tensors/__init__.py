"""Quadratics held as sums of products of tensors, and their expansion into sorted terms."""
