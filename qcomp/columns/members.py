"""Ordered sets of members, interned once, and columns of positions in them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qcomp.columns.arrays import (
    Array,
    KeyTable,
    all_rows,
    distinct,
    is_identity,
    is_increasing,
    join,
    joint_keys,
    mask_of,
)
from qcomp.columns.numbers import Numbers, plain
from qcomp.columns.texts import unique_texts

# Fewer digits than a root is held to, so that two ways to compute it round alike.
_ROOT_DIGITS = Context(prec=95)


class Irrational(Fraction):
    """A root as a member. It is rounded, so arithmetic on it is approximate again."""


class Universe(ABC):
    """Distinct members in a fixed order."""

    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def members(self) -> Sequence[Any]:
        """The members as Python values."""

    @abstractmethod
    def select(self, positions: Array) -> Universe: ...

    def find(self, column: Members) -> Array:
        """The position here of each of the column's members, or -1."""
        if column.universe is self:
            return column.positions
        return self._find_foreign(column)

    def find_values(self, values: Iterable[Hashable]) -> Array:
        values, position_of = list(values), self._position_of.get
        found = np.array([position_of(value, -1) for value in values], np.int64)
        lost = np.flatnonzero(found < 0)
        found[lost] = [position_of(_plainest(values[at]), -1) for at in lost.tolist()]
        return found

    def numbers_at(self, positions: Array) -> Numbers | None:
        """The members as numbers, if they all are."""
        used, rank = distinct(positions)
        exact = [exact_number(self.members[at]) for at in positions[used].tolist()]
        numbers = [value for value in exact if value is not None]
        if len(numbers) < len(exact):
            return None
        column = Numbers.of_fractions(numbers).take(rank)
        return replace(column, approximate=True) if Irrational in map(type, numbers) else column

    @property
    def turnable(self) -> Array | None:
        """Which members are edges of a `graph`, that (v, u) finds too; None if none is."""
        return None

    @property
    def parts(self) -> tuple[Members, ...] | None:
        """One column per component, if all members are tuples of one length."""
        return None

    @property
    def everyone(self) -> Members:
        return Members(self, all_rows(len(self)))

    @cached_property
    def texts(self) -> list[str]:
        return unique_texts(self.members)

    @cached_property
    def _position_of(self) -> dict[Any, int]:
        position_of = {member: position for position, member in enumerate(self.members)}
        if not {Fraction, Decimal}.isdisjoint(map(type, position_of)):
            position_of = {_plainest(each): at for each, at in position_of.items()} | position_of
        if self.turnable is not None:
            edges = np.flatnonzero(self.turnable).tolist()
            position_of |= {self.members[at][::-1]: at for at in edges}
        return position_of

    def _find_foreign(self, column: Members) -> Array:
        used, rank = distinct(column.positions)
        return self.find_values(column.take(used).values())[rank]


