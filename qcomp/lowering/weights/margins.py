"""From a proved bound to the weight that is used. Weights are short binary fractions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, by_row, condensed
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.shape import Shape
from qcomp.lowering.tuning import TUNING

# Beyond this, one more than the bound is lost among the other digits.
_LARGEST_COUNTED = 2**32


@dataclass(frozen=True)
class Margins:
    level: int
    whole: bool
    # The size of a small objective coefficient, for rows that cost little or nothing to mend.
    small: float
    # If not 0, weights are multiples of this, so that floats hold a large matrix exactly.
    grain: float = 0
    # A weight exceeds its bound by this share. With 0 and a grain, it is the next multiple of that.
    share: float = TUNING.margin

    @staticmethod
    def of(objective: Polynomials, level: int, shape: Shape) -> Margins:
        """From a sample of the objective's coefficients. A "small" one is an eighth of the way
        up."""
        coefficients = objective.coefficients
        sample = coefficients.take(np.arange(0, len(coefficients), 1 + len(coefficients) // 1024))
        sizes = np.sort(np.abs(sample.floats()))
        small = float(sizes[len(sizes) // 8]) if len(sizes) else 1.0
        is_whole = not coefficients.is_estimated and all(
            each.denominator == 1 or each.is_whole().all() for each in (sample, coefficients)
        )
        return Margins(level, is_whole, small or 1.0, int(shape.scale is not None), shape.margin)

    def for_rows(self, bounds: Array) -> Array:
        """At -O0, the paper's next whole number."""
        if self.level > 0 or not self.whole:
            return self.above(bounds)
        return np.where(bounds < _LARGEST_COUNTED, np.floor(bounds) + 1, self.above(bounds))

    def above(self, bounds: Array) -> Array:
        """Each bound plus its margin, rounded up to a short binary fraction. A bound of 0 gets the
        size of a small cost. Bounds that are all equal are worked out only once."""

        def raised(bounds: Array) -> Array:
            if not self.share:
                return np.asarray((np.floor(bounds * (1 + 1e-12) / self.grain) + 1) * self.grain)
            margin = np.where(bounds > 0, np.maximum(bounds, self.small) * self.share, self.small)
            return self.on_grain(rounded_up(bounds + margin))

        return by_row(raised, condensed(bounds))

    def barely_above(self, bounds: Array) -> Array:
        """For a surplus that decoding passes over: it only has to stay out of ground states."""
        margin = np.maximum(bounds * self.share, self.small * TUNING.surplus_margin)
        return self.on_grain(rounded_up(bounds + margin))

    def on_grain(self, weights: Array) -> Array:
        return np.ceil(weights / self.grain) * self.grain if self.grain else weights


def rounded_up(weights: Array) -> Array:
    fraction, exponent = np.frexp(weights)
    return np.asarray(np.ldexp(np.ceil(fraction * 32), exponent - 5))
