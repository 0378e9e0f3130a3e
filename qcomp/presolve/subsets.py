"""Finds which sets lie within which, without comparing all pairs."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    look_up,
    owners_of,
    ranges,
    reduce_segments,
    select_segments,
    sort_order,
    starts_by_owner,
)
from qcomp.presolve.budgets import BUDGETS


def subset_pairs(starts: Array, items: Array, proper: bool = False) -> tuple[Array, Array]:
    """Pairs (a, b) of different segments with a within b, and shorter if `proper`.

    Items ascend within a segment. Only the sets that hold a's rarest item are tried, within a
    budget, so pairs may be missed.
    """
    counts = counts_of(starts)
    if not len(items) or (proper and counts.min() == counts.max()):
        return items[:0], items[:0]
    size, owners = int(items.max()) + 1, owners_of(counts)
    can_hold = (counts > counts.min() - (not proper))[owners]
    holders = starts_by_owner(items[can_hold], size)
    rarest = reduce_segments(np.minimum, counts_of(holders)[items] * size + items, starts)
    rivals, pivot = np.divmod(rarest, size)
    budget = max(BUDGETS.least_work_on_subsets, BUDGETS.work_per_subset_item * len(items))
    rivals[~_affordable(rivals, budget)] = 0
    by_item = owners[can_hold][sort_order(items[can_hold])]
    inner, outer = owners_of(rivals), by_item[ranges(holders[pivot], rivals)]

    marks = np.uint64(1) << (
        items.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(58)
    )
    signature = reduce_segments(np.bitwise_or, marks, starts)
    plausible = np.flatnonzero((signature[inner] & ~signature[outer] == 0) & (inner != outer))
    plausible = plausible[counts[inner[plausible]] + proper <= counts[outer[plausible]]]
    plausible = plausible[_affordable(counts[inner[plausible]], budget)]
    inner, outer = inner[plausible], outer[plausible]
    segments, wanted = select_segments(starts, inner)
    found = look_up(owners * size + items, np.repeat(outer, counts[inner]) * size + items[wanted])
    within = ~any_in_segments(found < 0, segments)
    return inner[within], outer[within]


def _affordable(costs: Array, budget: int) -> Array:
    """The cheapest that fit in the budget together."""
    affordable = np.ones(len(costs), bool)
    if costs.sum() > budget:
        order = sort_order(costs)
        affordable[order] = np.cumsum(costs[order]) <= budget
    return affordable
