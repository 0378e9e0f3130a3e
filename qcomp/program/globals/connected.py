"""`connected(F)`: the chosen part has at most one component. `connected(F, S)`: one holds all S.

Over vertices, the vertices are put in an order in which the chosen come first, and all but one
follow a neighbour. Over edges, each vertex of the component takes a chosen edge to its parent.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.formulation import Formulation, Word
from qcomp.program.globals.orders import earliest_tails, forbid_cycles, orientation
from qcomp.program.globals.parts import (
    NONE,
    Fault,
    Part,
    components,
    spanning_forest,
    without_loose_ends,
)


class Connected(Word):
    def fault(self, part: Part, on: Array) -> Fault | None:
        edges, is_in = part.edges_on(on), part.vertices_on(on)
        labels = components(part.size, part.tails[edges], part.heads[edges])
        if part.terminals is None:
            count = len(np.unique(labels[is_in]))
            words = f"the chosen {part.noun} fall into {count} parts"
            return Fault(count - 1, words) if count > 1 else None
        if not part.over_edges and len(absent := part.terminals[~is_in[part.terminals]]):
            return Fault(len(absent), f"the chosen vertices do not include {part.named(absent)}")
        apart = part.terminals[np.sort(np.unique(labels[part.terminals], return_index=True)[1])]
        words = f"the chosen {part.noun} leave {part.named(apart)} in {len(apart)} different parts"
        return Fault(len(apart) - 1, words) if len(apart) > 1 else None

    def lower(self, part: Part, rows: Formulation) -> None:
        anchors = _anchors(part)
        labels = components(part.size, part.tails, part.heads)
        if len(apart := anchors[labels[anchors] != labels[anchors[:1]]]):
            rows.why_impossible = f"no path can join {part.named([anchors[0], apart[0]])}"
        elif part.terminals is None:
            (_all_edges if part.over_edges else _all_vertices)(part, rows, labels, anchors)
        else:
            if not part.over_edges:
                rows.equal(part.chosen.take(anchors), 1)
            if len(anchors) > 1:
                is_terminal = mask_of(anchors, part.size)
                is_useful = (part.tails != part.heads) & (labels[part.tails] == labels[anchors[0]])
                edges = np.flatnonzero(is_useful)
                edges = edges[
                    without_loose_ends(part.size, part.tails[edges], part.heads[edges], is_terminal)
                ]
                (_joining_edges if part.over_edges else _joining_vertices)(
                    part, rows, edges, anchors
                )

    def witness(self, part: Part, on: Array) -> Mapping[str, Array]:
        roots = [*_anchors(part)[:1].tolist(), *np.flatnonzero(part.vertices_on(on)).tolist()]
        is_preferred = np.tile(part.edges_on(on), 2)
        forest = spanning_forest(part, is_preferred, roots, only=False)
        parents = forest.parent[forest.is_near & (forest.parent != NONE)]
        return {
            "rank": forest.rank,
            "is_root": forest.parent == NONE,
            "is_first": forest.rank == 0,
            "is_near": forest.is_near,
            "is_used": forest.rank
            < np.sort(np.append(forest.rank[forest.parent == NONE], [part.size] * 2))[1],
            "is_parent": mask_of(parents, len(is_preferred)),
        }


def _anchors(part: Part) -> Array:
    """Vertices that are sure to be in the component, with the best root first: having no place
    in the order, a root of high degree saves the most."""
    anchors = part.terminals
    if anchors is None:
        is_sure = (part.chosen.counts == 0) & part.chosen.constant.nonzero()
        anchors = np.flatnonzero(part.vertices_on(is_sure))
    degrees = np.bincount(part.darts[0], minlength=part.size)
    return anchors[np.argsort(-degrees[anchors], kind="stable")]


def _all_vertices(part: Part, rows: Formulation, labels: Array, anchors: Array) -> None:
    edges = np.flatnonzero(part.tails != part.heads)
    if len(anchors):
        is_reached = labels == labels[anchors[0]]
        rows.equal(part.chosen.take(np.flatnonzero(~is_reached)), 0)
        _grow_from(part, rows, edges[is_reached[part.tails[edges]]], part.chosen, anchors[0])
        return
    # Each component of the graph is ordered from a root of its own, and only one may be used.
    is_alone = np.bincount(labels)[labels] == 1
    joined = np.flatnonzero(~is_alone)
    roots = rows.new("is_root", joined)
    shared, group = np.unique(labels[joined], return_inverse=True)
    rows.equal(roots.sum_into(group, len(shared)), 1)
    earlier, degrees = _earlier_neighbours(part, rows, edges, part.chosen)
    rows.between(earlier.take(joined) + roots, 1, degrees[joined])
    if labels.max(initial=0):
        is_used = rows.new("is_used", joined[np.unique(group, return_index=True)[1]])
        rows.window(is_used.take(group) - part.chosen.take(joined))
        every = Polynomials.concat([is_used, part.chosen.take(np.flatnonzero(is_alone))])
        rows.window(every.sum_by(np.array([0, len(every)])))


def _joining_vertices(part: Part, rows: Formulation, edges: Array, terminals: Array) -> None:
    """Other components are free, so a bit for each vertex marks the one that counts."""
    others = np.setdiff1d(np.append(part.tails[edges], part.heads[edges]), terminals)
    is_near = rows.new("is_near", others)
    rows.window(part.chosen.take(others) - is_near)
    inside = Polynomials.concat([is_near, Polynomials.full(len(terminals), 1)])
    _grow_from(
        part, rows, edges, inside.sum_into(np.append(others, terminals), part.size), terminals[0]
    )


def _grow_from(part: Part, rows: Formulation, edges: Array, inside: Polynomials, root: int) -> None:
    """The root is first, so its neighbours follow one already, and its edges need no bits."""
    at_root = (part.tails[edges] == root) | (part.heads[edges] == root)
    is_served = mask_of(
        np.append(part.tails[edges[at_root]], part.heads[edges[at_root]]), part.size
    )
    earlier, degrees = _earlier_neighbours(part, rows, edges[~at_root], inside)
    waiting = np.flatnonzero(~is_served & (degrees > 0))
    rows.between(earlier.take(waiting), 1, degrees[waiting])


def _earlier_neighbours(
    part: Part, rows: Formulation, edges: Array, inside: Polynomials
) -> tuple[Polynomials, Array]:
    """Order the ends of the edges, none outside before one inside. For each vertex, the number
    of its neighbours that come before it, and of all."""
    rows.sentences.append(
        "In some order the chosen come first, and all but a root follow a neighbour."
    )
    tails, heads = np.unique(np.sort([part.tails[edges], part.heads[edges]], axis=0), axis=1)
    forward = orientation(rows, part.size, tails, heads)
    rows.window(forward + inside.take(heads) - inside.take(tails))
    ends = np.append(heads, tails)
    earlier = Polynomials.concat([forward, forward.complement()]).sum_into(ends, part.size)
    return earlier, np.bincount(ends, minlength=part.size)


def _all_edges(part: Part, rows: Formulation, labels: Array, anchors: Array) -> None:
    edges = np.flatnonzero(part.tails != part.heads)
    if len(anchors):
        darts, parents = _parents(part, rows, edges, anchors[0])
        roots = Polynomials.full(1, 1).sum_into(anchors[:1], part.size)
    else:
        darts, parents = _parents(part, rows, edges, None)
        ends = np.unique(part.darts[0])
        firsts = rows.new("is_first", ends)
        rows.window(firsts.sum_by(np.array([0, len(ends)])))
        roots = firsts.sum_into(ends, part.size)
    inside = parents.sum_into(part.darts[1][darts], part.size) + roots
    rows.window(inside)
    for end in (part.tails, part.heads):
        rows.window(inside.take(end) - part.chosen)


def _joining_edges(part: Part, rows: Formulation, edges: Array, terminals: Array) -> None:
    (tails, heads), is_terminal = part.darts, mask_of(terminals, part.size)
    darts, parents = _parents(part, rows, edges, terminals[0])
    inside = parents.sum_into(heads[darts], part.size)
    rows.equal(inside.take(terminals[1:]), 1)
    rows.window(inside.take(np.flatnonzero(~is_terminal)))
    # A parent is a terminal, or has a parent of its own by another edge.
    onward = np.flatnonzero(~is_terminal[tails[darts]])
    both_ways = parents.sum_into(darts % len(part.tails), len(part.tails))
    rows.window(inside.take(tails[darts[onward]]) - both_ways.take(darts[onward] % len(part.tails)))


def _parents(
    part: Part, rows: Formulation, edges: Array, root: int | None
) -> tuple[Array, Polynomials]:
    """The darts that may lead from a parent, and their bits: on chosen edges, and in no cycle."""
    rows.sentences.append("Each joined vertex but a root takes a chosen edge to its parent.")
    (tails, heads), count = part.darts, len(part.tails)
    darts = np.append(edges, edges + count)
    darts = darts[heads[darts] != root]
    parents = rows.new("is_parent", darts)
    rows.window((part.chosen - parents.sum_into(darts % count, count)).take(edges))
    tails, heads = tails[darts], heads[darts]
    if root is not None:
        tails = earliest_tails(part.size, tails, heads, darts % count)
    forbid_cycles(rows, part.size, tails, heads, parents)
    return darts, parents
