"""Takes a solution, and yields it as the bytes of a CSV file or of a workbook.

Both hold the variables, then the `let`s that depend on them. A user's text stays text.
"""

from __future__ import annotations

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qcomp.columns.texts import show_member
from qcomp.data.answers.files import STOPS_HEADER
from qcomp.data.answers.grids import as_properties, digest, grid_title
from qcomp.errors import Code, DataError
from qcomp.model.layouts import Layout, as_grid, fleets_in
from qcomp.model.solution import Solution, columns_of, entries_of, lets_of, with_unit

_MOST_ROWS, _LONGEST_TEXT, _LONGEST_TITLE = 1_048_576, 32_767, 31
_MOST_COLUMNS, _MOST_IN_A_GRID = 16_384, 50_000
# As a date or a time in a workbook is read. Spreadsheets disagree on the days before these.
_MOMENT = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)?(?:(?(day) )(?P<time>\d\d:\d\d:\d\d))?")
_FIRST_YEAR = 1901
# A spreadsheet keeps 15 digits of a number.
_LONGEST_NUMBER = 10**15
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
# What XML cannot hold, and what would be read as the escape for that.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Columns = dict[str, list[Any]]


def as_csv(solution: Solution) -> bytes:
    """One row a value: its name, its place in each set that it has, and the value.

    name,Nurse,Day,value
    objective,,,3
    works,Ada,1,0
    load,Ada,,2
    """
    tables = _tables(solution)
    sets = list(dict.fromkeys(heading for _, index, _ in tables for heading in index))
    rows: list[list[Any]] = [["name", *sets, "value"]]
    rows.append(["objective", *[None] * len(sets), solution.objective])
    for name, index, values in tables:
        places = [index.get(heading) or [None] * len(values) for heading in sets]
        rows += [[name, *row] for row in zip(*places, values)]
    text = io.StringIO()
    csv.writer(text).writerows([*map(_csv_cell, row)] for row in rows)
    # Without the mark, Excel takes the file for the local code page.
    encoding = "ascii" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding, "backslashreplace")


def as_workbook(solution: Solution, facts: Sequence[tuple[str, Any]]) -> bytes:
    """A first sheet with the facts and the scalars, then a sheet for each family; then the grids,
    and the stops of any routes."""
    from openpyxl import Workbook
    from openpyxl.packaging.custom import StringProperty

    book, tables = Workbook(write_only=True), _tables(solution)
    scalars = [(name, values[0]) for name, index, values in tables if not index and values]
    sheets: list[tuple[str, list[Any]]] = [("Summary", [("name", "value"), *facts, *scalars])]
    for name, index, values in tables:
        if index:
            sheets.append((name, [(*index, name), *zip(*index.values(), values)]))
    digests: list[bytes] = []
    for name, corner, grid in _grids(solution):
        lines = [[row, *cells] for row, cells in zip(grid.rows, grid.cells)]
        sheets.append((grid_title(name), [[corner, *grid.columns], *lines]))
        for row, *cells in lines if name in solution.values else ():
            own = zip(grid.columns, cells)
            digests += [digest(name, (row, top), cell) for top, cell in own if cell is not None]
    for key, text in as_properties(digests):
        book.custom_doc_props.append(StringProperty(key, text))
    stops = [
        (fleet.name, number, order, place)
        for fleet in fleets_in(solution)
        for number, trip in enumerate(fleet.trips, 1)
        for order, place in enumerate(trip)
    ]
    sheets += [("stops in order", [STOPS_HEADER, *stops])] * bool(stops)
    for name, rows in sheets:
        longest = max(len(_as_text(cell)) for row in rows for cell in row)
        if len(rows) > _MOST_ROWS or longest > _LONGEST_TEXT:
            message = f"`{name}` is too large for a sheet of a workbook"
            raise DataError(Code.UNWRITABLE_FILE, message, note="write .csv or .json instead")
    for name, rows in sheets:
        _fill(book.create_sheet(_title(name, book.sheetnames)), rows, name.endswith(" grid"))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _grids(solution: Solution) -> Iterator[tuple[str, str, Layout]]:
    """The name, the heading of the rows, and the cells. Members that are tuples keep to a list."""
    lets, titles = lets_of(solution), set()
    for name in [*solution.values, *lets.outcomes] if lets else ():
        index, values = entries_of(solution, name)
        values = [with_unit(solution, name, each, in_a_cell=True) for each in values]
        is_plain = not any(axis.parts for axis in index.axes) and len(index) <= _MOST_IN_A_GRID
        if lets and is_plain and (grid := as_grid(index, values)):
            if (title := grid_title(name).lower()) not in titles and len(
                grid.columns
            ) < _MOST_COLUMNS:
                titles.add(title)
                yield name, lets.headings(name)[0], grid


