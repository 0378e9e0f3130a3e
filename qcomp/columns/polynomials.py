"""Columns of polynomials with exact coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from itertools import pairwise
from operator import add

import numpy as np

from qcomp.columns.arrays import (
    NARROW,
    Array,
    Pairing,
    counts_of,
    even_starts,
    is_identity,
    is_increasing,
    join,
    joint_keys,
    owners_of,
    ranges,
    reduce_segments,
    repeated,
    run_starts,
    select_segments,
    sort_order,
    starts_by_owner,
    starts_of,
    sum_segments,
    width_of,
)
from qcomp.columns.merging import PAD as PAD
from qcomp.columns.merging import (
    ascending,
    merged_pairs,
    sorted_columns,
    sorted_runs,
    without_blank_rows,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import ByDegree, split_by_degree
from qcomp.limits import check_limit

_FEWEST_AS_MATRIX = 4096


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Row r is constant[r] plus the terms starts[r]..starts[r+1]-1.

    Term t is coefficients[t] times the variables factors[:, t], where PAD stands for 1.
    Arithmetic leaves like terms apart; `merged` gives the normal form.
    """

    constant: Numbers
    starts: Array
    factors: Array
    coefficients: Numbers

    @staticmethod
    def constants(values: Numbers) -> Polynomials:
        starts = even_starts(len(values), 0)
        return Polynomials(values, starts, np.zeros((1, 0), np.int64), Numbers.zeros(0))

    @staticmethod
    def full(size: int, value: int) -> Polynomials:
        return Polynomials.constants(Numbers.full(size, value))

    @staticmethod
    def of_terms(starts: Array, factors: Array, coefficients: Numbers | None = None) -> Polynomials:
        factors = np.atleast_2d(factors)
        if coefficients is None:
            coefficients = Numbers.full(factors.shape[1], 1)
        return Polynomials(Numbers.zeros(len(starts) - 1), starts, factors, coefficients)

    @staticmethod
    def monomials(factors: Array, coefficients: Numbers | None = None) -> Polynomials:
        """One term per row."""
        return Polynomials.of_terms(even_starts(factors.shape[-1], 1), factors, coefficients)

    @staticmethod
    def concat(columns: Sequence[Polynomials]) -> Polynomials:
        columns = [column for column in columns if len(column)]
        if len(columns) < 2:
            return columns[0] if columns else Polynomials.full(0, 0)
        return Polynomials(
            Numbers.concat([column.constant for column in columns]),
            starts_of(join([column.counts for column in columns])),
            join_factors([column.factors for column in columns]),
            Numbers.concat([column.coefficients for column in columns]),
        )

    @staticmethod
    def total(columns: Sequence[Polynomials]) -> Polynomials:
        """The row-by-row sum of columns of one length."""
        size = len(columns[0])
        with_terms = [column for column in columns if len(column.coefficients)]
        if len(with_terms) == 1 and len(columns) < 8:
            return replace(
                with_terms[0], constant=reduce(add, (column.constant for column in columns))
            )
        if with_terms and all(each.width and each.width <= NARROW for each in with_terms):
            return _side_by_side(with_terms, reduce(add, (column.constant for column in columns)))
        if with_terms and len(columns) < 8:
            return _row_by_row(with_terms, reduce(add, (column.constant for column in columns)))
        owners = np.tile(np.arange(size), len(columns))
        return Polynomials.concat(columns).sum_into(owners, size)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def counts(self) -> Array:
        return (
            counts_of(self.starts) if self.width is None else repeated(self.starts[1:], len(self))
        )

    @cached_property
    def width(self) -> int | None:
        """How many terms each row has, if there are many rows and that is the same for all."""
        return width_of(self.starts)

    @cached_property
    def owners(self) -> Array:
        """The row of each term."""
        return owners_of(self.counts)

    @cached_property
    def runs(self) -> Array:
        """The segments of neighbouring terms that have the same first factor."""
        return run_starts(self.factors[0])

    @property
    def degree(self) -> int:
        """An upper bound, which is attained after `merged` unless there are no terms."""
        return len(self.factors)

    @property
    def term_degrees(self) -> Array:
        degrees: Array = (self.factors != PAD).sum(axis=0, dtype=np.int32)
        return degrees

    @property
    def row_degrees(self) -> Array:
        if self.degree == 1 and self.width:
            return repeated(np.ones(1, np.int64), len(self))
        if self.degree == 1:
            return np.minimum(self.counts, 1)
        return reduce_segments(np.maximum, self.term_degrees, self.starts)

    @cached_property
    def by_degree(self) -> ByDegree:
        """The terms of all rows. In each, PAD must come before any variable."""
        return split_by_degree(self.factors, self.coefficients)

    @cached_property
    def _one_term_each(self) -> bool:
        return len(self.coefficients) == len(self) and bool(self.width or (self.counts == 1).all())

    def take(self, rows: Array) -> Polynomials:
        if is_identity(rows, len(self)):
            return self
        if self._one_term_each:
            starts, terms = even_starts(len(rows), 1), rows
        else:
            starts, terms = select_segments(self.starts, rows)
        factors = self.factors.take(terms, axis=1)
        return Polynomials(self.constant.take(rows), starts, factors, self.coefficients.take(terms))

    def keep_terms(self, keep: Array) -> Polynomials:
        if keep.all():
            return self
        counts = (
            np.array([np.count_nonzero(keep)])
            if len(self) == 1
            else sum_segments(keep, self.starts)
        )
        starts = starts_of(counts)
        factors = self.factors.compress(keep, axis=1)
        return Polynomials(self.constant, starts, factors, self.coefficients.take(keep))

    def without_constant(self) -> Polynomials:
        return replace(self, constant=Numbers.zeros(len(self)))

    def sum_by(self, starts: Array) -> Polynomials:
        """Add up each segment of rows."""
        return replace(self, constant=self.constant.sum_by(starts), starts=self.starts[starts])

    def sum_into(self, owners: Array, size: int) -> Polynomials:
        """Add each row into the row that its owner names."""
        if is_identity(owners, size):
            return self
        in_order = bool((owners[1:] >= owners[:-1]).all())
        ordered = self if in_order else self.take(sort_order(owners))
        return ordered.sum_by(starts_by_owner(owners, size))

    def shifted(self, amounts: Numbers) -> Polynomials:
        return replace(self, constant=self.constant + amounts)

    def scaled(self, multipliers: Numbers) -> Polynomials:
        coefficients = self.coefficients * multipliers.repeat(self.counts)
        return replace(self, constant=self.constant * multipliers, coefficients=coefficients)

    def complement(self) -> Polynomials:
        """1 - p."""
        return (-self).shifted(Numbers.full(len(self), 1))

    def __neg__(self) -> Polynomials:
        return replace(self, constant=-self.constant, coefficients=-self.coefficients)

    def __add__(self, other: Polynomials) -> Polynomials:
        return Polynomials.total([self, other])

    def __sub__(self, other: Polynomials) -> Polynomials:
        return self + -other

    def __mul__(self, other: Polynomials) -> Polynomials:
        if not len(other.coefficients):
            return self.scaled(other.constant)
        if not len(self.coefficients):
            return other.scaled(self.constant)
        pairs = float((self.counts * other.counts.astype(float)).sum())
        entries = pairs * (self.degree + other.degree) / 2  # a long term costs as several do
        check_limit("terms", entries, "this product expands to {} terms")
        constant = self.constant * other.constant
        if self._one_term_each and other._one_term_each:
            factors = np.vstack([self.factors, other.factors])
            product = Polynomials(
                constant, self.starts, factors, self.coefficients * other.coefficients
            )
        else:
            pairing = Pairing(self.starts, other.starts)
            product = Polynomials(
                constant,
                pairing.starts,
                pairing.stacked(self.factors, other.factors),
                self.coefficients.rearranged(pairing.left)
                * other.coefficients.rearranged(pairing.right),
            )
        for terms, multiplier in ((self, other.constant), (other, self.constant)):
            if multiplier.has_negatives or multiplier.has_positives:
                product += terms.without_constant().scaled(multiplier)
        return product

    def merged(self, is_bit: Array | None = None) -> Polynomials:
        """The normal form: factors ascending, terms distinct and in order, none zero.

        A variable that `is_bit` (every variable, if that is None) is its own square.
        """
        if (evenly := self._merged_evenly()) is not None:
            return evenly
        tidy = self._with_normal_factors(is_bit) if self.degree > 2 or self._has_squares else self
        if (as_matrix := tidy._merged_as_matrix()) is not None:
            return as_matrix
        keys = tidy._term_keys()
        if is_increasing(keys):
            result = tidy.keep_terms(tidy.coefficients.nonzero())
        else:
            order, keys, runs = sorted_runs(keys, tidy.coefficients.nonzero())
            del keys  # the largest models peak here
            result = tidy._collected(order, runs)
        return replace(
            result,
            factors=without_blank_rows(
                ascending(result.factors, result.factors is not self.factors)
            ),
        )

    def _merged_evenly(self) -> Polynomials | None:
        """The fast path for rows of a few different terms each, which sorts by whole columns."""
        width, coefficients = self.width, self.coefficients
        if self.degree > 2 or not width or width > (NARROW if self.degree == 1 else 1):
            return None
        if self.factors[:, 0].min() == PAD or not coefficients.all_nonzero():
            return None
        columns = self.factors.reshape(-1, width).T if self.degree == 1 else self.factors
        if all((left < right).all() for left, right in pairwise(columns)):
            return self
        if self.degree == 1 and not coefficients.is_constant and width > 2:
            return None
        ordered = sorted_columns(columns.copy(order="K"))
        if any((left == right).any() for left, right in pairwise(ordered)):
            return None
        if self.degree == 2:
            return replace(self, factors=ordered)
        if not coefficients.is_constant:
            order = np.arange(len(coefficients)) ^ np.repeat(columns[0] > columns[1], 2)
            coefficients = coefficients.take(order)
        return replace(self, factors=ordered.T.reshape(1, -1), coefficients=coefficients)

    def _merged_as_matrix(self) -> Polynomials | None:
        """The fast path for one long quadratic."""
        coefficients, count = self.coefficients, len(self.coefficients)
        if len(self) != 1 or self.degree != 2 or count < _FEWEST_AS_MATRIX:
            return None
        size = int(self.factors.max()) + 1
        if not coefficients.sums_fit(count) or coefficients.approximate or size > 4 * count:
            return None
        unit, multiples = coefficients.as_multiples()
        factors, sums = merged_pairs(self.factors, multiples, size)
        starts = np.array([0, len(sums)])
        return Polynomials(
            self.constant, starts, without_blank_rows(factors), Numbers.of_multiples(unit, sums)
        )

    @property
    def _has_squares(self) -> bool:
        return self.degree == 2 and bool((self.factors[0] == self.factors[1]).any())

    def _with_normal_factors(self, is_bit: Array | None) -> Polynomials:
        factors = sorted_columns(self.factors.copy())
        twice = (factors[:-1] == factors[1:]) & (factors[1:] != PAD)
        if is_bit is not None and twice.any():
            twice &= is_bit[factors[1:]]
        if twice.any():
            factors[:-1][twice] = PAD
            factors = sorted_columns(factors)
        return replace(self, factors=without_blank_rows(factors))

    def _term_keys(self) -> Array:
        """Integers that sort as the terms should. Of two factors, either may be the lower."""
        factors = [*self.factors]
        if self.degree == 2:
            radix = int(self.factors.max(initial=0)) + 1
            # lower * (radix + 1) + higher, from just one new array
            pair = np.minimum(factors[0], factors[1])
            pair *= radix
            pair += factors[0]
            pair += factors[1]
            pair += radix + 1
            factors = [pair]
        if len(self) == 1:
            return factors[0] if self.degree == 2 else joint_keys(factors)
        return joint_keys([owners_of(self.counts), *factors])

    def _collected(self, order: Array, runs: Array | None) -> Polynomials:
        """The terms in this order, with each run of them added into one."""
        coefficients = self.coefficients.take(order)
        if runs is not None:
            coefficients, order = coefficients.sum_by(runs), order[runs[:-1]]
        starts = (
            np.array([0, len(order)])
            if len(self) == 1
            else starts_by_owner(self.owners[order], len(self))
        )
        result = Polynomials(self.constant, starts, self.factors.take(order, axis=1), coefficients)
        return result if runs is None else result.keep_terms(coefficients.sign() != 0)

    def renamed(self, new_names: Array) -> Polynomials:
        return replace(self, factors=np.append(new_names, PAD)[self.factors])

    def substituted(self, forms: Polynomials, is_bit: Array | None = None) -> Polynomials:
        """Put forms[v] in the place of each variable v. The result is merged."""
        forms = Polynomials.concat([forms, Polynomials.full(1, 1)])
        products = Polynomials.constants(self.coefficients)
        for depth, variables in enumerate(self.factors):
            products *= forms.take(variables % len(forms))
            if 0 < depth < self.degree - 1:
                products = products.merged(is_bit)
        return products.sum_by(self.starts).shifted(self.constant).merged(is_bit)

    def at(self, values: Array) -> Numbers:
        """Each row's exact value, given every variable's."""
        padded = Numbers(np.append(values, 1).astype(np.int64))
        live = self
        if self.coefficients.is_estimated:  # exact values are dear, so only these get theirs
            live = self.keep_terms(np.logical_and.reduce(padded.nonzero()[self.factors]))
        terms = live.coefficients.exact()
        for variables in live.factors:
            terms *= padded.take(variables)
        return terms.sum_by(live.starts) + self.constant.exact()


