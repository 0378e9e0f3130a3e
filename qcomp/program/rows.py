"""Constraint rows in whole numbers, and the exact scaling that yields them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, by_row, first_true, join, reduce_segments
from qcomp.columns.numbers import Numbers, shown
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.errors import Code, LimitError
from qcomp.program.batch import whole_values
from qcomp.program.bounds import bounds
from qcomp.program.tabulation import tabulate
from qcomp.program.variables import NO_CHOICE, WIDEST_RANGE, Variables


@dataclass(frozen=True, eq=False)
class Rows:
    """lower <= sum <= upper, where the sum is always within least..most.

    Sums have whole coefficients and no constant. A limit that cannot bind equals the bound.
    """

    sums: Polynomials
    lower: Array
    upper: Array
    least: Array
    most: Array

    @staticmethod
    def concat(blocks: Sequence[Rows]) -> Rows:
        limits = (join([getattr(block, name) for block in blocks]) for name in _LIMITS)
        return Rows(Polynomials.concat([block.sums for block in blocks]), *limits)

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def largest_coefficients(self) -> Array:
        """By row, in size; 0 for a row with no terms."""
        return reduce_segments(
            np.maximum, np.abs(self.sums.coefficients.integers), self.sums.starts
        )

    def take(self, rows: Array) -> Rows:
        return Rows(self.sums.take(rows), *(getattr(self, name)[rows] for name in _LIMITS))

    def keep(self, flags: Array) -> Rows:
        return self if flags.all() else self.take(np.flatnonzero(flags))

    def broken_at(self, points: Array) -> Array:
        """Flags, with a row for each row and a column for each point."""
        sums = whole_values(self.sums, points)
        below = (sums < self.lower[:, None]) & self.lower_binds[:, None]
        return np.asarray(below | (sums > self.upper[:, None]) & self.upper_binds[:, None])

    def validate(self, variables: Variables) -> None:
        variables.validate_polynomials(self.sums)
        assert self.sums.coefficients.is_integer_array, "a coefficient is not whole"
        assert not self.sums.constant.nonzero().any(), "a sum has a constant"
        assert all(len(getattr(self, name)) == len(self.sums) for name in _LIMITS)
        is_within = (self.least <= self.lower) & (self.upper <= self.most)
        assert (is_within | self.never).all(), "a limit lies beyond its sum's bounds"

    @property
    def lower_binds(self) -> Array:
        return np.greater(self.lower, self.least)

    @property
    def upper_binds(self) -> Array:
        return np.less(self.upper, self.most)

    @property
    def binds(self) -> Array:
        return np.logical_or(self.lower_binds, self.upper_binds)

    @property
    def never(self) -> Array:
        return np.greater(self.lower, self.upper)


_LIMITS = ("lower", "upper", "least", "most")


@dataclass(frozen=True, eq=False)
class Scaled:
    """Rows, and the way back to the user's units: stated_lower <= unit * sum <= stated_upper."""

    rows: Rows
    unit: Numbers
    stated_lower: Numbers
    stated_upper: Numbers

    @staticmethod
    def concat(blocks: Sequence[Scaled]) -> Scaled:
        stated = (Numbers.concat([getattr(block, name) for block in blocks]) for name in _STATED)
        return Scaled(Rows.concat([block.rows for block in blocks]), *stated)

    def take(self, rows: Array) -> Scaled:
        return Scaled(self.rows.take(rows), *(getattr(self, name).take(rows) for name in _STATED))

    def misses(self, sums: Array) -> Numbers:
        """By how much each row is broken at these values of its sum, in the user's units."""
        value = Numbers(sums) * self.unit
        below = (self.stated_lower - value).where(sums < self.rows.lower)
        return below.where(
            sums < self.rows.lower, (value - self.stated_upper).where(sums > self.rows.upper)
        )


_STATED = ("unit", "stated_lower", "stated_upper")


