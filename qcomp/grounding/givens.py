"""Gives each `given` its value: from the data, from a graph's attribute, or its default."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.builder.conditions import Truth
from qcomp.builder.frame import Frame
from qcomp.builder.values import Value, as_members, as_numbers, as_sets
from qcomp.columns.arrays import (
    Array,
    KeyTable,
    first_true,
    is_identity,
    is_increasing,
    mask_of,
    owners_of,
)
from qcomp.columns.index import Index, describe_set
from qcomp.columns.members import Members, Symbols, Universe, intern
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.entries import absent_cells, entries_of
from qcomp.data.moments import with_moments_as_numbers
from qcomp.data.scalars import as_member, find_leniently, members_of, numbers_of
from qcomp.data.simple_graph import SimpleGraph
from qcomp.data.supply import Supply
from qcomp.errors import Code, DataError, listing, located, plural
from qcomp.grounding.bindings import declared_index
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast


class Givens:
    def __init__(self, evaluator: Evaluator, supply: Supply) -> None:
        self._evaluator = evaluator
        self._supply = supply
        self._warnings = evaluator.warnings

    def table(self, declarator: ast.Declarator, given: ast.Given) -> Table:
        name, kind = declarator.name.name, given.type.kind
        index, frame = declared_index(declarator, self._evaluator)
        found = self._entries(declarator, given, index)
        if found is None and given.default is None and len(index):
            raise self._absent(name, index, kind)
        entries, raw = found or (np.zeros(0, np.int64), [])
        is_whole = is_identity(entries, len(index))
        missing = np.zeros(len(index), bool) if is_whole else ~mask_of(entries, len(index))
        gaps, listed = np.flatnonzero(missing), None
        if isinstance(given.default, ast.TableLiteral):
            listed = self._evaluator.by_entry(given.default, index, frame).take(gaps)

        def label(row: int) -> str:
            return index.label(name, entries[row])

        values: Value
        if kind == "set":
            values = self._sets(raw, given.type.members, frame.take(entries), label)
        elif given.type.members:
            members = [as_member(each) for each in raw]
            values = self._within(
                given.type.members, np.arange(len(raw)), members, frame.take(entries), label
            ).items
        else:
            raw, unit = (raw, None) if kind == "bool" else with_moments_as_numbers(name, raw)
            self._supply.units |= {name: unit} if unit else {}
            values = numbers_of(raw, kind, label)
        if not is_whole and (len(gaps) or not is_increasing(entries)):
            filler = self._defaults(name, given, listed, frame.take(gaps))
            values = self._evaluator.algebra.interleave([(entries, values), (gaps, filler)])
        if kind == "bool":
            values = Truth(as_numbers(values).nonzero())
        return Table(
            name,
            index,
            values,
            declarator.axis_names,
            missing if len(gaps) and not given.default else None,
        )

    def _entries(
        self, declarator: ast.Declarator, given: ast.Given, index: Index
    ) -> tuple[Array, Any] | None:
        name, holds_sets = declarator.name.name, given.type.kind == "set"
        raw = self._supply.get(name)
        if raw is None and holds_sets and not index.axes and not given.default:
            raw = self._supply.implied_set(name, self._warnings)
        graphs = [names.graph for names in self._evaluator.graphs.values()]
        if raw is None and (found := self._from_attribute(declarator, index, given)) is not None:
            return found
        if raw is None and (raw := self._supply.from_spare_columns(name, index.axes)) is None:
            return None
        for graph in graphs:
            if index.axes == (graph.edges,) and graph.would_reorder(raw):
                self._warnings.append(
                    f"`{name}` is a list, so it is read in the order of E (by first vertex, then "
                    "second), which is not the order in which the edges were given; "
                    "a mapping from edges to values leaves no doubt"
                )
        sets = self._declared_sets()
        holds_members = holds_sets or given.type.kind == "member"
        found = entries_of(name, raw, index, declarator.axis_names, holds_members, sets)
        expects_zeros = isinstance(given.default, ast.Number) and given.default.value == 0
        if sparse.issparse(raw) and index.axes and not (holds_members or expects_zeros):
            if absent := absent_cells(raw, index, sets):
                self._warnings.append(
                    f"`{name}` is a sparse matrix, and its {plural(absent, 'absent cell')} "
                    "count as 0; if that is meant, declare the default `= 0`"
                )
        return found

    def _declared_sets(self) -> list[Sets]:
        tables = [table.values for table in self._evaluator.tables.values() if not table.index.axes]
        vertices = [names.set_named("V") for names in self._evaluator.graphs.values()]
        return [*vertices, *(each for each in tables if isinstance(each, Sets))]

    def _part_of(
        self, graph: SimpleGraph, declarator: ast.Declarator, index: Index
    ) -> tuple[Index, Array] | None:
        """V or E as an index, and where each entry of this one, over some of them, is in it."""
        if not index.axes:
            return None
        if (edges := graph.edges_of(index)) is not None:
            return Index((graph.edges,)), edges
        source = as_sets(self._evaluator.evaluate(declarator.axes[0].source, Frame()))
        if len(index.axes) == 1 and source.items.universe is graph.vertices:
            return Index((graph.vertices,)), graph.vertices.find(index.columns()[0])
        return None

    def _from_attribute(
        self, declarator: ast.Declarator, index: Index, given: ast.Given
    ) -> tuple[Array, Any] | None:
        name, declared = declarator.name.name, self._evaluator.spec.givens
        unused: list[str] = []
        for graph in (names.graph for names in self._evaluator.graphs.values()):
            if not (graph.given.vertex_attributes or graph.given.edge_attributes):
                continue
            if (part := self._part_of(graph, declarator, index)) is None:
                continue
            whole, places = part
            if (found := graph.attribute(name, whole)) is not None:
                return found if whole.axes == index.axes else _restricted(*found, places)
            if whole.axes == (graph.edges,):
                unused += [each for each in graph.numeric_attributes(whole) if each not in declared]
        if unused and given.default:
            others = listing(f"`{each}`" for each in unused)
            self._warnings.append(
                f"`{name}` takes its default: the graph's edges have {others}, but no `{name}`"
            )
        return None

    def _absent(self, name: str, index: Index, kind: str) -> DataError:
        value = "FILE" if index.axes or kind == "set" else "VALUE"
        note = f'supply it as `{name}={value}` to the command, or under the key "{name}" in Python'
        for graph in (names.graph for names in self._evaluator.graphs.values()):
            if index.axes in ((graph.vertices,), (graph.edges,)):
                held = listing(f"`{each}`" for each in graph.attribute_names(index)) or "none"
                note += f",\nor as an attribute of the graph `{graph.name}`, which has {held}"
        return DataError(Code.MISSING_DATA, f"the data has no `{name}`", note=note)

    def _defaults(self, name: str, given: ast.Given, listed: Value | None, frame: Frame) -> Value:
        """Without a default the filler is never read, for its entries are marked missing."""
        kind = given.type.kind
        if given.default is None:
            nothing = Sets.whole(Symbols([])).take(np.zeros(frame.size, np.int64))
            return nothing if kind == "set" else Numbers.zeros(frame.size)
        default = self._evaluator.evaluate(given.default, frame) if listed is None else listed
        if kind == "member" and given.type.members:
            chosen = as_members(default).values()
            return self._within(
                given.type.members, np.arange(frame.size), chosen, frame, lambda _: name
            ).items
        if kind == "set":
            sets = as_sets(default)
            if given.type.members is None:
                return sets
            owners, items = sets.expand()
            return self._within(given.type.members, owners, items.values(), frame, lambda _: name)
        with located(given.default.span):
            values = as_numbers(default)
        wrong = ~values.is_whole() if kind != "real" else np.zeros(len(values), bool)
        if kind == "bool":
            wrong |= values.nonzero() & ~values.equals(1)
        if wrong.any():
            message = f"the default of `{name}` is not of type `{kind}`"
            raise DataError(Code.BAD_VALUE, message, given.default.span)
        return values

    def _sets(
        self, raw: Any, within: ast.Node | None, frame: Frame, label: Callable[[int], str]
    ) -> Sets:
        if within is None and len(raw) == 1 and isinstance(raw[0], range) and raw[0].step == 1:
            if max(abs(raw[0].start), abs(raw[0].stop)) < 2**61:
                return Sets.between(np.array([raw[0].start]), np.array([raw[0].stop - 1]))
        lists = [members_of(each, partial(label, row)) for row, each in enumerate(raw)]
        owners = owners_of(np.array([len(each) for each in lists], np.int64))
        values = [member for each in lists for member in each]
        if within is None:
            return Sets.collect(frame.size, owners, intern(values))
        return self._within(within, owners, values, frame, label)

    def _within(
        self,
        within: ast.Node,
        owners: Array,
        values: list[Any],
        frame: Frame,
        label: Callable[[int], str],
    ) -> Sets:
        """Sets whose members must come from `set of S`, or be tuples from `set of (S, T)`."""

        def resolve(node: ast.Node, items: list[Any]) -> Members:
            if isinstance(node, ast.Listing):
                width = len(node.items)
                row = first_true(
                    np.array([type(i) is not tuple or len(i) != width for i in items], bool)
                )
                if row is not None:
                    raise stray(row, f"which is not a tuple of {width}")
                parts = [
                    resolve(item, [i[at] for i in items]) for at, item in enumerate(node.items)
                ]
                return Members.of_parts(parts)
            sets = as_sets(self._evaluator.evaluate(node, frame))
            universe: Universe = sets.items.universe
            members = Members(universe, find_leniently(universe, items))
            outside = members.positions < 0
            if not outside.any():
                outside = ~sets.take(owners).contains(members)
            row = first_true(outside)
            if row is not None:
                own = sets.take(owners[row : row + 1]).as_universe()
                raise stray(
                    row,
                    f"but {show_member(items[row])} is not in `{node.span.brief}`"
                    + describe_set(own, items[row]),
                )
            return members

        def stray(row: int, cause: str) -> DataError:
            return DataError(
                Code.BAD_VALUE, f"{label(owners[row])} holds {show_member(values[row])}, {cause}"
            )

        return Sets.collect(frame.size, owners, resolve(within, values))


def _restricted(entries: Array, values: Any, places: Array) -> tuple[Array, Any]:
    """Which of the places are among the entries, and their values."""
    found = KeyTable(entries).find(places)
    rows = np.flatnonzero(found >= 0)
    is_array = isinstance(values, np.ndarray)
    return rows, values[found[rows]] if is_array else [values[at] for at in found[rows].tolist()]