def _row_by_row(columns: Sequence[Polynomials], constant: Numbers) -> Polynomials:
    """Each row has the terms of each column in turn. Their places follow from the counts."""
    starts = reduce(add, (column.starts for column in columns))
    order, firsts, done = np.empty(starts[-1], np.int64), starts[:-1].copy(), 0
    for column in columns:
        count = len(column.coefficients)
        order[ranges(firsts, column.counts)] = np.arange(done, done + count)
        firsts += column.counts
        done += count
    factors = join_factors([column.factors for column in columns]).take(order, axis=1)
    coefficients = Numbers.concat([column.coefficients for column in columns]).take(order)
    return Polynomials(constant, starts, factors, coefficients)


def _side_by_side(columns: Sequence[Polynomials], constant: Numbers) -> Polynomials:
    """The sum of columns that each have one width."""
    size, degree = len(constant), max(each.degree for each in columns)
    widths = [each.width or 0 for each in columns]
    check_limit("terms", size * sum(widths) * degree / 2, "this expands to {} terms")
    factors = np.empty((degree, size, sum(widths)), np.int64)
    places = [
        (each, place, width) for each, width in zip(columns, widths) for place in range(width)
    ]
    for at, (each, place, width) in enumerate(places):
        factors[: degree - each.degree, :, at] = PAD
        factors[degree - each.degree :, :, at] = each.factors[:, place::width]
    coefficients = Numbers.concat([each.coefficients for each in columns])
    if not coefficients.is_constant:
        coefficients = coefficients.rearranged(partial(_interleaved, widths))
    starts = even_starts(size, sum(widths))
    return Polynomials(constant, starts, factors.reshape(degree, -1), coefficients)


def _interleaved(widths: Sequence[int], values: Array) -> Array:
    size = len(values) // sum(widths)
    blocks = np.split(values, size * np.cumsum(widths[:-1], dtype=int))
    return np.column_stack([each for block in blocks for each in block.reshape(size, -1).T]).ravel()


def join_factors(blocks: Sequence[Array]) -> Array:
    """Blocks of terms end to end, padded to one degree."""
    blocks = [block for block in blocks if block.shape[1]] or blocks[:1]
    degree, total = max(map(len, blocks)), sum(block.shape[1] for block in blocks)
    check_limit("terms", total * degree / 2, "this expands to {} terms")
    padded = [
        np.vstack([np.full((degree - len(block), block.shape[1]), PAD), block])
        if len(block) < degree
        else block
        for block in blocks
    ]
    return padded[0] if len(padded) == 1 else np.concatenate(padded, axis=1)
