"""A feasible point, by rounding the relaxation a little at a time. It never backtracks."""

from __future__ import annotations

import numpy as np

from qcomp.analysis.relaxation import Relaxation, Relaxed
from qcomp.analysis.steps import locks
from qcomp.columns.arrays import Array
from qcomp.program.flat import FlatProgram

_MOST_ROUNDS = 200


def rounded_point(flat: FlatProgram, relaxation: Relaxation, root: Relaxed) -> Array | None:
    """Values for all of the program's variables, or None if the rounding runs into a wall."""
    locked = locks(flat)
    may_rise, may_fall = ~locked.up[relaxation.variables], ~locked.down[relaxation.variables]
    bounds = relaxation.low, relaxation.high
    values = root.point
    for _ in range(_MOST_ROUNDS):
        fractional = np.flatnonzero(np.abs(values - np.rint(values)) > 1e-6)
        if not len(fractional) or not relaxation.budget:
            break
        part = np.round(values % 1, 6)
        goes_up = may_rise | (~may_fall & (part >= 0.5))
        nearest = fractional[
            np.argsort(np.where(goes_up, 1 - part, part)[fractional], kind="stable")
        ]
        is_safe = (may_rise | may_fall)[nearest[0]]
        chosen = nearest[: 1 + is_safe * len(nearest) // 32]
        relaxed = _round(relaxation, values, chosen, goes_up[chosen])
        relaxed = relaxed or _round(relaxation, values, chosen[:1], ~goes_up[chosen[:1]])
        if relaxed is None:
            break
        values = relaxed.point
    relaxation.confine(*bounds)
    safely = np.where(
        may_rise,
        np.ceil(values - 1e-6),
        np.where(may_fall, np.floor(values + 1e-6), np.rint(values)),
    )
    point = np.zeros(len(flat.variables), np.int64)
    point[relaxation.variables] = safely
    return _without_waste(flat, relaxation, point) if flat.is_feasible(point) else None


def _round(relaxation: Relaxation, values: Array, chosen: Array, up: Array) -> Relaxed | None:
    before = relaxation.low, relaxation.high
    low, high = relaxation.low.copy(), relaxation.high.copy()
    low[chosen[up]], high[chosen[~up]] = np.ceil(values[chosen[up]]), np.floor(values[chosen[~up]])
    relaxation.confine(low, high)
    relaxed = relaxation.minimise()
    if relaxed is None:
        relaxation.confine(*before)
    return relaxed


def _without_waste(flat: FlatProgram, relaxation: Relaxation, point: Array) -> Array:
    """Take each single step that lowers the cost and breaks nothing, dearest first."""
    rows, columns = flat.rows.take(relaxation.rows), relaxation.matrix.tocsc()
    sums, better = rows.sums.at(point).integers.astype(float), point.copy()
    steps = -np.sign(relaxation.cost).astype(np.int64)
    moved = point[relaxation.variables] + steps
    movable = np.flatnonzero((steps != 0) & (moved >= 0) & (moved <= relaxation.high))
    for column in movable[np.argsort(-np.abs(relaxation.cost[movable]), kind="stable")].tolist():
        entries = slice(columns.indptr[column], columns.indptr[column + 1])
        at = columns.indices[entries]
        after = sums[at] + steps[column] * columns.data[entries]
        if (after >= rows.lower[at]).all() and (after <= rows.upper[at]).all():
            sums[at] = after
            better[relaxation.variables[column]] += steps[column]
    return better if flat.is_feasible(better) else point
