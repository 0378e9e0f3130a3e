"""Penalties for linear rows: a square, with slack bits to absorb what the limits allow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from qcomp.columns.arrays import Array, bit_length, by_row, condensed
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.counts import add_orders, size_of_bits
from qcomp.lowering.energy import Energy, Squares
from qcomp.program.rows import Rows


class SlackKind(IntEnum):
    LOG = 0
    PAIRED = 1
    UNARY = 2
    # The paired form, with a count for its slack that goes by twos, or by ones.
    BY_TWOS = 3
    BY_ONES = 4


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

    def renamed(self, names: Array) -> Slack:
        return replace(self, distance=self.distance.renamed(names))


def add_squares(
    energy: Energy,
    rows: Rows,
    kinds: Array,
    weights: Array,
    origin: Array | None = None,
    unit: int = 1,
    side: int = 0,
) -> Slack:
    """With T the slack, a <= s <= b costs (s - a - T)^2, or in the paired form
    (s - a - T)(s - a - T - 1) / 2, whose two zeros let T step by two and so save a bit.

    Either is 0 within the limits, and at least the distance to them outside. With one limit,
    `log` slack is plain powers of two: they may count past the bound, which no sum reaches.
    """
    limits = [condensed(kinds), rows.lower, rows.upper, rows.least, rows.most]
    paired, direction = by_row(_is_paired, *limits[:3]), by_row(_direction, rows.lower, rows.least)
    ladders = _ladders(limits[0], by_row(_span, *limits), paired, energy.shape.largest_step)
    start = by_row(lambda way, low, high: np.where(way > 0, -low, -high), direction, *limits[1:3])
    distance = rows.sums.shifted(Numbers(start))
    slack = Slack(distance, direction.astype(np.int8), replace(ladders), energy.size)
    slack_sums = Polynomials.full(len(rows), 0)
    if ladders.span.any():
        energy.new_bits(len(ladders.rungs))
        rungs = Numbers(ladders.rungs * np.repeat(-direction, ladders.counts))
        slack_sums = replace(ladders.sums(slack.first_bit), coefficients=rungs)
    weights = by_row(lambda weight, halved: weight / (1 + halved), condensed(weights), paired)
    second_root = by_row(np.multiply, direction, paired)
    energy.squares.append(Squares(distance, slack_sums, weights, second_root, origin, unit, side))
    energy.completions.append(slack)
    if origin is not None and (is_counted := _is_counted(limits[0])).any():
        add_orders(energy, ladders, slack.first_bit, weights * is_counted, origin)
    return slack


def _ladders(kinds: Array, span: Array, paired: Array, largest_step: int) -> Ladders:
    step = by_row(lambda each: 1 + each, paired) if paired.any() else 1
    cap: Array | int = largest_step
    if (is_unary := kinds == SlackKind.UNARY).any():
        cap = np.where(is_unary, 1, cap)
    if (is_counted := _is_counted(kinds)).any():
        step = np.where(kinds == SlackKind.BY_ONES, 1, step)
        cap = np.where(is_counted, np.minimum(size_of_bits(span, step), cap), cap)
    return Ladders(span, cap, step)


def _is_counted(kinds: Array) -> Array:
    return by_row(lambda each: (each == SlackKind.BY_TWOS) | (each == SlackKind.BY_ONES), kinds)


def _is_paired(kinds: Array, lower: Array, upper: Array) -> Array:
    return np.asarray(((kinds == SlackKind.PAIRED) | _is_counted(kinds)) & (upper > lower))


def _direction(lower: Array, least: Array) -> Array:
    """Slack counts up from the lower limit if that binds, and otherwise down from the upper."""
    return np.where(lower > least, 1, -1)


def _span(kinds: Array, lower: Array, upper: Array, least: Array, most: Array) -> Array:
    """How far the slack must count."""
    room = upper - lower
    plain_powers = (kinds == SlackKind.LOG) & ~((lower > least) & (upper < most))
    return np.where(
        plain_powers, (1 << bit_length(room)) - 1, room - _is_paired(kinds, lower, upper)
    )
