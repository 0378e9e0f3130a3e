"""A feasible point, by rounding the relaxation a little at a time. It never backtracks."""

from __future__ import annotations

import numpy as np

from qcomp.analysis.heuristics.descent import without_waste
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
    return without_waste(flat, point) if flat.is_feasible(point) else None


def _round(relaxation: Relaxation, values: Array, chosen: Array, up: Array) -> Relaxed | None:
    before = relaxation.low, relaxation.high
    low, high = relaxation.low.copy(), relaxation.high.copy()
    low[chosen[up]], high[chosen[~up]] = np.ceil(values[chosen[up]]), np.floor(values[chosen[~up]])
    relaxation.confine(low, high)
    relaxed = relaxation.minimise()
    if relaxed is None:
        relaxation.confine(*before)
    return relaxed
