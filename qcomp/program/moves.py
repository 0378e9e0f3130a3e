"""What moving one variable by one step can do to the objective and to the rows."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD
from qcomp.program.bounds import term_peaks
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
        objective, variables = self._flat.objective, self._flat.variables
        peaks = term_peaks(objective, variables)
        top = peaks.top if peaks.peak * objective.factors.size < 2**62 else peaks.top.astype(object)
        costs = np.zeros(len(variables) + 1, top.dtype)
        is_linear = (
            objective.factors[-2] == PAD if objective.degree > 1 else np.ones(len(top), bool)
        )
        costs[objective.factors[-1][is_linear]] = sign * objective.coefficients.top[is_linear]
        least, most = peaks.extremes
        if most if sign > 0 else least:
            harmful = np.flatnonzero(~is_linear & (top > 0 if sign > 0 else top < 0))
            for factors in objective.factors.take(harmful, axis=1):
                np.add.at(costs, factors, sign * top[harmful] // variables.padded_span[factors])
        return peaks.with_top(costs[:-1])


def uses_in_rows(flat: FlatProgram) -> Array:
    return np.bincount(flat.rows.sums.factors.ravel() + 1, minlength=len(flat.variables) + 1)[1:]
