"""The energy while it is being put together: bits, plain terms and weighted squares."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from qcomp.columns.arrays import Array, condensed, counts_of, is_repeated, pairs_within, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.limits import check_limit
from qcomp.lowering.shape import Shape


class Completion(Protocol):
    """Helper bits that follow from earlier bits."""

    def fill(self, bits: Array) -> None:
        """Set them to the values of lowest energy."""

    def renamed(self, names: Array) -> Completion:
        """With other numbers for the bits that it reads."""


@dataclass(frozen=True, eq=False)
class Squares:
    """weight * r * (r - second_root) for each row, where r is its linear form with its slack.

    A miss of r by 1 stands for a miss of the row that it serves by `unit`. With a `side`, it
    serves only that row's lower limit (1) or upper limit (-1). Only for a machine that takes any
    degree can a form hold products.
    """

    forms: Polynomials
    slack: Polynomials
    weight: Array
    second_root: Array
    origin: Array | None
    unit: int = 1
    side: int = 0


@dataclass(frozen=True, eq=False)
class PlainTerms:
    polynomials: Polynomials
    origin: Array | None = None


@dataclass(frozen=True, eq=False)
class Gates:
    """output = left * right."""

    output: Array
    left: Array
    right: Array

    def fill(self, bits: Array) -> None:
        bits[self.output] = bits[self.left] * bits[self.right]

    def renamed(self, names: Array) -> Gates:
        return Gates(self.output, names[self.left], names[self.right])

    def penalties(self) -> Polynomials:
        """Rosenberg's ab - 2(a + b)c + 3c: zero if c = ab, and at least 1 otherwise."""
        a, b, c = self.left, self.right, self.output
        factors = np.array([[np.full(len(c), PAD), a, a, b], [c, b, c, c]])
        coefficients = Numbers(np.tile([3, 1, -2, -2], len(c)))
        return Polynomials.of_terms(
            4 * np.arange(len(c) + 1), factors.transpose(0, 2, 1).reshape(2, -1), coefficients
        )


@dataclass(frozen=True, eq=False)
class Orders:
    """Runs of bits that stand alike in every square, each with a weight and the row it serves."""

    starts: Array
    bits: Array
    weight: Array
    origin: Array

    def penalties(self) -> Polynomials:
        """For each run, the number of pairs whose later bit is set and whose earlier is not."""
        earlier, later = (self.bits[each] for each in pairs_within(self.starts))
        counts = counts_of(self.starts)
        starts = starts_of(counts * (counts - 1) // 2)
        both = Polynomials.of_terms(starts, np.array([earlier, later]))
        return (Polynomials.of_terms(starts, later) - both).merged()


@dataclass(eq=False)
class Energy:
    """The first terms are the objective's. An `origin` names the flat row behind each row."""

    size: int
    terms: list[PlainTerms] = field(default_factory=list)
    squares: list[Squares] = field(default_factory=list)
    completions: list[Completion] = field(default_factory=list)
    # For the checker: what some of the terms were made from, before they were weighted.
    gates: list[tuple[Gates, Array]] = field(default_factory=list)
    orders: list[Orders] = field(default_factory=list)
    row_polynomials: list[tuple[Array, Polynomials]] = field(default_factory=list)
    shape: Shape = field(default_factory=Shape)

    def new_bits(self, count: int) -> Array:
        self.size += count
        check_limit("size", self.size, "the model has {} bits")
        return np.arange(self.size - count, self.size)

    def add(self, polynomials: Polynomials, weights: Array, origin: Array | None = None) -> None:
        """Add each row of polynomials, times its weight."""
        if len(polynomials):
            self.terms.append(PlainTerms(polynomials.scaled(exact_weights(weights)), origin))
            if origin is not None:
                self.row_polynomials.append((origin, polynomials))

    def add_gates(self, gates: Gates, weights: Array) -> None:
        self.completions.append(gates)
        self.gates.append((gates, weights))
        self.add(gates.penalties(), weights)

    def add_orders(self, orders: Orders) -> None:
        pairs = float((counts_of(orders.starts) ** 2).sum() / 2)
        check_limit("couplers", pairs, "ordering the slack would take about {} couplers")
        self.orders.append(orders)
        weighted = orders.penalties().scaled(exact_weights(orders.weight))
        self.terms.append(PlainTerms(weighted, orders.origin))

    def on_grain(self, weights: Array) -> Array:
        """Rounded up, if every entry is to be whole."""
        return weights if self.shape.scale is None else np.ceil(weights)

    @property
    def polynomials(self) -> list[Polynomials]:
        return [each.polynomials for each in self.terms]


def exact_weights(weights: Array) -> Numbers:
    if is_repeated(condensed(weights)):
        return Numbers.full(len(weights), Numbers.of_array(weights[:1]).item(0))
    return Numbers.of_array(weights)
