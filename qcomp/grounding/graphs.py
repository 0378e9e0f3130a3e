"""The sets and functions that a graph declares."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from qcomp.builder.frame import Frame
from qcomp.columns.arrays import Array, distinct, first_true, join, joint_keys, starts_by_owner
from qcomp.columns.members import Members, Universe
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.simple_graph import SimpleGraph
from qcomp.errors import Code, SpecError
from qcomp.limits import check_limit


class GraphNames:
    """Each relation is built on first use, with one set per vertex."""

    def __init__(self, graph: SimpleGraph) -> None:
        self.graph = graph
        self._relations: dict[str, Sets] = {}

    def set_named(self, name: str) -> Sets:
        return self._vertices if name == "V" else self._edges

    def apply(self, function: str, vertices: Members, frame: Frame) -> Sets | Numbers:
        """`function` is N, N[], I, deg, succ or pred."""
        positions = self.positions(vertices, frame)
        if function == "deg":
            ends = join([self.graph.tails, self.graph.heads])
            return Numbers(np.bincount(ends, minlength=len(self.graph.vertices))[positions])
        if function not in self._relations:
            self._relations[function] = self._relation(function)
        return self._relations[function].take(positions)

    def positions(self, vertices: Members, frame: Frame) -> Array:
        positions = self.graph.vertices.find(vertices)
        row = first_true(positions < 0)
        if row is not None:
            message = f"{show_member(vertices.item(row))} is not a vertex of `{self.graph.name}`"
            raise SpecError(Code.OUTSIDE_SET, message, note=frame.where(row))
        return positions

    def within(self, vertices: Members, steps: Array, frame: Frame) -> Sets:
        """The vertices at most so many steps away, along the arcs of a digraph."""
        frame.refuse(steps < 0, Code.UNDEFINED_VALUE, "the number of steps cannot be negative")
        graph, positions = self.graph, self.positions(vertices, frame)
        used, which = distinct(joint_keys([positions, steps]))
        size, steps = len(graph.vertices), steps[used]
        arcs = _flags(graph.tails, graph.heads, (size, size))
        arcs = arcs + arcs.T if graph.edges.unordered else arcs
        reached = newest = _flags(np.arange(len(used)), positions[used], (len(used), size))
        while newest.nnz and len(going := np.flatnonzero(steps > 0)):
            newest = _flags(going, going, (len(used), len(used))) @ newest
            work = float(reached.nnz + np.diff(arcs.indptr)[newest.indices].sum())
            check_limit("size", min(work, len(used) * size), "these sets have up to {} members")
            newest = newest @ arcs > reached
            reached, steps = reached + newest, steps - 1
        reached.sort_indices()
        members = Members(graph.vertices, reached.indices.astype(np.int64))
        return Sets(which, reached.indptr.astype(np.int64), members)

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


def _flags(rows: Array, columns: Array, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)
