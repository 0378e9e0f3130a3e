"""A feasible point by greedy decisions with propagation. Its cost bounds weights and ranges.

The work is bounded by a multiple of the program's size, and never depends on the clock. This is
no solver: it retries a few times, and takes what it gets.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from qcomp.analysis.propagation.incremental import Domains, OutOfWorkError, Ranges
from qcomp.columns.arrays import Array
from qcomp.program.flat import FlatProgram
from qcomp.program.variables import NO_CHOICE

_MOST_TERMS = 60_000
_WORK_PER_TERM = 200
_MOST_WORK = 400_000
_FAILURES_PER_DIVE = 30
_MOST_IDLE_DIVES = 24
# The share of the best point's values that a later dive starts from.
_KEPT_SHARE = 0.7


def greedy_point(flat: FlatProgram) -> Array | None:
    terms = len(flat.rows.sums.coefficients) + len(flat.objective.coefficients)
    if terms > _MOST_TERMS or len(flat.variables) > _MOST_TERMS:
        return None
    diver = _Diver(flat, min(_WORK_PER_TERM * terms, _MOST_WORK))
    with suppress(OutOfWorkError):
        diver.improve()
    return None if diver.best is None else np.array(diver.best, np.int64)


class _Diver:
    """A *unit* is the list of a choice's options, or a number alone."""

    def __init__(self, flat: FlatProgram, work: int) -> None:
        self._domains = domains = Domains(flat, most_work=2 * work)
        self._work, self._random = work, random.Random(0)
        self.best: list[int] | None = None
        self._base = flat.base.tolist()
        units = defaultdict(list)
        for variable in np.flatnonzero(flat.variables.span).tolist():
            units[int(flat.variables.leader[variable])].append(variable)
        objective = len(domains.terms) - 1

        def load(unit: list[int]) -> float:
            """How much of the rows one value of it takes up: the heaviest are placed first."""
            uses = (use for variable in unit for use in domains.uses[variable])
            return sum(abs(size) for row, size, _ in uses if row != objective) / len(unit)

        self._units = sorted(units.values(), key=load, reverse=True)
        # Choices decide the most, and helpers follow from all the rest.
        self._stage = np.where(flat.is_helper, 2, flat.variables.choice == NO_CHOICE).tolist()

    def improve(self) -> None:
        """Dives again and again, each time for a point that beats the `best`."""
        domains, idle = self._domains, 0
        root = domains.copy()
        while domains.work < self._work and idle < _MOST_IDLE_DIVES:
            domains.ranges = root
            domains.ranges = domains.copy()
            objective = len(domains.terms) - 1
            if root.least[objective] > domains.upper[objective] or not domains.propagate(
                [objective]
            ):
                break
            kept = {} if self.best is None else self._some_values(self.best)
            idle += 1
            if self._dive(kept):
                self.best, idle = domains.ranges.low, 0
                domains.upper[objective] = domains.ranges.least[objective] - 1
            else:
                self._random.shuffle(self._units)

    def _some_values(self, point: list[int]) -> dict[int, int]:
        units = [unit for unit in self._units if self._stage[unit[0]] < 2]
        chosen = [unit for unit in units if self._random.random() < _KEPT_SHARE]
        return {v: point[v] for unit in chosen for v in unit if point[v] or len(unit) == 1}

    def _dive(self, kept: Mapping[int, int]) -> bool:
        domains = self._domains
        for variable, value in kept.items():
            if domains.ranges.low[variable] <= value <= domains.ranges.high[variable]:
                before = domains.copy()
                if not domains.confine(variable, value, value):
                    domains.ranges = before
        untried: list[tuple[Ranges, int, int, int]] = []
        failures = 0
        stages = [[each for each in self._units if self._stage[each[0]] == k] for k in range(3)]
        while unit := self._next_unit(stages):
            variable, value = self._decision(unit)
            low, high = domains.ranges.low[variable], domains.ranges.high[variable]
            rest = (low + 1, high) if value == low else (low, high - 1)
            untried.append((domains.copy(), variable, *rest))
            holds = domains.confine(variable, value, value)
            while not holds:
                if not untried or failures > _FAILURES_PER_DIVE or domains.work > self._work:
                    return False
                domains.ranges, variable, low, high = untried.pop()
                holds = domains.confine(variable, low, high)
                failures += not holds
        return True

    def _next_unit(self, stages: list[list[list[int]]]) -> list[int]:
        """The open variables of the choice with the fewest options, or of the lowest number."""
        low, high, _, _ = self._domains.ranges
        self._domains.work += len(low) // 8

        def urgency(open_: list[int]) -> int:
            first = open_[0]
            return low[first] + self._base[first] if high[first] - low[first] > 1 else len(open_)

        for units in stages:
            candidates = [
                unit if len(unit) == 1 else [each for each in unit if low[each] < high[each]]
                for unit in units
                if len(unit) > 1 or low[unit[0]] < high[unit[0]]
            ]
            if best := min(filter(None, candidates), key=urgency, default=None):
                return best
        return []

    def _decision(self, open_: list[int]) -> tuple[int, int]:
        """The cheapest option, or the end of a number's range that the objective favours."""
        low, high, _, _ = self._domains.ranges
        if len(open_) > 1:
            return min(open_, key=self._slope), 1
        variable = open_[0]
        return variable, high[variable] if self._slope(variable) < 0 else low[variable]

    def _slope(self, variable: int) -> int:
        """What a step up adds to the objective, with the other variables at their lowest."""
        domains, slope = self._domains, 0
        for row, coefficient, factors in reversed(domains.uses[variable]):
            if row != len(domains.terms) - 1:
                break
            domains.work += 1
            for factor in factors:
                coefficient *= 1 if factor == variable else domains.ranges.low[factor]
            slope += coefficient
        return slope
