"""Takes a `let` statement, and yields its table. Also picks the data that a program keeps, so
that model/lets.py can work the same statements out again at a solution."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from operator import add

import numpy as np

from qcomp.builder.conditions import Bit, Condition, Shared, Truth
from qcomp.builder.frame import Frame
from qcomp.builder.values import Value
from qcomp.columns.index import Index
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.columns.tensors.tensor import Axis
from qcomp.grounding.bindings import declared_grid, declared_index, grid_frame, unpack
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.expressions import holds_a_sum, is_arithmetic
from qcomp.grounding.objective import as_polynomial
from qcomp.grounding.planning.planner import is_worth_planning, planned
from qcomp.grounding.planning.plans import PlannedTable
from qcomp.grounding.planning.scopes import Scope
from qcomp.grounding.recurrences import recurrence_table
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast
from qcomp.program.program import DataTable

# A table of up to so many entries is kept in any case: pictures look in it for coordinates.
_SMALL = 2**16


def let_table(statement: ast.Let, evaluator: Evaluator) -> Table:
    declarator, node = statement.declared, statement.value
    if declarator.name.name in evaluator.spec.recurrences:
        return recurrence_table(statement, evaluator)
    is_literal = isinstance(node, ast.TableLiteral)
    grid = None if is_literal else declared_grid(declarator, evaluator)
    if grid is not None and len(grid) and is_worth_planning(node, evaluator):
        if table := _planned_table(statement, grid, evaluator):
            return table
    index, frame = (
        declared_index(declarator, evaluator)
        if grid is None
        else (grid, grid_frame(declarator, grid))
    )
    return Table(
        declarator.name.name, index, _value(node, index, frame, evaluator), declarator.axis_names
    )


def _value(node: ast.Node, index: Index, frame: Frame, evaluator: Evaluator) -> Value:
    value = evaluator.by_entry(node, index, frame)
    if isinstance(value, Polynomials):
        return evaluator.algebra.simplified(value)
    if isinstance(value, Condition) and not isinstance(value, Truth | Bit):
        return Shared(value, np.arange(len(value)))
    return value


def _planned_table(statement: ast.Let, grid: Index, evaluator: Evaluator) -> Table | None:
    """Data is contracted at once. What holds variables stays a plan, for later plans to use."""
    declarator, node = statement.declared, statement.value
    of_variables = evaluator.has_variables(node)
    if not of_variables and not is_arithmetic(node):
        return None
    axes, scope = tuple(map(Axis, grid.shape)), Scope()
    for axis, binding, universe in zip(axes, declarator.axes, grid.axes):
        scope = scope.bound(axis, unpack(binding.pattern, universe.everyone))
    plan = planned(node, scope, evaluator)
    name, axis_names = declarator.name.name, declarator.axis_names
    if plan is None:
        return None
    if not of_variables:
        parts = (part.reduced().coefficients(axes) for part in plan)
        return Table(
            name, grid, reduce(add, parts) if plan else Numbers.zeros(len(grid)), axis_names
        )

    def work_out() -> Value:
        if not axes and holds_a_sum(node):
            return as_polynomial(plan, Polynomials.full(1, 0), evaluator.algebra.variables)
        return _value(node, grid, grid_frame(declarator, grid), evaluator)

    return PlannedTable(name, grid, axis_names, axes, plan, work_out)


def kept_data(evaluator: Evaluator, units: Mapping[str, str]) -> tuple[DataTable, ...]:
    """The givens that a `let` names, all sets, and the small tables."""
    spec, kept = evaluator.spec, []
    lets = [each for each in spec.statements if isinstance(each, ast.Let)]
    needed = {name for each in lets for name in each.names} & spec.givens.keys()
    for name, table in evaluator.tables.items():
        values = None if isinstance(table, PlannedTable) else table.values
        if isinstance(values, Numbers | Members | Truth | Sets):
            is_set = isinstance(values, Sets) and not table.index.axes
            if name in needed or is_set or len(table.index) <= _SMALL:
                column = values.holds if isinstance(values, Truth) else values
                kept.append(DataTable(name, table.index, column, table.missing, units.get(name)))
    return tuple(kept)
