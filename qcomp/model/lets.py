"""Takes a program and values of its variables, and yields the values of its `let`s.

The problem's text is evaluated again, with each variable standing as data. So a `let` means here
what the language says, whichever helpers the compiler made for it or left out.
"""

from __future__ import annotations

from collections.abc import Collection as Names
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from qcomp.builder.conditions import Truth
from qcomp.builder.gaps import UNDEFINED
from qcomp.builder.values import Collection, Listed, Value, as_numbers
from qcomp.columns.arrays import Array, reduce_segments
from qcomp.columns.index import Index
from qcomp.columns.members import Members, Tuples
from qcomp.columns.numbers import Numbers, plain
from qcomp.columns.sets import Sets
from qcomp.data.graph import GraphData
from qcomp.data.simple_graph import SimpleGraph
from qcomp.errors import SpecError
from qcomp.grounding.bindings import declared_index
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.graphs import GraphNames
from qcomp.grounding.lets import let_table
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast
from qcomp.language.checker import read_spec
from qcomp.language.spec import Spec
from qcomp.limits import lifted
from qcomp.model.units import units_of
from qcomp.program.program import ChoiceFamily, NumberFamily, Program


class Lets:
    """Nothing is worked out until it is asked for. `unset` names the families of variables in
    which some entry has no value."""

    def __init__(self, program: Program, point: Array, unset: Names[str]) -> None:
        self.program, self.point, self._unset = program, point, frozenset(unset)

    def __reduce__(self) -> tuple[Any, ...]:
        return Lets, (self.program, self.point, self._unset)

    @property
    def names(self) -> list[str]:
        return list(self._statements)

    @property
    def outcomes(self) -> list[str]:
        """The names of those that depend on variables."""
        return [name for name in self._statements if self._variables_behind[name]]

    @cached_property
    def units(self) -> dict[str, str | None]:
        return units_of(self._spec, self.program.data) if self._spec else {}

    def axis_names(self, name: str) -> tuple[str, ...]:
        """The sets that a variable or a `let` is declared over, as they were written."""
        declarator = self._spec.declarators.get(name) if self._spec else None
        axes = declarator.axes if declarator else ()
        return tuple(" ".join(axis.source.span.text.split()) for axis in axes)

    def headings(self, name: str) -> tuple[str, ...]:
        """Those, made to differ from each other and from the name."""
        return self._spec.declarators[name].headings if self.axis_names(name) and self._spec else ()

    def entries(self, name: str) -> tuple[Index, list[Any]]:
        """The index of a `let`, and its value at each entry."""
        evaluator, statement = self._evaluator, self._statements[name]
        with lifted():
            if self._variables_behind[name] & self._unset:
                return self._without_values(statement)
            try:
                for used in self._lets_behind([statement]):
                    self._work_out(used)
            except SpecError as error:  # only a broken constraint lets a point get there
                if error.code not in UNDEFINED:
                    raise
                return self._without_values(statement)
            return evaluator.tables[name].index, _as_python(evaluator.tables[name].values)

    def _without_values(self, statement: ast.Let) -> tuple[Index, list[Any]]:
        for used in self._lets_behind(statement.declared.axes):
            self._work_out(used)
        index = declared_index(statement.declared, self._evaluator)[0]
        return index, [None] * len(index)

    def _work_out(self, name: str) -> None:
        if name not in self._evaluator.tables:
            self._evaluator.tables[name] = let_table(self._statements[name], self._evaluator)

    def _lets_behind(self, nodes: Names[ast.Node]) -> list[str]:
        """Those that the nodes name, directly or not, in the order of the text."""
        wanted = {name for node in nodes for name in node.names}
        for name, statement in reversed(self._statements.items()):
            if name in wanted:
                wanted |= statement.names
        return [name for name in self._statements if name in wanted]

    @cached_property
    def _spec(self) -> Spec | None:
        source = self.program.source
        with lifted():
            return read_spec(source) if source and source.text else None

    @cached_property
    def _statements(self) -> dict[str, ast.Let]:
        statements = self._spec.statements if self._spec else ()
        return {each.declared.name.name: each for each in statements if isinstance(each, ast.Let)}

    @cached_property
    def _variables_behind(self) -> dict[str, set[str]]:
        behind = {family.name: {family.name} for family in self.program.whole_families}
        bare_sets = self._spec.bare_sets if self._spec else {}
        for name, statement in self._statements.items():
            start, end = statement.span.start, statement.span.end
            implied = {family for use, family in bare_sets.items() if start <= use.span.start < end}
            behind[name] = set().union(*(behind.get(n, ()) for n in statement.names | implied))
        return behind

    @cached_property
    def _evaluator(self) -> Evaluator:
        assert self._spec is not None
        evaluator, program = Evaluator(self._spec), self.program
        for name, edges in zip(self._spec.graphs, program.graphs):
            evaluator.graphs[name] = GraphNames(_graph_of(name, edges))
        for data in program.data:
            values = Truth(data.values) if isinstance(data.values, np.ndarray) else data.values
            names = self.axis_names(data.name)
            evaluator.tables[data.name] = Table(data.name, data.index, values, names)
        for family, column in columns_at(program, self.point):
            is_condition = family.kind == "binary"
            evaluator.tables[family.name] = Table(
                family.name,
                family.index,
                Truth(as_numbers(column).nonzero()) if is_condition else column,
                self.axis_names(family.name),
            )
        return evaluator


def columns_at(
    program: Program, point: Array
) -> Iterator[tuple[NumberFamily | ChoiceFamily, Numbers | Members]]:
    """Each whole family, with the exact value of each entry."""
    fixed = {each.family.name: each for each in program.fixed}
    declared = {family.name: family for family in program.declared}
    for family in program.whole_families:
        if (own := fixed.get(family.name)) is None:
            yield family, _column_at(family, point)
        elif family.name not in declared:
            yield family, own.values
        else:
            parts: list[Any] = [_column_at(declared[family.name], point), own.values]
            order = np.argsort(np.append(own.open_entries, own.entries))
            yield family, type(own.values).concat(parts).take(order)


def _column_at(family: NumberFamily | ChoiceFamily, point: Array) -> Numbers | Members:
    own = point[family.variables]
    if isinstance(family, ChoiceFamily):
        chosen = reduce_segments(np.maximum, own * np.arange(len(own)), family.starts)
        return family.options.take(chosen)
    return family.low + family.step * Numbers(own)


def _graph_of(name: str, edges: Tuples) -> SimpleGraph:
    tails, heads = edges.parts
    given = GraphData(tails.universe, tails.positions, heads.positions)
    return SimpleGraph(name, given, tails.universe, edges, None, ())


def _as_python(column: Value) -> list[Any]:
    """A set or a collection becomes a list, in its order."""
    if isinstance(column, Numbers):
        values, places = column.distinct()
        numbers = [plain(value) for value in values]
        return [numbers[place] for place in places.tolist()]
    if isinstance(column, Truth):
        return list(column.holds.tolist())
    if isinstance(column, Members):
        return column.values()
    if isinstance(column, Listed):
        return list(zip(*map(_as_python, column.items)))
    assert isinstance(column, Sets | Collection), "no variable is left in it"
    lists: list[list[Any]] = [[] for _ in range(len(column))]
    for owners, items in [column.expand()] if isinstance(column, Sets) else column.parts:
        for owner, item in zip(owners.tolist(), _as_python(items)):
            lists[owner].append(item)
    return lists
