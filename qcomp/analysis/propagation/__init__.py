"""Narrows the ranges of variables by what each row leaves them."""
