"""Adds up linear inequalities so that unbounded variables cancel.

Neither `x - y <= 1` nor `2 y - x <= 3` bounds anything, but their sum is `y <= 4`. HiGHS only
suggests the multipliers: the sum is exact, so it is valid whatever they are.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from qcomp.analysis.highs import as_matrix, linear_model
from qcomp.analysis.propagation.intervals import Inequalities
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import coprime

_MOST_PROGRAMS = 500
_MOST_ITERATIONS = 20_000


def combined(rows: Inequalities, low: Array, high: Array) -> Inequalities:
    """For each missing bound that the linear rows imply, a row that shows it."""
    rows, size = rows.keep(rows.sums.row_degrees == 1), len(low)
    whole, unit = coprime(rows.sums)
    sums = whole.shifted(rows.sums.constant * unit.reciprocal())
    limits, everything = -sums.constant.floats(), np.arange(size, dtype=np.int32)
    solver = linear_model(
        np.zeros(size), high, as_matrix(sums, size), np.full(len(sums), -np.inf), limits
    )
    solver.changeColsBounds(size, everything, low, high)
    solver.setOptionValue("simplex_iteration_limit", _MOST_ITERATIONS)
    missing = [(at, 1) for at in np.flatnonzero(np.isinf(low)).tolist()]
    missing += [(at, -1) for at in np.flatnonzero(np.isinf(high)).tolist()]
    found = []
    for variable, direction in missing[:_MOST_PROGRAMS] if len(sums) else ():
        solver.changeColCost(variable, direction)
        solver.run()
        duals = np.abs(solver.getSolution().row_dual)
        if solver.getModelStatus().name == "kOptimal" and duals.any():
            used = np.flatnonzero(duals > 1e-12 * duals.max())
            shares = (duals[used] / duals.max()).tolist()
            multipliers = [Fraction(share).limit_denominator(10**6) for share in shares]
            total = sums.take(used).scaled(Numbers.of_fractions(multipliers))
            total = total.sum_by(np.array([0, len(used)])).merged(np.zeros(size, bool))
            # Made whole again, so that the rows do not pile up a common denominator.
            found.append(total.scaled(Numbers.full(1, 1 / total.coefficients.as_multiples()[0])))
        solver.changeColCost(variable, 0)
    exact = [each for each in found if not each.coefficients.approximate]
    return Inequalities(Polynomials.concat(exact), np.full(len(exact), rows.noise.max(initial=0)))