@dataclass(frozen=True, eq=False)
class Members:
    universe: Universe
    positions: Array

    @staticmethod
    def of_numbers(numbers: Numbers) -> Members:
        numbers = (numbers.floor() if numbers.is_whole().all() else numbers).compact()
        if numbers.is_integer_array and len(numbers):
            low, high = int(numbers.integers.min()), int(numbers.integers.max())
            if high - low < 2**53:
                return Members(Interval(low, high - low + 1), numbers.integers - low)
        unique, inverse = numbers.distinct()
        as_member = _as_rounded_member if numbers.approximate else _as_member
        return intern([as_member(value) for value in unique]).take(inverse)

    @staticmethod
    def of_parts(parts: Sequence[Members]) -> Members:
        """The tuples whose components are the given columns."""
        used, rank = distinct(joint_keys([part.positions for part in parts]))
        return Members(Tuples(tuple(part.take(used) for part in parts)), rank)

    @staticmethod
    def concat(columns: Sequence[Members]) -> Members:
        """One column, in which equal members have equal positions."""
        columns = [column for column in columns if len(column)] or columns[:1]
        for candidate in _likeliest_supersets([column.universe for column in columns]):
            positions = join([candidate.find(column) for column in columns])
            if (positions >= 0).all():
                return Members(candidate, positions)
        merged = Members._in_new_universe(columns)
        is_edge = join([column.are_edges() for column in columns], bool)
        return merged._with_edges(is_edge) if is_edge.any() else merged

    @staticmethod
    def _in_new_universe(columns: Sequence[Members]) -> Members:
        if all(isinstance(column.universe, Integers | Interval) for column in columns):
            numbers = [column.numbers() for column in columns]
            return Members.of_numbers(Numbers.concat([each for each in numbers if each]))
        split = [column.parts() or () for column in columns]
        if split[0] and len({len(parts) for parts in split}) == 1:
            return Members.of_parts([Members.concat(same) for same in zip(*split)])
        values = [value for column in columns for value in column.values()]
        universe = Symbols(list(dict.fromkeys(values)))
        return Members(universe, universe.find_values(values))

    def _with_edges(self, is_edge: Array) -> Members:
        """The marked rows are edges, so a pair that is one of them turned round becomes it."""
        universe, size = self.universe, len(self.universe)
        is_marked = mask_of(self.positions[is_edge], size)
        edges = np.flatnonzero(is_marked)
        turned = universe.find(Members(universe, edges).turned())
        # Two graphs may hold one edge in opposite directions: the earlier stands for both.
        gives_way = (turned >= 0) & (~is_marked[turned] | (turned > edges))
        spelling = np.arange(size)
        spelling[turned[gives_way]] = edges[gives_way]
        kept, positions = np.unique(spelling[self.positions], return_inverse=True)
        return Members(_marked(universe.select(kept), is_marked[kept]), positions)

    def are_edges(self) -> Array:
        turnable = self.universe.turnable
        return np.zeros(len(self), bool) if turnable is None else turnable[self.positions]

    def turned(self) -> Members:
        """(v, u) for each pair (u, v)."""
        return Members.of_parts((self.parts() or ())[::-1])

    def __len__(self) -> int:
        return len(self.positions)

    def take(self, rows: Array) -> Members:
        return (
            self if is_identity(rows, len(self)) else Members(self.universe, self.positions[rows])
        )

    def rearranged(self, arrange: Callable[[Array], Array]) -> Members:
        return Members(self.universe, arrange(self.positions))

    def numbers(self) -> Numbers | None:
        return self.universe.numbers_at(self.positions)

    def parts(self) -> tuple[Members, ...] | None:
        parts = self.universe.parts
        if parts is None and isinstance(self.universe, Symbols) and len(self):
            used, rank = distinct(self.positions)
            parts = universe_of(self.take(used).values()).parts
            return parts and tuple(part.take(rank) for part in parts)
        return parts and tuple(part.take(self.positions) for part in parts)

    def values(self) -> list[Any]:
        if isinstance(self.universe, Tuples):
            return list(zip(*(part.values() for part in self.parts() or ())))
        members = self.universe.members
        return [members[position] for position in self.positions.tolist()]

    def item(self, row: int) -> Any:
        return self.take(np.array([row])).values()[0]


@dataclass(frozen=True, eq=False)
class Interval(Universe):
    """Consecutive integers."""

    first: int
    size: int

    def __len__(self) -> int:
        return self.size

    @property
    def members(self) -> range:
        return range(self.first, self.first + self.size)

    def select(self, positions: Array) -> Universe:
        return integers(positions + self.first)

    def numbers_at(self, positions: Array) -> Numbers:
        return Numbers(positions + self.first)

    def _find_foreign(self, column: Members) -> Array:
        if isinstance(column.universe, Integers | Interval):
            offsets = column.universe.numbers_at(column.positions).integers - self.first
            return np.where((offsets >= 0) & (offsets < self.size), offsets, -1)
        return super()._find_foreign(column)

    def find_values(self, values: Iterable[Hashable]) -> Array:
        exact = (value if type(value) is int else exact_number(value) for value in values)
        offsets = (-1 if v is None or v.denominator > 1 else int(v) - self.first for v in exact)
        return np.array([at if 0 <= at < self.size else -1 for at in offsets], np.int64)


