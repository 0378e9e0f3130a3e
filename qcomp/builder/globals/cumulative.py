"""`cumulative(C, capacity)`: at no time do the uses of the running tasks exceed the capacity.

The load only rises when a task starts, or when one with a negative use ends. So it is checked at
those *events*, or else at each *tick* at which a task could start. A task runs at time t if it has
started and not ended, which is [start <= t] - [end <= t]. On a domain wall those are two of its
bits, so the rows of ticks are linear, and sample far better than those of events.
"""

from __future__ import annotations

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.comparing import compare
from qcomp.builder.conditions import Condition, junction
from qcomp.builder.globals.base import Built, Global
from qcomp.builder.globals.no_overlap import apart
from qcomp.builder.tasks import tasks_of
from qcomp.builder.values import Collection, Value
from qcomp.columns.arrays import (
    Array,
    counts_of,
    cross,
    join,
    mask_of,
    owners_of,
    pairs_within,
    ranks,
    sort_order,
    starts_by_owner,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.bounds import bounds
from qcomp.program.globals.tasks import Tasks

# A longer range does not become a wall, and then each tick would need helpers of its own.
_MOST_TICKS = 512


class Cumulative(Global):
    @classmethod
    def build(cls, algebra: Algebra, items: Collection, *numbers: Value) -> Built:
        tasks, size = tasks_of("cumulative", algebra, items, numbers[0]), len(items)
        load = algebra.simplified(tasks.use * tasks.present)
        is_used = (load.counts > 0) | load.constant.nonzero()
        left, right = pairs_within(tasks.segments)
        left, right = (each[is_used[left] & is_used[right]] for each in (left, right))
        is_unary = _are_unary(algebra, tasks, is_used, left, right)
        by_pairs = is_unary[tasks.resource[left]]
        parts = apart(algebra, tasks, left[by_pairs], right[by_pairs])
        shared = np.flatnonzero(is_used & ~is_unary[tasks.resource])
        if len(shared):
            parts.append(_within_capacity(algebra, tasks, load, shared))
        parts.append((np.arange(size), compare(algebra, numbers[0], ">=", Numbers.zeros(size))))
        return Built(junction(False, size, parts), tasks=tasks)


def _are_unary(algebra: Algebra, tasks: Tasks, is_used: Array, left: Array, right: Array) -> Array:
    """Flags the resources that have room for any one of their tasks, and never for two."""
    least, most = bounds(tasks.use, algebra.variables)
    low, high = (each.take(tasks.resource) for each in bounds(tasks.capacity, algebra.variables))
    is_odd = is_used & ((most - low).positive() | ~least.positive())
    both_fit = ~(least.take(left) + least.take(right) - high.take(left)).positive()
    return ~mask_of(
        tasks.resource[join([np.flatnonzero(is_odd), left[both_fit]])], len(tasks.capacity)
    )


def _within_capacity(
    algebra: Algebra, tasks: Tasks, load: Polynomials, shared: Array
) -> tuple[Array, Condition]:
    """A comparison for each time that is checked, and its resource."""
    size, resource = len(tasks.capacity), tasks.resource[shared]
    start, load = tasks.start.take(shared), load.take(shared)
    end = algebra.simplified(start + tasks.duration.take(shared))
    owners, times = _checked_times(algebra, resource, start, end, load)
    _, time, task = cross(starts_by_owner(owners, size), starts_by_owner(resource, size))
    # In one column, so that equal tests share a helper.
    edges = Polynomials.concat([start.take(task), end.take(task)])
    passed = algebra.polynomial(compare(algebra, edges, "<=", times.take(np.tile(time, 2))))
    cells = np.arange(len(task))
    runs = passed.take(cells) - passed.take(cells + len(task))
    total = algebra.simplified(algebra.multiply(runs, load.take(task))).sum_into(time, len(times))
    return owners, compare(algebra, total, "<=", tasks.capacity.take(owners))


def _checked_times(
    algebra: Algebra, resource: Array, start: Polynomials, end: Polynomials, load: Polynomials
) -> tuple[Array, Polynomials]:
    """The resource of each, in order, and the times: ticks, or else events."""
    variables, style = algebra.variables, algebra.helpers.style
    givers = np.flatnonzero(bounds(load, variables)[0].negative())
    owners = join([resource, resource[givers]])
    order = sort_order(owners)
    owners, events = owners[order], Polynomials.concat([start, end.take(givers)]).take(order)
    used, firsts = np.unique(owners, return_index=True)
    segments = np.append(firsts, len(owners))
    least, most = bounds(events, variables)
    first, last = least.min_by(segments), most.max_by(segments)
    offsets = events.constant - first.repeat(counts_of(segments))
    steps = Numbers.concat([offsets, events.coefficients])
    tick = steps.gcd_by(np.array([0, len(steps)])).item(0)
    counts = (last - first).floor_divide(Numbers.full(len(used), tick)).integers + 1
    has_walls = style.is_optimised and style.is_for_matrix and counts.max() <= _MOST_TICKS
    if not has_walls and counts.sum() > len(events):
        return owners, events
    counts = counts.astype(np.int64)
    ticks = first.repeat(counts) + Numbers(ranks(counts)) * Numbers.full(counts.sum(), tick)
    return used[owners_of(counts)], Polynomials.constants(ticks)
