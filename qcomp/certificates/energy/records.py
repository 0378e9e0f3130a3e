"""What the lowering hands to the checker. Bits are numbered as they were made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qcomp.certificates.problem import Monomial, Number, Polynomial, Problem, Row
from qcomp.certificates.records import WeightArgument, Window


class Square(NamedTuple):
    """weight * r * (r - second_root), where r is the linear `form`. That root is -1, 0 or 1.

    Among a row's squares, a miss of this one by 1 stands for a miss of the row by `unit`. With
    a `side`, it serves only the row's lower limit (1) or its upper (-1).
    """

    form: Polynomial
    second_root: int
    weight: float
    unit: int = 1
    side: int = 0


class Order(NamedTuple):
    """The weight, for each two of these bits of which the later is set and the earlier is not."""

    bits: Sequence[int]
    weight: float


class RowPenalty(NamedTuple):
    """Either `squares`, or a `polynomial` that is still to be multiplied by the row's weight.

    If gates stand for the row's products in the squares, `linear` is its sum with those.
    """

    squares: Sequence[Square] = ()
    polynomial: Polynomial | None = None
    is_direct: bool = False
    linear: Polynomial | None = None
    orders: Sequence[Order] = ()


class Gate(NamedTuple):
    """A new bit that Rosenberg's penalty, of this weight, holds to left * right."""

    output: int
    left: int
    right: int
    weight: float


class Product(NamedTuple):
    """coefficient * the product of the bits. One of more than two bits needs a `switch` if it is
    negative, and a `square` if it is positive."""

    bits: tuple[int, ...]
    coefficient: Number
    switch: int | None = None
    square: Square | None = None


class Validity(NamedTuple):
    """A row over the bits of one variable, which holds just if they encode a value."""

    row: Row
    weight: float


@dataclass(frozen=True)
class EnergyCertificate:
    problem: Problem
    # Each variable over the bits.
    forms: Sequence[Polynomial]
    validity: Sequence[Validity]
    # These three are by row. The second weight is for a miss above the upper limit.
    penalties: Sequence[RowPenalty]
    weights: Sequence[float]
    surplus_weights: Sequence[float]
    arguments: Sequence[WeightArgument]
    gates: Sequence[Gate]
    # They stand for the terms of more than two bits, in the objective and in the polynomials.
    products: Sequence[Product]
    # Where each bit stands in the matrix.
    position: Sequence[int]
    # A solution, if one is known; and with it, limits that some optimum keeps to.
    point: Sequence[int] | None = None
    windows: Sequence[Window] = ()
    # Numbers from len(position) on that are no bits, but only name a product of variables' bits.
    named_products: Mapping[int, Monomial] = field(default_factory=dict)


class Matrix(NamedTuple):
    """By row: its entries on and above the diagonal, by column.

    It is said to be the energy times the positive `scale`, which moves no ground state.
    """

    size: int
    rows: Iterable[Mapping[int, float]]
    scale: Number = 1
    # Terms of more than two bits, for a machine that takes them.
    higher_terms: Iterable[tuple[Monomial, float]] = ()
