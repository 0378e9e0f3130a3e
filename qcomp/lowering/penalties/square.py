"""A row's own square, with slack bits for the room that its limits leave."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import bit_length
from qcomp.lowering.penalties.form import Cost, Penalties, PenaltyForm
from qcomp.lowering.slack import SlackKind
from qcomp.program.rows import Rows


@dataclass
class Square(PenaltyForm):
    kind: SlackKind
    words: str
    only_squares = True

    def cost(self, rows: Rows) -> Cost:
        room = rows.upper - rows.lower
        bits = room if self.kind is SlackKind.UNARY else bit_length(room)
        bits = np.maximum(bits - (self.kind is SlackKind.PAIRED), 0)
        # A product takes a gate's bit first.
        gates = rows.sums.keep_terms(rows.sums.term_degrees > 1).counts
        width = (rows.sums.counts + bits).astype(float)
        return Cost(bits + gates, width * (width - 1) / 2 + 3 * gates)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        penalties.add_own_squares(rows, self.kind)


LOG = Square(SlackKind.LOG, "a square with log-encoded slack, (s - b - slack)^2")
PAIRED = Square(SlackKind.PAIRED, "the paired form, (s - b - slack)(s - b - slack - 1)/2")
UNARY = Square(SlackKind.UNARY, "a square with unary slack")
BY_TWOS = Square(SlackKind.BY_TWOS, "the paired form, with slack bits that count by twos, in order")
BY_ONES = Square(SlackKind.BY_ONES, "the paired form, with slack bits that count by ones, in order")
