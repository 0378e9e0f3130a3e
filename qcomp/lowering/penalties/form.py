"""What every penalty form provides, and what it is given to write its penalties with."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.counts import add_orders
from qcomp.lowering.energy import Completion, Energy, Squares
from qcomp.lowering.slack import Slack, SlackKind, add_squares
from qcomp.lowering.tuning import TUNING
from qcomp.lowering.weights.margins import rounded_up
from qcomp.program.rows import Rows


class Cost(NamedTuple):
    """An estimate for each row."""

    bits: Array
    couplers: Array

    @property
    def total(self) -> Array:
        return np.asarray(self.bits + self.couplers / TUNING.couplers_per_bit)


class Weights(NamedTuple):
    """By row of the program. The first two differ only in equalities."""

    shortfall: Array
    surplus: Array
    # The part of the weight that must grow with the miss, where the rest need not.
    price: Array


class PenaltyForm:
    """The contract: at its best new bits, a row's penalty is 0 where the row holds, and at least
    the row's miss elsewhere. Every proof of a weight rests on that, and on nothing else."""

    # For `explain`.
    words: str
    # If not, each product in a row has been replaced by a gate's bit before `emit` sees it.
    takes_products = False
    # Whether it only squares its rows, which a machine for any degree can do with products too.
    only_squares = False

    def expresses(self, rows: Rows) -> Array:
        """The rows for which `emit` keeps the contract. Compiling stops if it is given another."""
        return np.ones(len(rows), bool)

    def fits(self, rows: Rows) -> Array:
        """The rows for which the compiler may pick this form by itself."""
        return np.zeros(len(rows), bool)

    def cost(self, rows: Rows) -> Cost:
        """Of rows that it fits."""
        raise NotImplementedError

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        raise NotImplementedError


@dataclass(eq=False)
class Penalties:
    """Takes one form's unweighted penalties, and weighs them as it adds them to the energy.

    `served` says, for each penalty, which of the form's rows it is for.
    """

    _energy: Energy
    # By row of the form: its number in the program.
    _origin: Array
    _weights: Weights
    served: list[Array] = field(default_factory=list)
    # Rows whose slack is labelled as their own. It is laid out last, in the order of the rows.
    own_squares: list[tuple[Rows, SlackKind, Array]] = field(default_factory=list)

    @property
    def next_bit(self) -> int:
        return self._energy.size

    @property
    def largest_step(self) -> int:
        """The most that a new bit may count in a sum."""
        return self._energy.shape.largest_step

    def new_bits(self, count: int, completion: Completion) -> Array:
        """The `completion` sets them to their best values, for `encode`."""
        self._energy.completions.append(completion)
        return self._energy.new_bits(count)

    def add_terms(self, polynomials: Polynomials, served: Array) -> None:
        self.served.append(self._origin[served])
        self._energy.add(
            polynomials, self._weights.shortfall[self._origin[served]], self._origin[served]
        )

    def add_paired(self, rows: Rows, served: Array, for_surplus: bool = False) -> None:
        """The paired penalty of these linear rows."""
        origin = self._origin[served]
        self.served.append(origin)
        weights = (self._weights.surplus if for_surplus else self._weights.shortfall)[origin]
        add_squares(self._energy, rows, np.full(len(rows), SlackKind.PAIRED), weights, origin)

    def add_digits(self, rows: Rows, served: Array, unit: int, side: int) -> None:
        """The paired penalty, with counted slack, of rows whose miss by 1 stands for one by `unit`.
        With a `side` they serve only the lower limit (1) or the upper (-1)."""
        origin, kinds = self._origin[served], np.full(len(rows), SlackKind.BY_TWOS)
        self.served.append(origin)
        add_squares(self._energy, rows, kinds, self.weights_of(served, unit), origin, unit, side)

    def weights_of(self, served: Array, unit: int) -> Array:
        """What a miss by `unit` must cost."""
        origin = self._origin[served]
        weights = self._weights.shortfall[origin]
        if unit == 1:
            return np.asarray(weights)
        return self._energy.on_grain(rounded_up(weights + self._weights.price[origin] * (unit - 1)))

    def add_count(self, fill: Slack, served: Array, curvature: Array) -> None:
        """New bits for the ladders of `fill`, in order."""
        self.new_bits(len(fill.ladders.rungs), fill)
        add_orders(self._energy, fill.ladders, fill.first_bit, curvature, self._origin[served])

    def add_parabolas(self, forms: Polynomials, second_roots: Array, shares: Array) -> None:
        """For each of the form's rows, r (r - second_root) times that share of its weight."""
        self.served.append(self._origin)
        weights = self._energy.on_grain(rounded_up(self._weights.shortfall[self._origin] * shares))
        no_slack = Polynomials.full(len(forms), 0)
        self._energy.squares.append(Squares(forms, no_slack, weights, second_roots, self._origin))

    def add_own_squares(self, rows: Rows, kind: SlackKind) -> None:
        """A square for each of the form's rows, as it stands."""
        self.served.append(self._origin)
        self.own_squares.append((rows, kind, self._origin))
