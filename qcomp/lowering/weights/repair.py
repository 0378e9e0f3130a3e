"""Local repair: a broken row can be mended by steps that break nothing else."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from qcomp.analysis.steps import ByDirection, StepCosts, lock_counts
from qcomp.certificates.records import LocalRepair, Move
from qcomp.columns.arrays import (
    Array,
    by_row,
    condensed,
    filled,
    is_repeated,
    mask_of,
    reduce_segments,
    spread,
    sum_segments,
    sums_before,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.bounds import bounds as bounds_over_choices
from qcomp.program.bounds import box_bounds, term_peaks
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.variables import Variables

_Reach = Callable[[Polynomials, Variables], tuple[Numbers, Numbers]]


def repair_bounds(
    flat: FlatProgram, costs: StepCosts, cheapest: bool, has_valid_choices: bool = False
) -> Array:
    """For each row a cost per step that suffices to mend it, or infinity.

    A step is safe if it takes no other row towards a limit, and cannot jump over this row's
    range. If safe steps alone can mend the row, a miss by d takes at most d of them. With
    `cheapest`, only as many variables as that needs are counted, and otherwise all. A point that
    `has_valid_choices` cannot miss a row by as much.
    """
    reach = bounds_over_choices if has_valid_choices else box_bounds
    bounds = filled(len(flat.rows), 0.0)
    for sign, binds, cost in _sides(flat, costs):
        own = _cost_to_mend(flat, sign, cost, cheapest, reach)
        own = np.require(own, float, ["OWNDATA", "WRITEABLE"])
        own[~binds] = 0
        bounds = np.maximum(bounds, own, out=own)  # in place: large models peak here
    return condensed(bounds)


def repair_prices(flat: FlatProgram, costs: StepCosts, bounds: Array) -> Array:
    """For each row the most that one of its certificate's steps costs for each unit that it takes
    off a large miss."""
    sums, prices = flat.rows.sums, np.zeros(len(bounds))
    for _, binds, cost in _sides(flat, costs):
        is_used = binds[sums.owners] & (cost <= bounds[sums.owners])
        by_unit = np.where(is_used, cost / np.abs(sums.coefficients.floats()), 0)
        prices = np.maximum(prices, reduce_segments(np.maximum, by_unit, sums.starts))
    return prices


def repair_certificate(
    flat: FlatProgram, costs: StepCosts, rows: Array, bounds: Array
) -> LocalRepair:
    """Each row's safe steps that cost no more than its bound."""
    sums = flat.rows.sums
    moves: dict[int, list[Move]] = {row: [] for row in rows.tolist()}
    is_wanted = mask_of(rows, len(sums))
    for sign, binds, cost in _sides(flat, costs):
        terms = np.flatnonzero((binds & is_wanted)[sums.owners] & (cost <= bounds[sums.owners]))
        columns = (
            sums.owners[terms],
            sums.factors[-1, terms],
            sign * sums.coefficients.sign()[terms],
        )
        for row, variable, direction in zip(*(column.tolist() for column in columns)):
            moves[row].append(Move(variable, direction))
    return LocalRepair(moves)


def _sides(flat: FlatProgram, costs: StepCosts) -> Iterator[tuple[int, Array, Array]]:
    """For the lower limits and then the upper: the way to go, the rows, and each term's cost."""
    locks = lock_counts(flat)
    for sign, binds in ((1, flat.rows.lower_binds), (-1, flat.rows.upper_binds)):
        if binds.any():
            yield sign, binds, _safe_step_costs(flat, sign, costs, locks)


def _safe_step_costs(flat: FlatProgram, sign: int, costs: StepCosts, locks: ByDirection) -> Array:
    """By term: the cost of the step that moves its row by `sign`, or infinity if that is unsafe.

    A helper's row may only be mended by helpers, for the user's variables must be free to stay.
    """
    rows, sums = flat.rows, flat.rows.sums
    variable, coefficient = sums.factors[-1], sums.coefficients.integers
    goes_up = by_row(lambda each: sign * each > 0, coefficient)
    step = variable if is_repeated(goes_up) else variable + goes_up * len(flat.variables)

    def by_term(down: Array, up: Array) -> Array:
        table: Array = up if is_repeated(goes_up) and goes_up[0] else np.append(down, up)
        return np.asarray(table.take(step))

    # As bytes, the counts stay in the cache.
    harmed = by_term(*(np.minimum(each, 2).astype(np.int8) for each in (locks.down, locks.up)))
    two_sided = rows.lower_binds & rows.upper_binds
    unsafe = harmed > (own := spread(two_sided, sums.counts))
    if two_sided.any():
        unsafe |= own & (np.abs(coefficient) > np.repeat(rows.upper - rows.lower + 1, sums.counts))
    if unsafe.all():
        return np.full(len(step), np.inf)
    cost = by_term(costs.down.floats(), costs.up.floats())
    cost[unsafe] = np.inf
    if sums.degree > 1:
        cost[sums.factors[-2] != PAD] = np.inf
    if (for_helpers := flat.rows_with(Role.HELPER)).any():
        cost[for_helpers[sums.owners] & ~flat.is_helper[variable]] = np.inf
    return np.asarray(cost)


def _cost_to_mend(
    flat: FlatProgram, sign: int, cost: Array, cheapest: bool, reach: _Reach
) -> Array:
    """By row: the cost of the dearest step that mending it may need; infinity if its safe steps
    cannot make up its worst miss. `cost` is by term, for a step of one unit, and infinite if that
    is unsafe.

    With `cheapest`, which is from -O1 on, steps are taken cheapest first until they suffice. -O0
    counts all of them, as the paper does.
    """
    rows, sums, safe = flat.rows, flat.rows.sums, cost < np.inf
    if not safe.any():
        return np.full(len(rows), np.inf)
    least, most = reach(sums, flat.variables)
    ends = (rows.lower, least.integers) if sign > 0 else (most.integers, rows.upper)
    shortfall = by_row(np.subtract, *ends)
    if cheapest and (shortfall <= 1).all():
        return reduce_segments(np.minimum, cost, sums.starts)
    gain = np.abs(term_peaks(sums, flat.variables).integers) * safe
    mendable = sum_segments(gain, sums.starts) >= shortfall
    if cheapest and mendable.any():
        order = np.lexsort((cost, sums.owners))
        cost, gain = cost[order], gain[order]
        safe = safe[order] & (sums_before(gain, sums.starts) < shortfall[sums.owners])
    return np.where(
        mendable, reduce_segments(np.maximum, np.where(safe, cost, 0), sums.starts), np.inf
    )
