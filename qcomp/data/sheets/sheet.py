"""A grid of cells, and how one cell reads as a member or as a number."""

from __future__ import annotations

import datetime
import re
import unicodedata
import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from qcomp.data.accents import respellings
from qcomp.data.moments import Moment, moment_in
from qcomp.data.scalars import as_member, member_from_text
from qcomp.data.textfile import parse_number
from qcomp.errors import Code, DataError, QcompWarning

TICKS = ("x", "X", "✓")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}([., '’\u00a0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?"
)
_DECIMAL_MARK = re.compile(r"[-+]?[0-9]*([.,])[0-9]+(?:[eE][-+]?[0-9]+)?")


_FORMULA_ERROR = re.compile(
    r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|GETTING_DATA)|Err:[57][0-9]{2}"
)


class Unreadable(str):
    """What stands in a cell that has no value. It is an error once the cell is needed."""

    cause: str
    advice: str

    @staticmethod
    def of(text: str, cause: str, advice: str) -> Unreadable:
        cell = Unreadable(text)
        cell.cause, cell.advice = cause, advice
        return cell


class Row(NamedTuple):
    line: int
    cells: list[Any]

    @property
    def filled(self) -> int:
        return sum(cell is not None for cell in self.cells)


class Sheet:
    """Rows of one width, without blank rows, blank columns or comments. A blank cell is None."""

    def __init__(self, name: str, rows: Sequence[Row], delimiter: str, title: str = "") -> None:
        self.name, self.title, self.delimiter = name, title, delimiter
        tidy = [Row(line, [_tidied(cell) for cell in cells]) for line, cells in rows]
        # The lines that follow a blank row.
        self.after_gap = {row.line for above, row in pairwise(tidy) if not above.filled}
        tidy = _in_one_spelling([row for row in tidy if row.filled and not self._is_comment(row)])
        used = sorted({at for row in tidy for at, cell in enumerate(row.cells) if cell is not None})
        self._written_widths = [len(row.cells) for row in tidy]
        self.rows = [
            Row(line, [cells[at] if at < len(cells) else None for at in used])
            for line, cells in tidy
        ]

    def _is_comment(self, row: Row) -> bool:
        if row.filled == 1 and re.fullmatch(r"```\w*", str(row.cells[0])):  # pasted from Markdown
            return True
        if not re.match(r"#(\s|$)", str(row.cells[0])) or (row.filled > 1 and row.cells[0] == "#"):
            return False
        if row.filled > 1 and all(cell is None or self.is_number(cell) for cell in row.cells[1:]):
            self.warn(row.line, "this row starts with `# `, so it is left out as a comment")
        return True

    def check_last_row(self, rows: Sequence[Row]) -> None:
        """A last row that alone is shorter than the others was cut off; it takes no defaults."""
        widths = dict(zip((row.line for row in self.rows), self._written_widths))
        *others, last = [widths[row.line] for row in rows]
        if others and last < min(others) and rows[-1].line == self.rows[-1].line:
            note = "is the file cut off? If not, end the row with its empty cells"
            if self.delimiter == " ":  # any file of numbers looks like such a table
                note = "it is read as a table; if it is none, --data-format names its format"
            raise self.error(rows[-1].line, "this row ends before its last column", note)

    @property
    def body(self) -> list[Row]:
        """The rows below any title: a lone cell above rows that are wider."""
        start = next((at for at, row in enumerate(self.rows) if row.filled > 1), 0)
        return self.rows[start:]

    def error(self, line: int, message: str, note: str | None = None) -> DataError:
        return DataError(Code.MALFORMED_FILE, f"{self.name}:{line}: {message}", note=note)

    def warn(self, line: int, message: str) -> None:
        warnings.warn(f"{self.name}:{line}: {message}", QcompWarning, stacklevel=2)

    def check_readable(self, cell: Any, line: int, wanted: str = "a value") -> None:
        if isinstance(cell, Unreadable):
            message = f"expected {wanted}, but found `{cell[:40]}`, {cell.cause}"
            raise self.error(line, message, cell.advice)

    def member(self, cell: Any, line: int) -> Hashable:
        self.check_readable(cell, line)
        if cell is None:
            raise self.error(line, "a cell that should name a member is empty")
        if not isinstance(cell, str):
            return as_member(cell)
        return member_from_text(re.sub(r"^(-?[0-9]+),0{1,2}$", r"\1", cell))

    def key(self, cells: Sequence[Any], line: int) -> Hashable:
        members = tuple(self.member(cell, line) for cell in cells)
        return members[0] if len(members) == 1 else members

    def is_number(self, cell: Any) -> bool:
        """An unreadable cell counts as one, so that its row is not passed over as a heading."""
        if not isinstance(cell, str) or isinstance(cell, Unreadable):
            return cell is not None
        return (
            cell.casefold() in _TRUTH
            or parse_number(cell.replace(",", ".")) is not None
            or bool(_GROUPED.fullmatch(cell))
        )

    def is_amount(self, cell: Any) -> bool:
        """A number, or a clock time or a date, which may stand for one."""
        return self.is_number(cell) or moment_in(cell) is not None

    def number(self, cell: Any, line: int) -> int | float | Moment | None:
        """A number however it is punctuated, unless it could be read in two ways."""
        if not isinstance(cell, str):
            return cell  # type: ignore[no-any-return]
        self.check_readable(cell, line, "a number")
        if cell.casefold() in _TRUTH:
            return _TRUTH[cell.casefold()]
        text = unicodedata.normalize("NFKC", cell).replace("−", "-")
        if either := _EITHER_WAY.fullmatch(text):
            text = self._settled(text, either[1], line)
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        value = parse_number(text.replace(",", "."))
        if value is None:
            if moment := moment_in(text, f"{self.name}:{line}: "):
                return moment
            note = "write a plain decimal, without a unit; an empty cell takes the default"
            if re.search(r"\d[./ -]\w+,?[./ -]\d", text):
                note += "\nwrite a date as 2027-03-14, which can be read in only one way"
            raise self.error(line, f"expected a number, but found `{cell[:40]}`", note)
        return value

    def _settled(self, text: str, mark: str, line: int) -> str:
        """In 1,234 the mark is a decimal one if the other numbers, or the delimiter, say so."""
        usual = "," if self.delimiter == ";" else "."
        if self._decimal_marks == {mark} or (not self._decimal_marks and mark == usual):
            return text
        if len(self._decimal_marks) == 1:
            return text.replace(mark, "")
        whole, fraction = text.replace(mark, ""), text.replace(mark, ".")
        note = f"write it as {whole}, or as {fraction}0"
        raise self.error(line, f"`{text}` could be {whole} or {fraction}", note)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        texts = {cell for row in self.rows for cell in row.cells if isinstance(cell, str)}
        clear = (_DECIMAL_MARK.fullmatch(text) for text in texts if not _EITHER_WAY.fullmatch(text))
        return {match[1] for match in clear if match}


