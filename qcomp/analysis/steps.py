"""What moving one variable by one step can do to the objective and to the rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.estimates import may_cancel
from qcomp.columns.numbers import Numbers
from qcomp.program.definitions import pressed_factors
from qcomp.program.flat import FlatProgram


class ByDirection(NamedTuple):
    up: Array
    down: Array


def lock_counts(flat: FlatProgram) -> ByDirection:
    """In how many terms the step takes a row towards one of its limits."""
    rows = flat.rows
    size, coefficients = len(flat.variables) + 1, rows.sums.coefficients
    limits = [rows.upper_binds, rows.lower_binds]
    if coefficients.is_constant and all(each.all() or not each.any() for each in limits):
        uses = uses_in_rows(flat)  # every term pulls the same way
        return ByDirection(
            *(uses * each[0] for each in limits[:: 1 if coefficients.has_positives else -1])
        )
    gains_lower, gains_higher = pressed_factors(rows.sums, *limits)
    up, down = (
        np.bincount(factors.ravel() + 1, minlength=size)[1:]
        for factors in (gains_lower, gains_higher)
    )
    return ByDirection(up, down)


def locks(flat: FlatProgram) -> ByDirection:
    counts = lock_counts(flat)
    return ByDirection(counts.up > 0, counts.down > 0)


class StepCosts:
    """The most that the objective can grow by a step up, or down, wherever it is taken."""

    def __init__(self, flat: FlatProgram) -> None:
        self._flat = flat

    @cached_property
    def up(self) -> Numbers:
        return self._towards(1)

    @cached_property
    def down(self) -> Numbers:
        return self._towards(-1)

    def _towards(self, sign: int) -> Numbers:
        """A linear term changes by its coefficient. A product that the step can raise grows, for
        each time that the variable is a factor, by at most its value at the others' peaks."""
        linear, pairs, longer = self._flat.objective.by_degree
        variables, size = self._flat.variables, len(self._flat.variables) + 1

        def signed(values: Numbers) -> Numbers:
            return values if sign > 0 else -values

        def at_peaks(values: Numbers, factors: Callable[[], Iterable[Array]]) -> Numbers:
            for each in () if variables.all_bits else factors():
                values *= Numbers(variables.padded_span[each])
            return values

        costs = signed(linear.coefficients).sum_into(linear.factors[0], size)
        if pairs.coefficients.has_positives if sign > 0 else pairs.coefficients.has_negatives:
            rises = signed(pairs.coefficients)
            rises = rises.positive_part() if may_cancel([pairs.coefficients]) else rises
            by_head = at_peaks(rises, lambda: [pairs.columns]).sum_by(pairs.starts)
            costs += by_head.sum_into(pairs.heads, size)
            costs += at_peaks(rises, lambda: [pairs.rows]).sum_into(pairs.columns, size)
        for place, stepped in enumerate(longer.factors if len(longer.coefficients) else ()):
            others = partial(np.delete, longer.factors, place, axis=0)
            costs += at_peaks(signed(longer.coefficients).positive_part(), others).sum_into(
                stepped, size
            )
        return costs.part(slice(-1))


def uses_in_rows(flat: FlatProgram) -> Array:
    sums = flat.rows.sums
    if sums.degree == 1:
        return np.bincount(sums.factors[0], minlength=len(flat.variables))
    return np.bincount(sums.factors.ravel() + 1, minlength=len(flat.variables) + 1)[1:]
