"""The usual cause of a constraint that cannot hold is an empty set. This finds it."""

from __future__ import annotations

import re

from qcomp.builder.frame import Frame
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.errors import QcompError
from qcomp.grounding.evaluator import Evaluator
from qcomp.language import syntax as ast


def empty_set_in(condition: ast.Node, frame: Frame, evaluator: Evaluator) -> str | None:
    """Describe an empty set that the condition ranges over, in a frame of one row."""
    inner: set[str] = set()
    nodes, sources = [condition], []
    for node in nodes:
        nodes += node.children()
        if isinstance(node, ast.Binding):
            inner.update(name.name for name in ast.pattern_names(node.pattern))
            sources.append(node.source)
        elif isinstance(node, ast.Count):
            sources.append(node.collection)
        elif isinstance(node, ast.Subscript):
            sources += node.arguments
    candidates = (source for source in sources if source.names.isdisjoint(inner))
    empty = next((source for source in candidates if _is_empty(source, frame, evaluator)), None)
    if empty is None:
        return None
    values = {name: show_member(column.item(0)) for name, column in frame.indices.items()}

    def filled_in(node: ast.Node) -> str:
        return re.sub(r"\w+", lambda word: values.get(word[0], word[0]), node.span.brief)

    if isinstance(empty, ast.Call) and empty.target.name in ("I", "N"):
        return f"{filled_in(empty)} is empty: vertex {filled_in(empty.arguments[0])} has no edges"
    return f"{filled_in(empty)} is empty"


def _is_empty(source: ast.Node, frame: Frame, evaluator: Evaluator) -> bool:
    try:
        value = evaluator.evaluate(source, frame)
    except QcompError:  # it lay in a branch that was not taken
        return False
    return isinstance(value, Sets) and value.counts[0] == 0
