"""Finds arcs that form routes through a depot, so that moves can keep them routes.

That is so where a word for graphs says it. It is also so where every stop but the depot is entered
and left once, and cycles among the stops are ruled out: by `acyclic`, or by numbers that rise along
each arc, as loads and times do.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import Array, join, mask_of, reduce_segments
from qcomp.columns.members import Tuples
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.conditions import GraphCondition
from qcomp.program.globals.parts import NONE, Part, components
from qcomp.program.program import Constraint, NumberFamily, Program
from qcomp.program.rows import Rows, exactly_one

_FEWEST_STOPS, _STARTS_TRIED = 4, 20


@dataclass(frozen=True, eq=False)
class Routes:
    """Arc k is the bit `variables[k]`. The `held` constraints need no rows but `degrees`.

    By stop, `badges` has the first option of a choice that arcs keep equal, such as a van; or NONE.
    """

    variables: Array
    tails: Array
    heads: Array
    stops: int
    depot: int
    held: tuple[Constraint, ...] = ()
    is_one_route: bool = False
    badges: Array | None = None

    @staticmethod
    def found_in(program: Program, high: Array, low: Array) -> Routes | None:
        found = _by_a_word(program) or _by_rows(program)
        if found is None or found.stops < _FEWEST_STOPS or low[found.variables].any():
            return None
        is_open = high[found.variables] > 0
        bits, tails, heads = (each[is_open] for each in (found.variables, found.tails, found.heads))
        found = replace(found, variables=bits, tails=tails, heads=heads)
        return replace(found, badges=found._badges_in(program))

    @property
    def degrees(self) -> Rows:
        """Moves keep every stop's degrees. Only the depot of a circuit needs a row."""
        out = self.variables[self.tails == self.depot]
        rows = exactly_one(Polynomials.of_terms(np.array([0, len(out)]), out))
        return rows.keep(np.array([self.is_one_route]))

    def matrix_of(self, values: Array, missing: float) -> Array:
        matrix = np.full((self.stops, self.stops), missing)
        matrix[self.tails, self.heads] = values
        return matrix

    def are_routes(self, point: Array) -> bool:
        on = point[self.variables] > 0
        tails, heads, is_stop = self.tails[on], self.heads[on], np.arange(self.stops) != self.depot
        counts = (np.bincount(ends, minlength=self.stops)[is_stop] for ends in (tails, heads))
        return (
            all((each == 1).all() for each in counts)
            and not components(self.stops, tails, heads).any()
        )

    def first_routes(
        self, prices: Array, count: int, random: np.random.Generator
    ) -> list[list[int]] | None:
        """So many of about equal length, each of which goes on to the nearest stop that is left."""
        for _ in range(_STARTS_TRIED):
            costs = self.matrix_of(
                prices[self.variables] + 1e-6 * random.random(len(self.tails)), np.inf
            )
            can_end, costs[:, self.depot] = np.isfinite(costs[:, self.depot]), np.inf
            costs[self.depot] += np.ptp(prices[self.variables]) * random.random(self.stops)
            routes, at = list[list[int]](), self.depot
            for placed in range(self.stops - 1):
                is_due = placed * count >= len(routes) * (self.stops - 1)
                if at == self.depot or (can_end[at] and (is_due or np.isinf(costs[at].min()))):
                    routes, at = [*routes, []], self.depot
                if np.isinf(costs[at].min()):
                    break
                at = int(costs[at].argmin())
                costs[:, at] = np.inf
                routes[-1].append(at)
            else:
                if can_end[at]:
                    return routes
        return None

    def _badges_in(self, program: Program) -> Array:
        """In a row of one arc and products of options, the choice that all arcs from a stop
        share."""
        size, choice = len(program.variables), program.variables.padded_choice
        tail, badges = np.full(size + 1, NONE), np.full(self.stops, NONE)
        tail[self.variables] = self.tails
        for constraint in program.hard:
            sums = constraint.scaled.rows.sums
            if sums.degree == 2 and not constraint.graph_conditions:
                tails = reduce_segments(np.maximum, tail[sums.factors[-1]], sums.starts, NONE)
                rows = np.flatnonzero((tails != NONE) & (sums.counts > 1))
                ends = choice[sums.factors[:, sums.starts[rows + 1] - 1]]
                keys = (tails[rows] * size + ends)[:, (ends != NONE).all(axis=0)]
                keys, counts = np.unique(keys, return_counts=True)
                stops, choices = np.divmod(keys[np.argsort(counts, kind="stable")], size)
                badges[stops] = choices
        is_whole = (
            len(np.unique(badges[badges != NONE])) == self.stops - 1 and badges[self.depot] == NONE
        )
        return badges if is_whole else np.full(self.stops, NONE)


