"""Bits whose weighted sum reaches every value of a range: powers of two, then a capped tail."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, bit_length, ranks, starts_of, sum_segments, sums_before
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.limits import check_limit

UNCAPPED = 2**52


@dataclass(frozen=True, eq=False)
class Ladders:
    """Ladder k has rungs step, 2 step, 4 step, ..., none above `cap`, that total span[k].

    Every value from 0 to span + step - 1 is within step - 1 above some sum of rungs.
    """

    span: Array
    cap: Array | int = UNCAPPED
    step: Array | int = 1

    @cached_property
    def _powers(self) -> Array:
        """How many rungs are plain powers of two."""
        fitting = bit_length(self.span // self.step + 1) - 1
        return np.asarray(np.minimum(fitting, bit_length(np.asarray(self.cap // self.step))))

    @cached_property
    def _reach(self) -> Array:
        """The total of those rungs."""
        return np.asarray(((1 << self._powers) - 1) * self.step)

    @cached_property
    def counts(self) -> Array:
        counts: Array = self._powers - (self._reach - self.span) // self.cap
        check_limit("size", float(counts.sum(dtype=float)), "this encoding takes {} bits")
        return counts

    @cached_property
    def starts(self) -> Array:
        return starts_of(self.counts)

    @cached_property
    def rungs(self) -> Array:
        rank = ranks(self.counts)
        rungs: Array = self._each(self.step) << np.minimum(rank, 52)
        if (self.counts > self._powers).any():
            beyond, cap = rank - self._each(self._powers), self._each(self.cap)
            left = self._each(self.span - self._reach) - np.maximum(beyond, 0) * cap
            rungs = np.where(beyond < 0, rungs, np.minimum(left, cap))
        return rungs

    def sums(self, first_bit: int = 0) -> Polynomials:
        bits = np.arange(first_bit, first_bit + len(self.rungs))
        return Polynomials.of_terms(self.starts, bits, Numbers(self.rungs))

    def bits_for(self, values: Array) -> Array:
        """Take from the tail until the powers can make up the rest."""
        values = np.clip(values, 0, self.span + self.step - 1)
        rank = ranks(self.counts)
        in_tail = rank >= self._each(self._powers)
        tail = self.rungs * in_tail
        over = self._each(values - self._reach - self.step + 1)
        taken = in_tail & (sums_before(tail, self.starts) < over)
        rest = (values - sum_segments(tail * taken, self.starts)) // self.step
        return np.where(in_tail, taken, self._each(rest) >> np.minimum(rank, 62) & 1)

    def _each(self, by_ladder: Array | int) -> Array:
        """A value per ladder, repeated for each of its rungs."""
        return np.repeat(by_ladder, self.counts) if np.ndim(by_ladder) else np.asarray(by_ladder)
