"""Values that a single row rules out."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import first_true
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD
from qcomp.presolve.rewriting import Reduction, conflict_at, narrowed
from qcomp.program.bounds import box_bounds
from qcomp.program.flat import FlatProgram


def propagate_bounds(flat: FlatProgram) -> Reduction:
    """With every other term at its most helpful, a row has only so much room. A variable cannot
    move further from its own most helpful end than that room allows."""
    rows, sums, span = flat.rows, flat.rows.sums, flat.variables.span
    least, most = box_bounds(sums, flat.variables)
    widest_swing = min(sums.coefficients.peak * int(span.max(initial=0)), 2**62)
    sides = [
        (binds, room.integers, sign)
        for binds, room, sign in (
            (rows.lower_binds, most - Numbers(rows.lower), 1),
            (rows.upper_binds, Numbers(rows.upper) - least, -1),
        )
        if (binds & (room.integers < widest_swing)).any()
    ]
    if not sides or (sums.degree > 1 and sums.factors[-2].min() != PAD):
        return Reduction(flat)
    variable, coefficient = sums.factors[-1], sums.coefficients.integers
    swing = np.abs(coefficient) * span[variable] * (sums.term_degrees == 1)
    low, high = np.zeros(len(span), np.int64), span.copy()
    for binds, room, sign in sides:
        terms = np.flatnonzero(binds[sums.owners] & (swing > room[sums.owners]))
        steps, at = room[sums.owners[terms]] // np.abs(coefficient[terms]), variable[terms]
        helps_high = sign * coefficient[terms] > 0
        np.maximum.at(low, at[helps_high], (span[at] - steps)[helps_high])
        np.minimum.at(high, at[~helps_high], steps[~helps_high])
        clash = first_true(low[at] > high[at])
        if clash is not None:
            raise conflict_at(flat, sums.owners[terms[clash]])
    return Reduction(narrowed(flat, low, high))
