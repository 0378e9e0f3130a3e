"""Penalties for linear rows: a square, with slack bits to absorb what the limits allow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from qcomp.columns.arrays import Array, bit_length
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.energy import Energy, Squares
from qcomp.lowering.ladder import UNCAPPED, Ladders
from qcomp.program.rows import Rows


class SlackKind(IntEnum):
    LOG = 0
    PAIRED = 1
    UNARY = 2


@dataclass(frozen=True, eq=False)
class Slack:
    """Each ladder makes up direction * (its row's distance from the limit it counts from)."""

    distance: Polynomials
    direction: Array
    ladders: Ladders
    first_bit: int

    def fill(self, bits: Array) -> None:
        values = self.ladders.bits_for(self.distance.at(bits).integers * self.direction)
        bits[self.first_bit : self.first_bit + len(values)] = values


def add_squares(
    energy: Energy, rows: Rows, kinds: Array, weights: Array, origin: Array | None = None
) -> Slack:
    """With T the slack, a <= s <= b costs (s - a - T)^2, or in the paired form
    (s - a - T)(s - a - T - 1) / 2, whose two zeros let T step by two and so save a bit.

    Either is 0 within the limits, and at least the distance to them outside. With one limit,
    `log` slack is plain powers of two: they may count past the bound, which no sum reaches.
    """
    room = rows.upper - rows.lower
    paired = (kinds == SlackKind.PAIRED) & (room > 0)
    plain_powers = (kinds == SlackKind.LOG) & ~(rows.lower_binds & rows.upper_binds)
    ladders = Ladders(
        np.where(plain_powers, (1 << bit_length(room)) - 1, room - paired),
        np.where(kinds == SlackKind.UNARY, 1, UNCAPPED)
        if (kinds == SlackKind.UNARY).any()
        else UNCAPPED,
        1 + paired if paired.any() else 1,
    )
    direction = np.where(rows.lower_binds, 1, -1)
    distance = rows.sums.shifted(Numbers(-np.where(rows.lower_binds, rows.lower, rows.upper)))
    slack = Slack(distance, direction.astype(np.int8), replace(ladders), energy.size)
    energy.new_bits(len(ladders.rungs))
    rungs = Numbers(ladders.rungs * np.repeat(-direction, ladders.counts))
    slack_sums = replace(ladders.sums(slack.first_bit), coefficients=rungs)
    energy.squares.append(
        Squares(distance, slack_sums, weights / (1 + paired), direction * paired, origin)
    )
    energy.completions.append(slack)
    return slack
