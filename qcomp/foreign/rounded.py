"""Finds the fractions that floats were rounded from: 0.333333333333 is 1/3.

A fraction counts only if it is far too simple to lie that close by chance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers

# With this many significant digits, four of them decimals, a number was computed and not typed.
_LONG, _LONG_DECIMALS = 10, 4
_FEWEST_DIGITS = 6
# The rounding of 12 digits, which is the fewest that most writers keep. It covers float noise too.
_NOISE = 6e-12
_CHANCE = 0.01
# Twos and fives apart. It keeps the common denominator of a whole model within bounds.
_LARGEST_DENOMINATOR = 1000


@dataclass(frozen=True, eq=False)
class Guesses:
    """By float: whether it looks rounded and, if `bottom` is not 0, the fraction top / bottom.

    A suspect's true value is within `window` of it.
    """

    values: Array
    is_long: Array
    is_suspect: Array
    window: Array
    top: Array
    bottom: Array

    @property
    def is_found(self) -> Array:
        return np.greater(self.bottom, 0)

    def errors(self, taken: Array) -> Array:
        """At most how far each float moves, if these guesses are taken."""
        moved = np.abs(self.top / np.maximum(self.bottom, 1) - self.values)
        return np.where(taken, moved + np.spacing(np.abs(self.values)), 0)

    def numbers(self, taken: Array) -> Numbers:
        """The fractions where they are taken, and elsewhere the decimals as written."""
        written = Numbers.of_array(np.where(taken, 0, self.values))
        if not taken.any():
            return written
        tops, bottoms = np.where(taken, self.top, 0), np.where(taken, self.bottom, 1)
        return (written + Numbers(tops) * Numbers(bottoms).reciprocal()).compact()


def has_long(values: Array) -> bool:
    return bool(_digits(np.abs(np.unique(values[values != np.rint(values)])))[1].any())


def guesses(values: Array, digits_kept: int | None, may_be_short: bool) -> Guesses:
    """Numbers of 6 to 9 digits are suspects only if the writer `may_be_short`."""
    is_long, is_suspect = np.zeros((2, len(values)), bool)
    top, bottom = np.zeros((2, len(values)), np.int64)
    windows = np.zeros(len(values))
    if (at := np.flatnonzero(values != np.rint(values))).size:
        sizes, place = np.unique(np.abs(values[at]), return_inverse=True)
        digits, long = _digits(sizes)
        # A rounded number may end in a zero, which is not written.
        suspect = long | (may_be_short & (digits >= _FEWEST_DIGITS - bool(digits_kept)))
        last_place = 10.0 ** (np.floor(np.log10(sizes)) + 1 - np.maximum(digits, digits_kept or 0))
        window = np.maximum(0.5001 * last_place, _NOISE * sizes)
        with np.errstate(over="ignore"):
            is_single = (digits > 15) & (sizes.astype(np.float32) == sizes)
        window[is_single] = np.spacing(sizes[is_single].astype(np.float32))
        tops, bottoms = _simplest(sizes, np.where(suspect, window, np.inf))
        _take_short_decimals(sizes, (digits > 14) & (bottoms == 0), tops, bottoms)
        divisors = np.maximum(bottoms, 1)
        is_exact = (digits <= 15) & (tops / divisors == sizes) & (10**18 % divisors == 0)
        is_long[at], is_suspect[at] = (long & ~is_exact)[place], (suspect & ~is_exact)[place]
        top[at] = tops[place] * np.sign(values[at]).astype(np.int64)
        bottom[at] = np.where(is_suspect[at], bottoms[place], 0)
        windows[at] = np.where(is_suspect[at], window[place], 0)
    return Guesses(values, is_long, is_suspect, windows, top, bottom)


def common_denominators(found: Guesses, rows: Array, count: int) -> Array:
    """By row, of its fractions and short decimals. 0 if it has no fraction, or no small one."""
    result = np.zeros(count, np.int64)
    result[rows[found.is_found]] = 1
    at = np.flatnonzero((result[rows] > 0) & (found.values != np.rint(found.values)))
    sizes = np.abs(found.values[at])
    bottoms = np.where(found.is_found[at], found.bottom[at], _simplest(sizes, 1e-15 * sizes)[1])
    for bottom in np.unique(bottoms).tolist():
        own = rows[at[bottoms == bottom]]
        result[own] = np.lcm(result[own], bottom * (bottom < 2**30))
        result[result >= 2**30] = 0
    return result


def on_lattice(
    limits: Guesses, denominators: Array, scale: Array, digits_kept: int | None
) -> Guesses:
    """A limit that is no simple fraction by itself may be a value that its row's sum takes."""
    window, is_open = limits.window, ~limits.is_found & (limits.values != np.rint(limits.values))
    if digits_kept:
        window = 10.0 ** (np.floor(np.log10(scale + 1e-300)) + 1 - digits_kept)
    is_open &= (denominators > 0) & (window * denominators <= 2 * _CHANCE)
    at = np.flatnonzero(is_open)
    tops = np.rint(limits.values[at] * denominators[at])
    is_close = np.abs(tops / denominators[at] - limits.values[at]) <= window[at]
    top, bottom = limits.top.copy(), limits.bottom.copy()
    top[at[is_close]], bottom[at[is_close]] = tops[is_close], denominators[at[is_close]]
    return replace(limits, top=top, bottom=bottom)


