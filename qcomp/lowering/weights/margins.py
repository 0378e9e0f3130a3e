"""From a proved bound to the weight that is used. Weights are short binary fractions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials

# Beyond this, one more than the bound is lost among the other digits.
_LARGEST_COUNTED = 2**32


@dataclass(frozen=True)
class Margins:
    level: int
    whole: bool
    # The size of an ordinary objective coefficient, for rows that cost nothing to mend.
    typical: float

    @staticmethod
    def of(objective: Polynomials, level: int) -> Margins:
        coefficients = objective.coefficients
        sample = np.abs(
            coefficients.take(
                np.arange(0, len(coefficients), 1 + len(coefficients) // 1024)
            ).floats()
        )
        typical = float(np.median(sample)) if len(sample) else 1.0
        return Margins(level, bool(coefficients.is_whole().all()), typical or 1.0)

    def for_rows(self, bounds: Array) -> Array:
        """At -O0 the paper's next whole number; above it, the margin that sampled best."""
        if self.level > 0:
            return _rounded_up(bounds + np.maximum(bounds, self.typical) / 4)
        ample = self.for_helpers(bounds)
        return (
            np.where(bounds < _LARGEST_COUNTED, np.floor(bounds) + 1, ample)
            if self.whole
            else ample
        )

    def for_helpers(self, bounds: Array) -> Array:
        return _rounded_up(np.where(bounds > 0, 1.125 * bounds, self.typical))


def _rounded_up(values: Array) -> Array:
    """To four significant binary digits."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.ceil(fraction * 16), exponent - 4))
