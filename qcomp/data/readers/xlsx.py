"""An xlsx workbook, as the cells that it shows.

openpyxl gives each cell's stored value. What that leaves out is read from the sheet's own XML:
which cells are formulas, which are merged, and which rows and columns are hidden.
"""

from __future__ import annotations

import datetime
import io
import posixpath
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from qcomp.data.sheets.sheet import Row, Sheet, Unreadable, Workbook
from qcomp.data.sheets.totals import is_called_total
from qcomp.data.textfile import TextFile
from qcomp.errors import plural
from qcomp.limits import check_limit
from qcomp.support.files import check_unpacked_size

_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_UNCOMPUTED = "a formula that was never computed"
_COMPUTE = "open the workbook in a spreadsheet program, recalculate it, and save it"

# By row and then by column, both counted from 1. Blank cells are left out.
Cells = dict[int, dict[int, Any]]


@dataclass
class _Markup:
    # By (row, column): its text, and whether a result is stored, which for text may be empty.
    formulas: dict[tuple[int, int], tuple[str, bool]] = field(default_factory=dict)
    merged: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


def read_xlsx(file: TextFile) -> Workbook:
    import openpyxl

    with file.parsing("a whole xlsx workbook"):
        check_unpacked_size(file.content, file.name)
        book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            paths, awaits_computing = _contents(archive)
            parts = [
                (sheet, _stored_cells(sheet, file.name), _markup(archive, paths[sheet.title]))
                for sheet in book.worksheets
            ]
    sheets, hidden = [], []
    for stored, cells, markup in parts:
        doubtful = _mark_uncomputed(cells, markup, awaits_computing)
        sections = _fill_merged(cells, markup.merged)
        columns = sorted({column for row in cells.values() for column in row})
        check_limit("size", len(cells) * len(columns), f"{file.name} has a sheet of {{}} cells")
        rows = [
            Row(line, [cells[line].get(at) for at in columns])
            for line in sorted(cells.keys() - sections)
        ]
        sheet = Sheet(f"{file.name}[{stored.title}]", rows, ",", stored.title)
        sheet.after_gap = {line for line in cells if line - 1 not in cells}
        if stored.sheet_state != "visible":
            hidden.append(sheet)
            continue
        sheets.append(sheet)
        _warn_of_hidden_cells(sheet, cells, markup)
        for line in sorted(sections)[:1]:
            sheet.warn(line, "a row that is one merged cell is taken for a heading, and left out")
        for line in doubtful[:1]:
            sheet.warn(
                line, f"a formula here gives 0, and may never have been computed: {_COMPUTE}"
            )
    hidden = [sheet for sheet in hidden if sheet.rows]
    return Workbook([sheet for sheet in sheets if sheet.rows] or sheets[:1], hidden)


def _stored_cells(sheet: Any, name: str) -> Cells:
    sheet.reset_dimensions()  # the stated size may be wrong, or vast
    cells: Cells = {}
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        check_limit("size", line, f"{name} has a sheet of {{}} rows")
        shown = ((at, _as_shown(value)) for at, value in enumerate(values, 1) if value is not None)
        if row := {at: value for at, value in shown if value != ""}:
            cells[line] = row
    return cells


def _as_shown(value: Any) -> Any:
    """A spreadsheet hides the noise that its arithmetic leaves in a float's last digits."""
    if isinstance(value, float):
        for digits, noise in ((12, 1e-15), (8, 1e-12)):
            if abs((short := float(f"{value:.{digits}g}")) - value) <= noise * abs(value):
                is_meant = value.is_integer() or float(f"{value:.14g}") == value
                return value if is_meant else short
    elif isinstance(value, datetime.datetime) and value.microsecond > 998_000:
        return value + datetime.timedelta(microseconds=10**6 - value.microsecond)
    elif isinstance(value, str) and "_x00" in value:
        text = _ESCAPED_CONTROL.sub(lambda escape: chr(int(escape[1], 16)), value)
        return text.replace("\r\n", "\n").replace("\r", "\n")
    return value


def _elements(archive: zipfile.ZipFile, path: str) -> Iterator[tuple[str, ElementTree.Element]]:
    """Each with its tag's own name, once it is closed."""
    with archive.open(path) as stream:
        for _, element in ElementTree.iterparse(stream):
            yield element.tag.rpartition("}")[2], element


