"""`acyclic(F)`: the chosen part has no cycle; in a digraph, no directed one.

Chosen arcs must agree with an order of the vertices. A graph is a forest just if in some order
no vertex follows two of its neighbours.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.formulation import Formulation, Word
from qcomp.program.globals.orders import forbid_cycles, orientation
from qcomp.program.globals.parts import (
    NONE,
    Fault,
    Part,
    components,
    spanning_forest,
    without_loose_ends,
)


class Acyclic(Word):
    def fault(self, part: Part, on: Array) -> Fault | None:
        """The amount is the number of independent cycles, or of strong components that have one."""
        tails, heads = part.tails[part.edges_on(on)], part.heads[part.edges_on(on)]
        labels = components(part.size, tails, heads, strong=part.is_directed)
        if part.is_directed:
            is_inner = labels[tails] == labels[heads]
            amount = len(np.unique(labels[tails[is_inner]]))
        else:
            amount = len(tails) - part.size + len(np.unique(labels))
        if not amount:
            return None
        if not part.is_directed:
            is_inner = without_loose_ends(part.size, tails, heads, np.zeros(part.size, bool))
        cycle = _a_cycle(tails[is_inner], heads[is_inner], part.is_directed)
        return Fault(amount, f"the chosen {part.noun} have a cycle through {part.named(cycle)}")

    def lower(self, part: Part, rows: Formulation) -> None:
        if part.is_directed:
            # A cycle leaves each of its vertices, so it is enough that an arc's tail is chosen.
            on = part.chosen if part.over_edges else part.chosen.take(part.tails)
            rows.sentences.append("In some order of the vertices, every chosen arc runs forward.")
            forbid_cycles(rows, part.size, part.tails, part.heads, on)
            return
        rows.sentences.append("In some order, no vertex of the part follows two of its neighbours.")
        nobody = np.zeros(part.size, bool)
        edges = np.flatnonzero(without_loose_ends(part.size, part.tails, part.heads, nobody))
        (_forest_of_edges if part.over_edges else _forest_of_vertices)(part, rows, edges)

    def witness(self, part: Part, on: Array) -> Mapping[str, Array]:
        if part.is_directed:
            arcs = on if part.over_edges else on[part.tails]
            return {"rank": _topological_ranks(part.size, part.tails[arcs], part.heads[arcs])}
        roots = np.flatnonzero(part.vertices_on(on)).tolist()
        forest = spanning_forest(part, np.tile(part.edges_on(on), 2), roots, only=True)
        is_parent = mask_of(forest.parent[forest.parent != NONE], 2 * len(part.tails))
        return {"rank": forest.rank, "is_parent": is_parent}


def _forest_of_edges(part: Part, rows: Formulation, edges: Array) -> None:
    """One bit turns a chosen edge forward; without it, the edge runs back."""
    forward = rows.new("is_parent", edges)
    back = part.chosen.take(edges) - forward
    rows.window(back)
    parents, darts = Polynomials.concat([forward, back]), np.append(edges, edges + len(part.tails))
    tails, heads = (ends[darts] for ends in part.darts)
    rows.window(parents.sum_into(heads, part.size))
    forbid_cycles(rows, part.size, tails, heads, parents)


def _forest_of_vertices(part: Part, rows: Formulation, edges: Array) -> None:
    """The vertices that are not chosen come last, and may follow any number of neighbours."""
    tails, heads = part.tails[edges], part.heads[edges]
    forward, ends = orientation(rows, part.size, tails, heads), np.append(heads, tails)
    earlier = Polynomials.concat([forward, forward.complement()]).sum_into(ends, part.size)
    spare = np.maximum(np.bincount(ends, minlength=part.size) - 1, 0)
    rows.between(earlier + part.chosen.scaled(Numbers(spare)), 0, spare + 1)


def _topological_ranks(size: int, tails: Array, heads: Array) -> Array:
    """Vertices that a cycle holds up come last."""
    waiting, leaving = (
        np.bincount(heads, minlength=size).tolist(),
        [list[int]() for _ in range(size)],
    )
    for tail, head in zip(tails.tolist(), heads.tolist()):
        leaving[tail].append(head)
    order = [vertex for vertex in range(size) if not waiting[vertex]]
    for vertex in order:
        for head in leaving[vertex]:
            waiting[head] -= 1
            if not waiting[head]:
                order.append(head)
    return np.argsort(order + [vertex for vertex in range(size) if waiting[vertex]])


def _a_cycle(tails: Array, heads: Array, is_directed: bool) -> list[int]:
    """Walk on until a vertex comes again. The edges have no dead end."""
    onward: dict[int, list[int]] = {}
    for tail, head in zip(tails.tolist(), heads.tolist()):
        onward.setdefault(tail, []).append(head)
        if not is_directed:
            onward.setdefault(head, []).append(tail)
    places: dict[int, int] = {}
    before, vertex = NONE, min(onward)
    while vertex not in places:
        places[vertex] = len(places)
        before, vertex = vertex, next(v for v in onward[vertex] if is_directed or v != before)
    return list(places)[places[vertex] :]
