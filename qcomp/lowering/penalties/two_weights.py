"""An equality with one weight for a shortfall, and another for a surplus."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.lowering.penalties.form import Penalties, PenaltyForm
from qcomp.program.rows import Rows


class TwoWeights(PenaltyForm):
    """With r = s - b, r(r - 1)/2 is at least the shortfall, and r(r + 1)/2 at least the surplus.

    A choice can then change its option by way of the lighter side, over a lower barrier. It is
    taken where the proof of the weights has a smaller bound for one side.
    """

    words = "r(r - 1)/2 and, with a weight of its own, r(r + 1)/2, for r = s - b"
    only_squares = True

    def expresses(self, rows: Rows) -> Array:
        return np.asarray(rows.lower == rows.upper)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        every = np.arange(len(rows))
        penalties.add_paired(replace(rows, upper=rows.upper + 1), every)
        penalties.add_paired(replace(rows, lower=rows.lower - 1), every, for_surplus=True)
