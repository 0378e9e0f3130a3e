"""Catches a misspelt string, which would otherwise make a comparison silently false."""

from __future__ import annotations

from collections.abc import Sequence

from qcomp.builder.values import Cases, Value
from qcomp.columns.index import describe_set
from qcomp.columns.members import Members, Universe
from qcomp.columns.sets import Sets
from qcomp.errors import Code, SpecError
from qcomp.language import syntax as ast


def check_spelling(nodes: Sequence[ast.Node], values: Sequence[Value], warnings: list[str]) -> None:
    """A string that a choice can never be is an error. Other data may lack it for good reason,
    so there it draws a warning, and only if a member looks much like it."""
    texts = [text for node in nodes for text in _strings_in(node)]
    for node, value in zip(nodes, values) if texts else ():
        universe = None if _strings_in(node) or not len(value) else _universe_of(value)
        for text in texts:
            if universe is None or universe.find_values([text.value])[0] >= 0:
                continue
            advice = describe_set(universe, text.value)
            if isinstance(value, Cases):
                message = (
                    f"{text.span.text} is not among the options of `{node.span.brief}`{advice}"
                )
                raise SpecError(Code.OUTSIDE_SET, message, text.span)
            if "did you mean" in advice:
                place = f"{text.span.source.name}:{text.span.line}"
                warnings.append(
                    f"{place}: `{node.span.brief}` never has the member {text.span.text}{advice}"
                )


def _strings_in(node: ast.Node) -> list[ast.Text]:
    items = node.items if isinstance(node, ast.SetLiteral) else [node]
    return [item for item in items if isinstance(item, ast.Text)]


def _universe_of(value: Value) -> Universe | None:
    match value:
        case Cases(values=Members(universe)) | Sets(items=Members(universe)) | Members(universe):
            return universe
    return None
