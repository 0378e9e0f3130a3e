"""Constraint rows that have the same sum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.columns.numbers import Numbers
from qcomp.columns.repeats import first_equal_rows, have_different_variables
from qcomp.presolve.rewriting import Reduction, resting_on, with_rows
from qcomp.program.flat import FlatProgram, Role


def merge_duplicates(flat: FlatProgram) -> Reduction:
    """Rows whose sums are equal, or opposite, become one with the tightest of their limits."""
    if have_different_variables(flat.rows.sums):
        return Reduction(flat)
    own = np.flatnonzero(flat.rows_with(Role.CONSTRAINT))
    rows = flat.rows.keep(flat.rows_with(Role.CONSTRAINT))
    flipped = rows.sums.coefficients.integers[rows.sums.starts[:-1]] < 0
    sums = rows.sums.scaled(Numbers(1 - 2 * flipped)) if flipped.any() else rows.sums
    first = first_equal_rows(sums)
    repeats = np.flatnonzero(first != np.arange(len(first)))
    if not len(repeats):
        return Reduction(flat)
    lower, upper = (
        np.where(flipped, -rows.upper, rows.lower),
        np.where(flipped, -rows.lower, rows.upper),
    )
    np.maximum.at(lower, first[repeats], lower[repeats])
    np.minimum.at(upper, first[repeats], upper[repeats])
    kept = np.unique(first[repeats])
    merged = replace(rows, sums=sums, lower=lower, upper=upper).take(kept)
    return Reduction(
        with_rows(flat, own[np.append(kept, repeats)], merged, own[kept]),
        resting_on(flat, own[repeats], own[first[repeats]]),
    )
