"""Helpers that take a whole number apart: into a quotient and a remainder, or a bit per value.

Equalities hold both, so they need no slack. Reformulation leaves both as they are.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    owners_of,
    ranks,
    select_segments,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Function, Polarity
from qcomp.program.rows import Rows, scale
from qcomp.program.variables import Variables


@dataclass(frozen=True, eq=False)
class Division(Function):
    """dividend = divisor * quotient + remainder, where the dividend is never negative."""

    owner: str
    dividends: Polynomials
    divisors: Array
    quotients: Array
    remainders: Array

    @property
    def helpers(self) -> Array:
        return np.append(self.quotients, self.remainders)

    @property
    def inputs(self) -> tuple[Polynomials, Array]:
        return self.dividends, np.arange(len(self.divisors) + 1)

    @property
    def outputs(self) -> tuple[Array, Array]:
        return self.helpers, np.tile(np.arange(len(self.divisors)), 2)

    def outputs_from(self, values: Array) -> Array:
        return np.vstack(np.divmod(values, self.divisors[:, None]))

    def take(self, calls: Array) -> Division:
        arrays = (each[calls] for each in (self.divisors, self.quotients, self.remainders))
        return Division(self.owner, self.dividends.take(calls), *arrays)

    def rows(self, polarity: Polarity, variables: Variables) -> list[Rows]:
        is_used = polarity.down | polarity.up
        used = np.flatnonzero(is_used[self.quotients] | is_used[self.remainders])
        multiple = Polynomials.monomials(self.quotients, Numbers(self.divisors))
        gaps = self.dividends - multiple - Polynomials.monomials(self.remainders)
        return [_all_zero(gaps.take(used), variables)]


@dataclass(frozen=True, eq=False)
class ValueBits(Function):
    """Each subject has a segment of helpers, of which the k-th is 1 if the subject equals k; or,
    if the subject skips some values, the k-th of its `listed` ones."""

    owner: str
    subjects: Polynomials
    starts: Array
    helpers: Array
    listed: Array | None = None

    outputs_are_bits = True

    @property
    def levels(self) -> Array:
        return ranks(counts_of(self.starts)) if self.listed is None else self.listed

    @property
    def inputs(self) -> tuple[Polynomials, Array]:
        return self.subjects, np.arange(len(self.starts))

    @property
    def outputs(self) -> tuple[Array, Array]:
        return self.helpers, owners_of(counts_of(self.starts))

    def outputs_from(self, values: Array) -> Array:
        return np.asarray(values[self.outputs[1]] == self.levels[:, None])

    def take(self, calls: Array) -> ValueBits:
        starts, items = select_segments(self.starts, calls)
        listed = None if self.listed is None else self.listed[items]
        return ValueBits(self.owner, self.subjects.take(calls), starts, self.helpers[items], listed)

    def rows(self, polarity: Polarity, variables: Variables) -> list[Rows]:
        is_used = (polarity.down | polarity.up)[self.helpers]
        used = np.flatnonzero(any_in_segments(is_used, self.starts))
        count = Polynomials.of_terms(self.starts, self.helpers)
        value = Polynomials.of_terms(self.starts, self.helpers, Numbers(self.levels))
        gaps = (count.complement(), value - self.subjects)
        return [_all_zero(each.take(used), variables) for each in gaps]


def _all_zero(polynomials: Polynomials, variables: Variables) -> Rows:
    zero = Numbers.zeros(len(polynomials))
    return scale(polynomials, variables, zero, zero).rows
