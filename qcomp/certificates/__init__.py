"""Certificates of each stage after grounding, and the checker that accepts or rejects them.

Nothing here imports the rest of qcomp, or NumPy, and all arithmetic is in Python's integers and
fractions. So a mistake in the compiler cannot be repeated by the code that checks it.

chain             follows a problem through presolve and reformulation
reductions        one step of presolve
reformulation/    one step of reformulation
energy/           the encodings, each penalty, and the matrix
weights           that the weights leave only optima as ground states
floors            a limit on the objective, and that no solution exists
"""
