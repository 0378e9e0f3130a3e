"""What an expression evaluates to: a column with one entry per row of the frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from qcomp.builder.conditions import Bit, Condition, Truth
from qcomp.columns.arrays import (
    Array,
    Pairing,
    all_rows,
    counts_of,
    join,
    owners_of,
    select_segments,
    starts_by_owner,
    starts_of,
)
from qcomp.columns.dates import days_of
from qcomp.columns.members import Members, exact_number
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials, join_factors
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError


@dataclass(frozen=True, eq=False)
class Cases:
    """A value that depends on choices: row r is one of its segment of `values`.

    Case k applies when the variables factors[:, k] are all 1. Exactly one case of a row does.
    """

    starts: Array
    factors: Array
    values: Numbers | Members

    @staticmethod
    def certain(values: Numbers | Members) -> Cases:
        return Cases(np.arange(len(values) + 1), np.full((1, len(values)), PAD), values)

    @staticmethod
    def concat(columns: Sequence[Cases]) -> Cases:
        return Cases(
            starts_of(join([counts_of(column.starts) for column in columns])),
            join_factors([column.factors for column in columns]),
            Members.concat([as_members(column.values) for column in columns]),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def owners(self) -> Array:
        return owners_of(counts_of(self.starts))

    def take(self, rows: Array) -> Cases:
        starts, cases = select_segments(self.starts, rows)
        return Cases(starts, self.factors.take(cases, axis=1), self.values.take(cases))

    def combined(self, operation: Callable[[Numbers, Numbers], Numbers], data: Numbers) -> Cases:
        """Arithmetic with data is done case by case, so comparing the result needs no helper."""
        return replace(
            self, values=operation(as_numbers(self.values), data.repeat(counts_of(self.starts)))
        )

    def weighted(self, weights: Numbers) -> Polynomials:
        """The sum, for each row, of its cases' weights times their indicators."""
        terms = Polynomials.of_terms(self.starts, self.factors, weights)
        if self.factors[-1].min(initial=0) == PAD:
            certain = (self.factors == PAD).all(axis=0)
            terms = terms.keep_terms(~certain).shifted(weights.where(certain).sum_by(self.starts))
        return terms

    def where(self, holds: Array) -> Bit:
        """The condition that one of the marked cases applies."""
        every = self.weighted(Numbers.of_array(holds))
        others = self.weighted(Numbers.of_array(~holds))
        return Bit(*(side.keep_terms(side.coefficients.nonzero()) for side in (every, others)))


@dataclass(frozen=True, eq=False)
class Listed:
    """`(a, b)`, which its use makes a tuple or a collection."""

    items: tuple[Value, ...]

    def __len__(self) -> int:
        return len(self.items[0])

    def take(self, rows: Array) -> Listed:
        return Listed(tuple(item.take(rows) for item in self.items))


@dataclass(frozen=True, eq=False)
class Collection:
    """Row r holds the items, of any part, that name it as their owner. Owners are in order."""

    size: int
    parts: tuple[tuple[Array, Value], ...]

    def __len__(self) -> int:
        return self.size

    @property
    def owners(self) -> Array:
        return join([owners for owners, _ in self.parts])

    @property
    def counts(self) -> Array:
        return np.bincount(self.owners, minlength=self.size)

    def take(self, rows: Array) -> Collection:
        parts = []
        for owners, items in self.parts:
            starts, chosen = select_segments(starts_by_owner(owners, self.size), rows)
            parts.append((owners_of(counts_of(starts)), items.take(chosen)))
        return Collection(len(rows), tuple(parts))


Value: TypeAlias = Numbers | Members | Polynomials | Cases | Condition | Sets | Listed | Collection


def gathered(size: int, owners: Array, items: Value) -> Collection:
    """The collection of some items; an item that is itself a collection is spliced in."""
    if isinstance(items, Collection):
        return Collection(size, tuple((owners[inner], part) for inner, part in items.parts))
    return Collection(size, ((owners, items),))


