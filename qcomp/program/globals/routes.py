"""`routes(F, depot)`: the chosen arcs are cycles through the depot, which visit every other place
just once.

Each of those is entered once and left once, and no cycle avoids the depot. A loop at the depot is
a round that visits nothing.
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
from qcomp.program.globals.parts import Fault, Part, components


class Routes(Word):
    def native(self, part: Part) -> Native | None:
        return Rounds(part) if part.size > 1 and len(part.chosen.coefficients) else None

    def fault(self, part: Part, on: Array) -> Fault | None:
        leaving, entering = (
            np.bincount(ends[on], minlength=part.size) for ends in (part.tails, part.heads)
        )
        is_stop = np.arange(part.size) != part.depot
        if len(wrong := np.flatnonzero(((leaving != 1) | (entering != 1)) & is_stop)):
            if not (leaving + entering)[wrong].any():
                return Fault(len(wrong), f"no route visits {part.named(wrong)}")
            return Fault(len(wrong), f"the routes do not enter and leave {part.named(wrong)} once")
        labels = components(part.size, part.tails[on], part.heads[on])
        if not len(apart := np.flatnonzero(labels != labels[part.depot])):
            return None
        words = f"no route from {part.named([part.depot])} reaches {part.named(apart)}"
        return Fault(len(np.unique(labels[apart])), words)

    def lower(self, part: Part, rows: Formulation) -> None:
        self.lower_visits(part, rows)
        tails, heads = part.tails, part.heads
        arcs = np.flatnonzero((tails != part.depot) & (heads != part.depot) & (tails != heads))
        # An arc from the depot feeds its head too, so it counts when tails are moved back.
        inner = np.flatnonzero((heads != part.depot) & (tails != heads))
        starts = earliest_tails(part.size, tails[inner], heads[inner], inner)[np.isin(inner, arcs)]
        forbid_cycles(rows, part.size, starts, heads[arcs], part.chosen.take(arcs))

    def lower_visits(self, part: Part, rows: Formulation) -> None:
        """All but the rows against cycles that avoid the depot."""
        rows.sentences.append("Each stop is entered and left once.")
        labels = components(part.size, part.tails, part.heads, strong=True)
        if len(apart := np.flatnonzero(labels != labels[part.depot])):
            depot = part.named([part.depot])
            rows.why_impossible = f"no round from {depot} can pass through {part.named(apart)}"
        stops = np.flatnonzero(np.arange(part.size) != part.depot)
        for ends in (part.tails, part.heads):
            rows.equal(part.chosen.sum_into(ends, part.size).take(stops), 1)
        is_loop = (part.tails == part.heads) & (part.tails != part.depot)
        rows.equal(part.chosen.take(np.flatnonzero(is_loop)), 0)

    def witness(self, part: Part, on: Array) -> Mapping[str, Array]:
        order = [part.depot, *(stop for stops in rounds_of(part, on) for stop in stops)]
        rest = np.flatnonzero(~mask_of(np.array(order), part.size))
        return {"rank": np.argsort(np.append(order, rest))}


def rounds_of(part: Part, on: Array) -> list[list[int]]:
    """The stops of each round, in their order. Where the arcs are at fault, a round ends early."""
    tails, heads = part.tails[on].tolist(), part.heads[on].tolist()
    after, seen = dict(zip(tails, heads)), {part.depot}
    rounds: list[list[int]] = []
    for stop in (head for tail, head in zip(tails, heads) if tail == part.depot):
        rounds.append([])
        while stop not in seen:
            seen.add(stop)
            rounds[-1].append(stop)
            stop = after.get(stop, stop)
    return [stops for stops in rounds if stops]


@dataclass(frozen=True, eq=False)
class Rounds:
    """Routes for a solver that knows them, and whose depot is node 0."""

    part: Part

    @property
    def arguments(self) -> Polynomials:
        return self.part.chosen

    def post(self, solver: Solver, columns: list[int]) -> None:
        part = self.part
        tails, heads = (((each - part.depot) % part.size).tolist() for each in part.darts)
        arcs: list[tuple[int, int, int]] = []
        for tail, head, bit in zip(tails, heads, columns):
            if tail != head:
                arcs.append((tail, head, solver.as_bit(bit)))
            elif tail:
                solver.add_row([bit], [1], 0, 0)
        solver.add_routes(*map(list, zip(*arcs)))
