"""Columns that no `given` names. Often they are one table, with a column for each member of a set.

`Task, Duration, Fitters, Crane` holds `uses[Task, Resource]`. That shows only once the sets are
known, so the columns wait here until a table is asked for and has no other data.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from qcomp.columns.members import Universe
from qcomp.columns.texts import show_member
from qcomp.data.fields import Shape
from qcomp.data.scalars import find_leniently
from qcomp.data.sheets.headings import stands_for
from qcomp.data.sheets.sheet import TICKS, Row, Sheet
from qcomp.errors import Code, DataError, did_you_mean, listing

# It starts a warning that every report of an answer repeats.
DOUBT = "data may be missing: "


@dataclass(eq=False)
class SpareColumn:
    """`keys` are the columns that say what a row is about. `warning` is for if it stays spare."""

    sheet: Sheet
    header: Row
    rows: Sequence[Row]
    keys: Sequence[int]
    at: int
    warning: str | None

    @property
    def heading(self) -> Any:
        return self.header.cells[self.at]

    @property
    def filled(self) -> list[Row]:
        return [row for row in self.rows if row.cells[self.at] is not None]

    @property
    def holds_amounts(self) -> bool:
        cells = [row.cells[self.at] for row in self.filled]
        return bool(cells) and all(self.sheet.is_amount(each) or each in TICKS for each in cells)

    def keys_among(self, axes: Sequence[Universe]) -> list[int] | None:
        """For each axis, the column that holds its members; None if the rows are about others."""
        found: list[int] = []
        for axis in axes:
            fitting = (at for at in self.keys if at not in found and self._is_over(at, axis))
            if (at := next(fitting, None)) is None:
                return None
            found.append(at)
        return found if len(found) == len(self.keys) else None

    def _is_over(self, at: int, axis: Universe) -> bool:
        cells = [(row.cells[at], row.line) for row in self.rows if row.cells[at] is not None]
        members = [self.sheet.member(*cell) for cell in cells]
        return 2 * int((find_leniently(axis, members) >= 0).sum()) > len(members)


class SpareColumns:
    def __init__(self) -> None:
        self.columns: list[SpareColumn] = []
        self._defaulted: list[tuple[str, Sequence[Universe]]] = []

    def table(self, name: str, shape: Shape, axes: Sequence[Universe]) -> dict[Any, Any] | None:
        """The entries of a table that has no other data, if columns are headed by an axis of it."""
        if not self.columns or not axes:
            return None
        for across in reversed(range(len(axes))) if len(axes) > 1 and shape.kind != "set" else ():
            down, members = [*axes[:across], *axes[across + 1 :]], axes[across].everyone.values()
            own = {each: keys for each in self.columns if (keys := each.keys_among(down))}
            headed = {each: m for each in own if (m := _member_for(each, members)) is not None}
            lacking = [each for each in members if each not in headed.values()]
            others = [each for each in own if each not in headed and each.holds_amounts]
            _refuse_near_misses(name, shape.axes[across], lacking, others, bool(headed))
            if headed:
                self.columns = [each for each in self.columns if each not in headed]
                if lacking and others:
                    self._defaulted.append((name, axes))
                return _entries(name, shape, across, [(c, own[c], m) for c, m in headed.items()])
        if shape.optional:
            self._defaulted.append((name, axes))
        return None

    def warnings(self) -> list[str]:
        found = list(dict.fromkeys(each.warning for each in self.columns if each.warning))
        for name, axes in self._defaulted:
            rests = ([*axes[:at], *axes[at + 1 :]] for at in range(len(axes)))
            fits = [axes, *filter(None, rests)]
            own = [c for c in self.columns if c.holds_amounts and any(map(c.keys_among, fits))]
            if own:
                unused = listing(f"`{each.heading}`" for each in own)
                found.append(
                    f"{DOUBT}`{name}` takes its default, while {own[0].sheet.name} has {unused} "
                    "and nothing reads that"
                )
        return found


def _member_for(column: SpareColumn, members: Sequence[Hashable]) -> Hashable | None:
    """The member that heads it: exactly, or but for its letter case, a plural or a unit."""
    heading = column.sheet.member(column.heading, column.header.line)
    if heading in members:
        return heading
    words = [each for each in members if isinstance(each, str)]
    found = [each for each in words if stands_for(heading, each)]
    return found[0] if len(found) == 1 else None


def _refuse_near_misses(
    name: str, axis: str, lacking: list[Hashable], others: list[SpareColumn], has_some: bool
) -> None:
    """A column of numbers that is much like a member with no column was surely meant for it."""
    words = [each for each in lacking if isinstance(each, str) and len(each) > 2]
    for column in others:
        heading = str(column.heading)
        named = [w for w in words if re.search(rf"(?i)\b{re.escape(w.removesuffix('s'))}", heading)]
        if named or did_you_mean(heading, words) or (has_some and len(lacking) == len(others)):
            place = f"{column.sheet.name}:{column.header.line}"
            message = (
                f"{place}: `{heading}` looks like a column of `{name}`, but is not in `{axis}`"
            )
            note = (
                f"there is no column for {listing(map(show_member, named or lacking))}; head each "
                f"by its member alone, or give `{name}` a sheet of its own"
            )
            raise DataError(Code.UNDECLARED_DATA, message, note=note)


def _entries(
    name: str, shape: Shape, across: int, columns: list[tuple[SpareColumn, list[int], Hashable]]
) -> dict[Any, Any]:
    table: dict[Any, Any] = {}
    for column, keys, member in columns:
        sheet = column.sheet
        for line, cells in column.filled:
            key = [sheet.member(cells[at], line) for at in keys]
            key.insert(across, member)
            if shape.kind == "member":
                value: Any = sheet.member(cells[column.at], line)
            else:
                is_ticked = shape.kind == "bool" and cells[column.at] in TICKS
                value = is_ticked or sheet.number(cells[column.at], line)
            if table.setdefault(tuple(key), value) != value:
                entry = f"{name}[{', '.join(map(show_member, key))}]"
                both = f"as {table[tuple(key)]} and as {value}"
                message = f"{sheet.name}:{line}: {entry} is given twice, {both}"
                raise DataError(Code.CONFLICTING_DATA, message)
    return table
