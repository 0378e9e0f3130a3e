"""Takes a `let` statement, and yields its table. Also picks the data that a program keeps, so
that model/lets.py can work the same statements out again at a solution."""

from __future__ import annotations

import numpy as np

from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.grounding.bindings import declared_index
from qcomp.grounding.conditions import Bit, Condition, Shared, Truth
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast
from qcomp.program.program import DataTable

# A table of up to so many entries is kept in any case: pictures look in it for coordinates.
_SMALL = 2**16


def let_table(statement: ast.Let, evaluator: Evaluator) -> Table:
    declarator = statement.declared
    index, frame = declared_index(declarator, evaluator)
    value = evaluator.by_entry(statement.value, index, frame)
    if isinstance(value, Polynomials):
        value = evaluator.algebra.simplified(value)
    elif isinstance(value, Condition) and not isinstance(value, Truth | Bit):
        value = Shared(value, np.arange(len(value)))
    return Table(declarator.name.name, index, value, declarator.axis_names)


def kept_data(evaluator: Evaluator) -> tuple[DataTable, ...]:
    """The givens that a `let` names, all sets, and the small tables."""
    spec, kept = evaluator.spec, []
    lets = [each for each in spec.statements if isinstance(each, ast.Let)]
    needed = {name for each in lets for name in each.names} & spec.givens.keys()
    for name, table in evaluator.tables.items():
        values = table.values
        if isinstance(values, Numbers | Members | Truth | Sets):
            is_set = isinstance(values, Sets) and not table.index.axes
            if name in needed or is_set or len(table.index) <= _SMALL:
                # A copy, since the caller may change the array that the data came in.
                own = values.take(np.arange(len(values)))
                column = own.holds if isinstance(own, Truth) else own
                kept.append(DataTable(name, table.index, column, table.missing))
    return tuple(kept)
