"""Helpers that take a whole number apart: into a quotient and a remainder, or a bit per value.

Equalities hold both, so they need no slack. Each is a `Definition`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, counts_of, owners_of, ranks
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.batch import whole_values
from qcomp.program.definitions import Pressure
from qcomp.program.rows import Rows, scale
from qcomp.program.variables import Variables


@dataclass(frozen=True, eq=False)
class Division:
    """dividend = divisor * quotient + remainder, where the dividend is never negative."""

    owner: str
    dividends: Polynomials
    divisors: Array
    quotients: Array
    remainders: Array

    @property
    def helpers(self) -> Array:
        return np.append(self.quotients, self.remainders)

    def fill(self, points: Array) -> None:
        values = whole_values(self.dividends, points)
        points[self.quotients], points[self.remainders] = np.divmod(values, self.divisors[:, None])

    def rows(self, pressure: Pressure, variables: Variables) -> list[Rows]:
        is_used = pressure.down | pressure.up
        used = np.flatnonzero(is_used[self.quotients] | is_used[self.remainders])
        multiple = Polynomials.monomials(self.quotients, Numbers(self.divisors))
        gaps = self.dividends - multiple - Polynomials.monomials(self.remainders)
        return [_all_zero(gaps.take(used), variables)]


@dataclass(frozen=True, eq=False)
class ValueBits:
    """Each subject has a segment of helpers, of which the k-th is 1 if the subject equals k."""

    owner: str
    subjects: Polynomials
    starts: Array
    helpers: Array

    def fill(self, points: Array) -> None:
        counts = counts_of(self.starts)
        values = whole_values(self.subjects, points)
        points[self.helpers] = values[owners_of(counts)] == ranks(counts)[:, None]

    def rows(self, pressure: Pressure, variables: Variables) -> list[Rows]:
        is_used = (pressure.down | pressure.up)[self.helpers]
        used = np.flatnonzero(any_in_segments(is_used, self.starts))
        count = Polynomials.of_terms(self.starts, self.helpers)
        value = Polynomials.of_terms(
            self.starts, self.helpers, Numbers(ranks(counts_of(self.starts)))
        )
        gaps = (count.complement(), value - self.subjects)
        return [_all_zero(each.take(used), variables) for each in gaps]


def _all_zero(polynomials: Polynomials, variables: Variables) -> Rows:
    zero = Numbers.zeros(len(polynomials))
    return scale(polynomials, variables, zero, zero).rows
