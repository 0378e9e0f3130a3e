"""Stands a small number in for a wide sum that has few values, so that its table is well scaled.

4525 a + 5476 b + 4525 c says no more than how many terms have each coefficient. Those counts are
the digits of the numeral a + c + 3 b, which has no large entry to put into the matrix.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.variables import Variables

# A numeral must be this much narrower than the sum. It may tell apart sums that are equal, but
# take no more than so many times the bits, and so many in all.
_LEAST_GAIN, _MOST_GROWTH, _MOST_VALUES = 8, 4, 1025


@dataclass(frozen=True, eq=False)
class Numerals:
    """`codes` has the sums, with numerals in some `rows`. For each of those, `digits` has what each
    digit is worth in the sum, and its radix."""

    codes: Polynomials
    rows: Array
    digits: list[tuple[Array, Array]]

    @property
    def highest(self) -> Array:
        return np.array([radices.prod() - 1 for _, radices in self.digits])

    def values(self, starts: Array, levels: Array) -> Array:
        """From a segment of levels for each code, the values of the sums."""
        values = levels.copy()
        for row, (worth, radices) in zip(self.rows.tolist(), self.digits):
            own = slice(starts[row], starts[row + 1])
            values[own] = worth @ (levels[own] // _places(radices)[:, None] % radices[:, None])
        return values


def numerals_for(
    sums: Polynomials, widths: Array, counts: Array, variables: Variables
) -> Numerals | None:
    """The sums have whole coefficients and no constant, and take `counts` values each."""
    coefficients, rows, digits = np.array(sums.coefficients.integers), [], []
    spans = np.where(sums.factors == PAD, 1, variables.span[sums.factors]).prod(axis=0, dtype=float)
    for row in np.flatnonzero(widths > _LEAST_GAIN * counts).tolist():
        own = slice(sums.starts[row], sums.starts[row + 1])
        worth, digit = np.unique(coefficients[own], return_inverse=True)
        radices = np.minimum(np.bincount(digit, spans[own]), _MOST_VALUES).astype(np.int64) + 1
        most = min(_MOST_GROWTH * counts[row], widths[row] // _LEAST_GAIN, _MOST_VALUES)
        if math.prod(radices.tolist()) <= most:
            coefficients[own] = _places(radices)[digit]
            rows.append(row)
            digits.append((worth, radices))
    codes = replace(sums, coefficients=Numbers(coefficients))
    return Numerals(codes, np.array(rows), digits) if rows else None


def _places(radices: Array) -> Array:
    return np.asarray(np.cumprod(radices) // radices)
