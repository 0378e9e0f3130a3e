"""Indexed names, whether `given`, `let` or `var`, and their subscripts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.calendar import as_dates, dates_in
from qcomp.builder.conditions import Bit, Condition, Truth
from qcomp.builder.frame import FaultyRowsError, Frame
from qcomp.builder.gaps import Gaps
from qcomp.builder.values import (
    Cases,
    Listed,
    Value,
    as_members,
    as_numbers,
    case_by_case,
    depends_on_choices,
    gathered,
)
from qcomp.columns.arrays import Array, all_rows, counts_of, first_true, owners_of, ranks
from qcomp.columns.index import Index, describe_set
from qcomp.columns.members import Members, Symbols, Tuples, Universe
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.errors import Code, DataError, SpecError, plural


@dataclass(frozen=True, eq=False)
class Table:
    """One value per entry of the index, but for those that the data left `missing`."""

    name: str
    index: Index
    values: Value
    axis_names: tuple[str, ...] = ()
    missing: Array | None = None

    def whole(self, frame: Frame) -> Value:
        if not self.index.axes:
            return self.values.take(np.zeros(frame.size, np.int64))
        counts = np.full(frame.size, len(self.index))
        owners = owners_of(counts)
        items = self._entries(ranks(counts), frame, owners)
        return gathered(frame.size, owners, items)

    def subscripted(
        self, arguments: Sequence[Value], frame: Frame, algebra: Algebra, gaps: Gaps | None = None
    ) -> Value:
        """A set among the arguments gives a collection; a choice gives a value for each case."""
        arguments, origin, sliced = list(arguments), all_rows(frame.size), False
        for place in range(len(arguments)):
            sets = arguments[place]
            if isinstance(sets, Sets):
                rows, members = sets.expand()
                arguments = [members if each is sets else each.take(rows) for each in arguments]
                origin, sliced = origin[rows] if sliced else rows, True
        if any(map(depends_on_choices, arguments)):
            cases, resolved = case_by_case(arguments)
            if gaps and gaps.are_allowed:
                rows = origin[cases.owners]

                def at_cases(own: Array) -> Value:
                    return self._look_up([c.take(own) for c in resolved], frame, rows[own], None)

                items = by_case(cases, gaps.filled(cases, frame.take(origin), at_cases), algebra)
            else:
                items = by_case(cases, self._look_up(resolved, frame, origin, cases), algebra)
        else:
            if sliced and len(origin) and (is_left_out := self.leaves_out(arguments)).any():
                rows = np.flatnonzero(~is_left_out)
                arguments, origin = [each.take(rows) for each in arguments], origin[rows]
            items = self._look_up(arguments, frame, origin, None)
        return gathered(frame.size, origin, items) if sliced else items

    def leaves_out(self, arguments: list[Value]) -> Array:
        """Flags the entries that a slice passes over: their members belong to the declared sets,
        but a filter or a set of pairs has left them out. `x[i, N]` has no `x[i, i]`."""
        axes = self.index.axes
        if not (self.index.listed or any(axis.parts for axis in axes)):
            return np.zeros(len(arguments[0]), bool)
        columns = self._one_per_axis(arguments)
        positions = [_find(axis, column) for axis, column in zip(axes, columns)]
        is_left_out: Array = self.index.find(positions) < 0
        for axis, column, found in zip(axes, columns, positions):
            if isinstance(column, Listed) and axis.parts and len(axis.parts) == len(column.items):
                for own, item in zip(axis.parts, column.items):
                    is_left_out &= own.universe.find(as_members(item)) >= 0
            else:
                is_left_out &= found >= 0
        return is_left_out

    def _look_up(
        self, arguments: list[Value], frame: Frame, origin: Array, cases: Cases | None
    ) -> Value:
        if not len(arguments[0]):
            return self.values.take(np.zeros(0, np.int64))
        columns = self._one_per_axis(arguments)
        positions = [_find(axis, column) for axis, column in zip(self.index.axes, columns)]
        entries = self.index.find(positions)
        if cases is not None and (
            entries.min() < 0 or self.missing is not None or frame.entry is not None
        ):
            origin = origin[cases.owners]
        if entries.min() < 0:
            row = int(entries.argmin())
            raise self._outside(columns, positions, row, frame.where(origin[row])).at(entries < 0)
        return self._entries(entries, frame, origin)

    def _entries(self, entries: Array, frame: Frame, origin: Array) -> Value:
        row = None if self.missing is None else first_true(self.missing[entries])
        if row is not None:
            raise self.lacking(entries[row], frame.where(origin[row]))
        return self.values.take(entries)

    def lacking(self, entry: int, where: str | None) -> DataError:
        fix = f"add it, or declare a default: `given {self.name}[...]: TYPE = VALUE`"
        message = f"the data has no entry {self.index.label(self.name, entry)}"
        return DataError(Code.MISSING_ENTRY, message, note="\n".join(filter(None, [where, fix])))

    def _one_per_axis(self, arguments: list[Value]) -> list[Value]:
        """`x[u, v]` fits an axis of pairs, and a pair `x[e]` fits two axes."""
        axes, written = self.index.axes, len(arguments)
        fitted: list[Value] = []
        while arguments and len(fitted) < len(axes):
            surplus = len(arguments) - (len(axes) - len(fitted))
            wanted, parts = axes[len(fitted)].parts, _parts(arguments[0]) if surplus else None
            fits = not surplus or _nesting(parts) == _nesting(wanted)
            if surplus > 0 and wanted and len(wanted) <= surplus + 1 and not fits:
                arguments = [Listed(tuple(arguments[: len(wanted)])), *arguments[len(wanted) :]]
            elif surplus < 0 and parts and not fits:
                arguments = [*parts, *arguments[1:]]
                continue
            fitted.append(arguments[0])
            arguments = arguments[1:]
        if arguments or len(fitted) < len(axes):
            message = f"`{self.name}` takes {plural(len(axes), 'subscript')}, not {written}"
            raise SpecError(
                Code.ARGUMENT_COUNT, message, note=f"it is declared as {self._declared}"
            )
        return fitted

    @property
    def _declared(self) -> str:
        return f"`{self.name}[{', '.join(self.axis_names)}]`"

    def _outside(
        self, columns: list[Value], positions: list[Array], row: int, where: str | None
    ) -> FaultyRowsError:
        members = [as_members(column.take(np.array([row]))).item(0) for column in columns]
        shown = [show_member(member) for member in members]
        cause = f"{self._declared} has no such entry"
        for member, text, found, axis, name in zip(
            members, shown, positions, self.index.axes, self.axis_names
        ):
            if found[row] < 0 and not self.index.listed:
                cause = f"{text} is not in `{name}`{describe_set(axis, member)}"
        written = (
            shown[0][1:-1]
            if len(shown) == 1 and isinstance(members[0], tuple)
            else ", ".join(shown)
        )
        note = "\n".join(filter(None, [where, cause]))
        return FaultyRowsError(
            Code.OUTSIDE_SET, f"{self.name}[{written}] does not exist", note=note
        )


def _parts(value: Value) -> Sequence[Value] | None:
    if isinstance(value, Listed):
        return value.items
    return value.parts() if isinstance(value, Members) else None


def _nesting(parts: Sequence[Value] | None) -> tuple[object, ...]:
    """The shape of a tuple, which tells the vertex (0, 1) from an edge between two such."""
    return tuple(_nesting(_parts(part)) for part in parts or ())


def _find(axis: Universe, value: Value) -> Array:
    if isinstance(value, Listed) and isinstance(axis, Tuples):
        return axis.find_parts([as_members(item) for item in value.items])
    is_of_days = isinstance(value, Numbers) and isinstance(axis, Symbols)
    if is_of_days and (like := dates_in(axis.everyone)) is not None:
        value = as_dates(as_numbers(value), like) or value
    return axis.find(as_members(value))


def by_case(cases: Cases, values: Value, algebra: Algebra) -> Value:
    """Each row's value is that of whichever of its cases applies."""
    if isinstance(values, Truth):
        return cases.where(values.holds)
    if isinstance(values, Numbers | Members):
        return replace(cases, values=values)
    if isinstance(values, Cases):
        outer = np.repeat(cases.factors, counts_of(values.starts), axis=1)
        return Cases(values.starts[cases.starts], np.vstack([outer, values.factors]), values.values)
    ones = Numbers.full(len(values), 1)
    applies = Cases(np.arange(len(values) + 1), cases.factors, ones).weighted(ones)
    mixed = (applies * algebra.polynomial(values)).sum_by(cases.starts)
    return Bit(mixed) if isinstance(values, Condition) else mixed
