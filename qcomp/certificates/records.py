"""What each argument hands to the checker: rows, moves, points and multipliers, never bounds.

Rows and variables are named by their numbers in the `Problem`. docs/encodings.md has the proofs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from qcomp.certificates.problem import Number, Polynomial, Problem


class Move(NamedTuple):
    """A step of a variable by `direction`, 1 or -1."""

    variable: int
    direction: int


# Each row's multiplier: positive for its lower limit, and negative for its upper one.
Multipliers: TypeAlias = Mapping[int, float]


@dataclass(frozen=True)
class Range:
    """Missing one of these rows costs more than the objective can vary."""

    rows: Sequence[int]


@dataclass(frozen=True)
class FeasiblePoint:
    """Missing one of these rows costs more than this solution does."""

    rows: Sequence[int]
    point: Sequence[int]


@dataclass(frozen=True)
class LocalRepair:
    """Each row's moves can mend it, and harm no other row."""

    moves: Mapping[int, Sequence[Move]]

    @property
    def rows(self) -> Sequence[int]:
        return list(self.moves)


@dataclass(frozen=True)
class Surplus:
    """Clearing a bit of one of these lines harms no other row. That settles their upper limits."""

    lines: Sequence[int]

    @property
    def rows(self) -> Sequence[int]:
        return ()


@dataclass(frozen=True)
class Reassignment:
    """With no surplus, each of these rows is a line that has a bit left which clashes with none,
    or one of the `conflicts`, which such a line can leave. Other rows are `mended` on the way."""

    rows: Sequence[int]
    conflicts: Sequence[int]
    mended: LocalRepair


class Grid(NamedTuple):
    """Rows that each want exactly one bit, and the rows across them, which allow at most one.

    With no crossings it is a single line.
    """

    lines: Sequence[int]
    crossings: Sequence[int]


@dataclass(frozen=True)
class AssignmentRepair:
    """All the grids are mended in one move."""

    rows: Sequence[int]
    grids: Sequence[Grid]


@dataclass(frozen=True)
class Shortfalls:
    """In these square grids a surplus outweighs the shortfall that clearing a bit may cause, and
    the shortfalls of a line and a crossing together outweigh filling them."""

    grids: Sequence[Grid]

    @property
    def rows(self) -> Sequence[int]:
        return [row for grid in self.grids for row in (*grid.lines, *grid.crossings)]


@dataclass(frozen=True)
class DualPrice:
    """By weak duality, missing one of these rows costs more than this solution does."""

    rows: Sequence[int]
    point: Sequence[int]
    multipliers: Multipliers


WeightArgument: TypeAlias = (
    Range
    | FeasiblePoint
    | LocalRepair
    | Surplus
    | Reassignment
    | AssignmentRepair
    | Shortfalls
    | DualPrice
)


@dataclass(frozen=True)
class Encodings:
    """Variable v is forms[v] over bits. A state that encodes no value costs a `validity` weight.

    The penalty of a `direct` row is its sum's signed distance from its limit. That of a `flattened`
    row is its weight for the first unit of a miss, but only the given price for each further one.
    A wrong gate can hide a row's miss, and then costs one of the `gate_weights`.
    """

    forms: Sequence[Polynomial]
    validity: Sequence[Fraction | float]
    direct: Sequence[int]
    flattened: Mapping[int, Fraction | float]
    gate_weights: Sequence[Fraction]


@dataclass(frozen=True)
class WeightCertificate:
    """The `arguments` are in order: each may assume that the rows of those before it hold."""

    problem: Problem
    weights: Sequence[Fraction | float]
    # For a miss above the upper limit. It may differ only under `Surplus`, `Shortfalls` or a price.
    surplus_weights: Sequence[Fraction | float]
    encodings: Encodings
    arguments: Sequence[WeightArgument]
    # A solution, for the weights of validity. Without one they must outweigh the whole range.
    point: Sequence[int] | None = None


@dataclass(frozen=True)
class Consequence:
    """No solution is lost or gained. A row may rest on those that it is paired with, by origin."""

    pairs: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True)
class FreeMoves:
    """Each move harms neither the objective nor a row, so it is made as far as it goes."""

    moves: Sequence[Move]


@dataclass(frozen=True)
class Swaps:
    """A solution that has made a pair's first move can undo it, and make the second instead."""

    pairs: Sequence[tuple[Move, Move]]


@dataclass(frozen=True)
class InterchangeableOptions:
    """These choices' options can be renumbered at will, and so in order of first use."""

    choices: Sequence[Sequence[int]]


@dataclass(frozen=True)
class Rotation:
    """These choices can be rotated, and one takes its first option: so the first choice may."""

    choices: Sequence[Sequence[int]]


@dataclass(frozen=True)
class FewestUsed:
    """Each of `rows` has a variable for each of some things, which can be relabelled at will.

    The objective pays for their `markers`, and this solution limits how many an optimum can set.
    The `choices` among those that stay are numbered in order of first use.
    """

    rows: Sequence[Sequence[int]]
    markers: Sequence[int]
    choices: Sequence[Sequence[int]]
    point: Sequence[int]


class ImpliedBound(NamedTuple):
    """The multipliers bound sign * variable from below."""

    variable: int
    sign: int
    multipliers: Multipliers


@dataclass(frozen=True)
class ImpliedBounds:
    bounds: Sequence[ImpliedBound]


class Probe(NamedTuple):
    """With the variable at this value, the multipliers allow no better solution."""

    variable: int
    value: int
    multipliers: Multipliers


@dataclass(frozen=True)
class CostBounds:
    """Keep this solution, and the values that the multipliers allow to a better one."""

    point: Sequence[int]
    multipliers: Multipliers
    probes: Sequence[Probe]


Reason: TypeAlias = (
    Consequence
    | ImpliedBounds
    | FreeMoves
    | Swaps
    | InterchangeableOptions
    | Rotation
    | FewestUsed
    | CostBounds
)


@dataclass(frozen=True)
class Snapshot:
    """A problem during presolve. Its variable v is the original one less base[v], and its row r
    comes from the original row origin[r]."""

    problem: Problem
    base: Sequence[int]
    origin: Sequence[int]


class Window(NamedTuple):
    """The known solution, and every better one, has sign * (the row's sum) >= limit.

    `price` is the multiplier of "the objective is better than the known solution's".
    """

    row: int
    sign: int
    limit: Number
    multipliers: Multipliers
    price: float
