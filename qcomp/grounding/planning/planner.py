"""Takes an expression of degree two or less, and yields it as a sum of contractions.

Products are distributed over sums until each factor is a table or a variable. The evaluator then
works out each factor on its own indices alone: in `sum(d[i, j] * x[t, i] * x[t + 1, j] for ...)`
it sees three grids of two axes, and never the one of three. So the order of factors and indices,
the nesting of sums and any `let` between them make no difference.

The planner makes no helper and reports no fault. It yields None, and leaves both to the evaluator.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from qcomp.builder import data_arithmetic
from qcomp.builder.comparing import TESTS
from qcomp.builder.conditions import Bit
from qcomp.builder.frame import Frame
from qcomp.builder.values import Cases, Value, as_members, as_numbers, is_data
from qcomp.columns.arrays import counts_of
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.columns.tensors.contraction import Contraction
from qcomp.columns.tensors.tensor import Axes, Axis, Tensor, shape_of
from qcomp.errors import QcompError
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.expressions import (
    compares_a_choice,
    holds_a_sum,
    needs_no_helper,
    sum_in,
    unnested,
)
from qcomp.grounding.planning.plans import (
    ONE,
    Plan,
    PlannedTable,
    complement,
    function_of,
    indicator,
    of_forms,
    plus,
    scaled,
    times,
)
from qcomp.grounding.planning.scopes import (
    NoContractionError,
    Scope,
    Summation,
    truth_table,
    with_early_joins,
)
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import LOGIC

# Where every table is shorter than this, planning costs more than it saves.
_FEWEST_ENTRIES = 128


def is_worth_planning(node: ast.Node, evaluator: Evaluator) -> bool:
    tables = (evaluator.tables[name] for name in node.names if name in evaluator.tables)
    return any(
        isinstance(table, PlannedTable)
        or len(table.values.values if isinstance(table.values, Cases) else table.index)
        >= _FEWEST_ENTRIES
        for table in tables
    )


def planned(node: ast.Node, scope: Scope, evaluator: Evaluator) -> Plan | None:
    """A filter may guard a subscript or a division, so a fault is tried again without masks."""
    if any(node.contains(each) for each in evaluator.spec.splits):  # its sets depend on variables
        return None
    gaps = evaluator.tabulator.gaps.found
    absences, earlier_gaps = len(evaluator.absences), len(gaps)
    for masks_allowed in (True, False):
        try:
            plan = _Planner(evaluator, masks_allowed).plan(node, scope)
            # Whether a missing entry matters is for the evaluator, which sees the whole product.
            return (
                plan if (len(evaluator.absences), len(gaps)) == (absences, earlier_gaps) else None
            )
        except NoContractionError:
            break
        except QcompError:
            continue
        finally:
            del evaluator.absences[absences:], gaps[earlier_gaps:]
    return None


class _Planner:
    def __init__(self, evaluator: Evaluator, masks_allowed: bool) -> None:
        self._evaluator = evaluator
        self._masks_allowed = masks_allowed
        self._is_optimised = evaluator.algebra.helpers.style.is_optimised
        self._is_bit = evaluator.algebra.variables.is_bit
        # Equal subscripts yield the very same tensors, by which like terms are known.
        self._subscripts: dict[tuple[str, Scope], Plan] = {}
        self._tables: dict[str, tuple[Axes, Plan]] = {}

    def plan(self, node: ast.Node, scope: Scope) -> Plan:
        of_data = not self._evaluator.has_variables(node)
        if of_data and len(scope.axes(node.names)) < 2 and not holds_a_sum(node):
            return self._data(node, scope)
        if generator := sum_in(node):
            try:
                return self._sum(unnested(generator), scope)
            except NoContractionError:
                if not scope.indices:
                    raise
        match node:
            case ast.Name(_, name, None) if not of_data and name not in scope.indices:
                axes, plan = self._table(name)
                if not axes:
                    return plan
            case ast.Subscript(_, ast.Name(_, name, None)) if name in self._evaluator.tables:
                if (node.span.text, scope) not in self._subscripts:
                    self._subscripts[node.span.text, scope] = self._subscript(node, scope)
                return self._subscripts[node.span.text, scope]
            case ast.Call(_, ast.Name(_, "sum", None), (ast.Name(_, name, None),)) if not of_data:
                axes, plan = self._table(name)
                return [replace(part, summed=axes + part.summed).with_new_sums() for part in plan]
            case ast.Call(_, ast.Name(_, "sum", None), (ast.Subscript() as part,)) if not of_data:
                with suppress(NoContractionError):
                    return self._subscript(part, scope, is_summed=True)
            case ast.Prefix(_, "-" | "+" as sign, operand):
                return scaled(self.plan(operand, scope), -1 if sign == "-" else 1)
            case ast.Operation(_, (base, ast.Number(_, 2)), ("^",)) if not of_data:
                plan = self.plan(ast.without_abs(base) if self._is_optimised else base, scope)
                if self._evaluator.algebra.helpers.style.keeps_squares and holds_a_sum(base):
                    raise NoContractionError
                return self._times(plan, plan)
            case ast.Call(_, ast.Name(_, "abs" | "min" | "max" as name, None), operands):
                if self._is_optimised and not of_data:
                    return self._of_two_bits(name, [self.plan(each, scope) for each in operands])
            case ast.Operation(_, _, operators) if {"+", "-", "*", "/"}.issuperset(operators):
                return self._chain(node, scope)
            case ast.Conditional(_, condition, then, otherwise) if not of_data:
                test = self._condition(condition, scope)
                return plus(
                    self._times(test, self.plan(then, scope)),
                    self._times(complement(test), self.plan(otherwise, scope)),
                )
            case ast.Compare() | ast.Prefix(_, "not"):
                return self._condition(node, scope)
            case ast.Operation(_, _, operators) if operators[0] in LOGIC:
                return self._condition(node, scope)
        if of_data:
            return self._data(node, scope)
        return self._forms(node, scope)

    def _times(self, left: Plan, right: Plan) -> Plan:
        return times(left, right, self._is_bit)

    def _of_two_bits(self, function: str, operands: Sequence[Plan]) -> Plan:
        """max(p, q) is q + max(p - q, 0), and likewise the minimum."""
        if function == "abs":
            return function_of(operands[0], abs, self._is_bit)
        if len(operands) != 2:
            raise NoContractionError
        (left, right), pick = operands, max if function == "max" else min
        difference = plus(left, scaled(right, -1))
        return plus(right, function_of(difference, partial(pick, Fraction()), self._is_bit))

    def _chain(self, node: ast.Operation, scope: Scope) -> Plan:
        result = self.plan(node.operands[0], scope)
        for operator, operand in zip(node.operators, node.operands[1:]):
            if operator == "/":
                if self._evaluator.has_variables(operand):
                    raise NoContractionError
                axes, frame = scope.frame(operand.names)
                inverse = data_arithmetic.reciprocal(self._evaluator.numbers(operand, frame), frame)
                result = self._times(result, [Contraction.of_table(Tensor(axes, inverse))])
            elif operator == "*":
                result = self._times(result, self.plan(operand, scope))
            else:
                result = plus(
                    result, scaled(self.plan(operand, scope), 1 if operator == "+" else -1)
                )
        return result

    def _sum(self, generator: ast.Generator, scope: Scope) -> Plan:
        summation = Summation(scope, self._evaluator, self._masks_allowed)
        for binding in with_early_joins(generator.bindings):
            summation.bind(binding)
        return [
            replace(part, tables=part.tables + summation.masks, summed=summation.axes + part.summed)
            for part in self.plan(generator.element, summation.scope)
        ]

    def _data(self, node: ast.Node, scope: Scope) -> Plan:
        axes, frame = scope.frame(node.names)
        value = self._evaluator.evaluate(node, frame)
        if not is_data(value):
            raise NoContractionError
        return plus([Contraction.of_table(Tensor(axes, as_numbers(value)))])

    def _forms(self, node: ast.Node, scope: Scope) -> Plan:
        """A factor that cannot be taken apart, if it is linear."""
        axes, frame = scope.frame(node.names)
        return self._of_value(axes, self._without_helpers(node, frame))

    def _of_value(self, axes: Axes, value: Value) -> Plan:
        if not len(value):
            raise NoContractionError
        if is_data(value):
            return plus([Contraction.of_table(Tensor(axes, as_numbers(value)))])
        if not isinstance(value, Polynomials | Bit | Cases):
            raise NoContractionError
        return of_forms(axes, self._evaluator.algebra.polynomial(value))

    def _without_helpers(self, node: ast.Node, frame: Frame) -> Value:
        if not needs_no_helper(node, self._evaluator):
            raise NoContractionError
        value = self._evaluator.evaluate(node, frame)
        if len(self._evaluator.algebra.variables) > len(self._is_bit):
            raise NoContractionError  # a helper that nothing uses costs no bit
        return value

    def _condition(self, node: ast.Node, scope: Scope) -> Plan:
        """1 where it holds, and 0 where it does not."""
        if not self._evaluator.has_variables(node):
            axes, holds = truth_table(node, scope, self._evaluator)
            return plus([Contraction.of_table(Tensor.of_integers(axes, holds.astype(np.int64)))])
        match node:
            case ast.Prefix(_, "not", operand):
                return complement(self._condition(operand, scope))
            case ast.Operation(_, operands, operators) if operators[0] in LOGIC:
                if operators[0] == "implies" and len(operands) > 2:
                    raise NoContractionError
                result, *others = (self._condition(each, scope) for each in operands)
                for operator, other in zip(operators, others):
                    weights = _CONNECTIVES[operator]
                    parts = (ONE, result, other, self._times(result, other))
                    result = plus(*map(scaled, parts, weights))
                return result
            case ast.Compare(_, (left, right), (sign,)):
                if compares_a_choice(node, self._evaluator):
                    return self._forms(node, scope)
                difference = plus(self.plan(left, scope), scaled(self.plan(right, scope), -1))
                return indicator(difference, lambda value: TESTS[sign](value, 0), self._is_bit)
            case ast.Compare():
                raise NoContractionError
        return indicator(self.plan(node, scope), _as_truth, self._is_bit)

    def _table(self, name: str) -> tuple[Axes, Plan]:
        """A whole table, over axes of its own."""
        table = self._evaluator.tables[name]
        if isinstance(table, PlannedTable):
            return table.axes, table.plan
        if name not in self._tables:
            sizes = (len(table.index),) if table.index.listed else table.index.shape
            axes = tuple(map(Axis, sizes))
            self._tables[name] = axes, self._of_value(axes, table.values)
        return self._tables[name]

    def _subscript(self, node: ast.Subscript, scope: Scope, is_summed: bool = False) -> Plan:
        """A choice as a subscript is a sum over its options, times the option's variable. A set
        is a sum over its members, if the subscript `is_summed`."""
        if node.target.name not in self._evaluator.tables or node.target.graph:
            raise NoContractionError
        table, chosen, arguments = self._evaluator.tables[node.target.name], ONE, []
        for argument in node.arguments:
            axes, frame = scope.frame(argument.names)
            value = self._without_helpers(argument, frame)
            if isinstance(value, Cases):
                axes, value, option = _by_option(axes, value)
                chosen = self._times(chosen, [option])
            elif isinstance(value, Sets) and is_summed and not axes and value.counts[0]:
                value = value.flat()[1]
                axes = (Axis(len(value)),)
                chosen = self._times(chosen, [Contraction(summed=axes)])
            if not is_data(value):
                raise NoContractionError
            arguments.append((axes, value))
        axes, plan = self._table(table.name)
        picks = dict(zip(axes, self._positions(table, axes, arguments)))
        entries = [(part.with_new_sums() if part.summed else part).picked(picks) for part in plan]
        return self._times(chosen, entries)

    def _positions(
        self, table: Table, axes: Axes, arguments: Sequence[tuple[Axes, Value]]
    ) -> list[Tensor]:
        """On each axis of a table, the positions that the subscripts ask for."""
        index = table.index
        if len(arguments) == len(index.axes) and not index.listed and table.missing is None:
            found = [
                axis.find(as_members(value)) for axis, (_, value) in zip(index.axes, arguments)
            ]
            if min(each.min() for each in found) >= 0:
                return [Tensor.of_integers(own, at) for (own, _), at in zip(arguments, found)]
        grid = tuple(dict.fromkeys(axis for own, _ in arguments for axis in own))
        columns = [
            value
            if own == grid
            else value.take(Tensor.of_integers(own, np.arange(len(value))).over(grid).integers)
            for own, value in arguments
        ]
        places = Table(
            table.name, index, Numbers(np.arange(len(index))), table.axis_names, table.missing
        )
        entries = places.subscripted(columns, Frame(len(columns[0])), self._evaluator.algebra)
        cells = as_numbers(entries).integers
        positions = np.unravel_index(cells, shape_of(axes)) if len(axes) > 1 else [cells]
        return [Tensor.of_integers(grid, each) for each in positions]


# The weights of 1, p, q and p q.
_CONNECTIVES = {
    "and": (0, 0, 0, 1),
    "or": (0, 1, 1, -1),
    "xor": (0, 1, 1, -2),
    "iff": (1, -1, -1, 2),
    "implies": (1, -1, 0, 1),
}


def _as_truth(value: Fraction) -> bool:
    if value not in (0, 1):
        raise NoContractionError
    return bool(value)


def _by_option(axes: Axes, cases: Cases) -> tuple[Axes, Value, Contraction]:
    """For choices that all have the same options: an axis of those, their values on it, and the
    sum of the options' variables."""
    counts, members = counts_of(cases.starts), as_members(cases.values)
    options = Axis(int(counts[0]))
    if len(cases.factors) > 1 or cases.factors.min() < 0 or (counts != options.size).any():
        raise NoContractionError
    positions = Tensor.of_integers((*axes, options), members.positions).squeezed()
    variables = Tensor.of_integers((*axes, options), cases.factors[0])
    values = Members(members.universe, positions.values.integers)
    return positions.axes, values, Contraction(variables=(variables,), summed=(options,))
