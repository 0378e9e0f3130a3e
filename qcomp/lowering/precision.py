"""Whether 64-bit floats hold the energy finely enough to tell the objective's values apart."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, join, sum_segments
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, LimitError
from qcomp.lowering.energy import Energy, Squares

_SMALLEST = 1e-307
_MOST_TERMS_TRIED = 14


class Precision:
    def __init__(self, energy: Energy) -> None:
        with np.errstate(over="ignore"):
            sizes = [float((each.weight * _reach(each) ** 2).sum()) for each in energy.squares]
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
            part.denominator.bit_count() == 1
            and self.magnitude * min(part.denominator, 2**1000) <= 2**53
            for part in parts
        )

    def doubt(self, objective: Polynomials, margin: float, entries: Array) -> str | None:
        """Why the matrix cannot be called exact, if it cannot."""
        if self._all_exact:
            return None
        coefficients = objective.coefficients
        step = margin
        if len(coefficients):
            step = min(step, float(coefficients.gcd_by(np.array([0, len(coefficients)])).item(0)))
        is_fine = max(self.magnitude * 2**-50, _SMALLEST) <= step
        if is_fine or self._holds_floats(coefficients, margin, entries):
            return None
        return (
            "64-bit floats cannot hold this matrix finely enough: its terms add up to "
            f"{self.magnitude:.3g}, while energies may differ by as little as {step:.3g}; "
            "round the coefficients to fewer digits, or try the `sparse` encoding or a higher level"
        )

    def _holds_floats(self, coefficients: Numbers, margin: float, entries: Array) -> bool:
        """Coefficients that fill a float have no common step, and their sums are only known to a
        float's precision. Then the matrix must keep nine digits of them, and each must stand out
        from the noise and from its neighbours; so must their sums, if there are few."""
        if coefficients.peak < 2**43 or coefficients.denominator == 1:
            return False
        sizes = np.unique(np.abs(coefficients.floats()))
        exact = abs(coefficients)
        # 6 log(1/2) and 3 log(1/4) differ in their last digits, yet are one number.
        values = Members.of_numbers(exact).universe if exact.approximate else exact.distinct()[0]
        if len(sizes) < len(values):
            return False
        gap = min(np.diff(sizes).min(initial=np.inf), sizes.mean() * 1e-9)
        if len(coefficients) <= _MOST_TERMS_TRIED:
            gap = min(gap, _least_gap_of_sums(coefficients.floats()))
        noise = max(self.magnitude * 2**-50, _SMALLEST)
        return bool(
            noise <= min(sizes[0], margin) and np.abs(entries).max(initial=0) * 2**-52 <= gap
        )


def _least_gap_of_sums(values: Array) -> float:
    """Sums that floats could not tell apart even without any penalty count as equal."""
    sums = np.zeros(1)
    for value in values:
        sums = np.append(sums, sums + value)
    gaps = np.diff(np.sort(sums))
    return float(gaps[gaps > np.abs(values).sum() * 2**-49].min(initial=np.inf))


def _reach(squares: Squares) -> Array:
    reach = np.abs(squares.forms.constant.floats()) + np.abs(squares.lean)
    for part in (squares.forms, squares.slack):
        reach += sum_segments(np.abs(part.coefficients.floats()), part.starts)
    return np.asarray(reach)


def _size(numbers: Numbers) -> float:
    if numbers.denominator == 1 and numbers.sums_fit(len(numbers)) and 0 in numbers.extremes:
        return float(abs(numbers.integers.sum()))
    values = numbers.floats()
    return float(np.abs(values, out=values).sum())


def _is_exact(weights: Array, magnitude: float) -> bool:
    """All are multiples of a power of two that is at least magnitude / 2^53."""
    scaled = np.ldexp(weights, 53 - np.frexp(magnitude)[1])
    return bool((scaled == np.floor(scaled)).all())
