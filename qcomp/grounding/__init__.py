"""Expands a `Spec` over its data into a `Program`, a whole column of indices at a time."""
