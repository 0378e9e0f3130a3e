"""Takes an answer file, as it was written or after editing, and yields what it says by name."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from qcomp.data.answers.grids import cell_text, digest, digests_in, grid_title
from qcomp.data.readers.delimited import read_delimited
from qcomp.data.readers.xlsx import read_xlsx
from qcomp.data.sheets.headings import stands_for
from qcomp.data.sheets.sheet import Row, Sheet
from qcomp.data.textfile import TextFile, parse_json
from qcomp.errors import Code, DataError, did_you_mean

# Of the sheet that lists routes. It follows from the variables, and is not read.
STOPS_HEADER = ("routes", "round", "stop", "place")


class Cell(NamedTuple):
    """A value, which is None if the cell is blank, and where it stands."""

    value: Any
    sheet: Sheet
    line: int

    @property
    def place(self) -> str:
        return f"{self.sheet.name}:{self.line}"


class Cells(dict[tuple[str, ...], Cell]):
    """A family's values, by the texts of their members. The parts of a tuple stand apart."""

    def enter(self, name: str, members: Sequence[Any], cell: Cell) -> None:
        if cell.value is None:
            return
        key = tuple(cell_text(cell.sheet.member(each, cell.line)) for each in members)
        if cell_text((earlier := self.setdefault(key, cell)).value) != cell_text(cell.value):
            both = f"as {earlier.value} and as {cell.value}"
            message = f"{cell.place}: {_label(name, key)} is given twice, {both}"
            raise DataError(Code.CONFLICTING_DATA, message)


def is_answer(file: TextFile) -> bool:
    """Whether it is laid out as our answers are, and so holds no sampler's bits."""
    if file.suffix in (".xlsx", ".sol"):
        return True
    if file.suffix == ".csv":
        return bool(re.match(r"""(?i)\s*(sep=.\s+)?"?name"?\s*[,;\t]""", file.text))
    is_object = file.text.lstrip().startswith("{")
    return is_object and _is_whole_answer(parse_json(file))


def _is_whole_answer(document: Any) -> bool:
    if not isinstance(document, dict) or "values" not in document:
        return False
    return "feasible" in document or isinstance(document["values"], dict)


def read_answer(
    file: TextFile, headings: Mapping[str, Sequence[str]], others: Collection[str]
) -> dict[str, Any]:
    """`headings` are those of each variable's indices. What the file has under one of the `others`
    follows from the variables, and is passed over."""
    if file.suffix == ".sol":
        lines = list(file.lines("#"))
        for line in (each for each in lines if len(each.words) < 2):
            raise file.error(line.number, "expected a name and its value")
        return {words[0]: file.number(words[1], number) for number, words, _ in lines}
    if file.suffix not in (".csv", ".tsv", ".xlsx"):
        document = parse_json(file)
        if not isinstance(document, dict):
            raise file.error(1, "expected an answer: an object of values by name")
        is_whole = _is_whole_answer(document) and (
            "feasible" in document or "values" not in headings
        )
        return (document["values"] or {}) if is_whole else document
    book = read_xlsx(file) if file.suffix == ".xlsx" else read_delimited(file)
    reader = _Reader(headings, {*others, "objective"} - headings.keys())
    sheets = [sheet for sheet in book.sheets if sheet.rows]
    for sheet in sheets:
        reader.read(sheet, sheet.title or PurePath(file.name).stem, is_alone=len(sheets) == 1)
    if not (reader.lists or reader.grids):
        note = "`qcomp solve -o FILE` writes an answer that can be edited and read again"
        raise file.error(1, "this names no variable of the problem", note)
    both = reader.lists.keys() & reader.grids.keys()
    written = digests_in(file) if both else set()
    merged = {name: _edited(name, reader.lists[name], reader.grids[name], written) for name in both}
    return reader.lists | reader.grids | merged


