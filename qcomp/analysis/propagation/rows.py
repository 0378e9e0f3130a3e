"""One pass of bounds propagation over all rows at once, in whole numbers.

With every other term at its most helpful, a row has only so much room. A variable cannot move
further from its own most helpful end than that room allows: from 3x + y <= 7, x is at most 2.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.numbers import Numbers
from qcomp.program.bounds import box_bounds
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables


class Narrowing(NamedTuple):
    """The ranges that are left; unless some `failing_row` leaves a variable no value."""

    low: Array
    high: Array
    failing_row: int | None = None


def propagated(rows: Rows, variables: Variables) -> Narrowing:
    """Only the variables of linear terms are narrowed."""
    sums, span = rows.sums, variables.span
    low, high = np.zeros(len(span), np.int64), span.copy()
    least, most = box_bounds(sums, variables)
    widest_swing = min(sums.coefficients.peak * int(span.max(initial=0)), 2**62)
    variable, coefficient = sums.factors[-1], sums.coefficients.integers
    for binds, room, sign in (
        (rows.lower_binds, (most - Numbers(rows.lower)).integers, 1),
        (rows.upper_binds, (Numbers(rows.upper) - least).integers, -1),
    ):
        if not (binds & (room < widest_swing)).any():
            continue
        swing = np.abs(coefficient) * span[variable]
        is_held = binds[sums.owners] & (sums.term_degrees == 1) & (swing > room[sums.owners])
        terms = np.flatnonzero(is_held)
        steps, at = room[sums.owners[terms]] // np.abs(coefficient[terms]), variable[terms]
        helps_high = sign * coefficient[terms] > 0
        np.maximum.at(low, at[helps_high], (span[at] - steps)[helps_high])
        np.minimum.at(high, at[~helps_high], steps[~helps_high])
        if (clash := first_true(low[at] > high[at])) is not None:
            return Narrowing(low, high, int(sums.owners[terms[clash]]))
    return Narrowing(low, high)


def propagated_repeatedly(linear: Rows, span: Array, most_passes: int) -> Narrowing:
    """Until nothing changes. Each pass counts from the lows that the last one left."""
    low, high = np.zeros_like(span), span
    for _ in range(most_passes):
        shift = linear.sums.at(low).integers
        limits = (linear.lower, linear.upper, linear.least, linear.most)
        rows = Rows(linear.sums, *(each - shift for each in limits))
        found = propagated(rows, Variables().extended(high - low))
        if found.failing_row is not None or (found.high - found.low == high - low).all():
            return Narrowing(low, high, found.failing_row)
        low, high = low + found.low, low + found.high
    return Narrowing(low, high)
