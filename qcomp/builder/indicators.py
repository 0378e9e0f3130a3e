"""Turns a condition into a polynomial that is 1 where it holds and 0 where it does not."""

from __future__ import annotations

import numpy as np

from qcomp.builder.conditions import (
    Agreement,
    Bit,
    Branch,
    Comparison,
    Condition,
    Junction,
    Shared,
    Truth,
)
from qcomp.builder.helpers import Helpers
from qcomp.builder.interpolation import interpolated, is_interpolable
from qcomp.columns.arrays import (
    Array,
    counts_of,
    join,
    mask_of,
    owners_of,
    ranks,
    select_segments,
    sort_order,
    starts_by_owner,
    starts_of,
    sum_segments,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import Rows, scale
from qcomp.program.variables import Variables

# A product of conditions is written out up to this size, which is that of a three-literal clause.
_MOST_TERMS = 8
_HIGHEST_DEGREE = 3
# For a machine that takes any degree, only the terms are limited.
_MOST_TERMS_OF_ANY_DEGREE = 2**10


class Indicators:
    def __init__(self, helpers: Helpers) -> None:
        self._helpers = helpers
        self._of_shared: dict[Condition, Polynomials] = {}

    @property
    def _variables(self) -> Variables:
        return self._helpers.variables

    def of(self, condition: Condition) -> Polynomials:
        match condition:
            case Truth(holds):
                return Polynomials.constants(Numbers.of_array(holds))
            case Bit(value, opposite):
                return value if opposite is None else _shorter(value, opposite)
            case Comparison():
                between = self._of_rows(condition.scaled(self._variables).rows)
                return between.complement() if condition.outside else between
            case Agreement(left, right):
                p, q = self._short(self.of(left)), self._short(self.of(right))
                twice = (p * q).scaled(Numbers.full(len(p), -2))
                return self._variables.simplify(Polynomials.total([p, q, twice]).complement())
            case Branch(test, then, otherwise):
                p, q = self._short(self.of(then)), self._short(self.of(otherwise))
                either = q + self._short(self.of(test)) * (p - q)
                return self._variables.simplify(either)
            case Junction(is_any=True):
                return self.of(condition.negated()).complement()
            case Junction():
                return self._of_all(condition)
            case Shared(source, rows, flipped):
                if source not in self._of_shared:
                    self._of_shared[source] = self.of(source)
                value = self._of_shared[source].take(rows)
                return value.complement() if flipped else value

    def _of_rows(self, rows: Rows) -> Polynomials:
        """Only a row that is neither two-valued nor small enough to interpolate needs helpers."""
        decided = rows.never | ~rows.binds
        two_valued = ~decided & (rows.most - rows.least == 1)
        small = ~decided & ~two_valued & is_interpolable(rows.sums, self._variables)
        kinds = [
            (decided, _of_decided),
            (two_valued, _of_two_valued),
            (small, self._interpolated),
            (~(decided | two_valued | small), self._of_wide),
        ]
        places = [np.flatnonzero(flags) for flags, _ in kinds]
        pieces = [rule(rows.keep(flags)) for flags, rule in kinds if flags.any()]
        return Polynomials.concat(pieces).sum_into(join(places), len(rows))

    def _interpolated(self, rows: Rows) -> Polynomials:
        def holds(sums: Numbers, at: Array) -> Numbers:
            values = sums.integers
            return Numbers(((rows.lower[at] <= values) & (values <= rows.upper[at])) * 1)

        return interpolated(rows.sums, holds, self._variables)

    def _of_wide(self, rows: Rows) -> Polynomials:
        return self._helpers.reaches(rows, rows.lower) - self._helpers.reaches(rows, rows.upper + 1)

    def _of_all(self, junction: Junction) -> Polynomials:
        size = len(junction)
        owners = join([owners for owners, _ in junction.parts])
        items = Polynomials.concat([self.of(part) for _, part in junction.parts])
        items = self._variables.simplify(items)
        fixed = items.counts == 0
        false = junction.settled | mask_of(owners[fixed & ~items.constant.nonzero()], size)
        open_ = np.flatnonzero(~fixed & ~false[owners])
        open_ = open_[sort_order(owners[open_])]
        items, starts = items.take(open_), starts_by_owner(owners[open_], size)

        doublings = sum_segments(np.log2(items.counts + items.constant.nonzero()), starts)
        low = sum_segments(items.row_degrees, starts) <= _HIGHEST_DEGREE
        is_small = low & (doublings <= np.log2(_MOST_TERMS))
        if self._helpers.style.keeps_degree:
            is_small = doublings <= np.log2(_MOST_TERMS_OF_ANY_DEGREE)
        short = (counts_of(starts) <= 1) | (doublings == 0) | is_small
        written, counted = np.flatnonzero(short & ~false), np.flatnonzero(~short)
        segments, factors = select_segments(starts, written)
        pieces = [multiply_segments(items.take(factors), segments, self._variables)]
        if len(counted):
            total, needed = items.sum_by(starts).take(counted), Numbers(counts_of(starts)[counted])
            pieces.append(self._of_rows(scale(total, self._variables, lower=needed).rows))
        return Polynomials.concat(pieces).sum_into(join([written, counted]), size)

    def _short(self, bits: Polynomials) -> Polynomials:
        """Name the long ones by a helper, so that a chain of `xor` does not double at each link."""
        bits = self._variables.simplify(bits)
        is_long = bits.row_degrees > np.where(bits.counts > 3, 1, 2)
        if self._helpers.style.keeps_degree:
            is_long &= bits.counts > _MOST_TERMS_OF_ANY_DEGREE // 2
        long, rest = np.flatnonzero(is_long), np.flatnonzero(~is_long)
        if not len(long):
            return bits
        rows = scale(bits.take(long), self._variables, lower=Numbers.full(len(long), 1)).rows
        pieces = [self._helpers.reaches(rows, rows.lower), bits.take(rest)]
        return Polynomials.concat(pieces).sum_into(join([long, rest]), len(bits))


def _shorter(value: Polynomials, opposite: Polynomials) -> Polynomials:
    """ "Not this option" is 1 less that option, rather than the sum of all the others."""
    flips = (opposite.counts < value.counts) & (opposite.row_degrees <= 1)
    if not flips.any():
        return value
    kept, flipped = np.flatnonzero(~flips), np.flatnonzero(flips)
    pieces = [value.take(kept), opposite.take(flipped).complement()]
    return Polynomials.concat(pieces).sum_into(join([kept, flipped]), len(value))


def _of_decided(rows: Rows) -> Polynomials:
    return Polynomials.constants(Numbers.of_array(~rows.never))


def _of_two_valued(rows: Rows) -> Polynomials:
    is_high = rows.sums.shifted(Numbers(-rows.least))
    wants_high = rows.lower_binds
    return is_high.scaled(Numbers(2 * wants_high - 1)).shifted(Numbers.of_array(~wants_high))


def multiply_segments(factors: Polynomials, starts: Array, variables: Variables) -> Polynomials:
    """The product of each segment of rows, by halving; 1 for an empty segment."""
    counts = counts_of(starts)
    while counts.max(initial=0) > 1:
        rank = ranks(counts)
        left = np.flatnonzero(rank % 2 == 0)
        right = np.where(rank[left] + 1 < counts[owners_of(counts)[left]], left + 1, len(factors))
        factors = Polynomials.concat([factors, Polynomials.full(1, 1)])
        factors, counts = (
            variables.simplify(factors.take(left) * factors.take(right)),
            (counts + 1) // 2,
        )
    return factors.sum_by(starts_of(counts)).shifted(Numbers.of_array(counts == 0))
