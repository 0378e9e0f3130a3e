"""Clauses of a power of two literals and one more: a gate is cheaper than their last slack bit."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, bit_length, mask_of, sum_segments
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.penalties.form import Cost, Penalties, PenaltyForm
from qcomp.lowering.slack import Slack
from qcomp.program.rows import Rows


class GatedClause(PenaltyForm):
    words = "the paired form, with a gate that stands for the last two of 3, 5, 9, ... literals"

    def expresses(self, rows: Rows) -> Array:
        return _gains_by_a_gate(rows)

    def fits(self, rows: Rows) -> Array:
        return self.expresses(rows)

    def cost(self, rows: Rows) -> Cost:
        slack = bit_length(rows.sums.counts - 2) - 1
        width = (rows.sums.counts - 1 + slack).astype(float)
        gates = rows.sums.keep_terms(rows.sums.term_degrees > 1).counts
        return Cost(1 + slack + gates, 3 + width * (width - 1) / 2 + 3 * gates)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        penalties.add_paired(_with_gates(penalties, rows), np.tile(np.arange(len(rows)), 2))


def _gains_by_a_gate(rows: Rows) -> Array:
    """The rows that say "at least one" of 3, 5, 9, ... literals."""
    sums, count = rows.sums, rows.sums.counts
    fits = (count > 2) & ((count - 1) & (count - 2) == 0) & (rows.lower_binds != rows.upper_binds)
    fits &= (rows.most - rows.least == count) & (rows.upper - rows.lower == count - 1)
    if not fits.any():
        return np.asarray(fits)
    lowest = sums.constant.integers + sum_segments(
        np.minimum(sums.coefficients.integers, 0), sums.starts
    )
    return np.asarray(
        fits
        & (lowest == rows.least)
        & ~any_in_segments(np.abs(sums.coefficients.integers) > 1, sums.starts)
    )


def _with_gates(penalties: Penalties, clauses: Rows) -> Rows:
    """Two rows for each clause: all the gates, and then all the shortened clauses.

    A new bit is 1 if the last two literals are both false, and stands for them in the clause.
    That takes no more bits in all, and three literals then have 4 couplers instead of 6.
    """
    sums, size = clauses.sums, len(clauses)
    signs = sums.coefficients.integers * np.repeat(
        np.where(clauses.lower_binds, -1, 1), sums.counts
    )
    is_false = Polynomials.monomials(sums.factors, Numbers(signs)).shifted(
        Numbers.of_array(signs < 0)
    )
    in_pair = mask_of(np.append(sums.starts[1:] - 1, sums.starts[1:] - 2), len(signs))
    pair, rest = (
        is_false.take(terms).sum_into(sums.owners[terms], size)
        for terms in map(np.flatnonzero, (in_pair, ~in_pair))
    )
    zero = np.zeros(size, np.int64)
    both = Ladders(zero + 2, step=2)
    gate = Polynomials.monomials(
        penalties.new_bits(size, Slack(pair, zero + 1, both, penalties.next_bit))
    )
    gates = Rows(pair - gate.scaled(Numbers(zero + 2)), zero, zero + 1, zero - 2, zero + 2)
    return Rows.concat([gates, Rows(rest + gate, zero, sums.counts - 2, zero, sums.counts - 1)])
