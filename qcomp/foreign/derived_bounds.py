"""Bounds for integers that were declared without, from the linear rows that they stand in."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, sum_segments
from qcomp.foreign.foreign import ForeignModel

_MOST_PASSES = 1000


def with_derived_bounds(model: ForeignModel, is_hard: Array) -> tuple[Array, Array]:
    """A term is limited by what the others in its row leave. Stated bounds stay as they are."""
    sums = model.sums.merged(np.zeros(len(model.variables), bool))
    rows = np.flatnonzero(is_hard & (sums.row_degrees == 1))
    sums = sums.take(rows)
    variable, constant = sums.factors[-1], sums.constant.floats()
    low, high = np.ceil(model.low), np.floor(model.high)
    for _ in range(_MOST_PASSES):
        new_low, new_high = np.full(len(low), -np.inf), np.full(len(low), np.inf)
        for sign, limit in ((1, model.upper[rows]), (-1, model.lower[rows])):
            coefficient = sign * sums.coefficients.floats()
            least = coefficient * np.where(coefficient > 0, low[variable], high[variable])
            endless = np.isinf(least)
            least[endless] = 0
            others = sum_segments(least, sums.starts)[sums.owners] - least
            noise = 1e-12 * (
                sum_segments(np.abs(least), sums.starts) + np.abs(constant) + np.abs(limit)
            )
            room = (sign * (limit - constant) + noise)[sums.owners] - others
            room[sum_segments(endless, sums.starts)[sums.owners] > endless] = np.inf
            bound, rises = room / coefficient, coefficient > 0
            np.minimum.at(new_high, variable[rises], np.floor(bound[rises]))
            np.maximum.at(new_low, variable[~rises], np.ceil(bound[~rises]))
        if not (
            (np.isinf(low) & np.isfinite(new_low)) | (np.isinf(high) & np.isfinite(new_high))
        ).any():
            break
        low, high = np.where(np.isinf(low), new_low, low), np.where(np.isinf(high), new_high, high)
    return low, high
