"""Certificates of penalty weights and of presolve, and the checker that accepts or rejects them.

Nothing here imports the rest of qcomp, or NumPy, and all arithmetic is in Python's integers and
fractions. So a mistake in a prover cannot be repeated by the code that checks it.
"""
