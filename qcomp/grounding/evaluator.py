"""Evaluates an expression once for all the rows of a frame."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, islice

import numpy as np

from qcomp.columns.arrays import Array, join
from qcomp.columns.members import Members, Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.errors import Code, QcompError, located
from qcomp.grounding import data_arithmetic
from qcomp.grounding.algebra import Algebra
from qcomp.grounding.bindings import expand
from qcomp.grounding.comparing import all_different, compare, compare_chain, is_member
from qcomp.grounding.conditions import Branch, Condition, Truth, junction, parity, settled_rows
from qcomp.grounding.frame import Frame
from qcomp.grounding.graphs import GraphNames
from qcomp.grounding.measuring import as_measured
from qcomp.grounding.ordering import check_one_order
from qcomp.grounding.spelling import check_spelling
from qcomp.grounding.tables import Table
from qcomp.grounding.values import (
    Collection,
    Listed,
    Value,
    as_collection,
    as_members,
    as_numbers,
    as_sets,
    depends_on_choices,
    gathered,
    is_data,
)
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import AGGREGATES, FUNCTIONS, LOGIC, SET_OPERATORS
from qcomp.language.spec import Spec

_WORTH_HOISTING = (ast.Call, ast.Operation, ast.Range, ast.SetBuilder, ast.SetLiteral, ast.Count)


class Evaluator:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.algebra = Algebra()
        self.warnings: list[str] = []
        self.tables: dict[str, Table] = {}
        self.graphs: dict[str, GraphNames] = {}

    def evaluate(self, node: ast.Node, frame: Frame) -> Value:
        try:
            if frame.size > 1 and isinstance(node, _WORTH_HOISTING):
                if node.names.isdisjoint(frame.indices):
                    return self._evaluate(node, Frame()).take(np.zeros(frame.size, np.int64))
            return self._evaluate(node, frame)
        except QcompError as error:
            error.span = error.span or node.span
            raise

    def numbers(self, node: ast.Node, frame: Frame) -> Numbers:
        value = self.evaluate(node, frame)
        with located(node.span):
            return as_numbers(value)

    def whole_numbers(self, node: ast.Node, frame: Frame, what: str) -> Array:
        with located(node.span):
            return data_arithmetic.whole_numbers(self.numbers(node, frame), frame, what)

    def condition(self, node: ast.Node, frame: Frame) -> Condition:
        with located(node.span):
            return self.algebra.condition(self.evaluate(node, frame))

    def truth(self, node: ast.Node, frame: Frame) -> Array:
        condition = self.condition(node, frame)
        assert isinstance(condition, Truth), "the checker keeps variables out of filters"
        return condition.holds

    def measurable(self, node: ast.Node, frame: Frame) -> Condition:
        """The condition with the limits from which `per unit` measures."""
        place = f"{node.span.source.name}:{node.span.line}"
        doubts: list[str] = []
        condition = as_measured(self._with_limits(node, frame), self.algebra.helpers, doubts)
        self.warnings += [f"{place}: {doubt}" for doubt in doubts]
        return condition

    def _with_limits(self, node: ast.Node, frame: Frame) -> Condition:
        """A comparison that keeps its two sides as numbers, even if they are data or bits."""
        if isinstance(node, ast.AllDifferent):
            items = as_collection(self.evaluate(node.collection, frame))
            return all_different(self.algebra, items, measured=True)
        if isinstance(node, ast.Count):
            sides, signs = (
                [self._count(node, frame), self.evaluate(node.amount, frame)],
                [node.operator],
            )
        elif isinstance(node, ast.Compare):
            sides, signs = self._each(node.operands, frame), list(node.operators)
        else:
            return self.condition(node, frame)
        return compare_chain(self.algebra, [self.algebra.polynomial(side) for side in sides], signs)

    def _each(self, nodes: Sequence[ast.Node], frame: Frame) -> list[Value]:
        return [self.evaluate(node, frame) for node in nodes]

    def _evaluate(self, node: ast.Node, frame: Frame) -> Value:
        size, algebra = frame.size, self.algebra
        match node:
            case ast.Number(_, value):
                return Numbers.full(size, value)
            case ast.Text(_, text):
                return Members(Symbols([text]), np.zeros(size, np.int64))
            case ast.Boolean(_, holds):
                return Truth(np.full(size, holds))
            case ast.Name(_, name, None) if name in frame.indices:
                return frame.indices[name]
            case ast.Name(_, name, None) if name in self.tables:
                return self.tables[name].whole(frame)
            case ast.Name(_, name):
                return self._graph(node).set_named(name).take(np.zeros(size, np.int64))
            case ast.Subscript(_, ast.Name(_, name, None), arguments) if name in self.tables:
                return self.tables[name].subscripted(self._each(arguments, frame), frame, algebra)
            case ast.Call(_, ast.Name(_, name, None), arguments) if name in FUNCTIONS:
                return self._call(name, self._each(arguments, frame), frame)
            case ast.Subscript(_, target, (vertex,)) | ast.Call(_, target, (vertex,)):
                function = target.name if isinstance(node, ast.Call) else "N[]"
                return self._graph(target).apply(
                    function, as_members(self.evaluate(vertex, frame)), frame
                )
            case ast.Prefix(_, "not", operand):
                return self.condition(operand, frame).negated()
            case ast.Prefix(_, sign, operand):
                term = self.evaluate(operand, frame)
                return algebra.negative(term) if sign == "-" else algebra.add([term])
            case ast.Operation():
                return self._operation(node, frame)
            case ast.Compare(_, operands, signs):
                values = self._each(operands, frame)
                check_spelling(operands, values, self.warnings)
                return compare_chain(algebra, values, signs)
            case ast.Membership():
                inside = self._membership(node, frame)
                return inside.negated() if node.negated else inside
            case ast.Count(_, sign, amount):
                return compare(
                    algebra, self._count(node, frame), sign, self.evaluate(amount, frame)
                )
            case ast.AllDifferent(_, collection):
                return all_different(algebra, as_collection(self.evaluate(collection, frame)))
            case ast.Conditional():
                return self._conditional(node, frame)
            case ast.Range():
                return Sets.between(*self._ends(node, frame))
            case ast.Listing(_, items):
                return Listed(tuple(self._each(items, frame)))
            case ast.SetLiteral(_, items):
                members = [as_members(value) for value in self._each(items, frame)]
                empty = Members(Symbols([]), np.zeros(0, np.int64))
                owners = join([np.arange(size)] * len(items))
                return Sets.collect(size, owners, Members.concat(members or [empty]))
            case ast.Generator(_, element, bindings):
                inner = expand(bindings, frame, self)
                return gathered(size, inner.origin, self.evaluate(element, inner.frame))
            case ast.SetBuilder(_, element, bindings):
                inner = expand(bindings, frame, self)
                return Sets.collect(
                    size, inner.origin, as_members(self.evaluate(element, inner.frame))
                )
        raise AssertionError(node)

    def _graph(self, name: ast.Name) -> GraphNames:
        return self.graphs[name.graph or self.spec.graphs[0]]

    def _ends(self, node: ast.Range, frame: Frame) -> tuple[Array, Array]:
        low, high = (
            self.whole_numbers(end, frame, "the end of a range") for end in (node.low, node.high)
        )
        return low, high

    def _call(self, function: str, arguments: list[Value], frame: Frame) -> Value:
        first = arguments[0]
        if function in AGGREGATES:
            whole = first if len(arguments) == 1 else Listed(tuple(arguments))
            items = as_collection(whole)
            if function in ("min", "max"):
                check_one_order([part for _, part in items.parts])
            return self.algebra.aggregate(function, items, frame)
        if function == "size":
            return Numbers((first if isinstance(first, Sets) else as_collection(first)).counts)
        if function == "abs":
            return self.algebra.absolute(first)
        digits = as_numbers(arguments[1]) if len(arguments) == 2 else None
        return data_arithmetic.rounding(function, as_numbers(first), digits, frame)

    def _count(self, node: ast.Count, frame: Frame) -> Value:
        items = self.evaluate(node.collection, frame)
        with located(node.collection.span):
            if family := self.spec.bare_sets.get(node.collection):
                items = self.tables[family].subscripted([items], frame, self.algebra)
            collection = as_collection(items)
            parts = tuple((o, self.algebra.condition(part)) for o, part in collection.parts)
            return self.algebra.aggregate("sum", Collection(frame.size, parts), frame)

    def _membership(self, node: ast.Membership, frame: Frame) -> Condition:
        member, container = self.evaluate(node.member, frame), node.container
        if isinstance(container, ast.Range) and not (is_data(member) or depends_on_choices(member)):
            value = self.algebra.simplified(member)
            if value.constant.is_whole().all() and value.coefficients.is_whole().all():
                low, high = map(Numbers, self._ends(container, frame))
                return compare_chain(self.algebra, [low, value, high], ["<=", "<="])
        sets = as_sets(self.evaluate(container, frame))
        check_spelling([node.member, container], [member, sets], self.warnings)
        return is_member(self.algebra, member, sets)

    def _operation(self, node: ast.Operation, frame: Frame) -> Value:
        operators, algebra = node.operators, self.algebra
        if operators[0] in LOGIC:
            return self._logic(node, frame)
        if operators[0] in ("+", "-"):
            terms = zip(("+", *operators), self._each(node.operands, frame))
            return algebra.add(
                [algebra.negative(term) if sign == "-" else term for sign, term in terms]
            )
        if operators[0] == "^":
            *bases, result = self._each(node.operands, frame)
            for base in reversed(bases):
                result = self._power(base, as_numbers(result), frame)
            return result
        result = self.evaluate(node.operands[0], frame)
        for operator, operand in zip(operators, node.operands[1:]):
            right = self.evaluate(operand, frame)
            if operator in SET_OPERATORS:
                if operator != "union":
                    check_spelling([node.operands[0], operand], [result, right], self.warnings)

                result = getattr(as_sets(result), operator)(right)
            elif operator == "*":
                result = algebra.multiply(result, right)
            elif operator == "/":
                result = algebra.multiply(
                    result, data_arithmetic.reciprocal(as_numbers(right), frame)
                )
            else:
                result = data_arithmetic.divide_whole(
                    operator, as_numbers(result), as_numbers(right), frame
                )
        return result

    def _power(self, base: Value, exponent: Numbers, frame: Frame) -> Value:
        if is_data(base):
            return data_arithmetic.power(as_numbers(base), exponent, frame)
        whole = data_arithmetic.whole_numbers(exponent, frame, "the exponent of a variable")
        frame.refuse(whole < 0, Code.WRONG_KIND, "the exponent of a variable cannot be negative")
        return self.algebra.power(base, whole)

    def _logic(self, node: ast.Operation, frame: Frame) -> Condition:
        """Each run of one operator is joined at once. Only `or` and `xor` share a node."""
        operands = iter(node.operands)
        result = self.condition(next(operands), frame)
        for operator, run in groupby(node.operators):
            rest = list(islice(operands, len(list(run))))
            if operator in ("iff", "xor"):
                parts = [result, *(self.condition(operand, frame) for operand in rest)]
                result = parity(operator, parts)
            else:
                result = self._junction(operator, result, rest, frame)
        return result

    def _junction(
        self, operator: str, first: Condition, rest: Sequence[ast.Node], frame: Frame
    ) -> Condition:
        """As in Python, an operand is not looked at where the data has settled the answer."""
        is_any, rows, size = operator != "and", np.arange(frame.size), frame.size
        parts: list[tuple[Array, Condition]] = []
        for place in range(len(rest) + 1):
            part = self.condition(rest[place - 1], frame) if place else first
            # `a implies b implies c` is `not a or not b or c`.
            part = part.negated() if operator == "implies" and place < len(rest) else part
            parts.append((rows, part))
            settled = settled_rows(part, as_true=is_any)
            if settled.any():
                rows, frame = rows[~settled], frame.take(np.flatnonzero(~settled))
        return junction(is_any, size, parts)

    def _conditional(self, node: ast.Conditional, frame: Frame) -> Value:
        test, algebra, size = self.condition(node.condition, frame), self.algebra, frame.size
        pieces = []
        for branch, skipped in ((node.then, False), (node.otherwise, True)):
            rows = np.flatnonzero(~settled_rows(test, as_true=skipped))
            pieces.append((rows, self.evaluate(branch, frame.take(rows))))
        if isinstance(test, Truth):
            return algebra.interleave(pieces)
        if all(isinstance(value, Condition) for _, value in pieces):
            yes, no = (junction(False, size, [(rows, algebra.condition(v))]) for rows, v in pieces)
            return Branch(test, yes, no)
        then, otherwise = (algebra.polynomial(value).sum_into(rows, size) for rows, value in pieces)
        return algebra.add([otherwise, algebra.multiply(test, then - otherwise)])