def scale(
    polynomials: Polynomials,
    variables: Variables,
    lower: Numbers | None = None,
    upper: Numbers | None = None,
    strict: tuple[bool, bool] = (False, False),
) -> Scaled:
    """Divide each row down to coprime whole coefficients, and round its limits inward."""
    polynomials = variables.simplify(polynomials)
    sums, unit = coprime(polynomials)
    least, most = bounds(sums, variables)
    one = Numbers.full(len(sums), 1)
    low, high = least, most
    stated_low = stated_high = sums.constant
    if lower is not None:
        stated_low = lower - polynomials.constant
        low = (
            stated_low.floor_divide(unit) + one if strict[0] else -(-stated_low).floor_divide(unit)
        )
        stated_low = low * unit if strict[0] else stated_low
    if upper is not None:
        stated_high = upper - polynomials.constant
        high = (
            -(-stated_high).floor_divide(unit) - one
            if strict[1]
            else stated_high.floor_divide(unit)
        )
        stated_high = high * unit if strict[1] else stated_high
    rows = _in_machine_integers(sums, low, high, least, most)
    return Scaled(_with_exact_bounds(rows, variables), unit, stated_low, stated_high)


def coprime(polynomials: Polynomials) -> tuple[Polynomials, Numbers]:
    """Each row's terms as a positive unit times coprime whole coefficients."""
    coefficients = polynomials.coefficients
    if coefficients.is_integer_array and coefficients.peak <= 1:
        return polynomials.without_constant(), Numbers.full(len(polynomials), 1)
    unit = coefficients.gcd_by(polynomials.starts)
    whole = coefficients.in_units(unit.repeat(polynomials.counts))
    return Polynomials.of_terms(polynomials.starts, polynomials.factors, whole), unit.compact()


def check_range(widths: Numbers) -> None:
    row = first_true(widths.integers > WIDEST_RANGE)
    if row is not None:
        raise LimitError(
            Code.NO_SCALE,
            f"in whole numbers this reaches {shown(widths.item(row))}, above the limit of 2^50",
            note="narrow the variables' ranges; or, if the coefficients have long fractions, "
            "use fewer digits, as in `round(1000 * w[i])`",
        )


def _in_machine_integers(
    sums: Polynomials, low: Numbers, high: Numbers, least: Numbers, most: Numbers
) -> Rows:
    """A row that is decided either way needs no scale, however long its coefficients are."""
    ends = least.integers, most.integers
    lower = by_row(lambda a, b, c: np.minimum(np.maximum(a, b), c + 1), low.integers, *ends)
    upper = by_row(lambda a, b, c: np.maximum(np.minimum(a, c), b - 1), high.integers, *ends)
    limits = [lower, upper, least.integers, most.integers]
    if max(least.peak, most.peak, sums.coefficients.peak) > WIDEST_RANGE:
        never = lower > upper
        open_ = ~never & ((lower > least.integers) | (upper < most.integers))
        reach = np.maximum(abs(least).integers, abs(most).integers)
        check_range(Numbers(reach).where(open_))
        fits = reach <= WIDEST_RANGE
        sums = sums.keep_terms(np.repeat(fits, sums.counts))
        limits = [np.where(fits, limit, 0) for limit in limits]
        limits[0] = limits[0] + (never & ~fits)
    sums = replace(sums, coefficients=sums.coefficients.compact())
    return Rows(sums, *(limit.astype(np.int64, copy=False) for limit in limits))


def _with_exact_bounds(rows: Rows, variables: Variables) -> Rows:
    """Term-by-term bounds are loose where terms share a variable; small rows can be tried out."""
    sums = rows.sums
    if sums.degree == 1 or sums.width == 1:
        return rows
    plain_product = (sums.factors[-2] != PAD) & (variables.choice[sums.factors[-1]] == NO_CHOICE)
    loose = np.flatnonzero(any_in_segments(plain_product, sums.starts) & (sums.counts > 1))
    table = tabulate(sums.take(loose), loose, variables)
    least, most = rows.least.copy(), rows.most.copy()
    least[loose[table.rows]] = reduce_segments(np.minimum, table.values, table.starts)
    most[loose[table.rows]] = reduce_segments(np.maximum, table.values, table.starts)
    return clipped(sums, rows.lower, rows.upper, least, most)


def clipped(sums: Polynomials, lower: Array, upper: Array, least: Array, most: Array) -> Rows:
    return Rows(sums, np.clip(lower, least, most + 1), np.clip(upper, least - 1, most), least, most)


def exactly_one(sums: Polynomials) -> Rows:
    one = np.ones(len(sums), np.int64)
    return Rows(sums, one, one, one - 1, sums.counts)
