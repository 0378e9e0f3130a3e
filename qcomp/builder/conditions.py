"""Columns of conditions. They keep their structure until it is known how they are used."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from qcomp.columns.arrays import Array, counts_of, owners_of, select_segments, starts_by_owner
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import Scaled, scale
from qcomp.program.variables import Variables


@dataclass(frozen=True, eq=False)
class Truth:
    """Decided by the data."""

    holds: Array

    def __len__(self) -> int:
        return len(self.holds)

    def take(self, rows: Array) -> Truth:
        return Truth(self.holds[rows])

    def negated(self) -> Truth:
        return Truth(~self.holds)


@dataclass(frozen=True, eq=False)
class Bit:
    """A polynomial that is 0 or 1. `opposite` is 1 - value with no negative term, if known."""

    value: Polynomials
    opposite: Polynomials | None = None

    def __len__(self) -> int:
        return len(self.value)

    def take(self, rows: Array) -> Bit:
        return Bit(
            self.value.take(rows), None if self.opposite is None else self.opposite.take(rows)
        )

    def negated(self) -> Bit:
        if self.opposite is None:
            return Bit(self.value.complement())
        return Bit(self.opposite, self.value)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The value lies between its limits or, if `outside`, does not."""

    value: Polynomials
    lower: Numbers | None = None
    upper: Numbers | None = None
    strict: tuple[bool, bool] = (False, False)
    outside: bool = False
    # The lower limit follows from other rows, so to miss it is no further miss.
    lower_is_implied: bool = False

    def __len__(self) -> int:
        return len(self.value)

    def take(self, rows: Array) -> Comparison:
        lower, upper = (None if end is None else end.take(rows) for end in (self.lower, self.upper))
        return replace(self, value=self.value.take(rows), lower=lower, upper=upper)

    def negated(self) -> Comparison:
        if self.lower is not None and self.upper is not None:
            return replace(self, outside=not self.outside)
        strict = (not self.strict[1], not self.strict[0])
        return Comparison(self.value, self.upper, self.lower, strict)

    def scaled(self, variables: Variables) -> Scaled:
        """The rows that say "between", whatever `outside` is."""
        return scale(self.value, variables, self.lower, self.upper, self.strict)


@dataclass(frozen=True, eq=False)
class Agreement:
    """Both hold or neither does."""

    left: Condition
    right: Condition

    def __len__(self) -> int:
        return len(self.left)

    def take(self, rows: Array) -> Agreement:
        return Agreement(self.left.take(rows), self.right.take(rows))

    def negated(self) -> Agreement:
        return Agreement(self.left, self.right.negated())


@dataclass(frozen=True, eq=False)
class Branch:
    """`if test then ... else ...` between conditions."""

    test: Condition
    then: Condition
    otherwise: Condition

    def __len__(self) -> int:
        return len(self.test)

    def take(self, rows: Array) -> Branch:
        return Branch(self.test.take(rows), self.then.take(rows), self.otherwise.take(rows))

    def negated(self) -> Branch:
        return Branch(self.test, self.then.negated(), self.otherwise.negated())


@dataclass(frozen=True, eq=False)
class Junction:
    """Any, or all, of the parts' rows that a row owns. Owners are in order.

    A `settled` row has no parts: the data already makes it true (any) or false (all).
    """

    is_any: bool
    settled: Array
    parts: tuple[tuple[Array, Condition], ...]

    def __len__(self) -> int:
        return len(self.settled)

    def take(self, rows: Array) -> Junction:
        parts = []
        for owners, part in self.parts:
            starts, items = select_segments(starts_by_owner(owners, len(self)), rows)
            parts.append((owners_of(counts_of(starts)), part.take(items)))
        return Junction(self.is_any, self.settled[rows], tuple(parts))

    def negated(self) -> Junction:
        parts = tuple((owners, part.negated()) for owners, part in self.parts)
        return Junction(not self.is_any, self.settled, parts)


@dataclass(frozen=True, eq=False)
class Shared:
    """Rows of a named condition, so that all its uses can share one helper."""

    source: Condition
    rows: Array
    flipped: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Array) -> Shared:
        return replace(self, rows=self.rows[rows])

    def negated(self) -> Shared:
        return replace(self, flipped=not self.flipped)

    def written_out(self) -> Condition:
        condition = self.source.take(self.rows)
        return condition.negated() if self.flipped else condition


Condition: TypeAlias = Truth | Bit | Comparison | Agreement | Branch | Junction | Shared


def junction(is_any: bool, size: int, parts: Sequence[tuple[Array, Condition]]) -> Condition:
    """Flatten parts of the same kind, and let the data settle what it can."""
    settled = np.zeros(size, bool)
    open_parts: list[tuple[Array, Condition]] = []
    for owners, part in parts:
        if isinstance(part, Truth):
            settled[owners[part.holds == is_any]] = True
        elif isinstance(part, Junction) and part.is_any == is_any:
            settled[owners[part.settled]] = True
            open_parts += [(owners[inner], nested) for inner, nested in part.parts]
        else:
            open_parts.append((owners, part))
    if not open_parts:
        return Truth(settled == is_any)
    if settled.any():
        needed = [np.flatnonzero(~settled[owners]) for owners, _ in open_parts]
        open_parts = [(o[rows], part.take(rows)) for (o, part), rows in zip(open_parts, needed)]
    return Junction(is_any, settled, tuple(open_parts))


def all_of(conditions: Sequence[Condition]) -> Condition:
    rows = np.arange(len(conditions[0]))
    parts = [(rows, condition) for condition in conditions]
    return conditions[0] if len(parts) == 1 else junction(False, len(rows), parts)


def any_of(conditions: Sequence[Condition]) -> Condition:
    rows = np.arange(len(conditions[0]))
    return junction(True, len(rows), [(rows, condition) for condition in conditions])


def agreement(left: Condition, right: Condition) -> Condition:
    if isinstance(left, Truth) and isinstance(right, Truth):
        return Truth(left.holds == right.holds)
    if isinstance(right, Truth):
        left, right = right, left
    if isinstance(left, Truth):
        yes, no = np.flatnonzero(left.holds), np.flatnonzero(~left.holds)
        return junction(False, len(left), [(yes, right.take(yes)), (no, right.take(no).negated())])
    return Agreement(left, right)


def settled_rows(condition: Condition, as_true: bool) -> Array:
    """The rows that the data alone makes true, or false."""
    if isinstance(condition, Truth):
        return np.equal(condition.holds, as_true)
    if isinstance(condition, Junction) and condition.is_any == as_true:
        return condition.settled
    return np.zeros(len(condition), bool)
