"""A row over a few bits as the one polynomial, of any degree, that equals its miss."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, mask_of, starts_by_owner
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.penalties.form import Penalties, PenaltyForm
from qcomp.lowering.penalties.truth_table import small_rows
from qcomp.program.rows import Rows

# A row of n bits can have 2^n terms. The checker tries as many states.
_MOST_BITS = 12
_MOST_STATES_IN_ALL = 2**22


class MissPolynomial(PenaltyForm):
    """For a machine that takes any degree: the clause a or b or c becomes (1 - a)(1 - b)(1 - c)."""

    words = "the polynomial that equals its miss, with no helper bit"
    takes_products = True

    def affordable(self, rows: Rows, among: Array) -> Array:
        """Flags for those of the flagged rows that are small enough, the smallest first."""
        tried = np.flatnonzero(among)
        small, support, _ = small_rows(rows.sums.take(tried), _MOST_BITS)
        widths = (support != PAD).sum(axis=1)
        order = np.argsort(widths, kind="stable")
        fitting = order[np.cumsum(2 ** widths[order]) <= _MOST_STATES_IN_ALL]
        return mask_of(tried[small[fitting]], len(rows))

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        widths = (small_rows(rows.sums, _MOST_BITS)[1] != PAD).sum(axis=1)
        for width in np.unique(widths).tolist():
            served = np.flatnonzero(widths == width)
            penalties.add_terms(_misses(rows.take(served), width), served)


def _misses(rows: Rows, width: int) -> Polynomials:
    """Each of these rows reads `width` bits."""
    sums = rows.sums
    _, support, places = small_rows(sums, width)
    table = np.zeros((len(rows), 2**width), np.int64)
    table[:, 0] = sums.constant.integers
    masks = np.bitwise_or.reduce(np.where(places < width, 1 << places, 0), axis=0)
    np.add.at(table, (sums.owners, masks), sums.coefficients.integers)
    values = _subset_sums(table, 1)
    below = np.maximum(rows.lower[:, None] - values, 0) * rows.lower_binds[:, None]
    above = np.maximum(values - rows.upper[:, None], 0) * rows.upper_binds[:, None]
    table = _subset_sums(below + above, -1)
    row, mask = np.nonzero(table[:, 1:])
    is_factor = (mask + 1) >> np.arange(max(width, 1))[:, None] & 1
    factors = np.where(is_factor, support[row, : len(is_factor)].T, PAD)
    starts, coefficients = starts_by_owner(row, len(rows)), Numbers(table[row, mask + 1])
    return Polynomials(
        Numbers(table[:, 0]), starts, np.sort(factors, axis=0), coefficients
    ).merged()


def _subset_sums(table: Array, sign: int) -> Array:
    """From a polynomial's coefficients to its values, with a column for each set of bits. With
    the sign -1 it goes back (the Möbius transform). The table is overwritten."""
    for place in range(table.shape[1].bit_length() - 1):
        halves = table.reshape(len(table), -1, 2, 2**place)
        halves[:, :, 1] += sign * halves[:, :, 0]
    return table