def as_collection(value: Value) -> Collection:
    size = len(value)
    if isinstance(value, Sets):
        return gathered(size, *value.expand())
    rows = all_rows(size)
    items = value.items if isinstance(value, Listed) else (value,)
    return Collection(
        size, tuple(part for each in items for part in gathered(size, rows, each).parts)
    )


def is_data(value: Value) -> bool:
    if isinstance(value, Listed):
        return all(map(is_data, value.items))
    return isinstance(value, Numbers | Members | Truth)


def depends_on_variables(value: Value) -> bool:
    return not is_data(value) and isinstance(value, Polynomials | Cases | Condition)


def depends_on_choices(value: Value) -> bool:
    if isinstance(value, Listed):
        return any(map(depends_on_choices, value.items))
    return isinstance(value, Cases)


def as_members(value: Value) -> Members:
    if isinstance(value, Members):
        return value
    if isinstance(value, Listed):
        return Members.of_parts([as_members(item) for item in value.items])
    if isinstance(value, Numbers | Truth):
        return Members.of_numbers(as_numbers(value))
    message = "expected a member of a set, which only data or a `one of` variable can be"
    raise SpecError(Code.NEEDS_DATA, message)


def numbers_if_any(value: Value) -> Numbers | None:
    if isinstance(value, Truth):
        return Numbers.of_array(value.holds)
    if isinstance(value, Members):
        return value.numbers() if len(value) else Numbers.zeros(0)
    return value if isinstance(value, Numbers) else None


def as_numbers(value: Value) -> Numbers:
    numbers = numbers_if_any(value)
    if numbers is not None:
        return numbers
    if isinstance(value, Members):
        if (days := days_of(value)) is not None:
            return Numbers(days)
        odd = next(member for member in value.values() if exact_number(member) is None)
        raise SpecError(Code.WRONG_KIND, f"expected a number, but found {show_member(odd)}")
    raise SpecError(Code.WRONG_KIND, "expected a single number here")


def as_sets(value: Value) -> Sets:
    assert isinstance(value, Sets), "the checker lets only sets through"
    return value


def as_cases(value: Value) -> Cases:
    if isinstance(value, Cases):
        return value
    if not depends_on_choices(value):
        return Cases.certain(as_members(value))
    cases, (resolved,) = case_by_case([value])
    return replace(cases, values=as_members(resolved))


def case_by_case(values: Sequence[Value]) -> tuple[Cases, list[Value]]:
    """Every combination of the cases in some columns, and each column's value in every one."""
    leaves: list[Value] = []
    _collect_leaves(values, leaves)
    combined: Cases | None = None
    resolved: dict[int, Numbers | Members] = {}
    for place, leaf in enumerate(leaves):
        if not isinstance(leaf, Cases):
            continue
        if combined is None:
            combined, resolved[place] = leaf, leaf.values
            continue
        pairing = Pairing(combined.starts, leaf.starts)
        resolved = {at: column.rearranged(pairing.left) for at, column in resolved.items()}
        resolved[place] = leaf.values.rearranged(pairing.right)
        combined = Cases(
            pairing.starts, pairing.stacked(combined.factors, leaf.factors), resolved[place]
        )
    assert combined is not None
    flat = [
        resolved[at] if at in resolved else leaf.take(combined.owners)
        for at, leaf in enumerate(leaves)
    ]
    return combined, _with_leaves(values, flat[::-1])


def _collect_leaves(values: Sequence[Value], leaves: list[Value]) -> None:
    for value in values:
        if isinstance(value, Listed):
            _collect_leaves(value.items, leaves)
        else:
            leaves.append(value)


def _with_leaves(values: Sequence[Value], stack: list[Value]) -> list[Value]:
    return [
        Listed(tuple(_with_leaves(value.items, stack)))
        if isinstance(value, Listed)
        else stack.pop()
        for value in values
    ]
