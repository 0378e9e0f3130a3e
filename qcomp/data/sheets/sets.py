"""Reads a sheet as one set, or as a table of sets."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

from qcomp.data.fields import Shape
from qcomp.data.scalars import member_from_text
from qcomp.data.sheets.headings import heads_members, stands_for
from qcomp.data.sheets.notes import check_rows_apart, without_notes
from qcomp.data.sheets.sheet import Row, Sheet
from qcomp.data.sheets.totals import without_margins

_TICKS = {"1": True, "x": True, "✓": True, "y": True, "yes": True, "true": True}
_TICKS |= {"0": False, "-": False, "n": False, "no": False, "false": False, "none": False}


def members_in(sheet: Sheet, cell: Any, line: int) -> Any:
    """A cell lists a set's members between commas or semicolons, or numbers between spaces."""
    sheet.check_readable(cell, line)
    if not isinstance(cell, str):
        return [] if cell is None else [sheet.member(cell, line)]
    separators = r"[\s,;]+" if re.fullmatch(r"[-0-9\s,;{}\[\]]+", cell) else r"\s*[,;]\s*"
    return [member_from_text(word) for word in re.split(separators, cell.strip("{}[] ")) if word]


def one_set(sheet: Sheet, name: str, shape: Shape) -> list[Hashable]:
    """A column of members, a single row of them, or a tuple on each row."""
    rows = without_notes(sheet, sheet.body)
    check_rows_apart(sheet, rows)
    if sheet.delimiter == " " and len(shape.within) < 2 and len(sheet.rows) > 1:
        rows = _with_names_joined(sheet)
    below = [cell for row in rows[1:] for cell in row.cells]
    over_numbers = all(map(sheet.is_number, below)) and not any(map(sheet.is_number, rows[0].cells))
    rows = rows[
        bool(below)
        and (over_numbers or heads_members(rows[0].cells, below, [name, *shape.within])) :
    ]
    if len(below) == 0 and len(shape.within) < 2:
        return [sheet.member(cell, rows[0].line) for cell in rows[0].cells if cell is not None]
    return [sheet.key(row.cells, row.line) for row in rows]


def _with_names_joined(sheet: Sheet) -> list[Row]:
    """In a list of one name to a line, `Ann Lee` is no pair."""
    if all(sheet.is_number(row.cells[0]) for row in sheet.rows[1:]):
        return sheet.body
    return [Row(line, [" ".join(filter(None, cells))]) for line, cells in sheet.rows]


def table_of_sets(sheet: Sheet, name: str, shape: Shape) -> dict[Hashable, list[Hashable]]:
    """A key and then members on each row, in any order if a header says so; or a grid of ticks."""
    rows, width = without_margins(sheet, sheet.body), shape.key_width
    top = rows[0].cells
    if width == 1 and _is_grid_of_ticks(rows, name, shape):
        return _from_ticks(sheet, rows, shape)
    named = [at for at, cell in enumerate(top) if stands_for(cell, shape.axes[0])]
    keys = named[:1] if named and width == 1 else list(range(width))
    has_header = heads_members(top, (), [name, *shape.axes, *shape.within])
    table: dict[Hashable, list[Hashable]] = {}
    for line, cells in rows[has_header:]:
        members = [
            each
            for at, cell in enumerate(cells)
            if at not in keys
            for each in members_in(sheet, cell, line)
        ]
        table.setdefault(sheet.key([cells[at] for at in keys], line), []).extend(members)
    return table


def _is_grid_of_ticks(rows: list[Row], name: str, shape: Shape) -> bool:
    corner, *across = rows[0].cells
    has_corner = corner is None or heads_members([corner], (), [name, *shape.axes, *shape.within])
    ticks_only = all(str(cell).casefold() in _TICKS for row in rows[1:] for cell in row.cells[1:])
    return has_corner and ticks_only and len(across) > 1 and None not in across


def ticks_in(rows: list[Row]) -> list[Row] | None:
    """If a labelled grid holds only ticks, and an `x` or the like among them, its truth values."""
    marks = {str(cell).casefold() for row in rows[1:] for cell in row.cells[1:]}
    if not (marks <= _TICKS.keys() and marks & {"x", "✓", "y"}):
        return None
    return rows[:1] + [
        Row(line, [cells[0], *(_TICKS[str(cell).casefold()] for cell in cells[1:])])
        for line, cells in rows[1:]
    ]


def _from_ticks(sheet: Sheet, rows: list[Row], shape: Shape) -> dict[Hashable, list[Hashable]]:
    """Rows are keys and columns members, unless the corner names the members' set."""
    (top_line, (corner, *across)), *body = rows
    columns = [sheet.member(cell, top_line) for cell in across]
    ticked = {
        sheet.member(cells[0], line): [_TICKS[str(cell).casefold()] for cell in cells[1:]]
        for line, cells in body
    }
    if not stands_for(corner, shape.axes[0]) and any(
        stands_for(corner, name) for name in shape.within
    ):
        return {
            key: [member for member in ticked if ticked[member][at]]
            for at, key in enumerate(columns)
        }
    return {
        key: [member for member, is_in in zip(columns, ticks) if is_in]
        for key, ticks in ticked.items()
    }
