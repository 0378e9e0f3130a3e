"""The sets and functions that a graph declares."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, first_true, join, starts_by_owner
from qcomp.columns.members import Members, Universe
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.simple_graph import SimpleGraph
from qcomp.errors import Code, SpecError
from qcomp.grounding.frame import Frame


class GraphNames:
    """Each relation is built on first use, with one set per vertex."""

    def __init__(self, graph: SimpleGraph) -> None:
        self.graph = graph
        self._relations: dict[str, Sets] = {}

    def set_named(self, name: str) -> Sets:
        return self._vertices if name == "V" else self._edges

    def apply(self, function: str, vertices: Members, frame: Frame) -> Sets | Numbers:
        """`function` is N, N[], I, deg, succ or pred."""
        positions = self.graph.vertices.find(vertices)
        row = first_true(positions < 0)
        if row is not None:
            message = f"{show_member(vertices.item(row))} is not a vertex of `{self.graph.name}`"
            raise SpecError(Code.OUTSIDE_SET, message, note=frame.where(row))
        if function == "deg":
            ends = join([self.graph.tails, self.graph.heads])
            return Numbers(np.bincount(ends, minlength=len(self.graph.vertices))[positions])
        if function not in self._relations:
            self._relations[function] = self._relation(function)
        return self._relations[function].take(positions)

    @cached_property
    def _vertices(self) -> Sets:
        return Sets.whole(self.graph.vertices)

    @cached_property
    def _edges(self) -> Sets:
        return Sets.whole(self.graph.edges)

    def _relation(self, function: str) -> Sets:
        graph = self.graph
        tails, heads = graph.tails, graph.heads
        if function == "I":
            return self._grouped([tails, heads], [np.arange(len(tails))] * 2, graph.edges)
        itself = np.arange(len(graph.vertices))
        owners, items = {
            "succ": ([tails], [heads]),
            "pred": ([heads], [tails]),
            "N": ([tails, heads], [heads, tails]),
            "N[]": ([tails, heads, itself], [heads, tails, itself]),
        }[function]
        return self._grouped(owners, items, graph.vertices)

    def _grouped(self, owners: list[Array], items: list[Array], universe: Universe) -> Sets:
        vertices = join(owners)
        keys = vertices << 32
        keys |= join(items)
        keys.sort()
        keys &= 2**32 - 1
        return Sets.of_segments(
            starts_by_owner(vertices, len(self.graph.vertices)), Members(universe, keys)
        )
