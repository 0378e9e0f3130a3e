"""Tasks that share resources: the record of a `no_overlap` or a `cumulative`.

Rows hold the rule for the matrix. From this record come the check in words, CP-SAT's own
constraints, and the chart.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, counts_of, owners_of
from qcomp.columns.numbers import Numbers, shown
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import listing
from qcomp.program.bounds import bounds
from qcomp.program.globals.native import Solver
from qcomp.program.globals.parts import Fault
from qcomp.program.variables import Variables

# CP-SAT multiplies times by uses, in 64 bits.
_LARGEST_FOR_CP_SAT = 2**28


class Scheduled(NamedTuple):
    """A task that runs in some answer."""

    name: str
    start: Fraction
    end: Fraction
    use: Fraction


@dataclass(frozen=True, eq=False)
class Tasks:
    """Resource k has the tasks segments[k]..segments[k+1]-1, and capacity[k].

    The polynomials are over the program's variables, in the user's units. No duration is
    negative. `present` is 1 where a task counts and its duration is above zero, and else 0. Under
    `no_overlap` each use and each capacity is 1.

    If the `word` was written, resource k is instance k of the constraint. Otherwise the rule was
    `recognised` in a wording of the user's own, which it says just the same as.
    """

    word: str
    segments: Array
    names: tuple[str, ...]
    start: Polynomials
    duration: Polynomials
    use: Polynomials
    present: Polynomials
    capacity: Polynomials
    recognised: bool = False

    @property
    def resource(self) -> Array:
        """That of each task."""
        return owners_of(counts_of(self.segments))

    def running(self, point: Array) -> list[list[Scheduled]]:
        """For each resource, its tasks that take any time and any of it, by their starts."""
        start, use = self.start.at(point), self.use.at(point)
        counts = (self.present.at(point).nonzero() & use.nonzero()).tolist()
        ends = (start + self.duration.at(point)).fractions()
        tasks = list(map(Scheduled, self.names, start.fractions(), ends, use.fractions()))
        return [
            sorted((tasks[at] for at in range(*own) if counts[at]), key=lambda task: task.start)
            for own in pairwise(self.segments.tolist())
        ]

    def faults(self, point: Array) -> list[Fault | None]:
        """For each resource."""
        schedules = self.running(point)
        if self.word == "no_overlap":
            return list(map(_overlap, schedules))
        return list(map(_overload, schedules, self.capacity.at(point).fractions()))

    def suits_cp_sat(self, variables: Variables) -> bool:
        """That knows no negative use, and no long fraction."""
        least, most = bounds(self.arguments, variables)
        uses = least.part(slice(2 * len(self.start), 3 * len(self.start)))
        return max(least.peak, most.peak) <= _LARGEST_FOR_CP_SAT and not uses.has_negatives

    @cached_property
    def arguments(self) -> Polynomials:
        times = _in_whole_units(Polynomials.concat([self.start, self.duration]))
        amounts = _in_whole_units(Polynomials.concat([self.use, self.capacity]))
        return Polynomials.concat([times, amounts, _in_units(self.present, Fraction(1))])

    def post(self, solver: Solver, columns: list[int]) -> None:
        size = len(self.start)
        ends = accumulate([0, size, size, size, len(self.capacity), size])
        start, duration, use, capacity, present = (columns[a:b] for a, b in pairwise(ends))
        is_idle = _is_zero(self.use) | _is_zero(self.present)
        for resource, segment in enumerate(pairwise(self.segments.tolist())):
            own = [at for at in range(*segment) if not is_idle[at]]
            intervals = [solver.add_interval(start[at], duration[at], present[at]) for at in own]
            if self.word == "no_overlap":
                solver.add_no_overlap(intervals)
            else:
                solver.add_cumulative(intervals, [use[at] for at in own], capacity[resource])


def load_profile(tasks: list[Scheduled]) -> Iterator[tuple[Fraction, Fraction]]:
    """Each time at which a task starts or ends, and the uses of those that run from then on."""
    changes: dict[Fraction, Fraction] = {}
    for task in tasks:
        changes[task.start] = changes.get(task.start, 0) + task.use
        changes[task.end] = changes.get(task.end, 0) - task.use
    times = sorted(changes)
    return zip(times, accumulate(changes[time] for time in times))


def _overlap(tasks: list[Scheduled]) -> Fault | None:
    """Its amount is the number of pairs that meet."""
    if all(first.end <= second.start for first, second in pairwise(tasks)):
        return None
    pairs = [(one, other) for one, other in combinations(tasks, 2) if other.start < one.end]
    one, other = min(pairs, key=lambda pair: pair[1].start)
    more = f"; {len(pairs)} pairs overlap in all" * (len(pairs) > 1)
    return Fault(len(pairs), f"{one.name} and {other.name} both run at {shown(other.start)}{more}")


def _overload(tasks: list[Scheduled], capacity: Fraction) -> Fault | None:
    """Its amount is the highest excess."""
    time, load = max(load_profile(tasks), key=lambda each: each[1], default=(0, 0))
    if load <= capacity:
        return None
    if load <= 0:
        return Fault(-capacity, f"the capacity is {shown(capacity)}, which is below zero")
    names = [task.name for task in tasks if task.start <= time < task.end]
    need = f"{listing(names, most=6)} need{'s' * (len(names) == 1)} {shown(load)}"
    return Fault(load - capacity, f"at {shown(time)}, {need}, and there are {shown(capacity)}")


def _is_zero(values: Polynomials) -> Array:
    return np.asarray((values.counts == 0) & ~values.constant.nonzero())


def _in_whole_units(values: Polynomials) -> Polynomials:
    numbers = Numbers.concat([values.constant, values.coefficients])
    return _in_units(values, numbers.gcd_by(np.array([0, len(numbers)])).item(0))


def _in_units(values: Polynomials, unit: Fraction) -> Polynomials:
    constant, coefficients = (
        each.floor_divide(Numbers.full(len(each), unit))
        for each in (values.constant, values.coefficients)
    )
    return Polynomials(constant, values.starts, values.factors, coefficients)