def _contents(archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """The path of each sheet by its title, and whether the writer asks for all to be computed."""

    def targets(folder: str, name: str) -> list[tuple[ElementTree.Element, str]]:
        links = _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
        return [
            (link, posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"))
            for tag, link in links
            if tag == "Relationship"
        ]

    book = next(path for link, path in targets("", "") if link.attrib["Type"].endswith("Document"))
    by_id = {link.attrib["Id"]: path for link, path in targets(*posixpath.split(book))}
    paths, awaits_computing = {}, False
    for tag, element in _elements(archive, book):
        if tag == "sheet":
            link = next(value for key, value in element.items() if key.endswith("}id"))
            paths[element.attrib["name"]] = by_id[link]
        awaits_computing |= tag == "calcPr" and _is_set(element, "fullCalcOnLoad")
    return paths, awaits_computing


def _is_set(element: ElementTree.Element, flag: str) -> bool:
    return element.get(flag) in ("1", "true")


def _markup(archive: zipfile.ZipFile, path: str) -> _Markup:
    from openpyxl.utils.cell import coordinate_to_tuple

    markup, line = _Markup(), 0
    for tag, element in _elements(archive, path):
        if tag == "mergeCell":
            markup.merged.append(element.attrib["ref"])
        elif tag == "col" and _is_set(element, "hidden"):
            first, last = (int(element.attrib[end]) for end in ("min", "max"))
            markup.hidden_columns.append(range(first, last + 1))
        elif tag == "row":
            line, column = int(float(element.get("r", line + 1))), 0
            if _is_set(element, "hidden"):
                markup.hidden_rows.add(line)
            for cell in element if element.find("*/{*}f") is not None else ():
                column = coordinate_to_tuple(cell.attrib["r"])[1] if cell.get("r") else column + 1
                if cell.find("{*}f") is not None:
                    is_text = cell.get("t") in ("str", "inlineStr")
                    has_result = is_text or bool(cell.findtext("{*}v"))
                    markup.formulas[line, column] = f"={cell.findtext('{*}f')}", has_result
            element.clear()
    return markup


def _mark_uncomputed(cells: Cells, markup: _Markup, awaits_computing: bool) -> list[int]:
    """A library that cannot compute stores no result, or 0 and a request to compute on opening.

    Its user can supply results too, so 0 is only believed beside others in its column. Returns
    the lines of those zeros.
    """

    def mark(line: int, column: int) -> None:
        text, _ = markup.formulas[line, column]
        cells.setdefault(line, {})[column] = Unreadable.of(text, _UNCOMPUTED, _COMPUTE)

    zeros, has_results = defaultdict(list), set()
    for (line, column), (_, has_result) in markup.formulas.items():
        value = cells.get(line, {}).get(column)
        if not has_result:
            mark(line, column)
        elif awaits_computing and value == 0 and value is not False:
            zeros[column].append(line)
        elif value is not None:
            has_results.add(column)
    for column in zeros.keys() - has_results:
        for line in zeros.pop(column):
            mark(line, column)
    return sorted(line for lines in zeros.values() for line in lines)


def _fill_merged(cells: Cells, merged: list[str]) -> set[int]:
    """A merged cell shows its value across all the rows and columns of the table that it spans.

    A title or the label of a total spans columns without being a value in each. The result has
    the lines of those within a table, which head its sections. A header of two rows, with merged
    cells both down and across, stays as it is stored: its headings are no values of the row below.
    """
    from openpyxl.utils.cell import range_boundaries

    areas = [range_boundaries(reference) for reference in merged]
    lines = sorted(cells)

    def lines_of(top: int, bottom: int) -> list[int]:
        return lines[bisect_left(lines, top) : bisect_right(lines, bottom)]

    for left, top, right, bottom in areas:  # what lies under the first cell is not shown
        for line in lines_of(top, bottom):
            for column in [at for at in cells[line] if left <= at <= right]:
                if (line, column) != (top, left):
                    del cells[line][column]
    columns = sorted({column for row in cells.values() for column in row})
    widths = {line: len(row) for line, row in cells.items()}
    texts = [area for area in areas if isinstance(cells.get(area[1], {}).get(area[0]), str)]
    across = {top for left, top, right, _ in texts if right > left}
    headers = across & {top for _, top, _, bottom in texts if bottom == top + 1}
    sections = {
        line
        for line in across
        if widths[line] == 1 < min(widths.get(line - 1, 0), widths.get(line + 1, 0))
    }
    for left, top, right, bottom in areas:
        if (value := cells.get(top, {}).get(left)) is None or top in headers:
            continue
        is_caption = isinstance(value, str) and (widths[top] == 1 or is_called_total(value))
        spanned = [left] if is_caption else [at for at in columns if left <= at <= right]
        for line in lines_of(top, bottom):
            if widths[line]:
                cells[line] |= dict.fromkeys(spanned, value)
    return sections


def _warn_of_hidden_cells(sheet: Sheet, cells: Cells, markup: _Markup) -> None:
    """They count, as they do in the workbook's own formulas."""
    lines = sorted(markup.hidden_rows.intersection(cells))
    used = {column for row in cells.values() for column in row}
    columns = [at for at in used if any(at in each for each in markup.hidden_columns)]
    for count, noun in ((len(lines), "hidden row"), (len(columns), "hidden column")):
        if count:
            line = lines[0] if noun == "hidden row" else min(cells)
            sheet.warn(line, f"this sheet is read with its {plural(count, noun)}")
