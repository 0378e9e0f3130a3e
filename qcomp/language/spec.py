"""A problem's text, parsed and checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qcomp.language import syntax as ast
from qcomp.language.kinds import Kind
from qcomp.support.source import Source


class Subject(NamedTuple):
    """What the family in a word for graphs is over. A family of successors has no graph."""

    graph: str | None
    over_edges: bool


@dataclass(frozen=True)
class Spec:
    name: str
    source: Source
    statements: tuple[ast.Node, ...]
    constraint_names: Mapping[ast.Constraint, str]
    # For each bare set after `of`, the binary family that it subscripts.
    bare_sets: Mapping[ast.Node, str]
    # The values that are worked out case by case, with the variables that tell the cases apart.
    splits: Mapping[ast.Node, tuple[ast.Node, ...]]
    graph_words: Mapping[ast.Node, Subject]
    # The sets that are written out with members, or ends, that depend on variables.
    chosen_sets: frozenset[ast.Node]
    # The `let`s that read their own entries, with the kind of those.
    recurrences: Mapping[str, Kind]

    @cached_property
    def givens(self) -> dict[str, tuple[ast.Declarator, ast.Given]]:
        return {
            declarator.name.name: (declarator, statement)
            for statement in self.statements
            if isinstance(statement, ast.Given)
            for declarator in statement.declared
        }

    @cached_property
    def declarators(self) -> dict[str, ast.Declarator]:
        parts = (part for statement in self.statements for part in statement.children())
        return {each.name.name: each for each in parts if isinstance(each, ast.Declarator)}

    @cached_property
    def index_names(self) -> set[str]:
        """Those that some `for`, or some declaration, binds."""
        names, nodes = set[str](), list(self.statements)
        for node in nodes:
            nodes += node.children()
            if isinstance(node, ast.Binding):
                names.update(each.name for each in ast.pattern_names(node.pattern))
        return names - self.declarators.keys()

    def names_behind(self, nodes: Iterable[ast.Node]) -> set[str]:
        """What the nodes name, and all that the declarations of those name in turn."""
        names = {name for node in nodes for name in node.names}
        for statement in reversed(self.statements):
            parts = list(statement.children())
            declarators = [part for part in parts if isinstance(part, ast.Declarator)]
            for declarator in declarators:
                if declarator.name.name in names:
                    names.update(
                        declarator.names, *(p.names for p in parts if p not in declarators)
                    )
        return names

    @cached_property
    def graphs(self) -> list[str]:
        return [name for name, (_, given) in self.givens.items() if "graph" in given.type.kind]