def sum_as_meant(first: float, second: float, digits_kept: int | None) -> float:
    """The sum of two rounded numbers has both their errors, so each is recovered first."""
    if not math.isfinite(second) or (first % 1 == 0 and second % 1 == 0):
        return first + second
    found = guesses(np.array([first, second]), digits_kept, may_be_short=bool(digits_kept))
    return float(sum(found.numbers(found.is_found).fractions(), Fraction()))


def _digits(sizes: Array) -> tuple[Array, Array]:
    """The significant digits of each one's shortest decimal, and whether it is long."""
    leading = np.floor(np.log10(sizes)).astype(np.int64) + 1
    digits = np.full(len(sizes), 17)
    for decimals in range(22, 0, -1):
        fits = (np.rint(sizes * 10.0**decimals) / 10.0**decimals == sizes) & (
            leading + decimals <= 15
        )
        digits[fits] = leading[fits] + decimals
    tiny = np.flatnonzero(leading < -6)
    digits[tiny] = [len(Decimal(repr(size)).as_tuple().digits) for size in sizes[tiny].tolist()]
    return digits, (digits >= _LONG) & (digits - leading >= _LONG_DECIMALS)


def _simplest(sizes: Array, window: Array) -> tuple[Array, Array]:
    """The first convergent of each continued fraction that is within the window, or 0 / 0.

    About q^2 * window of all numbers have one with a denominator up to q.
    """
    found = np.zeros((2, len(sizes)), np.int64)
    open_ = np.flatnonzero((window < _CHANCE) & (sizes > 1e-9))
    rest = sizes[open_]
    before, last = (np.repeat([[a], [1.0 - a]], len(open_), axis=1) for a in (0.0, 1.0))
    while len(open_):
        whole = np.floor(rest)
        before, last = last, whole * last + before
        is_simple = last[1] ** 2 * window[open_] <= _CHANCE
        is_close = is_simple & (np.abs(last[0] / last[1] - sizes[open_]) <= window[open_])
        found[:, open_[is_close]] = last[:, is_close]
        going = is_simple & ~is_close & (rest > whole)
        open_, rest = open_[going], 1 / (rest - whole)[going]
        before, last = before[:, going], last[:, going]
    found[:, found[1] // np.gcd(found[1], 10**12) > _LARGEST_DENOMINATOR] = 0
    return found[0], found[1]


def _take_short_decimals(sizes: Array, open_: Array, tops: Array, bottoms: Array) -> None:
    """1234.5678000000003 is no simple fraction, but it is a short decimal and a little noise."""
    at = np.flatnonzero(open_ & (sizes > 1e-6) & (sizes < 1e9))
    scale = 10.0 ** (9 - np.floor(np.log10(sizes[at])))
    nearest = np.rint(sizes[at] * scale)
    close = np.abs(nearest / scale - sizes[at]) <= 2e-15 * sizes[at]
    tops[at[close]], bottoms[at[close]] = nearest[close], scale[close]
