"""What a step of reformulation hands to the checker.

The problem after a step has the old variables under their old numbers, and new ones after them.
A *unit* is an integer, a bit or a whole choice, and is named by its first variable. Its
*positions* are its values from 0, or its options in order.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qcomp.certificates.problem import Number, Polynomial, Problem


class Reaches(NamedTuple):
    """A helper that is 1 if its one operand is at least the limit, and 0 otherwise."""

    operands: tuple[Polynomial, ...]
    limit: int

    def of(self, values: Sequence[Number]) -> Number:
        return int(values[0] >= self.limit)


class Largest(NamedTuple):
    """A helper that is the largest of its operands."""

    operands: tuple[Polynomial, ...]

    def of(self, values: Sequence[Number]) -> Number:
        return max(values)


class IsFirstLargest(NamedTuple):
    """A helper that is 1 if the operand at this place is the first of the largest."""

    operands: tuple[Polynomial, ...]
    place: int

    def of(self, values: Sequence[Number]) -> Number:
        return int(values.index(max(values)) == self.place)


# What a helper stands for. That is its *true* value; its rows may allow it harmless others.
Meaning: TypeAlias = Reaches | Largest | IsFirstLargest


@dataclass(frozen=True)
class ByOption:
    """Each of these rows becomes one for each option of a choice: this is its first, by row."""

    choices: Mapping[int, int]


@dataclass(frozen=True)
class ImpliedRows:
    """Rows are added, each of which follows from its source."""


class Joint(NamedTuple):
    """Two units become a new choice, whose options run through the positions of the second for each
    position of the first."""

    first: int
    second: int
    choice: int


@dataclass(frozen=True)
class Joined:
    joints: Sequence[Joint]


class Fork(NamedTuple):
    """A wall gets a branch for each case of a `switch`: the options of a choice, or a bit and then
    its opposite. The branches' bits are numbered on from `first_bit`."""

    wall: Sequence[int]
    switch: int
    first_bit: int


@dataclass(frozen=True)
class Forked:
    forks: Sequence[Fork]


@dataclass(frozen=True)
class Substitution:
    """Each replaced variable is defined by an equality: this is that row, by variable."""

    defining_rows: Mapping[int, int]


class Axis(NamedTuple):
    """A unit with the positions that it keeps. An integer becomes the domain `wall`, whose
    k-th bit is 1 if the integer is beyond the k-th of those positions."""

    unit: int
    positions: Sequence[int]
    wall: Sequence[int]


class Guard(NamedTuple):
    """The clause waivers + [compared >= limit] >= 0, over old variables, which helps to stand for
    a row. In the new problem the bracket is `holds`: a new bit, or a literal of one wall."""

    row: int
    waivers: Polynomial
    compared: Polynomial
    limit: int
    holds: Polynomial


@dataclass(frozen=True)
class Walls:
    """Integers become walls, and helpers their meanings. The rows in `tables` depend on one or
    two units, by which they are listed, and are restated cell by cell."""

    axes: Sequence[Axis]
    tables: Mapping[tuple[int, ...], Sequence[int]]
    guards: Sequence[Guard]


Reason: TypeAlias = Joined | ByOption | Substitution | ImpliedRows | Walls | Forked


@dataclass(frozen=True)
class Restated:
    """The `problem` after a step. Each replaced variable is its form in the variables that stay,
    and row r helps to stand for the old row sources[r], or for none if that is negative."""

    problem: Problem
    forms: Mapping[int, Polynomial]
    sources: Sequence[int]
    reason: Reason
