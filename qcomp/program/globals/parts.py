"""A graph of which variables choose a part, and the searches that the words share."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, mask_of
from qcomp.columns.members import Members
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.texts import show_member
from qcomp.errors import listing

NONE = -1


class Fault(NamedTuple):
    amount: int | Fraction
    words: str


@dataclass(frozen=True, eq=False)
class Part:
    """`chosen` is 0 or 1 for each edge if `over_edges`, and else for each vertex.

    Edges that can never be in the part are left out. Edge e has two *darts*: number e runs from
    its tail to its head, and number e + len(tails) back. `on` always means values of `chosen`.
    """

    vertices: Members
    tails: Array
    heads: Array
    is_directed: bool
    over_edges: bool
    chosen: Polynomials
    # The positions of the vertices in the word's second argument, if it has one.
    terminals: Array | None = None

    @property
    def size(self) -> int:
        return len(self.vertices)

    @property
    def depot(self) -> int:
        """For `routes`."""
        assert self.terminals is not None
        return int(self.terminals[0])

    @property
    def darts(self) -> tuple[Array, Array]:
        return np.append(self.tails, self.heads), np.append(self.heads, self.tails)

    @property
    def noun(self) -> str:
        return ("arcs" if self.is_directed else "edges") if self.over_edges else "vertices"

    def edges_on(self, on: Array) -> Array:
        return on if self.over_edges else np.asarray(on[self.tails] & on[self.heads])

    def vertices_on(self, on: Array) -> Array:
        ends = np.append(self.tails[on], self.heads[on]) if self.over_edges else np.flatnonzero(on)
        return mask_of(ends, self.size)

    def named(self, positions: Iterable[int]) -> str:
        return listing([show_member(self.vertices.item(at)) for at in positions], most=6)


def components(size: int, tails: Array, heads: Array, strong: bool = False) -> Array:
    """The number of each vertex's component, from 0."""
    from scipy.sparse import csgraph  # slow to import, and often not needed

    arcs = sparse.csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(size, size))
    labels = csgraph.connected_components(arcs, connection="strong" if strong else "weak")[1]
    return np.asarray(labels, np.int64)


class Forest(NamedTuple):
    """By vertex: when it was reached, and by which dart; NONE for a root."""

    rank: Array
    parent: Array
    # Whether preferred darts alone lead to it from the first root.
    is_near: Array


def spanning_forest(part: Part, is_preferred: Array, roots: Iterable[int], only: bool) -> Forest:
    """Search along preferred darts; when none is left, along any other, unless `only` those.

    When nothing more can be reached, go on from the next of the `roots`, or from any vertex.
    """
    tails, heads = (each.tolist() for each in part.darts)
    preferred, leaving = is_preferred.tolist(), [list[int]() for _ in range(part.size)]
    for dart in np.flatnonzero(is_preferred | (not only)).tolist():
        leaving[tails[dart]].append(dart)
    rank, parent = [NONE] * part.size, [NONE] * part.size
    reached, near = 0, part.size
    for root in (*roots, *range(part.size)):
        first, later = deque([(NONE, root)]), deque[tuple[int, int]]()
        while first or later:
            near = near if first else min(near, reached)
            dart, vertex = (first or later).popleft()
            if rank[vertex] == NONE:
                rank[vertex], parent[vertex], reached = reached, dart, reached + 1
                for each in leaving[vertex]:
                    (first if preferred[each] else later).append((each, heads[each]))
        near = min(near, reached)
    ranks = np.array(rank, np.int64)
    return Forest(ranks, np.array(parent, np.int64), ranks < near)


def without_loose_ends(size: int, tails: Array, heads: Array, is_kept: Array) -> Array:
    """Flags for the edges that remain when leaves are cut off in turn, but for kept vertices."""
    ends, remains = np.stack([tails, heads], axis=1).tolist(), np.ones(len(tails), bool)
    around = [set[int]() for _ in range(size)]
    for edge, (tail, head) in enumerate(ends):
        around[tail].add(edge)
        around[head].add(edge)
    waiting = list(range(size))
    for vertex in waiting:
        if len(around[vertex]) == 1 and not is_kept[vertex]:
            (edge,) = around[vertex]
            remains[edge] = False
            for end in ends[edge]:
                around[end].discard(edge)
                waiting.append(end)
    return remains
