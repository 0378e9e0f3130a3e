"""Sorts whatever was passed as data into one raw value per `given`."""

from __future__ import annotations

import os
import warnings
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from qcomp.columns.members import Universe
from qcomp.data.fields import Fields, Shape, Supplied, shapes_of
from qcomp.data.frames import in_order_of, is_frame, is_pandas, tuples_of
from qcomp.data.graph import GraphData, graph_from, is_networkx
from qcomp.data.implied_sets import implied_set
from qcomp.data.reading import read_for
from qcomp.data.scalars import FileObject
from qcomp.data.sheets.graphs import graph_in
from qcomp.data.sheets.headings import given_named
from qcomp.data.sheets.long_frames import as_workbook, is_long, names_tables
from qcomp.data.sheets.sheet import Column, Sheet, Workbook
from qcomp.data.sheets.spare_columns import SpareColumns
from qcomp.data.sheets.tables import RowKeys, all_columns, named_values, one_value
from qcomp.data.textfile import parse_number
from qcomp.errors import Code, DataError, QcompWarning, did_you_mean, listing
from qcomp.language.order_uses import OrderUse, order_uses
from qcomp.language.spec import Spec


@dataclass(frozen=True)
class DataItem:
    """A value or a path; for one `given` if it is named, else for whichever it can supply."""

    value: Any
    name: str | None = None
    format: str | None = None


class DataItems(tuple[DataItem, ...]):
    """Several sources at once, as the command line gives them."""


def _as_items(data: Any) -> Sequence[DataItem]:
    if data is None or isinstance(data, DataItems):
        return data or ()
    are_paths = (
        isinstance(data, list | tuple)
        and data
        and all(isinstance(each, str | os.PathLike) for each in data)
    )
    return [DataItem(each) for each in (data if are_paths else [data])]


