"""CSV, TSV and xlsx, as cells. What the cells mean is settled against the problem."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from typing import Any

from qcomp.data.sheets.sheet import Row, Sheet, Workbook
from qcomp.data.textfile import TextFile
from qcomp.support.files import check_unpacked_size

_DELIMITERS = "\t;,|"


def read_delimited(file: TextFile) -> Workbook:
    text, skipped = file.text, 0
    if stated := re.match(r'"?sep=(.)"?[ \t]*\n', text):
        delimiter, text, skipped = stated[1], text[stated.end() :], 1
    else:
        delimiter = _delimiter(text, file.suffix)
    if delimiter == " ":
        rows = [Row(line.number, list(line.words)) for line in file.lines()]
        return Workbook([Sheet(file.name, rows, delimiter)])
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        rows = [Row(reader.line_num + skipped, list(cells)) for cells in reader]
    except csv.Error as error:
        note = "is a quote left open, or the file cut off?"
        raise file.error(reader.line_num + skipped, f"not valid CSV: {error}", note) from None
    return Workbook([Sheet(file.name, rows, delimiter)])


def _delimiter(text: str, suffix: str) -> str:
    """The one that splits most lines alike. A comma loses ties, for it may be a decimal comma."""
    sample = re.sub(r'"[^"]*"', "", text[:65536])
    lines = [
        line.strip(" ") for line in sample.split("\n")[:200] if line.strip() and line[0] != "#"
    ]

    def agreement(delimiter: str) -> int:
        counts = Counter(
            line.count(delimiter)
            for line in lines
            if delimiter in line.rstrip("\t") or line.startswith(delimiter)
        )
        return sum(counts.values()) + max(counts.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    if agreement(best) >= len(lines):
        return best
    return "," if suffix in (".csv", ".tsv") else " "


def read_xlsx(file: TextFile) -> Workbook:
    import openpyxl

    def cells(computed: bool) -> dict[str, list[tuple[Any, ...]]]:
        book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=computed)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in visible:
            sheet.reset_dimensions()  # the stated size may be wrong, or vast
        return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in visible}

    with file.parsing("a whole xlsx workbook"):
        check_unpacked_size(file.content, file.name)
        values, formulas = cells(computed=True), cells(computed=False)
    sheets = []
    for title, table in values.items():
        # A formula that was never computed keeps its text, which is refused where a number is due.
        rows = [
            Row(number, [written if value is None else value for value, written in zip(*both)])
            for number, both in enumerate(zip(table, formulas[title]), 1)
        ]
        width = max((len(row.cells) for row in rows), default=0)
        rows = [Row(line, cells + [None] * (width - len(cells))) for line, cells in rows]
        sheets.append(Sheet(f"{file.name}[{title}]", rows, ",", title))
    return Workbook([sheet for sheet in sheets if sheet.rows] or sheets[:1])