def _tables(solution: Solution) -> list[tuple[str, Columns, list[Any]]]:
    """For each name: the columns of its index, a tuple's parts apart, and its values."""
    lets, tables = lets_of(solution), []
    for name in [*solution.values, *(lets.outcomes if lets else ())]:
        columns = columns_of(solution, name)
        values = [with_unit(solution, name, each, in_a_cell=True) for each in columns.pop(name)]
        index: Columns = {}
        for heading, members in columns.items():
            lengths = {len(each) if isinstance(each, tuple) else 0 for each in members}
            if len(lengths) == 1 and 0 not in lengths:
                parts = enumerate(zip(*members), 1)
                index |= {f"{heading}.{place}": list(part) for place, part in parts}
            else:
                index[heading] = members
        tables.append((str(name), index, values))
    return tables


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    return show_member(value) if isinstance(value, tuple | frozenset) else str(value)


def _csv_cell(value: Any) -> Any:
    """CSV has no types, so an apostrophe is the only way to keep `=A1` from being run."""
    if value is None or isinstance(value, int | float):
        return int(value) if isinstance(value, bool) else value
    text = _as_text(value)
    return f"'{text}" if _FORMULA_START.match(text) else text


def _as_moment(text: str) -> datetime.date | datetime.time | None:
    """What a spreadsheet shows as a date or a time, and is read again as just this text."""
    if not text or not (found := _MOMENT.fullmatch(text)):
        return None
    try:
        if not found["day"]:
            return datetime.time.fromisoformat(text)
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        return None
    return None if moment.year < _FIRST_YEAR else moment if found["time"] else moment.date()


def _fill(sheet: Any, rows: Sequence[Sequence[Any]], is_grid: bool) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        is_short = isinstance(value, int) and abs(value) < _LONGEST_NUMBER
        if value is None or is_short or isinstance(value, float):
            return value
        if (moment := _as_moment(_as_text(value))) is not None:
            return moment
        text = _NEEDS_ESCAPE.sub(lambda char: f"_x{ord(char[0]):04X}_", _as_text(value))
        result = WriteOnlyCell(sheet, text)
        result.data_type = "s"  # or openpyxl takes `=A1` for a formula, and `#N/A` for an error
        return result

    sheet.freeze_panes = "B2" if is_grid else "A2"
    for place, column in enumerate(zip(*rows[:200]), 1):
        width = max(len(_as_text(value)) for value in column)
        sheet.column_dimensions[get_column_letter(place)].width = min(width + 3, 60)
    header = [
        each if hasattr(each, "font") else WriteOnlyCell(sheet, each) for each in map(cell, rows[0])
    ]
    for each in header:
        each.font = Font(bold=True)
    sheet.append(header)
    for row in rows[1:]:
        sheet.append([*map(cell, row)])


def _title(name: str, taken: Iterable[str]) -> str:
    """Titles are short and differ in more than case. Excel keeps `History` for itself."""
    used = {title.lower() for title in taken} | {"history"}
    title, repeat = name[:_LONGEST_TITLE], 1
    while title.lower() in used:
        title = f"{name[: _LONGEST_TITLE - 5]}_{(repeat := repeat + 1)}"
    return title
