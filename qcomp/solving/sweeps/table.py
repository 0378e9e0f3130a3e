"""The sweep's CSV file. It is rewritten whole after each row, so a kill never leaves half a row."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qcomp.data.textfile import TextFile
from qcomp.support.files import write_safely

VERSION = "1"
# This column follows from the others. A table that was begun without it stays so.
_OPTIMAL = "percent_optimal"
COLUMNS = (
    *("graph", "order", "size", "logical_qubits", "optimum", "physical_qubits", "max_chain"),
    *("best_answer", "average_valid_answer", "percent_valid", "percent_best", _OPTIMAL),
    *("time_to_solution", "reads_to_solution", "percent_broken_chains", "couplers", "level"),
    *("reads", "solver", "file", "settings", "error", "format_version"),
)
_TEXT_COLUMNS = ("graph", "solver", "file", "settings", "error")
# What a spreadsheet would take for a formula, a number, a date or a truth value.
_NOT_PLAIN = re.compile(
    r"(?i)[-=+@'\s\d.($]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d+$"
)

Key = tuple[str, str, str]


class SweepTable:
    """Without a path, the rows are only kept. Rows of other sweeps in the file stay, first."""

    def __init__(self, path: str | None, planned: Sequence[Key]) -> None:
        self._path, self._planned = path, planned
        self._columns = list(COLUMNS)
        self.rows: dict[Key, dict[str, str]] = {}
        if path and os.path.isfile(path) and os.path.getsize(path):
            self._load(TextFile.open(path))

    def add(self, row: Mapping[str, Any]) -> None:
        cells = {name: str(value) for name, value in row.items()} | {"format_version": VERSION}
        self.rows[cells["file"], cells["level"], cells["settings"]] = _with_optimal_share(cells)
        if self._path:
            write_safely(self._path, [self.text().encode("utf-8", "backslashreplace")])

    def text(self) -> str:
        buffer, planned = io.StringIO(), set(self._planned)
        writer = csv.DictWriter(buffer, self._columns, lineterminator="\n", extrasaction="ignore")
        writer.writeheader()
        for key in [
            *(key for key in self.rows if key not in planned),
            *filter(self.rows.__contains__, self._planned),
        ]:
            row = self.rows[key]
            writer.writerow(
                row
                | {
                    name: "'" + row[name]
                    for name in _TEXT_COLUMNS
                    if _NOT_PLAIN.match(row.get(name, ""))
                }
            )
        return buffer.getvalue()

    def _load(self, file: TextFile) -> None:
        """A last row that was cut short is dropped, and so is done again."""
        reader = csv.DictReader(io.StringIO(file.text))
        if not set(COLUMNS) - {_OPTIMAL} <= set(reader.fieldnames or ()):
            raise file.error(
                1,
                "this is not a sweep's table, so it is left as it is",
                "choose another output file",
            )
        self._columns = list(reader.fieldnames or ())
        with file.parsing("a sweep's table"):
            rows = list(reader)
        for number, row in enumerate(rows, 2):
            if not row["format_version"] and row is rows[-1]:
                break
            if row["format_version"] != VERSION or None in row:
                raise file.error(
                    number, f"this row is not of format version {VERSION}, which this qcomp reads"
                )
            row |= {name: row[name].removeprefix("'") for name in _TEXT_COLUMNS}
            self.rows[row["file"], row["level"], row["settings"]] = _with_optimal_share(row)


def _with_optimal_share(row: dict[str, str]) -> dict[str, str]:
    """`percent_best` is only a rate of success where the best answer is the optimum."""
    if not (row.get("optimum") and row.get("reads")):
        return {_OPTIMAL: ""} | row
    is_reached = row.get("best_answer") == row["optimum"]
    return row | {_OPTIMAL: row["percent_best"] if is_reached else "0.0"}
