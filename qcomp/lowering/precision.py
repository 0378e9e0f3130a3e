"""Takes the energy, and yields how finely 64-bit floats hold it.

Either they tell all the objective's values apart, or a ground state is feasible and within a
stated tolerance of the optimum, or the rounding could outweigh a penalty and nothing is proved.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, by_row, is_repeated, join
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, LimitError
from qcomp.lowering.energy import Energy, Squares

_SMALLEST = 1e-307
_MOST_TERMS_TRIED = 14
# Coarser weights are a little heavier.
_ROOM_TO_GROW = 1.05
_SAMPLE = 2**14
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio: Knuth's hash


class Rounding(NamedTuple):
    # Why the matrix cannot be called exact, if it cannot.
    doubt: str | None = None
    # If rounding matters, and this much is proved: how far above the optimum a ground state can be.
    tolerance: float | None = None


class Precision:
    def __init__(self, energy: Energy) -> None:
        with np.errstate(over="ignore"):
            sizes = [_size_of_squares(each) for each in energy.squares]
            sizes += [
                _size(each.coefficients) + _size(each.constant) for each in energy.polynomials
            ]
        # No sum of entries, in any order, exceeds this.
        self.magnitude = sum(sizes)
        if self.magnitude > 1e307:
            message = "the matrix would hold numbers beyond what a 64-bit float can"
            raise LimitError(Code.NUMBER_TOO_LARGE, message, note="scale the objective down")
        weights = join([each.weight for each in energy.squares], float)
        # Whether the penalties add up without any rounding; then their order does not matter.
        self.squares_are_exact = _is_exact(weights, self.magnitude)
        parts = (part for each in energy.polynomials for part in (each.coefficients, each.constant))
        self._all_exact = self.squares_are_exact and all(
            not part.is_estimated
            and part.denominator.bit_count() == 1
            and self.magnitude * min(part.denominator, 2**1000) <= 2**53
            for part in parts
        )
        self._estimated = sum(each.coefficients.total_error() for each in energy.polynomials)
        # No state's energy is further than this from its exact value, the offset apart.
        self._error = 0.0 if self._all_exact else self._rounding_error(energy)

    def _rounding_error(self, energy: Energy) -> float:
        """An entry that is made in k operations is off by at most k roundings of its terms."""
        crowds = [each.factors[-1] for each in energy.polynomials[1:]]  # the objective is merged
        if not self.squares_are_exact:
            crowds += [
                part.factors[-1] for each in energy.squares for part in (each.forms, each.slack)
            ]
        operations = 8 + int(np.bincount(join(crowds)).max(initial=0))
        return max(operations * self.magnitude * 2**-53 + self._estimated, _SMALLEST)

    def grain_for_weights(self, margin: float) -> float:
        """For an objective in whole numbers: 0, or else a power of two whose multiples floats
        would hold exactly where they now blur the `margin`. Some forms halve their weight."""
        is_blurred = not self._all_exact and self.magnitude * 2**-50 > min(margin, 1)
        grain = 2 * math.ldexp(1, math.frexp(self.magnitude * _ROOM_TO_GROW)[1] - 53)
        return grain if is_blurred and grain <= 2 else 0

    def verdict(
        self, objective: Polynomials, margin: float, entries: Array, is_weighed: bool
    ) -> Rounding:
        """`margin` is the least by which a weight exceeds its bound; `is_weighed`, that all do.

        A state that breaks a row then lies `margin` above the optimum, and rounding moves two
        states together by twice the error. The bounds rest on the same estimates, hence the room.
        """
        if self._all_exact:
            return Rounding()
        coefficients, step = objective.coefficients, margin
        if coefficients.is_estimated:
            step = 0.0
        elif len(coefficients):
            step = min(step, float(coefficients.gcd_by(np.array([0, len(coefficients)])).item(0)))
        if max(self.magnitude * 2**-50, _SMALLEST) <= step:
            return Rounding()
        tolerance = (
            rounded_up_to_digits(2 * self._error, 1)
            if is_weighed and 8 * self._error < margin
            else None
        )
        if self._holds_floats(coefficients, margin, entries):
            return Rounding(None, tolerance)
        if tolerance is not None:
            return Rounding(f"64-bit floats round this matrix: {promise(tolerance)}", tolerance)
        finest = margin if coefficients.is_estimated else step
        is_whole = not coefficients.is_estimated and coefficients.is_whole().all()
        remedy = (
            "narrow the variables' ranges" if is_whole else "round the coefficients to fewer digits"
        )
        return Rounding(
            "64-bit floats cannot hold this matrix finely enough: its terms add up to "
            f"{self.magnitude:.3g}, while energies may differ by as little as {finest:.3g}; "
            f"{remedy}, or try the `sparse` encoding or a higher level"
        )

    def _holds_floats(self, coefficients: Numbers, margin: float, entries: Array) -> bool:
        """Coefficients that fill a float have no common step, and their sums are only known to a
        float's precision. Then the matrix must keep nine digits of them, and each must stand out
        from the noise and from its neighbours; so must their sums, if there are few."""
        noise = max(self.magnitude * 2**-50, self._estimated, _SMALLEST)
        if not coefficients.is_estimated and (
            coefficients.peak < 2**43 or coefficients.denominator == 1
        ):
            return False
        smallest = min(float(each.min()) for each in _sizes_in_cache(coefficients))
        if noise > min(smallest, margin):
            return False
        grain = max(entries.max(initial=0), -entries.min(initial=0)) * 2**-52
        # What fails in a sample fails in the whole, which then need not be sorted.
        sizes = np.zeros(0)
        for stride in dict.fromkeys([1 + len(coefficients) // _SAMPLE, 1]):
            sizes = _sorted_sizes(coefficients.part(slice(None, None, stride)), common=sizes)
            # Equal numbers may differ in their estimates.
            alike = 1 + 2**-50 if coefficients.is_estimated else 1.0
            is_new = np.append(True, sizes[1:] > alike * sizes[:-1])
            sizes = sizes if is_new.all() else sizes[is_new]
            gaps = np.diff(sizes)
            if grain > gaps.min(initial=np.inf):
                return False
        if coefficients.is_estimated:
            return bool(
                grain <= sizes.mean() * 1e-9
                and (sizes != np.rint(sizes)).any()
                and len(coefficients) > _MOST_TERMS_TRIED
            )
        exact = abs(coefficients)
        # 6 log(1/2) and 3 log(1/4) differ in their last digits, yet are one number.
        values = Members.of_numbers(exact).universe if exact.approximate else exact.distinct()[0]
        if len(sizes) < len(values) or grain > sizes.mean() * 1e-9:
            return False
        return bool(
            len(coefficients) > _MOST_TERMS_TRIED
            or grain <= _least_gap_of_sums(coefficients.floats())
        )


def _sorted_sizes(numbers: Numbers, common: Array) -> Array:
    """Their absolute values, without most repeats of the `common` ones, which are among them.

    A large objective often repeats a small table, and a look-up is cheaper than a sort.
    """

    def slot(sizes: Array) -> Array:
        return np.asarray((sizes.view(np.uint64) * _SCATTER) >> np.uint64(48)).view(np.int64)

    if not 0 < len(common) < _SAMPLE * 0.75:  # the sample had few repeats
        sizes = numbers.floats()
        np.abs(sizes, out=sizes).sort()
        return sizes
    seen, kept = np.full(2**16, -1.0), [common]
    seen[slot(common)] = common
    kept += [sizes[seen.take(slot(sizes)) != sizes] for sizes in _sizes_in_cache(numbers)]
    return np.sort(np.concatenate(kept))


def promise(tolerance: float) -> str:
    text = f"{tolerance:g}".replace("e-0", "e-")
    return f"a ground state is feasible, and within {text} of the optimum"


def rounded_up_to_digits(value: float | Fraction, digits: int) -> float:
    context = Context(prec=digits, rounding=ROUND_CEILING)
    return float(context.divide(*value.as_integer_ratio()))


def _least_gap_of_sums(values: Array) -> float:
    """Sums that floats could not tell apart even without any penalty count as equal."""
    sums = np.zeros(1)
    for value in values:
        sums = np.append(sums, sums + value)
    gaps = np.diff(np.sort(sums))
    return float(gaps[gaps > np.abs(values).sum() * 2**-49].min(initial=np.inf))


def _size_of_squares(squares: Squares) -> float:
    reach = abs(squares.forms.constant) + Numbers(by_row(np.abs, squares.second_root))
    for part in (squares.forms, squares.slack):
        reach += abs(part.coefficients).sum_by(part.starts)
    return float((squares.weight * reach.floats() ** 2).sum())


def _size(numbers: Numbers) -> float:
    return float(sum(each.sum() for each in _sizes_in_cache(numbers)))


def _sizes_in_cache(numbers: Numbers) -> Iterator[Array]:
    """Their absolute values, in runs that are short enough to stay in the cache."""
    for first in range(0, len(numbers), 2**16):
        sizes = numbers.part(slice(first, first + 2**16)).floats()
        yield np.abs(sizes, out=sizes)


def _is_exact(weights: Array, magnitude: float) -> bool:
    """All are multiples of a power of two that is at least magnitude / 2^53."""
    scaled = np.ldexp(weights[:1] if is_repeated(weights) else weights, 53 - np.frexp(magnitude)[1])
    return bool((scaled == np.floor(scaled)).all())
