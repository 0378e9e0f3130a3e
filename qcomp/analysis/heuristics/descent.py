"""Improves a feasible point by steps of single variables."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qcomp.analysis.highs import as_matrix, limits_of, linear_costs
from qcomp.columns.arrays import Array
from qcomp.program.flat import FlatProgram
from qcomp.program.variables import NO_CHOICE

# In entries touched.
_WORK = 2e8


def descended(flat: FlatProgram, point: Array) -> Array:
    """For a quadratic objective and linear rows: steepest steps first, until none gains.

    Steepness is the gain for the room that a step takes up in the rows, as value is for weight. A
    solver that linearises the products may never get so far: one step changes many of its columns.
    """
    if flat.objective.degree != 2 or flat.rows.sums.degree > 1:
        return point
    size, (left, right) = len(point), flat.objective.factors
    costs, is_product = flat.objective.coefficients.floats(), left >= 0
    half = sparse.csr_array(
        (costs[is_product], (left[is_product], right[is_product])), (size, size)
    )
    products, curvature = sparse.csr_array(half + half.T), half.diagonal()
    gradient = np.bincount(right[~is_product], costs[~is_product], size) + products @ point
    matrix, (lower, upper) = as_matrix(flat.rows.sums, size).tocsc(), limits_of(flat.rows)
    loads = abs(matrix).sum(axis=0)
    loads = np.maximum(loads, loads[loads > 0].min(initial=np.inf) if loads.any() else 1)
    is_option = flat.variables.choice != NO_CHOICE
    better, sums, is_blocked = point.copy(), matrix @ point, is_option.copy()
    for _ in range(int(_WORK / (8 * size + 2000))):
        steps = np.where(gradient < 0, 1, -1)
        is_open = ~is_blocked & (better + steps >= 0) & (better + steps <= flat.variables.span)
        changes = np.where(is_open, (steps * gradient + curvature) / loads, 0)
        variable = int(changes.argmin())
        if changes[variable] >= 0:
            break
        entries, step = slice(*matrix.indptr[variable : variable + 2]), steps[variable]
        rows = matrix.indices[entries]
        after = sums[rows] + step * matrix.data[entries]
        if (after < lower[rows]).any() or (after > upper[rows]).any():
            is_blocked[variable] = True
            continue
        sums[rows], is_blocked[:] = after, is_option
        better[variable] += step
        entries = slice(*products.indptr[variable : variable + 2])
        gradient[products.indices[entries]] += step * products.data[entries]
    return better if flat.is_feasible(better) else point


def without_waste(flat: FlatProgram, point: Array) -> Array:
    """For a linear objective: each step that lowers it and breaks nothing, dearest first."""
    rows, span = flat.rows.keep(flat.rows.sums.row_degrees == 1), flat.variables.span
    costs = linear_costs(flat.objective, len(span))
    columns, sums = as_matrix(rows.sums, len(span)).tocsc(), rows.sums.at(point).integers * 1.0
    better, steps = point.copy(), -np.sign(costs).astype(np.int64)
    movable = np.flatnonzero((steps != 0) & (point + steps >= 0) & (point + steps <= span))
    for variable in movable[np.argsort(-np.abs(costs[movable]), kind="stable")].tolist():
        entries = slice(columns.indptr[variable], columns.indptr[variable + 1])
        at = columns.indices[entries]
        after = sums[at] + steps[variable] * columns.data[entries]
        if (after >= rows.lower[at]).all() and (after <= rows.upper[at]).all():
            sums[at] = after
            better[variable] += steps[variable]
    return better if flat.is_feasible(better) else point
