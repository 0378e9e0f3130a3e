"""The named values that a benchmark format holds, and how they meet a problem's own names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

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

    def is_like(self, other: Shape) -> bool:
        return (self.outline, self.is_graph) == (other.outline, other.is_graph)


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
    unions = (
        p.operands[0] if isinstance(p, ast.Operation) and p.operators == ("union",) else p
        for p in parts
    )
    return tuple(part.span.brief for part in unions if part)


class Fields(dict[str, Any]):
    """Values by name. Each comes with its shape, written as `"Items"` or `"set Rows"`."""

    def __init__(self, **described: tuple[str, Any]) -> None:
        super().__init__({name: value for name, (_, value) in described.items()})
        self.shapes = {name: _shape(text) for name, (text, _) in described.items()}
        # By name: what else the field's own literature calls it.
        self.synonyms: dict[str, list[str]] = {}
        # To ignore one of these would be to solve another problem than the file's.
        self.essential: list[str] = []
        self._extras: dict[str, tuple[Shape, Callable[[], Any]]] = {}

    def known_as(self, **synonyms: str) -> Fields:
        self.synonyms |= {name: words.split() for name, words in synonyms.items()}
        return self

    def needing(self, *names: str) -> Fields:
        self.essential += names
        return self

    def with_extras(self, **described: tuple[str, Callable[[], Any]]) -> Fields:
        """Those are worked out only for a problem that asks for them, by name."""
        self._extras |= {name: (_shape(text), make) for name, (text, make) in described.items()}
        return self

    def names_in(self, wanted: Mapping[str, Shape]) -> dict[str, str]:
        """Match by name; failing that, by a shape that only one field and one `given` have."""
        shapes = self.shapes | {name: shape for name, (shape, _) in self._extras.items()}
        names = {name: name for name in self if name in wanted}
        for name in (each for each in shapes if each not in names and self.synonyms):
            free = [n for n in wanted if n not in names.values() and self._is_called(name, n)]
            free = [n for n in free if wanted[n].is_like(shapes[name])]
            names |= {name: free[0]} if len(free) == 1 else {}
        for name, shape in shapes.items():
            mine = [n for n, s in self.shapes.items() if s.is_like(shape) and n not in names]
            mine = [name] if shape.is_graph and name not in names else mine
            theirs = [n for n, s in wanted.items() if s.is_like(shape) and n not in names.values()]
            if mine == [name] and len(theirs) == 1 and not wanted[theirs[0]].optional:
                names[name] = theirs[0]
        for name, shape in self.shapes.items():
            theirs = list(wanted[names[name]].axes) if name in names else []
            for own, their in zip(
                shape.axes[:: -1 if self._is_turned(shape, theirs) else 1], theirs
            ):
                if their in wanted and their not in names.values():
                    names.setdefault(own, their)
        return names

    def renamed_for(self, wanted: Mapping[str, Shape]) -> dict[str, Any]:
        values = {name: value for name, value in self.items() if name not in self.shapes}
        for name, theirs in self.names_in(wanted).items():
            values[theirs] = self[name] if name in self else self._extras[name][1]()
            if name in self.shapes and self._is_turned(self.shapes[name], wanted[theirs].axes):
                values[theirs] = np.transpose(values[theirs])
        return values

    def doubts_for(self, wanted: Mapping[str, Shape]) -> Iterator[str]:
        """A table over two sets is matched the right way round only by their names."""
        for name, theirs in self.names_in(wanted).items():
            own, axes = self.shapes[name].axes if name in self.shapes else (), wanted[theirs].axes
            is_known = any(self._is_called(*pair) for pair in product(own, axes))
            if self.synonyms and len(set(own)) == 2 and not is_known:
                yield f"`{theirs}[{', '.join(axes)}]` is read as `{name}[{', '.join(own)}]`"

    def _is_called(self, name: str, theirs: str) -> bool:
        words = (name, *self.synonyms.get(name, ()))
        return theirs.casefold().removesuffix("s") in {
            w.casefold().removesuffix("s") for w in words
        }

    def _is_turned(self, own: Shape, axes: Sequence[str]) -> bool:
        """`time[Job, Machine]`, of a file that has a row for each machine."""
        if len(set(own.axes)) != 2 or len(axes) != 2 or any(map(self._is_called, own.axes, axes)):
            return False
        return any(map(self._is_called, own.axes, axes[::-1]))


def _shape(text: str) -> Shape:
    if (words := text.split()) == ["graph"]:
        return Shape((), "graph")
    return Shape(
        tuple(word for word in words if word != "set"), "set" if "set" in words else "real"
    )
