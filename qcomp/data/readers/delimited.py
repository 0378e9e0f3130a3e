"""CSV and TSV, as cells. What the cells mean is settled against the problem."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter

from qcomp.data.sheets.sheet import Row, Sheet, Workbook
from qcomp.data.textfile import TextFile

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
    rows = []
    try:
        for cells in reader:
            if cells or (rows and rows[-1].cells):  # one blank line stands for a run of them
                rows.append(Row(reader.line_num + skipped, list(cells)))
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