@dataclass(frozen=True, eq=False)
class Integers(Universe):
    values: Array

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def members(self) -> list[int]:
        return list(self.values.tolist())

    def select(self, positions: Array) -> Universe:
        return integers(self.values[positions])

    def numbers_at(self, positions: Array) -> Numbers:
        return Numbers(self.values[positions])

    @cached_property
    def _table(self) -> KeyTable:
        return KeyTable(self.values)

    def _find_foreign(self, column: Members) -> Array:
        if isinstance(column.universe, Integers | Interval):
            return self._table.find(column.universe.numbers_at(column.positions).integers)
        return super()._find_foreign(column)


@dataclass(frozen=True, eq=False)
class Symbols(Universe):
    """Any hashable values. A selection remembers the whole, whose order two of them share."""

    values: list[Any]
    whole: Symbols | None = None
    edges: Array | None = None
    is_calendar: bool = False

    def __len__(self) -> int:
        return len(self.values)

    @property
    def members(self) -> list[Any]:
        return self.values

    @property
    def turnable(self) -> Array | None:
        return self.edges

    def select(self, positions: Array) -> Universe:
        part = universe_of(Members(self, positions).values())
        part = Symbols(part.values, self.whole or self) if isinstance(part, Symbols) else part
        return part if self.edges is None else _marked(part, self.edges[positions])


@dataclass(frozen=True, eq=False)
class Tuples(Universe):
    """Tuples, held by component. Among `unordered` pairs, (v, u) finds (u, v).

    Where edges are mixed with other pairs, that holds only for those that `edges` marks.
    """

    components: tuple[Members, ...]
    unordered: bool = False
    edges: Array | None = None

    def __len__(self) -> int:
        return len(self.components[0])

    @cached_property
    def members(self) -> list[Any]:
        return self.everyone.values()

    @property
    def parts(self) -> tuple[Members, ...]:
        return self.components

    @property
    def turnable(self) -> Array | None:
        return np.broadcast_to(True, len(self)) if self.unordered else self.edges

    def select(self, positions: Array) -> Universe:
        part = Tuples(tuple(each.take(positions) for each in self.components), self.unordered)
        return part if self.edges is None else _marked(part, self.edges[positions])

    def find_parts(self, parts: Sequence[Members]) -> Array:
        found = self._find_as_written(parts)
        if self.edges is None:
            return found
        turned = self._find_as_written(parts[::-1])
        return np.where((turned >= 0) & self.edges[turned], turned, found)

    def _find_as_written(self, parts: Sequence[Members]) -> Array:
        if len(parts) != len(self.components):
            return np.full(len(parts[0]), -1)
        wanted = [mine.universe.find(part) for mine, part in zip(self.components, parts)]
        if all(each is mine.positions for each, mine in zip(wanted, self.components)):
            return all_rows(len(self))
        if self.unordered:
            wanted = [np.minimum(*wanted), np.maximum(*wanted)]
        sizes = [len(part.universe) for part in self.components]
        if math.prod(size + 1 for size in sizes) < 2**62:
            return self._table.find(mixed_radix(wanted, sizes))
        keys = joint_keys([join([p.positions, w]) for p, w in zip(self.components, wanted)])
        return KeyTable(keys[: len(self)]).find(keys[len(self) :])

    @cached_property
    def _table(self) -> KeyTable:
        sizes = [len(part.universe) for part in self.components]
        return KeyTable(mixed_radix([part.positions for part in self.components], sizes))

    def _find_foreign(self, column: Members) -> Array:
        parts = column.parts()
        return self.find_parts(parts) if parts else super()._find_foreign(column)


def is_unordered(universe: Universe) -> bool:
    return isinstance(universe, Tuples) and universe.unordered


