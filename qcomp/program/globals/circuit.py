"""`circuit(F)`: the chosen edges are one cycle through every vertex.

Each vertex is entered once and left once, and no cycle avoids the root.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.formulation import Formulation, Word
from qcomp.program.globals.native import Native, Solver
from qcomp.program.globals.orders import earliest_tails, forbid_cycles
from qcomp.program.globals.parts import NONE, Fault, Part, components


class Circuit(Word):
    def native(self, part: Part) -> Native | None:
        """Two vertices or fewer have no cycle without a loop or a doubled edge."""
        return Arcs(part) if part.size > 2 and len(part.chosen.coefficients) else None

    def fault(self, part: Part, on: Array) -> Fault | None:
        if len(wrong := np.flatnonzero(_degree_errors(part, on))):
            wanted = "enter and leave {} once" if part.is_directed else "meet {} twice"
            return Fault(
                len(wrong), f"the chosen {part.noun} do not " + wanted.format(part.named(wrong))
            )
        count = len(np.unique(components(part.size, part.tails[on], part.heads[on])))
        return (
            Fault(count - 1, f"the chosen {part.noun} form {count} cycles") if count > 1 else None
        )

    def lower(self, part: Part, rows: Formulation) -> None:
        if not part.size:
            return
        rows.sentences.append("Each vertex is entered and left once, and no cycle avoids a root.")
        edges = np.arange(len(part.tails))
        tails, heads, on = part.tails, part.heads, part.chosen
        if not part.is_directed:  # one bit turns a chosen edge forward; without it, it runs back
            forward = rows.new("is_forward", edges)
            rows.window(on - forward)
            (tails, heads), edges = part.darts, np.tile(edges, 2)
            on = Polynomials.concat([forward, on - forward])
        labels = components(part.size, tails, heads, strong=True)
        if labels.max():
            apart = part.named([0, int((labels != labels[0]).argmax())])
            rows.why_impossible = f"no cycle can pass through both {apart}"
        for ends in (tails, heads):
            rows.equal(on.sum_into(ends, part.size), 1)
        if part.size > 1:
            rows.equal(on.take(np.flatnonzero(tails == heads)), 0)
        arcs = np.flatnonzero((heads != _root(part)) & (tails != heads))
        starts = earliest_tails(part.size, tails[arcs], heads[arcs], edges[arcs])
        forbid_cycles(rows, part.size, starts, heads[arcs], on.take(arcs))

    def witness(self, part: Part, on: Array) -> Mapping[str, Array]:
        """Walk round from the root; then round any other cycle."""
        (tails, heads), count = (each.tolist() for each in part.darts), len(part.tails)
        leaving = [list[int]() for _ in range(part.size)]
        for dart in np.flatnonzero(on if part.is_directed else np.tile(on, 2)).tolist():
            leaving[tails[dart]].append(dart)
        rank: dict[int, int] = {}
        walked: list[int] = []
        for vertex in (_root(part), *range(part.size)) if part.size else ():
            edge = NONE
            while vertex not in rank:
                rank[vertex] = len(rank)
                for dart in [each for each in leaving[vertex] if each % count != edge][:1]:
                    walked.append(dart)
                    edge, vertex = dart % count, heads[dart]
        return {
            "rank": np.argsort(np.array(list(rank), np.int64)),
            "is_forward": mask_of(np.array(walked, np.int64), 2 * count),
        }


@dataclass(frozen=True, eq=False)
class Arcs:
    """A circuit for a solver that knows them. An edge is two arcs, of which it takes one."""

    part: Part

    @property
    def arguments(self) -> Polynomials:
        return self.part.chosen

    def post(self, solver: Solver, columns: list[int]) -> None:
        arcs: list[tuple[int, int, int]] = []
        for tail, head, bit in zip(self.part.tails.tolist(), self.part.heads.tolist(), columns):
            if tail == head:
                solver.add_row([bit], [1], 0, 0)
                continue
            own = [solver.add_column(0, 1) for _ in range(1 if self.part.is_directed else 2)]
            solver.add_row([bit, *own], [-1, *[1] * len(own)], 0, 0)
            arcs += zip((tail, head), (head, tail), own)
        solver.add_circuit(*map(list, zip(*arcs)))


def _root(part: Part) -> int:
    """It has no place in the order, so one of high degree saves the most."""
    return int(np.bincount(part.darts[0], minlength=part.size).argmax())


def _degree_errors(part: Part, on: Array) -> Array:
    leaving, entering = (
        np.bincount(ends[on], minlength=part.size) for ends in (part.tails, part.heads)
    )
    return np.asarray(
        (leaving != 1) | (entering != 1) if part.is_directed else leaving + entering != 2
    )
