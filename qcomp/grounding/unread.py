"""Finds the data that was supplied, and that nothing in the problem reads."""

from __future__ import annotations

from qcomp.data.supply import Supply
from qcomp.language import syntax as ast
from qcomp.language.scope import GRAPH_FUNCTIONS, GRAPH_SETS
from qcomp.language.spec import Spec

GRAPH_NAMES = {
    name for names in (*GRAPH_SETS.values(), *GRAPH_FUNCTIONS.values()) for name in names
}


def unread_warnings(spec: Spec, supply: Supply) -> list[str]:
    """A `let` counts as a use, since an answer can show it. So does being another table's index."""
    if not any(isinstance(each, ast.Var) for each in spec.statements):
        return []  # with nothing to decide, no answer can be misled
    read: set[str] = set()
    nodes = list(spec.statements)
    for node in nodes:
        own = node.name if isinstance(node, ast.Declarator | ast.Constraint) else None
        nodes += (child for child in node.children() if child is not own)
        if isinstance(node, ast.Name):
            read.add(node.graph or node.name)
    if len(spec.graphs) == 1 and read & GRAPH_NAMES:
        read.update(spec.graphs)
    return [
        f"{given.span.source.name}:{declarator.span.line}: `{name}` is supplied, but never read"
        for name, (declarator, given) in spec.givens.items()
        if name not in read and supply.get(name) is not None
    ]
