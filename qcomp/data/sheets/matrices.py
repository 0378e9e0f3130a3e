"""Reads a sheet as a matrix, with or without labels on either side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qcomp.data.sheets.headings import folded, stands_for
from qcomp.data.sheets.notes import without_side_notes
from qcomp.data.sheets.sheet import Row, Sheet
from qcomp.errors import plural

_DASHES = ("-", "\u2013", "\u2014")


def matrix_over(sheet: Sheet, rows: list[Row], axes: Sequence[str]) -> Any:
    """The rows are the first axis, unless the corner names the second."""
    corner = rows[0].cells[0]
    is_headed = any(stands_for(corner, axis) for axis in axes)
    grid = matrix(sheet, rows, axes[0] == axes[1], is_headed)
    if stands_for(corner, axes[0]) or not stands_for(corner, axes[1]) or isinstance(grid, list):
        return grid
    columns = next(iter(grid.values()), ())
    keys = columns if isinstance(columns, dict) else range(len(columns))
    turned = {key: {label: row[key] for label, row in grid.items()} for key in keys}
    return turned if isinstance(columns, dict) else list(turned.values())


def matrix(sheet: Sheet, rows: list[Row], square: bool, is_headed: bool = False) -> Any:
    """Nested lists or mappings. A `square` one, over one set, may label either side for both.
    One that `is_headed` by an axis's name in its corner has labels on both sides."""
    rows = without_side_notes(sheet, rows)
    rows = tidied_square(rows) if square else rows
    top = rows[0]
    has_row_labels, has_column_labels = (
        (True, True) if is_headed else _labelled_sides(sheet, rows, square)
    )
    body, width = rows[has_column_labels:], len(top.cells) - has_row_labels
    grid: list[Any] = [
        [sheet.number(cell, line) for cell in cells[has_row_labels:]] for line, cells in body
    ]
    row_labels = [sheet.member(cells[0], line) for line, cells in body if has_row_labels]
    # R leaves out the corner, so that its header is one cell short.
    headings = top.cells[:width] if top.cells[-1] is None else top.cells[has_row_labels:]
    column_labels = [sheet.member(cell, top.line) for cell in headings if has_column_labels]
    if square and len(body) != width:
        message = f"expected a square matrix, but it has {plural(len(body), 'row')} of {width}"
        raise sheet.error(rows[-1].line, message)
    if square:
        row_labels, column_labels = row_labels or column_labels, column_labels or row_labels
    if any(len(set(labels)) < len(labels) for labels in (row_labels, column_labels)):
        raise sheet.error(top.line, "a label stands twice on one side of the matrix")
    grid = [dict(zip(column_labels, values)) for values in grid] if column_labels else grid
    return dict(zip(row_labels, grid)) if row_labels else grid


def tidied_square(rows: list[Row]) -> list[Row]:
    """People strike out the diagonal, and write the labels along the top in capitals."""
    down = [row.cells[0] for row in rows[1:]]
    spelling = {folded(label): label for label in down}
    if len(spelling) == len(down):
        top = [
            spelling.get(folded(cell), cell) if isinstance(cell, str) else cell
            for cell in rows[0].cells
        ]
        rows = [Row(rows[0].line, top), *rows[1:]]
    return [
        Row(
            line,
            [0 if at == place > 0 and cell in _DASHES else cell for at, cell in enumerate(cells)],
        )
        for place, (line, cells) in enumerate(rows)
    ]


def _labelled_sides(sheet: Sheet, rows: list[Row], square: bool) -> tuple[bool, bool]:
    """Words are labels. Numbers are too, if the corner or the shape says so."""

    def is_word(cell: Any) -> bool:
        is_value = sheet.is_amount if sheet.is_amount(corner) else sheet.is_number
        return cell is not None and not is_value(cell)

    corner, *across = rows[0].cells
    down = [row.cells[0] for row in rows[1:]]
    words_down, words_across = any(map(is_word, down)), any(map(is_word, across))
    surplus = len(down) - len(across)
    if words_down or words_across:
        if corner is None or (square and surplus == 0):
            return True, True
        return words_down, words_across
    if corner is None and all(
        row.cells[at] is None for at, row in enumerate(rows[: len(across) + 1])
    ):
        if len(set(across)) == len(across) and across == down:
            note = (
                "write a heading in the corner if they are labels, or zeros on the diagonal if not"
            )
            raise sheet.error(
                rows[0].line, "are this row and the first column labels, or values?", note
            )
        return False, False
    return (True, True) if corner is None or is_word(corner) else (False, square and surplus == 1)