def bits_of(chosen: Polynomials) -> Array | None:
    """The variables, if each of these is just one."""
    is_plain = (
        chosen.degree == 1 and (chosen.counts == 1).all() and chosen.coefficients.equals(1).all()
    )
    return chosen.factors[-1] if is_plain and not chosen.constant.nonzero().any() else None


def _lone_words(program: Program, *words: str) -> list[tuple[Constraint, GraphCondition, Array]]:
    """The constraints that are one use of such a word on arcs of plain bits; with those bits."""
    found = []
    for constraint in program.hard:
        for condition in constraint.graph_conditions[:1] * (len(constraint.graph_conditions) == 1):
            part: Part = condition.part
            bits = bits_of(part.chosen) if condition.word in words and part.is_directed else None
            if bits is not None and part.over_edges and len(np.unique(bits)) == len(bits):
                if program.is_declared[bits].all() and (program.variables.choice[bits] < 0).all():
                    found.append((constraint, condition, bits))
    return found


def _by_a_word(program: Program) -> Routes | None:
    for constraint, condition, bits in _lone_words(program, "circuit", "routes"):
        part, is_circuit = condition.part, condition.word == "circuit"
        depot = 0 if part.terminals is None else int(part.terminals[0])
        if (part.tails != part.heads).all():
            return Routes(bits, part.tails, part.heads, part.size, depot, (constraint,), is_circuit)
    return None


def _by_rows(program: Program) -> Routes | None:
    for family in program.declared:
        if isinstance(family, NumberFamily) and family.kind == "binary":
            if (ends := _ends_of(family)) is not None:
                is_arc = ends[0] != ends[1]
                if found := _if_routes(program, family.variables[is_arc], *ends[:, is_arc]):
                    return found
    return None


def _ends_of(family: NumberFamily) -> Array | None:
    """For a family over pairs: both parts of each, numbered alike."""
    columns = family.index.columns()
    if len(columns) == 1 and isinstance(universe := columns[0].universe, Tuples):
        columns = [each.take(columns[0].positions) for each in universe.components]
    if len(columns) != 2 or not len(family.index):
        return None
    numbers: dict[object, int] = {}
    ends = [
        np.array([numbers.setdefault(name, len(numbers)) for name in each.universe.members])[
            each.positions
        ]
        for each in columns
    ]
    return np.asarray(np.unique(ends, return_inverse=True)[1].reshape(2, -1))


def _if_routes(program: Program, bits: Array, tails: Array, heads: Array) -> Routes | None:
    size, stops = len(program.variables), int(join([tails, heads]).max(initial=0)) + 1
    if not len(bits) or len(np.union1d(tails, heads)) > len(np.intersect1d(tails, heads)):
        return None
    rows = Rows.concat([each.scaled.rows for each in program.hard if not each.graph_conditions])
    ones = rows.keep((rows.lower == 1) & (rows.upper == 1) & (rows.sums.counts > 0)).sums
    is_passed = np.ones(stops, bool)
    for ends in (tails, heads):
        end = np.full(size + 1, NONE)
        end[bits] = ends
        by_term = np.where(
            ones.coefficients.equals(1) & (ones.term_degrees == 1), end[ones.factors[-1]], NONE
        )
        least, most = (
            reduce_segments(each, by_term, ones.starts) for each in (np.minimum, np.maximum)
        )
        is_all = (
            (least == most)
            & (least != NONE)
            & (ones.counts == np.bincount(ends, minlength=stops)[least])
        )
        is_passed &= mask_of(least[is_all], stops)
    if (~is_passed).sum() > 1:
        return None
    sums = rows.sums
    wide = np.bincount(
        sums.owners[program.variables.span[sums.factors[-1]] > 1], minlength=len(rows)
    )
    is_guarded = mask_of(sums.factors[:, (wide >= 2)[sums.owners]].ravel(), size + 1)
    words = [each for each in _lone_words(program, "acyclic") if np.isin(each[2], bits).all()]
    is_guarded[join([own for _, _, own in words])] = True
    is_free = ~is_guarded[bits]
    free_arcs = np.bincount(join([tails[is_free], heads[is_free]]), minlength=stops)
    depot = int(free_arcs.argmax() if is_passed.all() else is_passed.argmin())
    is_free &= (tails != depot) & (heads != depot)
    if components(stops, tails[is_free], heads[is_free], strong=True).max() < stops - 1:
        return None
    # `acyclic` holds for any routes if it leaves out the arcs into the depot, or those out of it.
    at_depot = [bits[ends == depot] for ends in (tails, heads)]
    held = [
        each for each, _, own in words if not all(np.isin(arcs, own).any() for arcs in at_depot)
    ]
    return Routes(bits, tails, heads, stops, depot, tuple(held))
