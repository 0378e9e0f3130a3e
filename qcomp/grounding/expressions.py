"""What can be told of an expression from its syntax and its tables, before it is evaluated."""

from __future__ import annotations

from qcomp.builder.conditions import Bit
from qcomp.builder.values import Cases
from qcomp.columns.polynomials import Polynomials
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.planning.plans import PlannedTable
from qcomp.language import syntax as ast

_ARITHMETIC = {"+", "-", "*", "/", "^"}


def is_arithmetic(node: ast.Node) -> bool:
    return sum_in(node) is not None or (
        isinstance(node, ast.Operation) and _ARITHMETIC.issuperset(node.operators)
    )


def needs_no_helper(node: ast.Node, evaluator: Evaluator) -> bool:
    if not evaluator.has_variables(node):
        return True
    match node:
        case ast.Name(_, name):
            table = evaluator.tables.get(name)
            return isinstance(table, PlannedTable) or (
                table is not None and isinstance(table.values, Polynomials | Bit | Cases)
            )
        case ast.Call(_, ast.Name(_, "sum", None), parts) | ast.Listing(_, parts):
            return all(needs_no_helper(each, evaluator) for each in parts)
        case ast.Generator(_, element):
            return needs_no_helper(element, evaluator)
        case ast.Compare() if not compares_a_choice(node, evaluator):
            return False
        case ast.Subscript() | ast.Prefix(_, "-" | "+") | ast.Compare():
            return all(needs_no_helper(each, evaluator) for each in node.children())
    return is_arithmetic(node) and all(needs_no_helper(each, evaluator) for each in node.children())


def compares_a_choice(node: ast.Compare, evaluator: Evaluator) -> bool:
    """Whether it sets one entry of a `one of` against data."""
    sides = [each for each in node.operands if evaluator.has_variables(each)]
    name = sides[0].target if isinstance(sides[0], ast.Subscript) else sides[0]
    if len(sides) > 1 or len(node.operands) > 2 or not isinstance(name, ast.Name):
        return False
    table = evaluator.tables.get(name.name)
    return (
        table is not None
        and not isinstance(table, PlannedTable)
        and isinstance(table.values, Cases)
    )


def sum_in(node: ast.Node) -> ast.Generator | None:
    match node:
        case ast.Call(_, ast.Name(_, "sum", None), (ast.Generator() as generator,)):
            return generator
    return None


def holds_a_sum(node: ast.Node) -> bool:
    return sum_in(node) is not None or (
        is_arithmetic(node) and any(map(holds_a_sum, node.children()))
    )


def unnested(outer: ast.Generator) -> ast.Generator:
    """`sum(a * sum(b for j in J(i)) for i in I)` as one sum, so that i and j can share an axis."""
    element = outer.element
    is_product = isinstance(element, ast.Operation) and set(element.operators) == {"*"}
    factors = (
        list(element.operands) if isinstance(element, ast.Operation) and is_product else [element]
    )
    sums = [(place, inner) for place, each in enumerate(factors) if (inner := sum_in(each))]
    if len(sums) != 1:
        return outer
    place, inner = sums[0]
    bound = {name.name for each in inner.bindings for name in ast.pattern_names(each.pattern)}
    if any(bound & each.names for each in (*factors[:place], *factors[place + 1 :])):
        return outer
    factors[place] = inner.element
    if len(factors) > 1:
        factors = [ast.Operation(element.span, tuple(factors), ("*",) * (len(factors) - 1))]
    return unnested(ast.Generator(outer.span, factors[0], outer.bindings + inner.bindings))
