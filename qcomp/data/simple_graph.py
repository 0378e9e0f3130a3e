"""A graph in the language's order, with repeated edges merged."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, distinct, is_increasing, join, run_starts
from qcomp.columns.index import Index
from qcomp.columns.members import Integers, Members, Symbols, Tuples, Universe, exact_number
from qcomp.columns.texts import show_member
from qcomp.data.entries import without_repeats
from qcomp.data.graph import GraphData
from qcomp.errors import plural


@dataclass(frozen=True, eq=False)
class SimpleGraph:
    name: str
    given: GraphData
    vertices: Universe
    edges: Tuples
    # Where each given vertex stands in `vertices`, if it moved.
    moved_to: Array | None
    warnings: tuple[str, ...]

    @staticmethod
    def of(name: str, given: GraphData, directed: bool) -> SimpleGraph:
        vertices, moved_to = _ascending_if_integers(given.vertices)
        keys = _edge_keys(given, moved_to, directed)
        loops = np.flatnonzero(given.tails == given.heads) if not directed else np.zeros(0, int)
        warnings = []
        if len(loops):
            keys = np.delete(keys, loops)
            example = show_member(given.vertices.everyone.item(given.tails[loops[0]]))
            count = plural(len(np.unique(given.tails[loops])), "self-loop")
            warnings.append(
                f"dropped {count} from the graph `{name}`, the first at vertex {example}"
            )
        if not is_increasing(keys):
            keys.sort()
            keys = keys if is_increasing(keys) else keys[run_starts(keys)[:-1]]
        ends = (Members(vertices, keys >> 32), Members(vertices, keys & (2**32 - 1)))
        return SimpleGraph(
            name, given, vertices, Tuples(ends, not directed), moved_to, tuple(warnings)
        )

    @property
    def tails(self) -> Array:
        return self.edges.parts[0].positions

    @property
    def heads(self) -> Array:
        return self.edges.parts[1].positions

    def attribute_names(self, index: Index) -> list[str]:
        return list(self._attributes(index))

    def numeric_attributes(self, index: Index) -> list[str]:
        return [
            name
            for name, values in self._attributes(index).items()
            if len(values) and exact_number(values[0]) is not None
        ]

    def attribute(self, name: str, index: Index) -> tuple[Array, Any] | None:
        """The entries and values of a table over V or E, if the graph has that attribute."""
        values = self._attributes(index).get(name)
        if values is None:
            return None
        if index.axes == (self.vertices,):
            entries = np.arange(len(self.vertices)) if self.moved_to is None else self.moved_to
        else:
            entries = self._edge_of_each_given()
        source = np.flatnonzero(entries >= 0)
        if not isinstance(values, np.ndarray):
            source = np.array(
                [at for at in source.tolist() if values[at % len(values)] is not None], int
            )
            return without_repeats(
                name, index, entries[source], [values[at % len(values)] for at in source]
            )
        return without_repeats(name, index, entries[source], values[source % max(len(values), 1)])

    def edges_of(self, index: Index) -> Array | None:
        """The edge of each entry, if the index is of pairs of vertices that are all edges."""
        is_ragged = index.listed and len(index.axes) == 2
        ends = index.columns() if is_ragged else index.axes[0].parts or ()
        if len(ends) != 2 or len(index.axes) != 1 + bool(is_ragged):
            return None
        if any(end.universe is not self.vertices for end in ends):
            return None
        found = self.edges.find_parts(ends)
        return found if (found >= 0).all() else None

    def would_reorder(self, raw: Any) -> bool:
        """Whether a list of values by edge means one thing in E's order and another as given."""
        is_list = isinstance(raw, list | tuple) or (isinstance(raw, np.ndarray) and raw.ndim == 1)
        if not is_list or not len(raw) == len(self.edges) == len(self.given.tails):
            return False
        order = self._edge_of_each_given()[: len(raw)]
        if isinstance(raw, np.ndarray) and raw.dtype.kind in "biuf":
            return not np.array_equal(raw, raw[order])
        return not all(np.array_equal(raw[at], raw[to]) for at, to in enumerate(order) if at != to)

    def _attributes(self, index: Index) -> Any:
        if index.axes == (self.vertices,):
            return self.given.vertex_attributes
        return self.given.edge_attributes if index.axes == (self.edges,) else {}

    def _edge_of_each_given(self) -> Array:
        keys = _edge_keys(self.given, self.moved_to, not self.edges.unordered)
        return self.edges.find_parts(
            [Members(self.vertices, end) for end in (keys >> 32, keys & (2**32 - 1))]
        )


def _edge_keys(given: GraphData, moved_to: Array | None, directed: bool) -> Array:
    """tail * 2^32 + head for each given edge, and then for each reversed one if both are arcs."""
    tails, heads = given.tails, given.heads
    if moved_to is not None:
        tails, heads = moved_to[tails], moved_to[heads]
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    elif given.two_way:
        tails, heads = join([tails, heads]), join([heads, tails])
    keys: Array = tails << 32
    keys |= heads
    return keys


def _ascending_if_integers(vertices: Universe) -> tuple[Universe, Array | None]:
    if isinstance(vertices, Integers):
        order = np.argsort(vertices.values)
    elif isinstance(vertices, Symbols) and all(type(each) is int for each in vertices.values):
        order = np.argsort(np.array(vertices.values, object))
    else:
        return vertices, None
    return vertices.select(order), distinct(order)[0]
