"""A feasible point for a program whose auxiliary variables only a witness can set well.

Start with every bit on, or every bit off, and take each flip that lowers the cost and leaves a
witness. For a Steiner tree that deletes the dearest edges first. The work is bounded by the size.
"""

from __future__ import annotations

import numpy as np

from qcomp.analysis.highs import linear_costs
from qcomp.columns.arrays import Array
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program

_WORK = 400_000
_OVERHEAD_OF_A_TRY = 1_000
_MOST_PASSES = 8


def thinned_point(flat: FlatProgram, program: Program) -> Array | None:
    objective, span = flat.objective, flat.variables.span
    if objective.degree > 1 or not any(each.graph_conditions for each in program.constraints):
        return None
    slopes = linear_costs(objective, len(span))
    movable = np.flatnonzero((slopes != 0) & ~flat.is_helper & (span == 1))
    work = len(movable) * (_OVERHEAD_OF_A_TRY + len(flat.rows.sums.coefficients))
    if not 0 < work <= _WORK:
        return None

    def completed(point: Array) -> Array | None:
        whole = (program.complete((point + flat.base)[:, None])[:, 0] - flat.base) * (span > 0)
        return whole if flat.is_feasible(whole) else None

    start = completed(span * (slopes > 0))
    if start is None:
        return None
    random, found = np.random.default_rng(0), []
    for _ in range(min(_MOST_PASSES, _WORK // work)):
        point, dearness = start, np.abs(slopes[movable]) * random.uniform(1, 2, len(movable))
        for variable in movable[np.argsort(-dearness)]:
            flipped = point.copy()
            flipped[variable] ^= 1
            point = point if (better := completed(flipped)) is None else better
        found.append(point)
    return min(found, key=lambda each: float(slopes @ each))
