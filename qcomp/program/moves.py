"""What moving one variable by one step can do to the objective and to the rows."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.program.definitions import pressed_factors
from qcomp.program.flat import FlatProgram


class ByDirection(NamedTuple):
    up: Array
    down: Array


def lock_counts(flat: FlatProgram) -> ByDirection:
    """In how many terms the step takes a row towards one of its limits."""
    rows = flat.rows
    gains_lower, gains_higher = pressed_factors(rows.sums, rows.upper_binds, rows.lower_binds)
    size = len(flat.variables) + 1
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
        objective, variables = self._flat.objective, self._flat.variables
        size = len(variables) + 1
        coefficients = objective.coefficients if sign > 0 else -objective.coefficients
        is_linear = objective.term_degrees == 1
        linear = np.flatnonzero(is_linear)
        costs = coefficients.take(linear).sum_into(objective.factors[-1, linear], size)
        harmful = np.flatnonzero(~is_linear & coefficients.positive())
        factors, coefficients = objective.factors.take(harmful, axis=1), coefficients.take(harmful)
        for place, stepped in enumerate(factors if len(harmful) else ()):
            growth = coefficients
            for others in () if variables.all_bits else np.delete(factors, place, axis=0):
                growth *= Numbers(variables.padded_span[others])
            costs += growth.sum_into(stepped, size)
        return costs.part(slice(-1))


def uses_in_rows(flat: FlatProgram) -> Array:
    return np.bincount(flat.rows.sums.factors.ravel() + 1, minlength=len(flat.variables) + 1)[1:]
