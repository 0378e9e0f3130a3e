"""Finds routes in a program's rows, and proves that other rules leave them no cycle among stops.

A time or a load that each arc makes strictly larger cannot come round to its start. So if some
family of numbers rises along every arc between two stops, or falls, each cycle has the depot.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    mask_of,
    reduce_segments,
    sum_segments,
)
from qcomp.columns.members import Members
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.parts import NONE, Part
from qcomp.program.program import ChoiceFamily, Constraint, NumberFamily
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables

# So that a coefficient times a value stays within 64 bits.
_LARGEST_VALUE = 2**30


class RouteFinder:
    def __init__(
        self,
        constraints: Sequence[Constraint],
        declared: Sequence[NumberFamily | ChoiceFamily],
        variables: Variables,
    ) -> None:
        self._hard = [each for each in constraints if each.cost is None]
        self._numbers = [each for each in declared if isinstance(each, NumberFamily)]
        self._variables = variables
        self._potentials = [
            each
            for each in self._numbers
            if each.kind == "int" and len(each.index.axes) == 1 and each.low.peak < _LARGEST_VALUE
        ]
        words = (word for each in self._hard for word in each.graph_conditions)
        parts = (each.part for each in words if each.word == "acyclic")
        self._forests = [each for each in parts if each.is_directed and each.over_edges]

    def has_no_subtour(self, part: Part) -> bool:
        """Whether the constraints rule out each cycle of chosen arcs that avoids the depot."""
        is_inner = (part.tails != part.depot) & (part.heads != part.depot)
        is_inner &= part.tails != part.heads
        return any(flags[is_inner].all() for flags in self._acyclic_sets(part))

    def spelt_out(self) -> Iterator[tuple[str, Part]]:
        """Each set of routes that the rows imply, with a constraint that has its stops visited."""
        if not (self._potentials or self._forests):
            return
        for family in self._numbers:
            columns = family.index.columns() if family.kind == "binary" else []
            ends = (columns[0].parts() or ()) if len(columns) == 1 else columns
            if len(ends) != 2 or not len(family.index):
                continue
            both = Members.concat(ends)
            first, place = distinct(both.positions)
            bits, (tails, heads) = Polynomials.monomials(family.variables), np.split(place, 2)
            whole = Part(both.take(first), tails, heads, True, True, bits)
            arcs = np.flatnonzero(tails != heads)
            proper = replace(whole, tails=tails[arcs], heads=heads[arcs], chosen=bits.take(arcs))
            found = self._as_routes(proper) if len(arcs) else None
            if found := found or (self._as_routes(whole) if 0 < len(arcs) < len(tails) else None):
                yield found

    def _as_routes(self, part: Part) -> tuple[str, Part] | None:
        name, is_visited = self._visited_once(part)
        if name is None or len(lacking := np.flatnonzero(~is_visited)) > 1:
            return None
        for flags in self._acyclic_sets(part):
            tails, heads = part.tails[~flags], part.heads[~flags]
            for depot in lacking if len(lacking) else [*tails[:1], *heads[:1]]:
                if ((tails == depot) | (heads == depot)).all():
                    return name, replace(part, terminals=np.array([depot]))
        return None

    def _visited_once(self, part: Part) -> tuple[str | None, Array]:
        """Flags the vertices with two of: entered once, left once, left as often as entered."""
        arc_of, name = self._arc_of(part), None
        facts = np.zeros((3, part.size + 1), bool)
        for constraint in self._hard:
            rows = constraint.scaled.rows
            if constraint.graph_conditions or not len(rows):
                continue
            rows = rows.keep((rows.lower == rows.upper) & (rows.sums.row_degrees == 1))
            sums = rows.sums
            is_odd = (arc_of[sums.factors[-1]] == NONE) | ~abs(sums.coefficients).equals(1)
            rows = rows.keep(~any_in_segments(is_odd, sums.starts))
            is_plus = rows.sums.coefficients.positive()
            plus, minus = (rows.sums.keep_terms(flags) for flags in (is_plus, ~is_plus))
            for own, other, sign in ((plus, minus, 1), (minus, plus, -1)):
                entered, left = (_star(own, arc_of, ends) for ends in (part.heads, part.tails))
                is_once = (other.counts == 0) & (rows.lower == sign)
                is_even = (rows.lower == 0) & (entered == _star(other, arc_of, part.tails))
                facts[0, entered[is_once]] = facts[1, left[is_once]] = True
                facts[2, entered[is_even]] = True
            name = name or (constraint.name if facts[:, :-1].any() else None)
        return name, facts[:, :-1].sum(axis=0) >= 2

    def _arc_of(self, part: Part) -> Array:
        """By variable, and for PAD: the arc that is chosen just where it is 1, or NONE."""
        arc_of, bits = np.full(len(self._variables) + 1, NONE), _own_bits(part)
        arc_of[bits[bits != NONE]] = np.flatnonzero(bits != NONE)
        return arc_of

    def _acyclic_sets(self, part: Part) -> Iterator[Array]:
        """Flags for sets of arcs, within each of which no cycle can be chosen."""
        arc_of = self._arc_of(part)
        for forest in self._forests:
            arcs = arc_of[_own_bits(forest)]
            places = Members.concat([part.vertices, forest.vertices]).positions
            mine, theirs = np.split(places, [part.size])
            is_same = (arcs != NONE) & (mine[part.tails[arcs]] == theirs[forest.tails])
            is_same &= mine[part.heads[arcs]] == theirs[forest.heads]
            yield mask_of(arcs[is_same], len(part.tails))
        if self._potentials:
            rows = Rows.concat([_of_one_arc(each.scaled.rows, arc_of) for each in self._hard])
            for family in self._potentials:
                for direction in (1, -1) if len(family.index) else ():
                    yield self._strict_arcs(part, arc_of, rows, family, direction)

    def _strict_arcs(
        self, part: Part, arc_of: Array, rows: Rows, family: NumberFamily, direction: int
    ) -> Array:
        """Flags the arcs that can only be chosen if the family changes that way along them."""
        (members,) = family.index.columns()
        places = Members.concat([part.vertices, members]).positions
        entry_at = np.full(places.max() + 1, NONE)
        entry_at[places[part.size :]] = np.arange(len(members))
        tails, heads = (entry_at[places[ends]] for ends in (part.tails, part.heads))
        low = family.low.floor().integers.astype(np.int64)
        high = low + self._variables.span[family.variables]
        if high.max() >= _LARGEST_VALUE:
            return np.zeros(len(tails), bool)

        sums = rows.sums
        factors, sizes = sums.factors[-1], sums.coefficients.integers
        arc = reduce_segments(np.maximum, arc_of[factors], sums.starts, NONE)
        is_arc = arc_of[factors] != NONE
        is_tail, is_head = (
            (factors - family.first == ends[arc][sums.owners]) & ~is_arc for ends in (tails, heads)
        )
        own, at_tail, at_head = (
            sum_segments(sizes * flags, sums.starts)
            for flags in (is_arc, is_tail, is_head & ~is_tail)
        )
        # Where the family does not change that way, a row's sum is extreme at one of these corners.
        a, b = tails[arc], heads[arc]
        corners = [(x[a], y[b]) for x in (low, high) for y in (low, high)]
        corners += [(level, level) for level in (low[a], high[a], low[b], high[b])]
        is_below, is_above = np.ones((2, len(rows)), bool)
        for x, y in corners:
            is_inside = (low[a] <= x) & (x <= high[a]) & (low[b] <= y) & (y <= high[b])
            is_inside &= direction * (y - x) <= 0
            value = own + at_tail * (x - low[a]) + at_head * (y - low[b])
            is_below &= ~is_inside | (value < rows.lower)
            is_above &= ~is_inside | (value > rows.upper)
        is_proof = (is_below | is_above) & ~any_in_segments(
            ~(is_arc | is_tail | is_head), sums.starts
        )
        by_ranges = high[tails] < low[heads] if direction > 0 else high[heads] < low[tails]
        is_strict = mask_of(arc[is_proof], len(tails)) | by_ranges
        return np.asarray(is_strict & (tails != NONE) & (heads != NONE))


def _own_bits(part: Part) -> Array:
    """By arc: the variable that it is chosen by, if that is all; else NONE."""
    chosen = part.chosen
    is_bit = (chosen.counts == 1) & (chosen.row_degrees == 1) & ~chosen.constant.nonzero()
    bits = np.full(len(chosen), NONE)
    bits[is_bit] = chosen.factors[-1, chosen.starts[:-1][is_bit]]
    return bits


def _of_one_arc(rows: Rows, arc_of: Array) -> Rows:
    """The short linear rows that have just one arc."""
    sums = rows.sums
    arcs = sum_segments(arc_of[sums.factors[-1]] != NONE, sums.starts)
    is_vast = any_in_segments(abs(sums.coefficients.integers) >= _LARGEST_VALUE, sums.starts)
    return rows.keep((arcs == 1) & (sums.counts <= 3) & (sums.row_degrees == 1) & ~is_vast)


def _star(sums: Polynomials, arc_of: Array, ends: Array) -> Array:
    """By row: the vertex if the row has just the arcs with that end, and else NONE."""
    own = ends[arc_of[sums.factors[-1]]]
    lowest, highest = (reduce_segments(f, own, sums.starts, NONE) for f in (np.minimum, np.maximum))
    is_all = (lowest == highest) & (sums.counts == np.bincount(ends)[lowest])
    return np.where(is_all, lowest, NONE)
