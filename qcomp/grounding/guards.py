"""Finds the one variable on which it hangs whether an expression is defined.

`if n > 0 then log(n) else 0` and `6 / (abs(n) + 1)` are defined for every n, which only shows
when they are worked out for each value of n in turn.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence

from qcomp.language import syntax as ast
from qcomp.language.expression_checker import AGGREGATES


def deciding_uses(node: ast.Node, unknowns: Container[str]) -> list[ast.Node]:
    """Every use of that variable within the node; none if there is no such variable."""
    texts = {use.span.text.strip("() ") for use in _uses(_guards(node), unknowns)}
    if len(texts) != 1:
        return []
    inner = list(_descendants(node))
    if any(isinstance(each, ast.Text) for each in inner):
        return []  # as data, a misspelt option would pass unnoticed
    patterns = (each.pattern for each in inner if isinstance(each, ast.Binding))
    bound = {name.name for pattern in patterns for name in ast.pattern_names(pattern)}
    targets = {each.target for each in inner if isinstance(each, ast.Subscript | ast.Call)}
    uses: list[ast.Node] = [
        each
        for each in inner
        if isinstance(each, ast.Name | ast.Subscript)
        and each not in targets
        and each.span.text.strip("() ") in texts
    ]
    return [] if any(use.names & bound for use in uses) else uses


def _guards(node: ast.Node) -> Sequence[ast.Node]:
    match node:
        case ast.Conditional(_, condition):
            return [condition]
        case ast.Operation(_, operands, ("and" | "or" | "implies", *_)):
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


def _uses(nodes: Sequence[ast.Node], unknowns: Container[str]) -> Iterator[ast.Node]:
    for node in nodes:
        name = node.target if isinstance(node, ast.Subscript) else node
        if isinstance(name, ast.Name) and name.name in unknowns:
            yield node
        else:
            parts = node.arguments if isinstance(node, ast.Call) else [*node.children()]
            yield from _uses(parts, unknowns)


def _descendants(node: ast.Node) -> Iterator[ast.Node]:
    for child in node.children():
        yield child
        yield from _descendants(child)
