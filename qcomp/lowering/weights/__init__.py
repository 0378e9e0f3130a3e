"""Proofs of penalty weights. docs/encodings.md gives the arguments in full."""
