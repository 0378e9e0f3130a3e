"""A sum of products that must stay at one of its bounds is its own penalty."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, all_rows
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.penalties.form import Cost, Penalties, PenaltyForm
from qcomp.program.rows import Rows


class Direct(PenaltyForm):
    """The bound assumes valid choices. Where one is not, the penalty can be negative, and the
    choices' own weights make up for that."""

    words = "its own products, which must all be zero"
    takes_products = True

    def expresses(self, rows: Rows) -> Array:
        return np.asarray((rows.upper == rows.least) | (rows.lower == rows.most))

    def fits(self, rows: Rows) -> Array:
        return np.asarray((rows.sums.row_degrees > 1) & self.expresses(rows))

    def cost(self, rows: Rows) -> Cost:
        return Cost(np.zeros(len(rows)), rows.sums.counts)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        penalties.add_terms(distance_from_bound(rows), all_rows(len(rows)))


def distance_from_bound(rows: Rows) -> Polynomials:
    at_least = rows.upper == rows.least
    if at_least.all():
        return rows.sums.shifted(-Numbers(rows.least))
    bound = np.where(at_least, rows.least, rows.most)
    return rows.sums.shifted(Numbers(-bound)).scaled(Numbers(2 * at_least - 1))
