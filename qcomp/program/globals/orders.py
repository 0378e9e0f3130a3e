"""Rows that forbid directed cycles, by an order of the vertices. The witness supplies "rank".

An *order bit* says which end of a pair comes first. If the pairs form a chordal graph, the bits
have a cycle only if they have one of three (Rankooh and Rintanen, AAAI 2022), so a window for each
triangle is enough. Where that would be too many, each vertex gets a whole number instead.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, KeyTable, pairs_within, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import plural
from qcomp.program.globals.formulation import Formulation
from qcomp.program.globals.parts import components

# Whole numbers anneal far worse, so order bits may take so many times their couplers.
_PREFERENCE = 4


class Completion(NamedTuple):
    """The pairs of a chordal graph. A triangle uvw is three of them: uv, vw and uw."""

    firsts: Array
    seconds: Array
    triangles: Array

    def find(self, size: int, tails: Array, heads: Array) -> tuple[Array, Array]:
        """The pair of each arc, and whether the arc runs from its second to its first."""
        table = KeyTable(self.firsts * size + self.seconds)
        forward, back = table.find(tails * size + heads), table.find(heads * size + tails)
        return np.maximum(forward, back), forward < 0


def forbid_cycles(
    rows: Formulation, size: int, tails: Array, heads: Array, on: Polynomials
) -> None:
    """No cycle has all its arcs on."""
    rows.equal(on.take(np.flatnonzero(tails == heads)), 0)
    strong = components(size, tails, heads, strong=True)
    inner = np.flatnonzero((strong[tails] == strong[heads]) & (tails != heads))
    tails, heads, on = tails[inner], heads[inner], on.take(inner)
    completion = chordal_completion(size, tails, heads)
    if completion is None:
        _by_depths(rows, size, tails, heads, on)
        return
    # Two opposite arcs that lie on no other cycle need no bit between them.
    pair, count = completion.find(size, tails, heads)[0], len(completion.firsts)
    is_plain = np.bincount(pair, minlength=count) == 2
    is_plain[completion.triangles] = False
    rows.window(on.sum_into(pair, count).take(np.flatnonzero(is_plain)))
    renumbered, rest = np.cumsum(~is_plain) - 1, np.flatnonzero(~is_plain[pair])
    needed = Completion(
        completion.firsts[~is_plain],
        completion.seconds[~is_plain],
        renumbered[completion.triangles],
    )
    rows.window(_by_order_bits(rows, size, tails[rest], heads[rest], needed) - on.take(rest))


def orientation(rows: Formulation, size: int, tails: Array, heads: Array) -> Polynomials:
    """For each edge, whether its tail comes before its head in some order. None is a loop."""
    completion = chordal_completion(size, tails, heads)
    if completion is not None:
        return _by_order_bits(rows, size, tails, heads, completion)
    forward = rows.new("rank", tails, heads)
    both = Polynomials.concat([forward, forward.complement()])
    _by_depths(rows, size, np.append(tails, heads), np.append(heads, tails), both)
    return forward


def _by_order_bits(
    rows: Formulation, size: int, tails: Array, heads: Array, completion: Completion
) -> Polynomials:
    bits = rows.new("rank", completion.firsts, completion.seconds)
    uv, vw, uw = map(bits.take, completion.triangles)
    rows.window(uv + vw - uw)
    if len(bits):
        counts = plural(len(bits), "order bit"), plural(len(uv), "triangle")
        rows.sentences.append("Cycles are ruled out by {} and {}.".format(*counts))
    pair, is_turned = completion.find(size, tails, heads)
    return bits.take(pair).scaled(Numbers(1 - 2 * is_turned)).shifted(Numbers.of_array(is_turned))


def _by_depths(rows: Formulation, size: int, tails: Array, heads: Array, on: Polynomials) -> None:
    vertices, ends = np.unique(np.append(tails, heads), return_inverse=True)
    depth = rows.new("rank", vertices, most=size - 1)
    rows.sentences.append("Cycles are ruled out by a depth for each vertex.")
    rise = depth.take(ends[len(tails) :]) - depth.take(ends[: len(tails)])
    rows.between(rise + on.complement().scaled(Numbers.full(len(on), size)), 1, 2 * size)


def chordal_completion(size: int, tails: Array, heads: Array) -> Completion | None:
    """Eliminate a vertex of least degree at a time, and join its neighbours to each other.

    None if that makes more triangles than depths are worth.
    """
    couplers_of_depths = len(tails) * (3 * size.bit_length() + 1) ** 2 // 2
    budget = _PREFERENCE * couplers_of_depths // 3
    around = [set[int]() for _ in range(size)]
    for tail, head in zip(tails.tolist(), heads.tolist()):
        around[tail].add(head)
        around[head].add(tail)
    queue = sorted((len(others), vertex) for vertex, others in enumerate(around) if others)
    order: list[int] = []
    later: list[list[int]] = []
    while queue:
        degree, vertex = heapq.heappop(queue)
        if degree != len(others := around[vertex]) or not degree:
            continue
        if (budget := budget - degree * (degree - 1) // 2) < 0:
            return None
        for other in others:
            around[other] |= others
            around[other] -= {other, vertex}
            heapq.heappush(queue, (len(around[other]), other))
        order.append(vertex)
        later.append(list(others))
        around[vertex] = set()
    rank = np.full(size, size)
    rank[order] = np.arange(len(order))
    counts = np.array([len(each) for each in later], np.int64)
    firsts = np.repeat(np.array(order, np.int64), counts)
    seconds = np.array([vertex for each in later for vertex in each], np.int64)
    seconds = seconds[np.lexsort((rank[seconds], rank[firsts]))]
    uv, uw = pairs_within(starts_of(counts))
    vw = KeyTable(firsts * size + seconds).find(seconds[uv] * size + seconds[uw])
    return Completion(firsts, seconds, np.stack([uv, vw, uw]))


def earliest_tails(size: int, tails: Array, heads: Array, edges: Array) -> Array:
    """For arcs of which each can be on only if an arc of another edge into its tail is.

    Where there is just one such, the arc may as well start where that one does. So a vertex of
    degree two needs no place in the order.
    """
    arcs, count = np.arange(len(tails)), int(edges.max(initial=0)) + 1
    reverse = np.bincount(edges, arcs, count).astype(np.int64)[edges] - arcs
    has_reverse = np.bincount(edges, minlength=count)[edges] == 2
    feeders = np.bincount(heads, minlength=size)[tails] - has_reverse
    only = np.bincount(heads, arcs, size).astype(np.int64)[tails] - reverse * has_reverse
    earlier = np.where(feeders == 1, only, arcs)
    for _ in range(size.bit_length()):
        earlier = earlier[earlier]
    return np.asarray(tails[earlier])
