"""A feasible point in one pass: each choice in turn takes its cheapest option that still fits.

For bins that is first fit decreasing, and for colours the greedy order by degree. There is no
propagation and no going back, so the work is one array step for each choice or number. That suits
programs far too large for a dive.
"""

from __future__ import annotations

import numpy as np

from qcomp.analysis.highs import as_matrix, limits_of, linear_costs
from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.variables import NO_CHOICE

_MOST_STEPS = 20_000


def first_fit(flat: FlatProgram, objective: Polynomials) -> Array | None:
    """Only the linear terms of the `objective` count as costs."""
    variables = flat.variables
    is_open, is_option = variables.span > 0, variables.choice != NO_CHOICE
    choices = np.unique(variables.choice[is_open & is_option])
    numbers = np.flatnonzero(is_open & ~is_option)
    if not 0 < len(choices) <= _MOST_STEPS - len(numbers):
        return None
    costs = linear_costs(objective, len(variables))
    filling, ends = _Filling(flat.with_products_as_clauses()), variables.first_partner[choices]
    heaviest_first = np.argsort(-filling.load(choices, ends), kind="stable")
    for first, end in zip(choices[heaviest_first].tolist(), ends[heaviest_first].tolist()):
        if not filling.take_option(
            first, end, np.where(is_open[first:end], costs[first:end], np.inf)
        ):
            return None
    for number in numbers.tolist():
        if not filling.take_value(number, wants_most=costs[number] < 0):
            return None
    return filling.point if flat.is_feasible(filling.point) else None


class _Filling:
    """How far each linear row's sum can still `rise` from its least, and `fall` from its most."""

    def __init__(self, flat: FlatProgram) -> None:
        rows = flat.rows.keep((flat.rows.sums.row_degrees == 1) & ~flat.rows_with(Role.CHOICE))
        self._span, (lower, upper) = flat.variables.span, limits_of(rows)
        matrix = as_matrix(rows.sums, len(self._span))
        self._rise = upper - matrix.minimum(0) @ self._span
        self._fall = matrix.maximum(0) @ self._span - lower
        columns = matrix.tocsc()
        self._starts, self._rows, self._sizes = columns.indptr, columns.indices, columns.data
        self.point = np.zeros(len(self._span), np.int64)

    def load(self, firsts: Array, ends: Array) -> Array:
        """For each run of options: how much of the rows one of them takes up, on average."""
        totals = np.append(0, np.cumsum(abs(self._sizes)))[self._starts]
        return np.asarray((totals[ends] - totals[firsts]) / (ends - firsts))

    def take_option(self, first: int, end: int, costs: Array) -> bool:
        entries = slice(self._starts[first], self._starts[end])
        rows, sizes = self._rows[entries], self._sizes[entries]
        option = np.arange(end - first).repeat(np.diff(self._starts[first : end + 1]))
        costs[option[(sizes > self._rise[rows]) | (-sizes > self._fall[rows])]] = np.inf
        best = int(costs.argmin())
        self.point[first + best] = 1
        self._settle(rows, sizes, option == best, 1)
        return bool(costs[best] < np.inf)

    def take_value(self, number: int, wants_most: bool) -> bool:
        entries, span = slice(self._starts[number], self._starts[number + 1]), self._span[number]
        rows, sizes = self._rows[entries], self._sizes[entries]
        rise, fall = self._rise[rows] / abs(sizes), self._fall[rows] / abs(sizes)
        most = np.floor(np.where(sizes > 0, rise, fall).min(initial=span))
        least = span - np.floor(np.where(sizes > 0, fall, rise).min(initial=span))
        self.point[number] = most if wants_most else least
        self._settle(rows, sizes, self.point[number], span)
        return bool(least <= most)

    def _settle(self, rows: Array, sizes: Array, values: Array | int, span: int) -> None:
        """These terms had the range 0..span, and now have these values."""
        np.subtract.at(self._rise, rows, sizes * values - np.minimum(sizes, 0) * span)
        np.subtract.at(self._fall, rows, np.maximum(sizes, 0) * span - sizes * values)
