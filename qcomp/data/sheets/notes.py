"""Notes that people write below a table, which a default would let pass for its entries."""

from __future__ import annotations

import re

from qcomp.data.sheets.sheet import Row, Sheet

_MARKED_NOTE = re.compile(r"(?is)\*+ ?\w.*|(notes?|sources?|remarks?|comments?|n\.?b\.?)\s*:.*")
_FEWEST_WORDS_OF_A_SENTENCE = 4
_MOST_ROWS_OF_A_NOTE = 3
_ADVICE = "start a note with `# `; for an entry, remove the blank row above it"


def without_notes(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Leave out the last rows that are one cell of prose, if they stand apart or are marked so."""
    apart = _first_apart(sheet, rows)
    end = len(rows)
    while end > 1 and _is_prose(rows[end - 1], is_apart=end > apart):
        end -= 1
    if end == len(rows) or any(_is_prose(row, is_apart=True) for row in rows[1:end]):
        return rows
    sheet.warn(rows[end].line, "this is taken for a note below the table, and left out")
    return rows[:end]


def without_side_notes(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Leave out a last column that holds nothing but prose, beside a matrix."""
    last = [Row(line, cells[-1:]) for line, cells in rows if cells[-1] is not None]
    is_note = len(rows[0].cells) > 2 and 0 < len(last) < len(rows)
    if not (is_note and all(_is_prose(each, is_apart=False) for each in last)):
        return rows
    sheet.warn(last[0].line, "this is taken for a note beside the table, and left out")
    return [Row(line, cells[:-1]) for line, cells in rows]


def check_rows_apart(sheet: Sheet, rows: list[Row]) -> None:
    """Rows after the table's last blank row may be entries, or something else altogether."""
    apart = _first_apart(sheet, rows)
    above, below = rows[:apart], rows[apart:]
    if not (above and below):
        return
    for at in range(len(rows[0].cells)):
        if all(row.cells[at] is not None for row in above):
            if all(row.cells[at] is None for row in below):
                message = "this row stands apart and lacks a cell that all above it have"
                raise sheet.error(below[0].line, f"{message}, so it may be a note", _ADVICE)
    if len(below) < min(len(above), _MOST_ROWS_OF_A_NOTE + 1) and sheet.after_gap.isdisjoint(
        r.line for r in above[1:]
    ):
        sheet.warn(below[0].line, f"this row stands apart, but is read as an entry; {_ADVICE}")


def _first_apart(sheet: Sheet, rows: list[Row]) -> int:
    """Where the rows after the last blank one start. In a double-spaced table none stand apart."""
    starts = [at for at, row in enumerate(rows) if at and row.line in sheet.after_gap]
    is_double_spaced = len(starts) == len(rows) - 1 > 1
    return starts[-1] if starts and not is_double_spaced else len(rows)


def _is_prose(row: Row, is_apart: bool) -> bool:
    text = next(cell for cell in row.cells if cell is not None)
    if not isinstance(text, str):
        return False
    if row.filled > 1:  # a comma has split it, or its mark has a cell of its own
        return is_apart and bool(_MARKED_NOTE.fullmatch(text)) and text[0] != "*"
    is_sentence = len(re.findall(r"[^\W\d]+", text)) >= _FEWEST_WORDS_OF_A_SENTENCE
    return bool(_MARKED_NOTE.fullmatch(text)) or (is_sentence and (is_apart or text[-1] in ".!"))
