"""Columns of exact rational numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    is_repeated,
    join,
    reduce_segments,
    repeated,
    total_of,
    width_of,
)
from qcomp.columns.short_floats import widened
from qcomp.errors import Code, LimitError

_MACHINE_LIMIT = 2**62
_MOST_BITS = 20_000
_MOST_DENOMINATOR_BITS = 4096
# An irrational is held to 110 digits, and counts as equal to whatever shares the first 80.
_APPROXIMATION = 10**110
_TOLERANCE = 10**80


_Method = TypeVar("_Method", bound=Callable[..., Any])


def _by_row(method: _Method) -> _Method:
    """For a method that treats each row on its own: constant columns are worked out once."""

    @wraps(method)
    def once_if_constant(*columns: Numbers) -> Any:
        if not (columns[0].is_constant and columns[-1].is_constant and len(columns[0]) > 1):
            return method(*columns)
        first = method(*(each._with_top(each._top[:1].copy()) for each in columns))
        return first._with_top(repeated(first._top, len(columns[0])))

    return cast(_Method, once_if_constant)


@dataclass(frozen=True, eq=False)
class Numbers:
    """The values _top[i] / denominator.

    The numerators are int64 while every result is sure to fit, and Python integers otherwise,
    so nothing ever wraps or rounds. Only roots and vast denominators are `approximate`.
    Numerators mean nothing apart from their denominator, so no other module may read them.
    """

    _top: Array
    denominator: int = 1
    approximate: bool = False
    # True of the subclass `Estimates`, which works its numerators out only on demand.
    is_estimated: ClassVar[bool] = False

    @staticmethod
    def full(size: int, value: Fraction | int) -> Numbers:
        small = abs(value.numerator) < _MACHINE_LIMIT
        top = np.array([value.numerator], np.int64 if small else object)
        return Numbers(repeated(top, size), value.denominator)

    @staticmethod
    def zeros(size: int) -> Numbers:
        return Numbers.full(size, 0)

    @staticmethod
    def of_fractions(values: Sequence[Fraction | int]) -> Numbers:
        bottom = 1
        for denominator in {value.denominator for value in values}:
            bottom = math.lcm(bottom, denominator)
            if bottom.bit_length() > _MOST_DENOMINATOR_BITS:
                shrink = max(v.denominator // abs(v.numerator) for v in values if v)
                bottom = _APPROXIMATION * (shrink + 1)
                tops = [round(value * bottom) for value in values]
                return Numbers(np.array(tops, object), bottom, approximate=True)
        tops = [value.numerator * (bottom // value.denominator) for value in values]
        return Numbers(np.array(tops, object), bottom).compact()

    @staticmethod
    def of_array(values: Array) -> Numbers:
        """Integers as they are; each finite float as its shortest decimal."""
        if values.dtype.kind in "bi":
            return Numbers(values.astype(np.int64, copy=False))
        if values.dtype.kind == "u":
            fits = int(values.max(initial=0)) < _MACHINE_LIMIT
            return Numbers(values.astype(np.int64 if fits else object))
        if values.dtype != np.float64:
            values = widened(values)
        if (short := short_decimals(values)) is not None:
            return short
        unique, inverse = np.unique(values, return_inverse=True)
        ratios = [Decimal(repr(value)).as_integer_ratio() for value in unique.tolist()]
        bottom = math.lcm(*{denominator for _, denominator in ratios})
        tops = [numerator * (bottom // denominator) for numerator, denominator in ratios]
        return Numbers(np.array(tops, object), bottom).compact().take(inverse)

    @staticmethod
    def concat(columns: Sequence[Numbers]) -> Numbers:
        for column in columns:
            if column.is_estimated:
                return column.concat(columns)
        filled = [column for column in columns if len(column)]
        if len(filled) == 1:
            return filled[0]
        if filled and all(each.is_constant and not each.approximate for each in filled):
            if len({each.item(0) for each in filled}) == 1:
                return filled[0]._with_top(repeated(filled[0]._top, sum(map(len, filled))))
        bottom = math.lcm(*{column.denominator for column in columns})
        tops = [column._top_times(bottom // column.denominator) for column in columns]
        return Numbers(join(tops), bottom, any(column.approximate for column in columns))

    def __len__(self) -> int:
        return len(self._top)

    @cached_property
    def extremes(self) -> tuple[int, int]:
        """The least and the most of zero and `top`."""
        top = self._top[:1] if self.is_constant else self._top
        if len(top) <= 32:  # so few are done before NumPy has started
            return min(values := [0, *top.tolist()]), max(values)
        return int(np.minimum.reduce(top, initial=0)), int(np.maximum.reduce(top, initial=0))

    @property
    def has_negatives(self) -> bool:
        return self.extremes[0] < 0

    @property
    def has_positives(self) -> bool:
        return self.extremes[1] > 0

    def exact(self) -> Numbers:
        """The same values, with their numerators worked out."""
        return self

    def total_error(self) -> float:
        """By how much `floats` can be off in all, beyond rounding each value once."""
        return 0.0

    @property
    def peak(self) -> int:
        """The largest |top|."""
        return max(-self.extremes[0], self.extremes[1])

    @property
    def integers(self) -> Array:
        """The values, which must all be whole. Numerators are never given out without their
        unit, so those of columns with different denominators cannot be mixed by mistake."""
        whole = self if self.denominator == 1 else self.compact()
        if whole.denominator != 1:
            raise ValueError("these numbers are not all whole")
        return whole._top

    @property
    def is_integer_array(self) -> bool:
        """Whether they are held as plain machine integers."""
        return self.denominator == 1 and self._top.dtype != object

    def as_multiples(self) -> tuple[Fraction, Array]:
        """A unit, and the whole numbers of it that these are. For linear routines of libraries."""
        return Fraction(1, self.denominator), self._top

    @staticmethod
    def of_multiples(unit: Fraction, multiples: Array) -> Numbers:
        numbers = Numbers(multiples, unit.denominator)
        return (
            numbers if unit.numerator == 1 else numbers * Numbers.full(len(numbers), unit.numerator)
        )

    def as_approximate(self) -> Numbers:
        return Numbers(self._top, self.denominator, approximate=True)

    @_by_row
    def in_units(self, units: Numbers) -> Numbers:
        """How many of its unit each value is. The units divide the values."""
        left, right, _ = self._aligned(units)
        return Numbers(left // right).compact()

    def nonzero(self) -> Array:
        return np.asarray(self._top != 0)

    def all_nonzero(self) -> bool:
        return bool((self.part(slice(1)) if self.is_constant else self).nonzero().all())

    def positive(self) -> Array:
        return np.asarray(self._top > 0)

    def negative(self) -> Array:
        return np.asarray(self._top < 0)

    def equals(self, other: Numbers | int) -> Array:
        other = Numbers.full(len(self), other) if isinstance(other, int) else other
        left, right, _ = self._aligned(other)
        return np.asarray(left == right)

    def distinct(self) -> tuple[list[Fraction], Array]:
        """The different values in ascending order, and the place of each row's among them."""
        tops, places = np.unique(self._top, return_inverse=True)
        return [Fraction(top, self.denominator) for top in tops.tolist()], places

    def fractions(self) -> list[Fraction]:
        return [Fraction(top, self.denominator) for top in self._top.tolist()]

    @property
    def is_constant(self) -> bool:
        """One number, seen many times: neither it nor its parts take memory."""
        return is_repeated(self._top)

    @property
    def _is_zero(self) -> bool:
        return self._only_value == 0

    @property
    def _is_one(self) -> bool:
        return self._only_value == 1

    @property
    def _only_value(self) -> int | None:
        """The whole number in every row, if that can be seen at a glance."""
        is_known = (len(self._top) == 1 or self.is_constant) and self.denominator == 1
        return int(self._top.item(0)) if is_known and not self.approximate else None

    def take(self, rows: Array) -> Numbers:
        if self.is_constant:
            size = np.count_nonzero(rows) if rows.dtype == bool else len(rows)
            return self._with_top(repeated(self._top, int(size)))
        return self._with_top(self._top[rows])

    def part(self, rows: slice) -> Numbers:
        return self._with_top(self._top[rows])

    def rearranged(self, arrange: Callable[[Array], Array]) -> Numbers:
        """`arrange` may move, repeat or drop entries."""
        return self._with_top(arrange(self._top))

    def repeat(self, counts: Array) -> Numbers:
        if self.is_constant:
            return self._with_top(repeated(self._top, total_of(counts)))
        return self._with_top(np.repeat(self._top, counts[0] if is_repeated(counts) else counts))

    def _with_top(self, top: Array) -> Numbers:
        return Numbers(top, self.denominator, self.approximate)

    def where(self, keep: Array, other: Numbers | None = None) -> Numbers:
        """These values where `keep`, and elsewhere the other's, or zero."""
        if other is None:
            return self._with_top(np.where(keep, self._top, 0))
        if other.is_estimated:
            return other.where(~keep, self)
        left, right, bottom = self._aligned(other)
        return Numbers(np.where(keep, left, right), bottom, self.approximate or other.approximate)

    @_by_row
    def compact(self) -> Numbers:
        """The same values in lowest terms, as machine integers if they fit."""
        if self.denominator == 1 and self._top.dtype != object:
            return self.exact()
        common = math.gcd(int(np.gcd.reduce(self._top)) if len(self) else 0, self.denominator)
        top = self._widened(common) // common
        if self.peak // common < _MACHINE_LIMIT:
            top = top.astype(np.int64)
        return Numbers(top, self.denominator // common, self.approximate)

    @_by_row
    def __neg__(self) -> Numbers:
        return self._with_top(-self._widened(self.peak))

    @_by_row
    def __abs__(self) -> Numbers:
        return self._with_top(np.abs(self._widened(self.peak)))

    @_by_row
    def __add__(self, other: Numbers) -> Numbers:
        if other._is_zero and len(other) == len(self):
            return self
        if self._is_zero and len(other) == len(self):
            return other
        left, right, bottom = self._aligned(other)
        if self.approximate or other.approximate:
            return Numbers(_without_residue(left + right, abs(left)), bottom, approximate=True)
        return Numbers(left + right, bottom)

    def __sub__(self, other: Numbers) -> Numbers:
        return self + -other

    @_by_row
    def __mul__(self, other: Numbers) -> Numbers:
        if len(other) == len(self) and (other._is_one or self._is_zero):
            return self
        if len(other) == len(self) and (self._is_one or other._is_zero):
            return other
        peak, bottom = self.peak * other.peak, self.denominator * other.denominator
        _check_bits(max(peak, bottom).bit_length())
        top = self._widened(peak) * other._widened(peak)
        product = Numbers(top, bottom, self.approximate or other.approximate)
        return (
            product.compact() if bottom >= _MACHINE_LIMIT and not product.approximate else product
        )

    @_by_row
    def reciprocal(self) -> Numbers:
        unique, inverse = np.unique(self._top, return_inverse=True)
        flipped = Numbers.of_fractions([Fraction(self.denominator, top) for top in unique.tolist()])
        return Numbers(
            flipped._top[inverse], flipped.denominator, self.approximate or flipped.approximate
        )

    @_by_row
    def floor_divide(self, divisor: Numbers) -> Numbers:
        left, right, _ = self._aligned(divisor)
        if self.approximate or divisor.approximate:
            left, right = left.astype(object), right.astype(object)
            left, right = left * _TOLERANCE + abs(left) * np.sign(right), right * _TOLERANCE
        return Numbers(left // right).compact()

    def floor(self) -> Numbers:
        return self.floor_divide(Numbers.full(len(self), 1))

    def ceil(self) -> Numbers:
        return -(-self).floor()

    def round(self) -> Numbers:
        """To the nearest whole number, and halves to the even one, as Python does."""
        raised = self + Numbers.full(len(self), Fraction(1, 2))
        nearest = raised.floor()
        odd_tie = ((raised - nearest).sign() == 0) & (nearest._top % 2 == 1)
        return nearest - Numbers.of_array(odd_tie)

    def power(self, exponents: Array) -> Numbers:
        """Each value to its own whole exponent, of zero or more."""
        highest = int(exponents.max(initial=0))
        _check_bits((max(self.peak, self.denominator) - 1).bit_length() * highest)
        top = self._widened(max(self.peak, self.denominator) ** highest) ** exponents
        if self.denominator > 1:
            top = top * self.denominator ** (highest - exponents).astype(top.dtype)
        return Numbers(top, self.denominator**highest, self.approximate).compact()

    def sqrt(self) -> Numbers:
        unique, inverse = np.unique(self._top, return_inverse=True)
        squares = [max(top, 0) * self.denominator * _APPROXIMATION**2 for top in unique.tolist()]
        roots = [math.isqrt(square) for square in squares]
        rounded = any(root * root != square for root, square in zip(roots, squares))
        bottom = self.denominator * _APPROXIMATION
        result = Numbers(np.array(roots, object), bottom, self.approximate or rounded)
        return result.compact().take(inverse)

    def sign(self) -> Array:
        signs: Array = np.sign(self._top).astype(np.int64, copy=False)
        return signs

    def is_whole(self) -> Array:
        if self.denominator == 1:
            return np.ones(len(self), bool)
        whole: Array = (self - self.floor()).sign() == 0
        return whole

    def sums_fit(self, count: int) -> bool:
        """Whether any `count` of them add up within a machine integer."""
        return self._top.dtype != object and self.peak * count < _MACHINE_LIMIT

    def sum_by(self, starts: Array) -> Numbers:
        if self.is_constant:
            width, size = width_of(starts), len(starts) - 1
            counts = Numbers(counts_of(starts)) if width is None else Numbers.full(size, width)
            return counts * self._with_top(repeated(self._top, size))
        if not len(self):
            return Numbers.zeros(len(starts) - 1)
        longest = len(self) if self.sums_fit(len(self)) else int(counts_of(starts).max(initial=0))
        sums = reduce_segments(np.add, self._widened(self.peak * longest), starts)
        if self.approximate:
            sums = _without_residue(sums, reduce_segments(np.maximum, abs(self._top), starts))
        return self._with_top(sums)

    def sum_into(self, owners: Array, size: int) -> Numbers:
        """Add each number into the row that its owner names. An owner of -1 is the last row."""
        if self.is_constant and owners.min() >= 0:
            counts = Numbers(np.bincount(owners, minlength=size))
            return counts * self._with_top(repeated(self._top, size))
        most = len(self) if self.sums_fit(len(self)) else np.bincount(owners + 1).max(initial=0) * 2
        top = self._widened(self.peak * int(most))
        sums = np.zeros(size, top.dtype)
        np.add.at(sums, owners, top)
        return self._with_top(sums)

    @_by_row
    def positive_part(self) -> Numbers:
        return self._with_top(np.maximum(self._top, 0))

    def max_by(self, starts: Array) -> Numbers:
        return self._with_top(reduce_segments(np.maximum, self._top, starts))

    def min_by(self, starts: Array) -> Numbers:
        return self._with_top(reduce_segments(np.minimum, self._top, starts))

    def gcd_by(self, starts: Array) -> Numbers:
        """The largest number that divides all of a segment; 1 for a segment of zeros."""
        common = reduce_segments(np.gcd, abs(self)._top, starts)
        return self._with_top(common).where(common != 0, Numbers.full(len(common), 1))

    def item(self, row: int) -> Fraction:
        return Fraction(int(self._top[row]), self.denominator)

    def floats(self) -> Array:
        """The nearest float to each value."""
        if self.is_constant and len(self) > 1:
            return np.full(len(self), self.part(slice(1)).floats()[0])
        if self._top.dtype != object and self.denominator == 1:
            return self._top.astype(np.float64)
        exact_in_floats = self._top.dtype != object and max(self.peak, self.denominator) <= 2**53
        try:
            quotients = (
                self._top if exact_in_floats else self._top.astype(object)
            ) / self.denominator
        except OverflowError:
            message = "a number is beyond 1.8e308, the largest that a 64-bit float holds"
            raise LimitError(Code.NUMBER_TOO_LARGE, message) from None
        return np.asarray(quotients, np.float64)

    def _widened(self, peak: int) -> Array:
        """`top`, in a type that holds results up to `peak`."""
        return self._top if peak < _MACHINE_LIMIT else self._top.astype(object, copy=False)

    def _top_times(self, factor: int) -> Array:
        return self._top if factor == 1 else self._widened(max(self.peak, 1) * factor) * factor

    def _aligned(self, other: Numbers) -> tuple[Array, Array, int]:
        """Both tops over one denominator, with room to add them."""
        bottom = math.lcm(self.denominator, other.denominator)
        left = self._top_times(bottom // self.denominator)
        right = other._top_times(bottom // other.denominator)
        if max(self.peak, other.peak) >= _MACHINE_LIMIT:
            left, right = left.astype(object), right.astype(object)
        return left, right, bottom


def short_decimals(values: Array) -> Numbers | None:
    """The floats' exact values, if 15 digits hold them all with one place for the point."""
    sample = values[:: 1 + len(values) // 64]
    largest = float(np.abs(sample).max(initial=0))
    for scale in (10**places for places in range(16)):
        if largest * scale >= 1e15:  # up to 15 digits, only one decimal gives each float
            break
        if (np.rint(sample * scale) / scale == sample).all():
            largest = max(float(values.max(initial=0)), -float(values.min(initial=0)))
            if (
                largest * scale < 1e15
                and ((tops := np.rint(values * scale)) / scale == values).all()
            ):
                return Numbers(tops.astype(np.int64), scale)
    return None


def plain(value: Fraction | int) -> int | float:
    """An int if the value is whole, else the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


def shown(value: Fraction | int) -> str:
    """A number of any size, for a message."""
    if value.denominator == 1 and abs(value.numerator) < 10**18:
        return str(value.numerator)
    return f"{(Decimal(value.numerator) / Decimal(value.denominator)).normalize():.12g}"


def _without_residue(sums: Array, summands: Array) -> Array:
    """Where approximations cancel, only their rounding is left, and the true sum is zero."""
    return np.where(abs(sums) <= summands.astype(object) // _TOLERANCE, 0, sums)


def _check_bits(bits: int) -> None:
    if bits > _MOST_BITS:
        raise LimitError(
            Code.NUMBER_TOO_LARGE,
            f"this number would have about {shown(bits * 3 // 10)} digits; "
            f"the limit is {_MOST_BITS * 3 // 10:,}",
            note="use a smaller base or exponent: a QUBO holds about 16 digits",
        )