def holds_edges(universe: Universe) -> bool:
    """Whether a member can be written in two ways, because it is an edge or has one in it."""
    parts = universe.parts or ()
    return universe.turnable is not None or any(holds_edges(part.universe) for part in parts)


def _marked(universe: Universe, edges: Array) -> Universe:
    if edges.any() and isinstance(universe, Tuples | Symbols):
        return replace(universe, edges=edges)
    return universe


def integers(values: Array) -> Universe:
    """The universe of some distinct integers, in their order."""
    if len(values) and values[-1] - values[0] == len(values) - 1 and is_increasing(values):
        return Interval(int(values[0]), len(values))
    return Integers(values)


def universe_of(values: list[Any]) -> Universe:
    """The fastest universe that holds some distinct Python values, in their order."""
    kinds = set(map(type, values))
    if kinds <= {int} and max(map(abs, values), default=0) < 2**61:
        return integers(np.array(values, np.int64))
    if kinds == {tuple} and len(set(map(len, values))) == 1 and len(values[0]) > 1:
        return Tuples(tuple(intern(component) for component in zip(*values)))
    return Symbols(values)


def intern(values: Sequence[Hashable]) -> Members:
    """A column of Python values, over the universe of their first occurrences."""
    position_of: dict[Hashable, int] = {}
    positions = [position_of.setdefault(value, len(position_of)) for value in values]
    return Members(universe_of(list(position_of)), np.array(positions, np.int64))


def mixed_radix(digits: Sequence[Array], sizes: Sequence[int]) -> Array:
    """Row-major positions in a grid; -1 where any digit is."""
    if len(digits) == 1:
        return digits[0]
    flat: Array = np.multiply(digits[0], sizes[1], dtype=np.int64)
    flat += digits[1]
    for digit, size in zip(digits[2:], sizes[2:]):
        flat *= size
        flat += digit
    for digit in digits:
        if digit.min(initial=0) < 0:
            flat[digit < 0] = -1
    return flat


def exact_number(value: object) -> Fraction | int | None:
    """The exact value of a finite number, a float being its shortest decimal; else None."""
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if isinstance(value, float | np.floating):
        return Fraction(Decimal(str(value))) if math.isfinite(value) else None
    if isinstance(value, Decimal):
        return Fraction(value) if value.is_finite() and abs(value.adjusted()) < 400 else None
    return value if isinstance(value, Fraction) else None


def _as_member(value: Fraction) -> Hashable:
    """A float where that loses nothing, so that 0.1 in a file meets 0.1 in the data."""
    return plain(value) if abs(value) < 1e300 and exact_number(float(value)) == value else value


def _as_rounded_member(value: Fraction) -> Hashable:
    """sqrt(18) and 3 * sqrt(2) are one member, and sqrt(2)^2 / 6 is a third."""

    def rounded(number: Fraction) -> Decimal:
        return _ROOT_DIGITS.divide(number.numerator, number.denominator)

    digits, simple = rounded(value), value.limit_denominator(10**18)
    if rounded(simple) == digits:
        return _as_member(simple)
    is_short = len(digits.normalize(_ROOT_DIGITS).as_tuple().digits) < 40
    return _as_member(Fraction(digits)) if is_short else Irrational(digits)


def _plainest(member: Any) -> Any:
    """Python holds Decimal("0.1") and Fraction(1, 10) to differ from 0.1; here they do not."""
    number = exact_number(member) if type(member) in (Fraction, Decimal) else None
    return member if number is None else _as_member(Fraction(number))


def _likeliest_supersets(universes: Sequence[Universe]) -> list[Universe]:
    """The largest; but among edges only one that knows that (v, u) is (u, v)."""
    if len(set(universes)) > 1 and any(map(holds_edges, universes)):
        groups = [[each for each in universes if is_unordered(each)]]
    else:
        groups = [list(universes), wholes(universes)]
    return [max(group, key=len) for group in groups if group]


def wholes(universes: Sequence[Universe]) -> list[Universe]:
    """The sets that some of these were selected from."""
    return [each.whole for each in universes if isinstance(each, Symbols) and each.whole]