def _tidied(cell: Any) -> Any:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return str(cell).removesuffix(" 00:00:00")
    if type(cell) is not str:
        return cell
    text = cell.strip(" \t\r\n\u00a0\u200b\ufeff")
    if text[:1] in "#E" and _FORMULA_ERROR.fullmatch(text):
        return Unreadable.of(text, "the error of a formula", "mend the formula, or clear the cell")
    return text or None


def _in_one_spelling(rows: list[Row]) -> list[Row]:
    texts = (cell for row in rows for cell in row.cells if type(cell) is str and not cell.isascii())
    if changes := respellings(dict.fromkeys(texts)):
        return [Row(line, [changes.get(cell, cell) for cell in cells]) for line, cells in rows]
    return rows


class Column(dict[Any, Any]):
    """One column by its first cell. It keeps its workbook, where the problem's index is found."""

    workbook: Workbook


class Workbook(Mapping[str, Column]):
    """The sheets of a file. As a mapping it holds the columns, so that it can be merged."""

    def __init__(self, sheets: Sequence[Sheet], hidden: Sequence[Sheet] = ()) -> None:
        self.sheets, self.hidden = sheets, hidden

    @cached_property
    def _columns(self) -> dict[str, Column]:
        columns: dict[str, Column] = {}
        for sheet in filter(lambda each: each.rows, self.sheets):
            header, *rows = sheet.body
            for at in range(min(1, len(header.cells) - 1), len(header.cells)):
                column = columns[str(header.cells[at])] = Column()
                column.workbook = self
                for line, cells in rows:
                    key, cell = cells[0], cells[at]
                    if key is not None and cell is not None:
                        numeric = sheet.is_number(cell) and not isinstance(cell, Unreadable)
                        column[sheet.member(key, line)] = (
                            sheet.number(cell, line) if numeric else cell
                        )
        return columns

    def __repr__(self) -> str:
        return f"<table with the columns {list(self)}>"

    def __getitem__(self, name: str) -> Column:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)
