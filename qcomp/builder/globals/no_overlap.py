"""`no_overlap(C)`: no two tasks run at once. Of each two that are present, one ends first."""

from __future__ import annotations

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.comparing import compare
from qcomp.builder.conditions import Bit, Condition, any_of, junction
from qcomp.builder.globals.base import Built, Global
from qcomp.builder.tasks import tasks_of
from qcomp.builder.values import Collection, Value
from qcomp.columns.arrays import Array, pairs_within
from qcomp.program.bounds import bounds
from qcomp.program.globals.tasks import Tasks


class NoOverlap(Global):
    @classmethod
    def build(cls, algebra: Algebra, items: Collection, *numbers: Value) -> Built:
        tasks = tasks_of("no_overlap", algebra, items, None)
        parts = apart(algebra, tasks, *pairs_within(tasks.segments))
        return Built(junction(False, len(items), parts), tasks=tasks)


def apart(
    algebra: Algebra, tasks: Tasks, left: Array, right: Array
) -> list[tuple[Array, Condition]]:
    """A condition for each of these pairs of tasks that could meet, with its resource."""
    start, end, present = tasks.start, tasks.start + tasks.duration, tasks.present
    earliest = bounds(start, algebra.variables)[0]
    latest = bounds(algebra.simplified(end), algebra.variables)[1]
    may_run = (present.counts > 0) | present.constant.nonzero()
    may_meet = may_run[left] & may_run[right]
    for one, other in ((left, right), (right, left)):
        may_meet &= (latest.take(one) - earliest.take(other)).positive()
    is_optional = (present.counts[left] > 0) | (present.counts[right] > 0)
    parts = []
    for are_optional in (False, True):
        if len(pairs := np.flatnonzero(may_meet & (is_optional == are_optional))):
            first, second = left[pairs], right[pairs]
            absences: list[Condition] = [
                Bit(present.take(each)).negated() for each in (first, second) if are_optional
            ]
            orders = [
                compare(algebra, end.take(one), "<=", start.take(other))
                for one, other in ((first, second), (second, first))
            ]
            parts.append((tasks.resource[first], any_of(absences + orders)))
    return parts
