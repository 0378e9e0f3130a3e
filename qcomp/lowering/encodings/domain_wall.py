"""`domain_wall` (Chancellor): ones, then zeros. The value is where they meet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, ranks, starts_of
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.encodings.code import Coded
from qcomp.program.rows import Rows


@dataclass(frozen=True)
class DomainWall:
    def code(self, span: Array) -> Coded:
        """A zero followed by a one is a second wall; the validity row counts those."""
        count = Ladders(span, cap=1).sums()
        later = np.flatnonzero(ranks(span) > 0)
        rises = Polynomials.monomials(later) * Polynomials.monomials(later - 1).complement()
        walls = rises.sum_by(starts_of(np.maximum(span - 1, 0))).merged()
        zero = np.zeros(len(span), np.int64)
        return Coded(span, count, Rows(walls, zero, zero, zero, span // 2))

    def bits_for(self, span: Array, values: Array) -> Array:
        return np.asarray(np.less(ranks(span), np.repeat(values, span)))


@dataclass(frozen=True)
class StandIns:
    """For the bits of a wall or of a joint choice. They are the reformulated program's own
    variables, which its own rows keep valid."""

    def code(self, span: Array) -> Coded:
        return Coded(span, Polynomials.monomials(np.arange(span.sum())))

    def bits_for(self, span: Array, values: Array) -> Array:
        return values


class DomainWallChoice(DomainWall):
    def code(self, span: Array) -> Coded:
        """Option k is bit k - 1 less bit k, with a one before the first bit."""
        counts, _, validity = super().code(span)
        place, options = ranks(span + 1), len(span) + int(span.sum())
        bits = Polynomials.monomials(np.arange(span.sum()))
        before = bits.sum_into(np.flatnonzero(place > 0), options)
        after = bits.sum_into(np.flatnonzero(place < np.repeat(span, span + 1)), options)
        return Coded(counts, (before - after).shifted(Numbers.of_array(place == 0)), validity)
