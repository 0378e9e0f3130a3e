"""Takes long floats, and yields columns that are exact but do their arithmetic in floats.

A float means its shortest decimal, and a million of those take seconds to write out. So a column
of `Estimates` holds floats, a bound on their error, and a recipe for the exact value of any row.
The recipe runs only for rows that floats cannot decide, or when something needs every digit.
This is the lazy exact arithmetic of computational geometry (Benouamer, Michelucci and Péroche).

Every estimate has the sign of its exact value, so it is zero just where that is. A sum that
cancels too far to be sure of this is replaced at once by its exact value, rounded.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from qcomp.columns import recipes
from qcomp.columns.arrays import (
    Array,
    counts_of,
    in_cache,
    join,
    mask_of,
    reduce_segments,
    starts_of,
)
from qcomp.columns.numbers import Numbers, short_decimals
from qcomp.columns.recipes import Recipe
from qcomp.columns.short_floats import widened

# Twice the error of one rounding, which also covers the products of errors.
ROUNDING = 2.0**-52
# Shorter columns are cheap enough to work out exactly.
FEWEST_ESTIMATED = 1024
# A sum is trusted if it is this many times its error.
_TRUSTED = 2.0**12
# Longer recipes are run and forgotten, which keeps both their depth and their errors small.
_MOST_STEPS = 100
# Below the one, floats round more coarsely. Above the other, a product of nine could overflow.
_SMALLEST, _LARGEST = 1e-300, 1e30


class Error(NamedTuple):
    """An estimate x is within relative * |x| + absolute of its exact value."""

    relative: float = ROUNDING
    absolute: float = 0.0


class Estimates(Numbers):
    """What is not defined here falls back on `exact`. `steps` is the length of the recipe."""

    is_estimated = True

    def __init__(
        self, values: Array, error: Error, recipe: Recipe, steps: int, approximate: bool = False
    ) -> None:
        self.values, self.error, self.recipe, self.steps = values, error, recipe, steps
        self.__dict__["approximate"] = approximate

    def exact(self) -> Numbers:
        return self._exact

    @cached_property
    def _exact(self) -> Numbers:
        return self.recipe(np.arange(len(self)))

    @cached_property
    def _top(self) -> Array:
        return self._exact.as_multiples()[1]

    @cached_property
    def denominator(self) -> int:
        return self._exact.denominator

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"Estimates({self.values!r}, {self.error})"

    def floats(self) -> Array:
        """Each within `error` of its value, and so not always the nearest float."""
        return self.values.copy()

    def total_error(self) -> float:
        sizes = float(sum(np.abs(part).sum() for part in in_cache(self.values)))
        return self.error.relative * sizes + self.error.absolute * len(self)

    @cached_property
    def _ends(self) -> tuple[float, float]:
        return float(self.values.min(initial=0)), float(self.values.max(initial=0))

    @property
    def largest(self) -> float:
        return max(-self._ends[0], self._ends[1])

    @cached_property
    def smallest(self) -> float:
        """No estimate but zero is nearer to zero."""
        sizes = (np.abs(part) for part in in_cache(self.values))
        return min((float(s.min() or s[s > 0].min(initial=np.inf)) for s in sizes), default=np.inf)

    @property
    def worst_error(self) -> float:
        return self.error.relative * self.largest + self.error.absolute

    @property
    def has_negatives(self) -> bool:
        return self._ends[0] < 0

    @property
    def has_positives(self) -> bool:
        return self._ends[1] > 0

    @property
    def is_integer_array(self) -> bool:
        return False

    @property
    def is_constant(self) -> bool:
        return False

    def sums_fit(self, count: int) -> bool:
        return False

    def item(self, row: int) -> Fraction:
        return self.recipe(np.array([row % len(self)])).item(0)

    def nonzero(self) -> Array:
        return np.not_equal(self.values, 0)

    def positive(self) -> Array:
        return np.greater(self.values, 0)

    def negative(self) -> Array:
        return np.less(self.values, 0)

    def sign(self) -> Array:
        return np.asarray(np.sign(self.values), np.int64)

    def is_whole(self) -> Array:
        near = np.flatnonzero(np.abs(self.values - np.rint(self.values)) <= self.worst_error)
        return mask_of(near[self.recipe(near).is_whole()], len(self))

    def _derived(self, values: Array, recipe: Recipe, error: Error | None = None) -> Estimates:
        return Estimates(values, error or self.error, recipe, self.steps + 1, self.approximate)

    def rearranged(self, arrange: Callable[[Array], Array]) -> Numbers:
        if self.steps > _MOST_STEPS:
            return self.exact().rearranged(arrange)
        recipe = partial(recipes.rearranged, self.recipe, len(self), arrange)
        return self._derived(arrange(self.values), recipe)

    def take(self, rows: Array) -> Numbers:
        return self.rearranged(operator.itemgetter(rows.copy()))

    def part(self, rows: slice) -> Numbers:
        return self.rearranged(operator.itemgetter(rows))

    def repeat(self, counts: Array) -> Numbers:
        return self.rearranged(operator.methodcaller("repeat", counts))

    @staticmethod
    def concat(columns: Sequence[Numbers]) -> Numbers:
        columns = [each for each in columns if len(each)] or columns[:1]
        if len(columns) == 1:
            return columns[0]
        if (parts := estimated(columns)) is None:
            return Numbers.concat([each.exact() for each in columns])
        starts = starts_of(np.array([len(each) for each in parts]))
        return Estimates(
            join([each.values for each in parts], float),
            Error(*map(max, zip(*(each.error for each in parts)))),
            partial(recipes.joined, [each.recipe for each in parts], starts),
            max(each.steps for each in parts) + 1,
            any(each.approximate for each in parts),
        )

    def where(self, keep: Array, other: Numbers | None = None) -> Numbers:
        if other is not None:
            return self.where(keep) + other.where(~keep)
        recipe = partial(recipes.masked, self.recipe, keep.copy())
        return self._derived(np.where(keep, self.values, 0.0), recipe)

    def __neg__(self) -> Numbers:
        result = self._derived(-self.values, partial(recipes.applied, operator.neg, [self.recipe]))
        result._ends = -self._ends[1], -self._ends[0]
        return result

    def __abs__(self) -> Numbers:
        return self._derived(
            np.abs(self.values), partial(recipes.applied, operator.abs, [self.recipe])
        )

    def positive_part(self) -> Numbers:
        recipe = partial(recipes.applied, Numbers.positive_part, [self.recipe])
        result = self._derived(np.maximum(self.values, 0.0), recipe)
        result._ends = 0.0, self._ends[1]
        return result

    def __mul__(self, other: Numbers) -> Numbers:
        if other.is_constant and len(other) == len(self) and abs(only := other.item(0)) in (0, 1):
            if not other.approximate:
                return other if only == 0 else self if only == 1 else -self
        if (pair := estimated([self, other])) is None:
            return self.exact() * other.exact()
        try:
            with np.errstate(under="raise"):
                values = pair[0].values * pair[1].values
        except FloatingPointError:
            return self.exact() * other.exact()
        recipe = partial(recipes.applied, operator.mul, [each.recipe for each in pair])
        return combined(values, product_error(pair), recipe, pair)

    __rmul__ = __mul__

    def __add__(self, other: Numbers) -> Numbers:
        if len(other) == len(self) and not (other.has_negatives or other.has_positives):
            return self
        if (pair := estimated([self, other])) is None:
            return self.exact() + other.exact()
        left, right = pair
        values = left.values + right.values
        recipe = partial(recipes.applied, operator.add, [left.recipe, right.recipe])
        error = Error(*map(max, left.error, right.error))
        error = sum_error(error, 2, max(left.largest, right.largest), may_cancel(pair))
        if may_cancel(pair):
            settle(values, error, lambda at: abs(left.values[at]) + abs(right.values[at]), recipe)
        return combined(values, error, recipe, pair)

    __radd__ = __add__

    def _summed(self, add: Callable[[Array], Array], count: int, recipe: Recipe) -> Numbers:
        """`add` makes sums of at most `count` values each."""
        values = add(self.values)
        error = sum_error(self.error, count, self.largest, may_cancel([self]))
        if may_cancel([self]):
            settle(values, error, lambda at: add(np.abs(self.values))[at], recipe)
        return self._derived(values, recipe, error)

    def sum_by(self, starts: Array) -> Numbers:
        return self._summed(
            lambda values: reduce_segments(np.add, values, starts),
            int(counts_of(starts).max(initial=0)),
            partial(recipes.reduced, Numbers.sum_by, self.recipe, starts),
        )

    def sum_into(self, owners: Array, size: int) -> Numbers:
        owners = owners % size if owners.min(initial=0) < 0 else owners.astype(np.intp)
        return self._summed(
            lambda values: np.bincount(owners, values, size).astype(float, copy=False),
            int(np.bincount(owners).max(initial=0)),
            partial(recipes.gathered, self.recipe, owners, size),
        )

    def max_by(self, starts: Array) -> Numbers:
        recipe = partial(recipes.reduced, Numbers.max_by, self.recipe, starts)
        return self._derived(reduce_segments(np.maximum, self.values, starts), recipe)

    def min_by(self, starts: Array) -> Numbers:
        recipe = partial(recipes.reduced, Numbers.min_by, self.recipe, starts)
        return self._derived(reduce_segments(np.minimum, self.values, starts), recipe)


def numbers_from(values: Array) -> Numbers:
    """`Numbers.of_array`, but estimates for many long floats. It shares no memory with `values`."""
    if values.dtype == np.float32:
        values = widened(values)
    if values.dtype != np.float64 or len(values) < FEWEST_ESTIMATED:
        return Numbers.of_array(values.copy())
    if (short := short_decimals(values)) is not None:
        return short
    values = values + 0.0  # a copy, without negative zeros
    result = Estimates(values, Error(), partial(recipes.decimals, values), 1)
    return result if result.smallest >= _SMALLEST else result.exact()


def estimated(columns: Sequence[Numbers]) -> list[Estimates] | None:
    """The columns as estimates, unless they are too large, small or long for that."""
    result = []
    for column in columns:
        if not isinstance(column, Estimates):
            if column.peak > column.denominator * int(_LARGEST):
                return None
            values = column.floats()
            if (
                column.denominator > 1 / _SMALLEST
                and (abs(values[column.nonzero()]) < _SMALLEST).any()
            ):
                return None
            least = 1 / column.denominator if column.denominator < 2**62 else None
            column = Estimates(values, Error(), column.take, 1, column.approximate)
            if least:
                column.smallest = least
        if column.largest > _LARGEST or column.steps > _MOST_STEPS:
            return None
        result.append(column)
    return result


def for_products(columns: Sequence[Numbers], summands: int, work: float) -> list[Estimates] | None:
    """The columns as estimates, if sums of products of their entries are best made from those:
    some column is one already, or there is much `work` that machine integers cannot hold."""
    if not any(each.is_estimated for each in columns):
        if work < FEWEST_ESTIMATED or fit_products(columns, summands):
            return None
    return to_multiply(columns)


def fit_products(columns: Sequence[Numbers], summands: int) -> bool:
    """Whether machine integers hold any sum of so many products of one entry of each."""
    return all(each.sums_fit(1) for each in columns) and (
        math.prod(max(each.peak, 1) for each in columns) * summands < 2**62
    )


def to_multiply(columns: Sequence[Numbers]) -> list[Estimates] | None:
    """The columns as estimates, unless a product of one entry of each could underflow."""
    result = estimated(columns) if len(columns) < 10 else None
    if result and len(result) > 1:
        smallest = _SMALLEST ** (1 / len(result))
        return result if all(each.smallest >= smallest for each in result) else None
    return result


def combined(values: Array, error: Error, recipe: Recipe, parts: Sequence[Estimates]) -> Estimates:
    steps = sum(each.steps for each in parts) + 1
    return Estimates(values, error, recipe, steps, any(each.approximate for each in parts))


def may_cancel(columns: Sequence[Numbers]) -> bool:
    return any(each.has_negatives for each in columns) and any(
        each.has_positives for each in columns
    )


def product_error(factors: Sequence[Estimates]) -> Error:
    """That of a product of one entry of each."""
    relative, absolute, largest = 0.0, 0.0, 1.0
    for factor in factors:
        own = factor.error
        absolute = absolute * (factor.largest + factor.worst_error)
        absolute += own.absolute * largest * (1 + relative)
        relative += own.relative * (1 + relative) + ROUNDING
        largest *= factor.largest
    return Error(relative, absolute)


def sum_error(error: Error, count: int, largest: float, may_cancel: bool) -> Error:
    """That of a sum, in any order, of `count` terms with this error and this size on average."""
    relative = error.relative + count * ROUNDING
    if may_cancel:
        return Error(ROUNDING, count * (relative * largest + error.absolute))
    return Error(relative, count * error.absolute)


def settle(sums: Array, error: Error, sizes: Callable[[Array], Array], recipe: Recipe) -> None:
    """Overwrite the sums that cancel too far. `sizes` gives their sums of |terms|."""
    if not error.absolute:
        return
    limit = error.absolute * _TRUSTED
    small = np.flatnonzero((sums <= limit) & (sums >= -limit))
    if len(small):
        doubtful = small[sizes(small) > np.abs(sums[small]) * (1 + 1 / _TRUSTED)]
        if len(doubtful):
            exact = recipe(doubtful)
            rounded = np.maximum(np.abs(exact.floats()), np.finfo(float).smallest_subnormal)
            sums[doubtful] = rounded * exact.positive() - rounded * exact.negative()
