"""`log`, `unary` and `bounded:CAP`: a weighted sum of bits, in which every state is valid."""

from __future__ import annotations

from dataclasses import dataclass

from qcomp.columns.arrays import Array
from qcomp.columns.ladder import UNCAPPED, Ladders
from qcomp.lowering.encodings.code import Coded


@dataclass(frozen=True)
class WeightedSum:
    cap: int = UNCAPPED

    def code(self, span: Array) -> Coded:
        ladders = Ladders(span, self.cap)
        return Coded(ladders.counts, ladders.sums())

    def bits_for(self, span: Array, values: Array) -> Array:
        return Ladders(span, self.cap).bits_for(values)
