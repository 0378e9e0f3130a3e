"""What moving one variable by one step can do to the objective and to the rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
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


def exact_step_costs(flat: FlatProgram) -> tuple[Numbers, Numbers]:
    """The most that the objective can grow by a step up, and by a step down, anywhere."""
    objective, size = flat.objective, len(flat.variables)
    peaks, is_linear = term_peaks(objective, flat.variables), objective.term_degrees == 1
    slopes = objective.coefficients.where(is_linear, peaks)
    top = slopes.top if slopes.peak * objective.factors.size < 2**62 else slopes.top.astype(object)
    up = np.zeros(size + 1, top.dtype)
    up[objective.factors[-1][is_linear]] = top[is_linear]
    down = -up
    if objective.degree > 1:
        products = np.where(is_linear, 0, top)
        for factors in objective.factors:
            steps = (
                products
                if flat.variables.all_bits
                else products // flat.variables.padded_span[factors]
            )
            np.add.at(up, factors, np.maximum(steps, 0))
            if steps.min(initial=0) < 0:
                np.subtract.at(down, factors, np.minimum(steps, 0))
    return slopes.with_top(up[:-1]), slopes.with_top(down[:-1])


def step_costs(flat: FlatProgram) -> ByDirection:
    up, down = exact_step_costs(flat)
    return ByDirection(up.floats(), down.floats())


def uses_in_rows(flat: FlatProgram) -> Array:
    return np.bincount(flat.rows.sums.factors.ravel() + 1, minlength=len(flat.variables) + 1)[1:]
