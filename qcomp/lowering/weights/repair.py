"""Local repair: a broken row can be mended by moves that break nothing else."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, reduce_segments, sum_segments, sums_before
from qcomp.columns.polynomials import PAD
from qcomp.program.bounds import box_bounds, term_peaks
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.moves import ByDirection, locks, uses_in_rows


def repair_bounds(flat: FlatProgram, costs: ByDirection, cheapest: bool) -> Array:
    """For each row a cost per step that suffices to mend it, or infinity.

    A variable is safe if moving it towards this row's limit takes no row towards a limit of
    its own. If the safe ones can mend the row alone, a miss by d takes at most d steps. With
    `cheapest`, only as many of them as that needs are counted, and otherwise all. A helper's
    row may only be mended by helpers, for the user's variables must be free to stay.
    """
    rows, locked = flat.rows, locks(flat)
    sums = rows.sums
    variable, coefficient = sums.factors[-1], sums.coefficients.top
    goes_up = (coefficient > 0) == np.repeat(rows.lower_binds, sums.counts)
    by_direction = np.where(
        np.append(locked.down, locked.up), np.inf, np.append(costs.down, costs.up)
    )
    cost = by_direction[variable + goes_up * len(flat.variables)]
    if sums.degree > 1:
        cost[sums.factors[-2] != PAD] = np.inf
    if (for_helpers := flat.rows_with(Role.HELPER)).any():
        cost[for_helpers[sums.owners] & ~flat.is_helper[variable]] = np.inf
    safe = cost < np.inf
    if not safe.any():
        return np.full(len(rows), np.inf)
    least, most = box_bounds(sums, flat.variables)
    shortfall = np.where(rows.lower_binds, rows.lower - least.top, most.top - rows.upper)
    gain = np.abs(term_peaks(sums, flat.variables).top) * safe
    mendable = sum_segments(gain, sums.starts) >= shortfall
    if cheapest and (shortfall <= 1).all():
        bound = reduce_segments(np.minimum, cost, sums.starts)
    else:
        if cheapest:
            order = np.lexsort((cost, sums.owners))
            cost, gain = cost[order], gain[order]
            safe = safe[order] & (sums_before(gain, sums.starts) < shortfall[sums.owners])
        bound = reduce_segments(np.maximum, np.where(safe, cost, 0), sums.starts)
    return np.where(mendable, np.maximum(bound, 0), np.inf)


def toggle_bounds(flat: FlatProgram, costs: ByDirection) -> Array:
    """The cost of flipping a helper bit, where one of its two values always satisfies the row
    and no other row reads it; else infinity. The rows of a soft constraint are like that."""
    rows, sums = flat.rows, flat.rows.sums
    variable, coefficient = sums.factors[-1], sums.coefficients.top
    uses = uses_in_rows(flat)
    private = (uses == 1) & flat.is_helper & flat.variables.is_bit
    terms = np.flatnonzero(private[variable] & (sums.term_degrees == 1))
    row, shift = sums.owners[terms], np.abs(coefficient[terms])
    least, most = (bound.top[row] for bound in box_bounds(sums, flat.variables))
    lower, upper = rows.lower[row], rows.upper[row]
    covers = (shift <= upper - lower + 1) & (least + shift >= lower) & (most - shift <= upper)
    bounds = np.full(len(rows), np.inf)
    np.minimum.at(bounds, row[covers], np.maximum(costs.up, costs.down)[variable[terms[covers]]])
    return bounds
