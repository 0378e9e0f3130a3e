"""Rows and columns of totals, which people add to a sheet and which are no part of the data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from qcomp.data.moments import Moment
from qcomp.data.sheets.notes import check_rows_apart, without_notes
from qcomp.data.sheets.sheet import Row, Sheet, Unreadable

_TOTAL = re.compile(r"(?i)(grand |sub-?)?totals?:?|sum:?")
# These may well be members, so only their numbers can show that they are totals.
_PERHAPS_TOTAL = re.compile(r"(?i).*\b((sub)?total[se]?|sum|summe|gesamt)\b.*")
# Cells are shown rounded, and their total is not the sum of what is shown.
_ROUNDING = 0.005


def without_totals(sheet: Sheet, rows: list[Row], trust_last: bool = False) -> list[Row]:
    """Leave out the totals that add up; with `trust_last`, also a last one that does not.

    Notes below them go too.
    """
    rows, kept = without_notes(sheet, rows), list[Row]()
    group = 0
    for at, row in enumerate(rows):
        label = _label(row.cells)
        if not _PERHAPS_TOTAL.fullmatch(label):
            kept.append(row)
            continue
        is_last_total = at == len(rows) - 1 and bool(_TOTAL.fullmatch(label))
        # The first row may be a header of numbers, and a total may stand above its rows.
        summed = (kept, kept[1:], kept[group:], rows[at + 1 :] if at < 2 else [])
        if (trust_last and is_last_total) or any(_adds_up(sheet, row, each) for each in summed):
            others = "rows above" if kept[1:] or is_last_total else "other rows"
            sheet.warn(row.line, f"`{label}` is taken for a sum of the {others}, and left out")
            group = len(kept)
            continue
        if is_last_total:
            sheet.warn(row.line, f"`{label}` is not the sum of the rows above, so it is kept")
        kept.append(row)
    check_rows_apart(sheet, kept)
    return kept


def is_called_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label.strip()))


def without_margins(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """A matrix without its totals, below it and to its right."""
    rows = without_totals(sheet, rows)
    label = rows[0].cells[-1] if rows else None
    if not isinstance(label, str) or not _PERHAPS_TOTAL.fullmatch(label):
        return rows
    *columns, last = (
        Row(rows[0].line, [row.cells[at] for row in rows[1:]]) for at in range(len(rows[0].cells))
    )
    if not any(_adds_up(sheet, last, each) for each in (columns, columns[1:])):
        return rows
    sheet.warn(last.line, f"`{label}` is taken for a sum of the columns before it, and left out")
    return [Row(line, cells[:-1]) for line, cells in rows]


def _label(cells: Sequence[Any]) -> str:
    first = next((cell for cell in cells if cell is not None), None)
    return first if isinstance(first, str) else ""


def _adds_up(sheet: Sheet, total: Row, rows: Sequence[Row]) -> bool:
    def number(row: Row, at: int) -> float:
        cell = row.cells[at]
        value = sheet.number(cell, row.line) if is_known(cell) else 0
        return float(value.amount) if isinstance(value, Moment) else value or 0

    def is_known(cell: Any) -> bool:
        return sheet.is_amount(cell) and not isinstance(cell, Unreadable)

    columns = [at for at, cell in enumerate(total.cells) if is_known(cell)]
    sums = [(number(total, at), sum(number(row, at) for row in rows)) for at in columns]
    is_close = all(abs(stated - found) <= _ROUNDING * abs(found) for stated, found in sums)
    return len(rows) > 1 and bool(columns) and is_close