class Supply:
    def __init__(self, spec: Spec, data: Any) -> None:
        self._spec, self._shapes = spec, shapes_of(spec)
        self._values: dict[str, Any] = {}
        self._row_keys: dict[str, list[Hashable]] = {}
        self._by_name: set[str] = set()
        self._hidden: list[Sheet] = []
        self.spare = SpareColumns()
        # By the name of a `given` whose numbers were written as clock times or dates: which.
        self.units: dict[str, str] = {}
        items = _as_items(data)
        for item in sorted(items, key=lambda each: each.name is None):
            if item.name is None:
                self._by_name = {each.name for each in items if each.name}
                self._add_unnamed(item)
            else:
                self._add_named(item.name, item.value, item.format)
        for sheet in self._hidden:
            self._add_hidden(sheet)
        self._pad_short_rows()
        if not any(len(s.axes) > 1 or (s.axes and s.optional) for s in self._unfilled.values()):
            for message in self.spare.warnings():
                warnings.warn(message, QcompWarning, stacklevel=1)
            self.spare.columns.clear()

    def from_spare_columns(self, name: str, axes: Sequence[Universe]) -> Any:
        if (table := self.spare.table(name, self._shapes[name], axes)) is not None:
            self._values[name] = table
        return table

    def _pad_short_rows(self) -> None:
        """A short row is a slip, unless several tables with defaults have just the same ones."""
        by_lengths = defaultdict(list)
        for name, rows in self._values.items():
            shape = self._shapes[name]
            if len(shape.axes) == 2 and shape.optional and shape.kind != "set":
                if type(rows) is list and all(type(row) is list for row in rows):
                    by_lengths[shape.axes, tuple(map(len, rows))].append(name)
        for (_, lengths), names in by_lengths.items():
            for name in names if len(names) > 1 and len(set(lengths)) > 1 else ():
                rows = self._values[name]
                self._values[name] = [row + [None] * (max(lengths) - len(row)) for row in rows]

    def get(self, name: str) -> Any:
        return self._values.get(name)

    def graph(self, name: str) -> GraphData:
        if self._values.get(name) is None:
            note = (
                f'supply a graph file to the command, or a graph under the key "{name}" in Python'
            )
            raise DataError(Code.MISSING_DATA, f"the data has no graph `{name}`", note=note)
        return graph_from(self._values[name], name)

    def implied_set(self, name: str, doubts: list[str]) -> Sequence[Hashable] | None:
        supplied = {
            table: Supplied(shape, self.get(table))
            for table, shape in self._shapes.items()
            if self.get(table) is not None
        }
        use = self._order_uses.get(name)
        return implied_set(name, supplied, self._row_keys.get(name), use, doubts)

    @cached_property
    def _order_uses(self) -> dict[str, OrderUse]:
        return order_uses(self._spec)

    @property
    def _unfilled(self) -> dict[str, Shape]:
        return {name: shape for name, shape in self._shapes.items() if name not in self._values}

    def _key_sets(self, name: str) -> list[str]:
        """The set of each part of a table's key: two for an axis that is a `set of (S, T)`."""
        names: list[str] = []
        for axis in self._shapes[name].axes:
            within = self._shapes[axis].within if axis in self._shapes else ()
            names += within if len(within) > 1 else [axis]
        return names

    def _put(self, name: str, value: Any) -> None:
        """A value given by name overrides a file's. Otherwise nothing is given twice."""
        shape = self._shapes[name]
        if is_frame(value) and shape.axes and is_long(value, name, self._key_sets(name), shape):
            value = self._from_workbook(as_workbook(value, f"the DataFrame `{name}`"), name)
        if is_pandas(value) and shape.axes:
            value = in_order_of(self._key_sets(name), value)
        elif is_frame(value) and value.shape[1] == len(shape.within) > 1:
            value = tuples_of(value, shape.within)
        if isinstance(value, RowKeys):
            self._row_keys.setdefault(name, []).extend(value)
        elif name not in self._values:
            self._values[name] = value
        elif name not in self._by_name:
            raise DataError(Code.CONFLICTING_DATA, f"`{name}` is given twice")

    def _add_named(self, name: Any, value: Any, format_name: str | None = None) -> None:
        if name not in self._shapes:
            declared = listing(f"`{each}`" for each in self._shapes) or "no data"
            note = did_you_mean(name, self._shapes) or f"it declares {declared}"
            raise DataError(
                Code.UNDECLARED_DATA, f"the problem declares no `given {name}`", note=note
            )
        shape = self._shapes[name]
        is_scalar = not shape.axes and (shape.holds_numbers or shape.kind == "member")
        if isinstance(value, os.PathLike) or (
            isinstance(value, str)
            and (not is_scalar or (shape.kind != "member" and os.path.isfile(value)))
        ):
            value = read_for(value, format_name, {name: shape})
            if isinstance(value, FileObject) and name in value:
                value = value[name]
            value = _with_numbers(value) if shape.holds_numbers else value
        if isinstance(value, Fields):
            value = value.renamed_for(self._shapes).get(name)
        elif isinstance(value, Workbook):
            value = self._from_workbook(value, name)
        self._put(name, value)

    def _from_workbook(self, book: Workbook, name: str) -> Any:
        shape = self._shapes[name]
        titled = (
            s for s in (*book.sheets, *book.hidden) if given_named(s.title, self._shapes) == name
        )
        sheets = list(titled) or book.sheets
        if shape.is_graph:
            return graph_in(sheets[0], self._shapes)
        for sheet in sheets:
            values = named_values(sheet, self._shapes, self.spare.columns)
            if name in values:
                return list(values[name]) if shape.is_plain_set else values[name]
        return one_value(sheets[0], name, shape)

    def _add_unnamed(self, item: DataItem) -> None:
        value, origin = item.value, "the data"
        if isinstance(value, str | os.PathLike):
            origin = os.fspath(value)
            value = read_for(value, item.format, self._unfilled or self._shapes)
        has_graph = any(shape.is_graph for shape in self._unfilled.values())
        if is_frame(value) and not has_graph and names_tables(value, self._shapes):
            value = as_workbook(value, "the DataFrame")
        if isinstance(value, Workbook):
            self._add_workbook(value)
        elif isinstance(value, Fields):
            renamed = value.renamed_for(self._shapes)
            if not renamed:
                message = (
                    f"{origin} holds {listing(f'`{name}`' for name in value)}, and the problem "
                    "declares none of them"
                )
                raise DataError(Code.UNDECLARED_DATA, message)
            for name in (n for n in value.essential if n not in value.names_in(self._shapes)):
                message = f"{origin} has `{name}`, and the problem declares nothing like it"
                note = f"declare `given {name}`; without it, this would be another problem"
                raise DataError(Code.UNDECLARED_DATA, message, note=note)
            for doubt in value.doubts_for(self._shapes):
                warnings.warn(f"{origin}: {doubt}", QcompWarning, stacklevel=1)
            self._add_mapping(renamed, paths=False)
        elif isinstance(value, Mapping) and not self._is_graph(value):
            self._add_mapping(value, paths=value is item.value)
        else:
            is_graph = isinstance(value, GraphData | Mapping) or is_networkx(value)
            self._put(self._only_candidate(origin, Path(origin).stem, is_graph), value)

    def _is_graph(self, value: Mapping[Any, Any]) -> bool:
        keys_of_a_graph = "edges" in value and set(value) <= {"edges", "vertices", "nodes"}
        return is_networkx(value) or (keys_of_a_graph and "edges" not in self._shapes)

    def _add_mapping(self, values: Mapping[Any, Any], paths: bool) -> None:
        """Only a caller's own mapping may name files: a file's strings are never opened."""
        books = {id(v.workbook): v.workbook for v in values.values() if isinstance(v, Column)}
        for name, value in values.items():
            if isinstance(value, Column) and value.workbook.get(name) is value:
                continue
            name = name if paths else given_named(name, self._shapes) or name
            shape = None if paths else self._shapes.get(name)
            value = _with_numbers(value) if shape and shape.holds_numbers else value
            if shape and isinstance(value, str):
                self._put(name, value)
            else:
                self._add_named(name, value)
            if books:
                self._by_name.add(name)
        for book in books.values():
            if any(book.get(name) is value for name, value in values.items()):
                self._add_unnamed(DataItem(book))

    def _add_workbook(self, book: Workbook) -> None:
        """Sheets that name their contents come first; the others fill what is still needed."""
        is_alone = len(book.sheets) == 1
        self._hidden += book.hidden
        unnamed = [sheet for sheet in book.sheets if not self._add_columns(sheet)]
        unnamed.sort(key=lambda sheet: not given_named(sheet.title, self._unfilled))
        for sheet in unnamed:
            title = Path(sheet.name).stem if is_alone else sheet.title
            name = given_named(title, self._unfilled)
            is_complete = all(
                each.optional or each.is_plain_set for each in self._unfilled.values()
            )
            if not name and not is_alone and self._values and is_complete:
                message = "this sheet names nothing that the problem declares, so it is not used"
                self.spare.columns += (own := all_columns(sheet, f"{sheet.name}:1: {message}"))
                if not own:
                    sheet.warn(1, message)
                continue
            name = name or self._only_candidate(sheet.name, title, is_graph=False)
            self._put(name, self._from_workbook(Workbook([sheet]), name))

    def _add_hidden(self, sheet: Sheet) -> None:
        """It may be a table that is tucked away, or an old copy, so it only fills a lack."""
        headings = [sheet.title, *(cell for row in sheet.rows[:20] for cell in row.cells)]
        named = {given_named(cell, self._shapes) or "" for cell in headings}
        tables = {name for name in named - {""} if not self._shapes[name].is_plain_set}
        wanted = tables or named & {given_named(sheet.title, self._shapes)}
        if not wanted or not wanted <= self._unfilled.keys():
            sheet.warn(1, "this sheet is hidden, and is not used")
            return
        for name in sorted(wanted):
            self._put(name, self._from_workbook(Workbook([sheet]), name))
        sheet.warn(
            1, f"this sheet is hidden, but supplies {listing(f'`{n}`' for n in sorted(wanted))}"
        )

    def _add_columns(self, sheet: Sheet) -> bool:
        graphs = [name for name, shape in self._unfilled.items() if shape.is_graph]
        values = (
            named_values(sheet, self._shapes, self.spare.columns)
            if not graphs or _is_vertex_table(sheet, self._shapes)
            else {}
        )
        for name, value in values.items():
            self._put(name, value)
        return bool(values)

    def _only_candidate(self, origin: str, stem: str, is_graph: bool) -> str:
        unfilled = self._unfilled
        graphs = [name for name, shape in unfilled.items() if shape.is_graph]
        tables = [name for name, shape in unfilled.items() if shape.axes]
        needed = [name for name in tables if not unfilled[name].optional]
        others = [name for name, shape in unfilled.items() if not shape.optional]
        candidates = graphs or ([] if is_graph else needed or tables or others)
        if stem in candidates or len(candidates) == 1:
            return stem if stem in candidates else candidates[0]
        if not candidates:
            what = (
                "a graph, and the problem needs no further graph"
                if is_graph
                else "more than the problem declares"
            )
            raise DataError(Code.UNDECLARED_DATA, f"{origin} holds {what}")
        message = f"{origin} could be {listing((f'`{name}`' for name in candidates), 'or')}"
        note = (
            f'name it: `{candidates[0]}=FILE` for the command, {{"{candidates[0]}": ...}} in '
            "Python, or in a header"
        )
        raise DataError(Code.UNKNOWN_FORMAT, message, note=note)


def _is_vertex_table(sheet: Sheet, shapes: Mapping[str, Shape]) -> bool:
    """A sheet that names something other than a table over edges is no list of edges."""
    named = (given_named(cell, shapes) for row in sheet.rows[:20] for cell in row.cells)
    return any(name and shapes[name].key_width != 2 and not shapes[name].is_graph for name in named)


def _with_numbers(value: Any) -> Any:
    """A file may hold its numbers in quotes."""
    if type(value) in (dict, FileObject):
        return type(value)({key: _with_numbers(item) for key, item in value.items()})
    if type(value) is list:
        return [_with_numbers(item) for item in value]
    number = parse_number(value.strip()) if isinstance(value, str) else None
    return value if number is None else number
