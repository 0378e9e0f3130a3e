"""The named values that a benchmark format holds, and how they meet a problem's own names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from qcomp.language import syntax as ast
from qcomp.language.spec import Spec


class Shape(NamedTuple):
    """What a `given` looks like: the sets that index it, and its type."""

    axes: tuple[str, ...]
    kind: str
    optional: bool = False
    # How many columns of a file one key fills: two for an edge.
    key_width: int = 0
    # The sets that its members, or their parts, come from.
    within: tuple[str, ...] = ()

    @property
    def holds_numbers(self) -> bool:
        return self.kind in ("int", "real", "bool")

    @property
    def is_graph(self) -> bool:
        return self.kind in ("graph", "digraph")

    @property
    def is_plain_set(self) -> bool:
        return self.kind == "set" and not self.axes

    @property
    def outline(self) -> tuple[int, int, bool]:
        return len(self.axes), len(set(self.axes)), self.kind == "set"


class Supplied(NamedTuple):
    shape: Shape
    raw: Any


def shapes_of(spec: Spec) -> dict[str, Shape]:
    givens = spec.givens

    def width(axis: ast.Binding) -> int:
        if isinstance(axis.pattern, ast.Listing):
            return len(axis.pattern.items)
        name = axis.source.name if isinstance(axis.source, ast.Name) else ""
        if name in givens and isinstance(members := givens[name][1].type.members, ast.Listing):
            return len(members.items)
        return 2 if name == "E" and spec.graphs else 1

    return {
        name: Shape(
            declarator.axis_names,
            given.type.kind,
            given.default is not None,
            sum(map(width, declarator.axes)),
            _within(given.type.members),
        )
        for name, (declarator, given) in givens.items()
    }


def _within(members: ast.Node | None) -> tuple[str, ...]:
    parts = members.items if isinstance(members, ast.Listing) else [members]
    return tuple(part.span.brief for part in parts if part)


class Fields(dict[str, Any]):
    """Values by name. Each comes with its shape, written as `"Items"` or `"set Rows"`."""

    def __init__(self, **described: tuple[str, Any]) -> None:
        super().__init__({name: value for name, (_, value) in described.items()})
        self.shapes = {name: _shape(text) for name, (text, _) in described.items()}

    def renamed_for(self, wanted: Mapping[str, Shape]) -> dict[str, Any]:
        """Match by name; failing that, by a shape that only one field and one `given` have."""
        names = {name: name for name in self if name in wanted}
        for name, shape in self.shapes.items():
            mine = [
                n for n, s in self.shapes.items() if s.outline == shape.outline and n not in names
            ]
            theirs = [n for n, s in wanted.items() if s.outline == shape.outline and not s.is_graph]
            theirs = [n for n in theirs if n not in names.values()]
            if mine == [name] and len(theirs) == 1 and not wanted[theirs[0]].optional:
                names[name] = theirs[0]
        for name, shape in self.shapes.items():
            for mine_axis, their_axis in zip(
                shape.axes, wanted[names[name]].axes if name in names else ()
            ):
                if their_axis in wanted and their_axis not in names.values():
                    names.setdefault(mine_axis, their_axis)
        return {
            names.get(name, name): value
            for name, value in self.items()
            if name in names or name not in self.shapes
        }


def _shape(text: str) -> Shape:
    words = text.split()
    return Shape(
        tuple(word for word in words if word != "set"), "set" if "set" in words else "real"
    )
