"""An inequality as a parabola with no slack (Montañez-Barrera and others, arXiv 2211.13914)."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, sum_segments
from qcomp.columns.numbers import Numbers
from qcomp.lowering.penalties.form import Penalties, PenaltyForm
from qcomp.program.rows import Rows


class Unbalanced(PenaltyForm):
    """This form breaks the contract, so no proof covers it: it also charges a sum that stays far
    within its limit. It is zero at the limit, and at the other limit or else one typical
    coefficient inside. A miss by one typical coefficient costs the row's weight."""

    words = "the unbalanced form: a linear and a quadratic term, and no slack"
    only_squares = True

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        step, room = typical_steps(rows), rows.upper - rows.lower
        width = np.where(rows.lower_binds & rows.upper_binds, room, np.minimum(step, room))
        limit = np.where(rows.lower_binds, rows.lower, rows.upper)
        second_roots = np.where(rows.lower_binds, width, -width)
        shares = 1 / (step * (step + width.astype(float)))
        penalties.add_parabolas(rows.sums.shifted(Numbers(-limit)), second_roots, shares)


def typical_steps(rows: Rows) -> Array:
    """By row: the mean size of its coefficients, as a whole number from 1."""
    sums = rows.sums
    total = sum_segments(np.abs(sums.coefficients.integers), sums.starts)
    return np.asarray(np.maximum(total // np.maximum(sums.counts, 1), 1))
