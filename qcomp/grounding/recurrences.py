"""Takes a `let` that reads its own entries, and works them out in waves.

A wave is all the entries that need only finished ones. They are found by trying: an entry that
meets an unfinished one steps back, and waits for that. So a table of n by m takes n + m waves.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from qcomp.builder.conditions import Bit, Condition, Truth
from qcomp.builder.frame import Frame
from qcomp.builder.values import Cases, Listed, Value, as_cases, as_members, as_numbers, is_data
from qcomp.columns.arrays import Array
from qcomp.columns.index import Index
from qcomp.columns.members import Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.errors import Code, SpecError
from qcomp.grounding.bindings import declared_index
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast
from qcomp.language.kinds import Kind

_MOST_NAMED = 5


class _NotYetError(Exception):
    def __init__(self, readers: Array, unfinished: Array) -> None:
        self.readers, self.unfinished = readers, unfinished


@dataclass(frozen=True, eq=False)
class _Growing(Table):
    """`values` has the finished entries, and `slots` says where; it is -1 for the others."""

    slots: Array = field(kw_only=True)

    def _entries(self, entries: Array, frame: Frame, origin: Array) -> Value:
        rows = np.flatnonzero(self.slots[entries] < 0)
        if not len(rows):
            return self.values.take(self.slots[entries])
        if frame.entry is None:  # a join looks ahead at all entries, and can do without
            raise SpecError(Code.UNKNOWN_NAME, f"`{self.name}` is read before it has its values")
        raise _NotYetError(frame.entry[origin[rows]], entries[rows])


def recurrence_table(statement: ast.Let, evaluator: Evaluator) -> Table:
    declarator, algebra = statement.declared, evaluator.algebra
    name, (index, frame) = declarator.name.name, declared_index(declarator, evaluator)
    frame = replace(frame, entry=np.arange(len(index)))
    slots, awaited = np.full(len(index), -1), np.full(len(index), -1)
    is_set = evaluator.spec.recurrences[name] is Kind.SET
    done: Value = Sets.whole(Symbols([])).take(slots[:0]) if is_set else Numbers.zeros(0)
    are_conditions = True

    def as_read(values: Value) -> Value:
        if not (are_conditions and len(values)):
            return values
        return (
            Bit(values) if isinstance(values, Polynomials) else Truth(as_numbers(values).nonzero())
        )

    try:
        algebra.helpers.names_each_maximum = True
        while len(done) < len(index):
            evaluator.tables[name] = _Growing(
                name, index, as_read(done), declarator.axis_names, slots=slots
            )
            wave = np.flatnonzero((slots < 0) & ((awaited < 0) | (slots[awaited] >= 0)))
            if not len(wave):
                raise _cycle(name, index, int(slots.argmin()), awaited)
            if (value := _tried(statement.value, frame.take(wave), awaited, evaluator)) is not None:
                are_conditions &= isinstance(value, Condition)
                slots[wave] = len(done) + np.arange(len(wave))
                value = _settled(value, evaluator)
                done = algebra.concat([done, value]) if len(done) else value
    finally:
        algebra.helpers.names_each_maximum = False
        evaluator.tables.pop(name, None)
    return Table(name, index, as_read(done.take(slots)), declarator.axis_names)


def _tried(node: ast.Node, frame: Frame, awaited: Array, evaluator: Evaluator) -> Value | None:
    """None if some entries must wait. `awaited` then says for which."""
    gaps = evaluator.tabulator.gaps.found
    absences, earlier_gaps = len(evaluator.absences), len(gaps)
    try:
        return evaluator.evaluate(node, frame)
    except _NotYetError as stop:
        awaited[stop.readers] = stop.unfinished
        del evaluator.absences[absences:], gaps[earlier_gaps:]
        return None


def _settled(value: Value, evaluator: Evaluator) -> Value:
    """In a form that does not grow with each step that reads it."""
    algebra = evaluator.algebra
    if isinstance(value, Listed):
        value = as_members(value) if is_data(value) else as_cases(evaluator.tabulator.cases(value))
    if isinstance(value, Cases) and len(value.factors) > 1:
        return evaluator.tabulator.renamed(value)
    if isinstance(value, Truth):
        return as_numbers(value)
    if not isinstance(value, Polynomials | Condition):
        return value
    terms = algebra.simplified(value)
    return algebra.helpers.with_names(terms, terms.row_degrees > 2)


def _cycle(name: str, index: Index, entry: int, awaited: Array) -> SpecError:
    path: dict[int, None] = {}
    while entry not in path:
        path[entry], entry = None, int(awaited[entry])
    cycle = [*path][[*path].index(entry) :]
    first, *others = (index.label(name, each) for each in cycle[:_MOST_NAMED])
    steps = ", which needs ".join([*others, *["..."] * (len(cycle) > _MOST_NAMED), first])
    note = f"a recurrence needs a start: `if t == first(T) then 0 else {name}[prev(t, T)] + ...`"
    return SpecError(
        Code.UNDEFINED_VALUE, f"`{name}` goes in a cycle: {first} needs {steps}", note=note
    )
