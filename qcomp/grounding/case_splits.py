"""Works an expression out once for each case of a variable, in which that variable is data.

So a choice can pick a set, as in `sum(w[u] for u in N(c))`. And `if n > 0 then log(n) else 0`
turns out to be defined for every n.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

from qcomp.builder.algebra import Algebra
from qcomp.builder.frame import Frame
from qcomp.builder.values import (
    Cases,
    Collection,
    Listed,
    Value,
    as_members,
    case_by_case,
    depends_on_variables,
    is_data,
)
from qcomp.columns.sets import Sets
from qcomp.errors import QcompError
from qcomp.grounding.tables import Table, by_case
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import AGGREGATES
from qcomp.language.spec import Spec

_JUNCTIONS = ("and", "or", "implies")
# The cases of two variables multiply, so both their number and their cases are limited.
_MOST_TESTED, _MOST_CASES = 2, 2**20


class Splits(Protocol):
    spec: Spec
    algebra: Algebra

    @property
    def tables(self) -> Mapping[str, Table]: ...

    def evaluate(self, node: ast.Node, frame: Frame) -> Value: ...

    def cases(self, node: ast.Node, frame: Frame) -> Value: ...


def by_its_sets(
    evaluator: Splits, evaluate: Callable[[Any, Frame], Value], node: ast.Node, frame: Frame
) -> Value:
    """For each case of the variables that pick the node's sets, as the checker found them."""
    arguments = evaluator.spec.splits.get(node, ())
    values = {each.span.text: evaluator.cases(each, frame) for each in arguments}
    if all(map(is_data, values.values())):
        return evaluate(node, frame)
    cases, resolved = case_by_case(list(values.values()))
    columns, inner = dict(zip(values, map(as_members, resolved))), frame.take(cases.owners)
    assumed = {**inner.assumed, **{each: columns[each.span.text] for each in arguments}}
    return by_case(cases, evaluate(node, replace(inner, assumed=assumed)), evaluator.algebra)


def by_its_guard(evaluator: Splits, node: ast.Node, frame: Frame) -> Value | None:
    """A second try, for what may be undefined only in a case that cannot arise."""
    tables = ((name, evaluator.tables.get(name)) for name in node.names)
    unknowns = {name for name, table in tables if table and depends_on_variables(table.values)}
    uses = _deciding_uses(node, unknowns, frame.assumed)
    if not uses:
        return None
    try:
        cases = evaluator.cases(uses[0], frame)
        if not isinstance(cases, Cases) or (frame.assumed and len(cases.values) > _MOST_CASES):
            return None
        inner = frame.take(cases.owners)
        assumed = {**inner.assumed, **dict.fromkeys(uses, as_members(cases.values))}
        results = evaluator.evaluate(node, replace(inner, assumed=assumed))
        is_single = not isinstance(results, Sets | Collection | Listed)
        return by_case(cases, results, evaluator.algebra) if is_single else None
    except QcompError:
        return None


def _deciding_uses(
    node: ast.Node, unknowns: set[str], assumed: Container[ast.Node]
) -> list[ast.Node]:
    """Every use of the next variable that decides whether the node is defined, if few do."""
    inner = list(_descendants(node))
    repeated = {text for text, count in Counter(map(_text, inner)).items() if count > 1}
    repeated = repeated if _has_a_test(node) else set()
    open_ = (use for use in _uses(_guards(node), unknowns, repeated) if use not in assumed)
    texts = list(dict.fromkeys(map(_text, open_)))
    if not 0 < len(texts) <= (_MOST_TESTED if _has_a_test(node) else 1):
        return []
    if any(isinstance(each, ast.Text) for each in inner):
        return []  # as data, a misspelt option would pass unnoticed
    targets = {each.target for each in inner if isinstance(each, ast.Subscript | ast.Call)}
    uses = [each for each in inner if each not in targets and _text(each) == texts[0]]
    bindings = (each for each in inner if isinstance(each, ast.Binding))
    around = (each.pattern for each in bindings if not any(use.contains(each) for use in uses))
    bound = {name.name for pattern in around for name in ast.pattern_names(pattern)}
    return [] if any(use.names & bound for use in uses) else uses


def _text(node: ast.Node) -> tuple[type, str]:
    return type(node), "".join(node.span.text.split()).strip("()")


def _has_a_test(node: ast.Node) -> bool:
    is_junction = isinstance(node, ast.Operation) and node.operators[0] in _JUNCTIONS
    return is_junction or isinstance(node, ast.Conditional)


def _guards(node: ast.Node) -> Sequence[ast.Node]:
    match node:
        case ast.Conditional(_, condition):
            return [condition]
        case ast.Operation(_, operands, (operator, *_)) if operator in _JUNCTIONS:
            return operands[:1]
        case ast.Operation(_, operands, ("^", *_)):
            return operands
        case ast.Operation(_, operands, operators):
            return [each for each, sign in zip(operands[1:], operators) if sign in ("/", "//", "%")]
        case ast.Subscript(_, _, arguments):
            return arguments
        case ast.Call(_, target, arguments) if target.name not in AGGREGATES:
            return arguments
    return []


def _uses(
    nodes: Sequence[ast.Node], unknowns: set[str], repeated: Container[tuple[type, str]]
) -> Iterator[ast.Node]:
    """A sum that is written out again counts as one variable, as it would through a `let`."""
    for node in nodes:
        name = node.target if isinstance(node, ast.Subscript) else node
        is_sum = isinstance(node, ast.Call | ast.Operation) and not _has_a_test(node)
        if (isinstance(name, ast.Name) and name.name in unknowns) or (
            is_sum and _text(node) in repeated and node.names & unknowns
        ):
            yield node
        else:
            parts = node.arguments if isinstance(node, ast.Call) else [*node.children()]
            yield from _uses(parts, unknowns, repeated)


def _descendants(node: ast.Node) -> Iterator[ast.Node]:
    for child in node.children():
        yield child
        yield from _descendants(child)
