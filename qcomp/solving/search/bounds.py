"""Estimates that steer the search: a floor, and whether a better solution may exist.

They claim nothing. They say when it is worth asking `claims` for a proof.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qcomp.analysis.cp_sat.clauses import with_clause_bits
from qcomp.analysis.propagation.rows import propagated_repeatedly
from qcomp.columns.numbers import Numbers
from qcomp.errors import LimitError
from qcomp.program.bounds import bounds, box_bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows, scale

_MOST_PASSES = 50
_WORK = 300_000


def estimated_floor(flat: FlatProgram) -> Fraction:
    """What the checker should find from bounds, soft costs and the relaxation's prices."""
    objective, rows = flat.objective, flat.rows
    floor = bounds(objective, flat.variables)[0].item(0)
    if not len(objective.coefficients):
        return floor
    if flat.soft_costs:  # multiplied out, a clause no longer shows that its cost is never negative
        restated = with_clause_bits(flat)
        floor = max(floor, bounds(restated.objective, restated.variables)[0].item(0))
    if flat.evidence is not None and flat.evidence.multipliers is not None:
        used = np.flatnonzero(flat.evidence.multipliers)
        prices = Numbers.of_array(flat.evidence.multipliers[used].astype(np.float32))
        limits = np.where(prices.positive(), rows.lower[used], rows.upper[used])
        charges = rows.sums.take(used).shifted(Numbers(-limits)).scaled(prices)
        relaxed = (objective - charges.sum_by(np.array([0, len(used)]))).merged(
            flat.variables.is_bit
        )
        floor = max(floor, box_bounds(relaxed, flat.variables)[0].item(0))
    # Any two values of the objective differ by a multiple of the step.
    constant, step = objective.constant.item(0), objective.coefficients.gcd_by(objective.starts)
    return constant + step.item(0) * math.ceil((floor - constant) / step.item(0))


def may_be_beaten(flat: FlatProgram, best: Fraction) -> bool:
    """As far as propagating the linear rows shows, with one more that says that the objective is
    below `best`."""
    try:
        # Presolve may have removed that solution, so `best` need not be a value of this objective.
        cap = scale(flat.objective, flat.variables, None, Numbers.full(1, best), (False, True)).rows
    except LimitError:  # an objective of long decimals cannot be a row
        cap = Rows.concat([])
    if cap.never.any():
        return False
    rows = Rows.concat([flat.rows, cap])
    rows = rows.keep(rows.sums.row_degrees == 1)
    rows = replace(rows, sums=replace(rows.sums, factors=rows.sums.factors[-1:]))
    passes = min(_MOST_PASSES, 1 + _WORK // (len(rows.sums.coefficients) + 1))
    return propagated_repeatedly(rows, flat.variables.span, passes)[2] is None
