"""A better known solution, by a short walk through the values of the user's variables.

Each step tries a batch of random changes at once and takes the best, where a row's miss has a
price. That price rises while the row is broken, and all fall while none is, so the walk crosses
the edge of the solutions back and forth (Glover's strategic oscillation). Its work is bounded, and
never depends on the clock.
"""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, sum_segments
from qcomp.program.batch import float_values
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program
from qcomp.program.variables import NO_CHOICE

_CHANGES_TRIED = 128
# In terms evaluated. A walk for which that leaves only a few steps is not begun.
_WORK = 3e7
_FEWEST_STEPS, _MOST_STEPS = 20, 250
# The walk ends after so many steps without a gain, for each variable that it can move.
_PATIENCE = 8
_PACE_OF_PRICES = 1.15
# What has just moved may rest for up to so many steps.
_LONGEST_REST = 3


def walked_point(
    flat: FlatProgram, program: Program, start: Array | None, floor: float
) -> Array | None:
    """The cheapest feasible point that it meets, if that beats the `start`. It stops at one whose
    cost, with the objective's constant, is no more than the `floor`."""
    rows, random = flat.rows, np.random.default_rng(0)
    size = len(rows.sums.coefficients) + len(flat.objective.coefficients) + len(flat.variables)
    steps = min(int(_WORK / (size * _CHANGES_TRIED)), _MOST_STEPS)
    # The helpers of a word for graphs take a search for each point.
    if steps < _FEWEST_STEPS or any(each.graph_conditions for each in program.constraints):
        return None
    units = _Units(flat, program)
    if not len(units):
        return None
    best, least, patience = None, np.inf, _PATIENCE * len(units)
    if start is None:
        values = random.integers(units.highest, endpoint=True)
    else:
        values, least = units.values_at(start), float_values(flat.objective, start[:, None])[0, 0]
    prices, rests_until, last_gain = None, np.zeros(len(units)), 0
    for step in range(steps):
        if least <= floor or step > last_gain + patience:
            break
        tried = units.changed(values, np.flatnonzero(rests_until <= step), random)
        points = units.points(tried)
        costs, misses = float_values(flat.objective, points)[0], _misses(flat, points)
        is_feasible = misses.sum(axis=0) == 0
        cheapest = np.where(is_feasible, costs, np.inf).argmin()
        if is_feasible[cheapest] and costs[cheapest] < least:
            best, least, last_gain = points[:, cheapest], costs[cheapest], step

        if prices is None:
            prices = (np.ptp(costs) / 4 or 1) / _mean_coefficients(flat)
        is_moved = tried != values[:, None]
        merits = costs + (prices[:, None] * misses).sum(axis=0)
        taken = np.where(is_moved.any(axis=0), merits, np.inf).argmin()
        values = tried[:, taken]
        rest = min(int(random.integers(_LONGEST_REST + 1)), len(units) // 4)
        rests_until[is_moved[:, taken]] = step + 1 + rest
        if is_feasible[taken]:
            prices /= _PACE_OF_PRICES
        prices[misses[:, taken] > 0] *= _PACE_OF_PRICES
    return best


def _misses(flat: FlatProgram, points: Array) -> Array:
    sums, lower, upper = float_values(flat.rows.sums, points), flat.rows.lower, flat.rows.upper
    return np.asarray(np.maximum(np.maximum(lower[:, None] - sums, sums - upper[:, None]), 0))


def _mean_coefficients(flat: FlatProgram) -> Array:
    sums = flat.rows.sums
    total = sum_segments(np.abs(sums.coefficients.floats()), sums.starts)
    return np.asarray(np.maximum(total / np.maximum(sums.counts, 1), 1))


class _Units:
    """The user's open numbers and choices. A choice's value is the place of its option among all
    that were declared, so that two choices can swap them."""

    def __init__(self, flat: FlatProgram, program: Program) -> None:
        self._flat, self._program = flat, program
        variables, leader = flat.variables, flat.variables.leader[:-1]
        self._first = np.unique(leader[(variables.span > 0) & ~flat.is_helper])
        self._is_choice = variables.choice[self._first] != NO_CHOICE
        last_option = np.bincount(leader)[self._first] - 1
        self.highest = np.where(self._is_choice, last_option, variables.span[self._first])
        self._has_helpers = variables.span[flat.is_helper].any()

    def __len__(self) -> int:
        return len(self._first)

    def values_at(self, point: Array) -> Array:
        leader = self._flat.variables.leader[:-1]
        places = np.bincount(leader, point * (np.arange(len(point)) - leader)).astype(np.int64)
        return np.asarray(np.where(self._is_choice, places[self._first], point[self._first]))

    def points(self, values: Array) -> Array:
        """An option that presolve has closed leaves its choice empty, which breaks that row."""
        base, span = self._flat.base[:, None], self._flat.variables.span[:, None]
        is_choice, columns = self._is_choice, np.arange(values.shape[1])
        points = np.zeros((len(span), len(columns)), np.int64)
        points[self._first[~is_choice]] = values[~is_choice]
        points[self._first[is_choice, None] + values[is_choice], columns] = 1
        if self._has_helpers:
            points = self._program.complete(points + base) - base
        return np.asarray(np.clip(points, 0, span))

    def changed(self, values: Array, movable: Array, random: np.random.Generator) -> Array:
        """Columns of values. In each, one unit jumps anywhere or takes a step; or it swaps with
        another; or the other makes up for its step."""
        one, other = random.choice(movable, (2, _CHANGES_TRIED))
        highest, own, others = self.highest[one], values[one], values[other]
        anywhere = (own + random.integers(1, highest, endpoint=True)) % (highest + 1)
        is_ordered = ~self._is_choice[one] & (highest > 1)
        stepped = np.where(is_ordered, own + random.choice((-1, 1), len(one)), anywhere)
        making_up = np.where(self._is_choice[other], own, others + own - stepped)
        kind, columns = random.integers(4, size=len(one)), np.arange(len(one))
        tried = np.repeat(values[:, None], len(one), axis=1)
        tried[other, columns] = np.choose(kind, [others, others, own, making_up])
        tried[one, columns] = np.choose(kind, [anywhere, stepped, others, stepped])
        return np.asarray(np.clip(tried, 0, self.highest[:, None]))
