"""Takes a DataFrame whose keys stand in columns, and yields it as a CSV file's sheet."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from numbers import Number
from typing import Any

from qcomp.data.fields import Shape
from qcomp.data.frames import rows_of
from qcomp.data.scalars import as_member
from qcomp.data.sheets.headings import given_named, stands_for
from qcomp.data.sheets.sheet import Row, Sheet, Workbook


class _FrameSheet(Sheet):
    """Its cells have their types already, so a member stays just as it is. Line 1 is the header."""

    def __init__(self, frame: Any, name: str) -> None:
        self.name, self.title, self.delimiter = name, "", ","
        rows = [list(frame.columns)]
        for row, blanks in zip(rows_of(frame), frame.isna().to_numpy().tolist()):
            rows.append([None if is_blank else cell for cell, is_blank in zip(row, blanks)])
        self.rows = [Row(line, cells) for line, cells in enumerate(rows, 1)]
        self.after_gap = set()
        self._written_widths = [len(frame.columns)] * len(rows)

    def member(self, cell: Any, line: int) -> Hashable:
        return super().member(cell, line) if cell is None else as_member(cell)

    def is_number(self, cell: Any) -> bool:
        return super().is_number(cell) if isinstance(cell, str) else isinstance(cell, Number)


def as_workbook(frame: Any, name: str) -> Workbook:
    """An index with a name is a column too."""
    has_keys = any(frame.index.names) and not {*frame.index.names} & {*frame.columns}
    return Workbook([_FrameSheet(frame.reset_index() if has_keys else frame, name)])


def names_tables(frame: Any, shapes: Mapping[str, Shape]) -> bool:
    """Whether a column is headed by a table of the problem's, with keys in other columns."""
    named = (given_named(column, shapes) for column in frame.columns)
    has_keys = any(frame.index.names) or frame.index.dtype.kind == "i"
    return has_keys and any(name and shapes[name].axes for name in named)


def is_long(frame: Any, name: str, key_sets: Sequence[str], shape: Shape) -> bool:
    """Or else its index and its columns are the keys. Only what no such frame has can tell: a
    column headed by one of the sets or by the table, or text among the numbers."""
    if any(frame.index.names) or frame.index.dtype.kind != "i" or frame.shape[1] <= len(key_sets):
        return False
    headed = {each for each in (name, *key_sets) if any(stands_for(c, each) for c in frame.columns)}
    # A single letter may as well be a member.
    if headed >= set(key_sets) or any(len(each) > 1 for each in headed):
        return True
    return shape.holds_numbers and any(isinstance(cell, str) for cell in frame.iloc[:20, 0])