class _Reader:
    def __init__(self, headings: Mapping[str, Sequence[str]], others: Collection[str]) -> None:
        self._headings, self._others = headings, others
        self.lists: dict[str, Cells] = {}
        self.grids: dict[str, Cells] = {}

    def read(self, sheet: Sheet, title: str, is_alone: bool) -> None:
        header, *rows = sheet.body
        words = self._as_declared(header)
        folded = [word.casefold() for word in words]
        planes = [name for name, own in self._headings.items() if len(own) == 2]
        titled = [name for name in planes if title == grid_title(name)]
        named = [
            at
            for at, word in enumerate(words)
            if self._headings.get(word) and (at or {*self._headings[word]} <= {*words[1:]})
        ]
        if tuple(words) == STOPS_HEADER and not is_alone:
            return
        if titled:
            self._grid(sheet, titled[0], header, rows)
        elif title in map(grid_title, self._others):
            return
        elif named and (words[named[0]] != "value" or words[0] != "name"):
            self._list(sheet, named, header, words, rows)
        elif folded[0] == "name" and "value" in folded:
            last = len(folded) - 1 - folded[::-1].index("value")
            self._all_names(sheet, words[1:last], rows, has_facts=bool(sheet.title) and last == 1)
        elif title in planes or (is_alone and len(planes) == 1):
            self._grid(sheet, title if title in planes else planes[0], header, rows)
        elif not any(word in self._others for word in words):
            sheet.warn(header.line, "this sheet names no variable, so it is not used")

    def _as_declared(self, header: Row) -> list[str]:
        """Its words, with the letter case of the one family or index that each can be."""
        names = {*self._headings, *(each for own in self._headings.values() for each in own)}
        words = []
        for word in map(str, header.cells):
            alike = [name for name in names if name.casefold() == word.casefold()]
            is_kept = word in (*names, *self._others, "name", "value") or len(alike) != 1
            words.append(word if is_kept else alike[0])
        return words

    def _all_names(self, sheet: Sheet, sets: list[str], rows: list[Row], has_facts: bool) -> None:
        """A row for each value, under its name. A summary has its facts before those."""
        if has_facts:
            rows = list({cells[0]: Row(line, cells) for line, cells in rows}.values())
        for line, (first, *cells) in rows:
            name, cell = str(first).removeprefix("'"), Cell(cells[len(sets)], sheet, line)
            if name in self._headings:
                used = [at for at in range(len(sets)) if cells[at] is not None]
                members = [cells[at] for at in self._in_order(name, used, sets)]
                self.lists.setdefault(name, Cells()).enter(name, members, cell)
            elif name not in self._others and first is not None:
                guess = did_you_mean(name, self._headings)
                if not has_facts or (guess and isinstance(cell.value, int | float)):
                    raise sheet.error(line, f"there is no variable `{name}`", guess)

    def _list(
        self, sheet: Sheet, named: list[int], header: Row, words: list[str], rows: list[Row]
    ) -> None:
        """A column for each family. Those of members are headed by their sets, or come first."""
        for at in named:
            name = words[at]
            keys = [
                other
                for other, cell in enumerate(header.cells)
                if (other < named[0] and cell is not None)
                or (other not in named and words[other] in self._headings[name])
            ]
            order = self._in_order(name, keys, words)
            cells = self.lists.setdefault(name, Cells())
            for line, row in rows:
                cells.enter(name, [row[each] for each in order], Cell(row[at], sheet, line))

    def _grid(self, sheet: Sheet, name: str, header: Row, rows: list[Row]) -> None:
        """The rows are the first index, unless the corner names the second."""
        corner, *across = header.cells
        first, second = self._headings[name]
        step = -1 if stands_for(corner, second) and not stands_for(corner, first) else 1
        cells = self.grids.setdefault(name, Cells())
        for line, (down, *values) in rows:
            for top, value in zip(across, values):
                cells.enter(name, [down, top][::step], Cell(value, sheet, line))

    def _in_order(self, name: str, columns: list[int], words: Sequence[str]) -> list[int]:
        """That of the family's indices, if the headings name them all. `E.2` is a part of `E`."""
        own = list(self._headings[name])
        sets = {
            at: re.sub(r"\.\d+$", "", words[at]) if words[at] not in own else words[at]
            for at in columns
        }
        if not set(own) <= set(sets.values()):
            return columns
        return sorted((at for at in columns if sets[at] in own), key=lambda at: own.index(sets[at]))


def _edited(name: str, listed: Cells, grid: Cells, written: set[bytes]) -> Cells:
    """A value that was taken out of either sheet is gone."""
    cells = Cells()
    for key, one in listed.items():
        if (other := grid.get(key)) is None:
            continue
        changed = [each for each in (one, other) if digest(name, key, each.value) not in written]
        if len(changed) == 2 and cell_text(one.value) != cell_text(other.value):
            both = f"{one.value} at {one.place}, and {other.value} at {other.place}"
            message = f"{_label(name, key)} is {both}"
            note = "make them agree, or delete one of the two sheets"
            raise DataError(Code.CONFLICTING_DATA, message, note=note)
        cells[key] = (changed or [one])[0]
    for own, rest in ((listed, grid), (grid, listed)):
        for key in own.keys() - rest.keys():
            if written and digest(name, key, own[key].value) not in written:
                cells[key] = own[key]
    return cells


def _label(name: str, key: Sequence[str]) -> str:
    return f"{name}[{','.join(key)}]" if key else name
