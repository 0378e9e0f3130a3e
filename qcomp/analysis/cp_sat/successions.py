"""An order whose cost is a table of neighbours, as a circuit.

Let x[t, i] say that item i is at place t, and let each item have one place and each place one
item. The cost sum(d[i, j] * x[t, i] * x[t + 1, j]) has n^3 products, but only depends on which
item follows which. So it is sum(d[i, j] * follows[i, j]), over arcs that form a circuit.

That forgets the places, so nothing else may read them, but for those that the circuit still knows.
A closed round may start anywhere, so one of its places is free to be any item. An open row gets
one more node, whose arcs are the bits of the first and the last place.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import Array, mask_of, reduce_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import FlatProgram
from qcomp.program.globals.native import Solver
from qcomp.program.pair_tables import PairTable


@dataclass(frozen=True, eq=False)
class Succession:
    """grid[t, i] is x[t, i], by places in their order. The arcs from `tails` to `heads` have the
    variables `bits`. `flat` is the program with those in place of the grid's inner places."""

    flat: FlatProgram
    grid: Array
    tails: Array
    heads: Array
    bits: Array
    # Of each item after each, in floats.
    costs: Array

    @staticmethod
    def found_in(flat: FlatProgram, rest: Polynomials, table: PairTable) -> Succession | None:
        """The objective of `flat` is `rest` plus the `table`."""
        if (chain := _places_in_order(table)) is None:
            return None
        grid, is_closed = chain
        size, count = len(grid), len(flat.variables)
        is_line = _lines_of_permutation(flat, grid)
        if is_line is None or not flat.variables.is_bit[grid].all():
            return None
        read = (flat.rows.keep(~is_line).sums.factors, rest.factors)
        is_read = mask_of(np.concatenate([each.ravel() for each in read]), count + 1)
        places = np.asarray(is_read[grid].any(axis=1))
        if is_closed:
            grid, places = (np.roll(each, -places.argmax(), axis=0) for each in (grid, places))
        inner = slice(1, None if is_closed else -1)
        if places[inner].any():
            return None
        tails, heads = np.nonzero(~np.eye(size, dtype=bool))
        bits, is_gone = count + np.arange(len(tails)), mask_of(grid[inner].ravel(), count + 1)
        costs = table.entries.take(tails * size + heads) * table.weights.take(0 * tails)
        objective = rest + Polynomials.of_terms(np.array([0, len(bits)]), bits, costs)
        if not is_closed:
            items, extra = np.arange(size), np.full(size, size)
            tails, heads = np.r_[tails, extra, items], np.r_[heads, items, extra]
            bits = np.r_[bits, grid[0], grid[-1]]
        sums = flat.rows.sums
        kept = flat.keep_rows(~mask_of(sums.owners[is_gone[sums.factors[-1]]], len(sums)))
        variables = replace(flat.variables, span=np.where(is_gone[:-1], 0, flat.variables.span))
        variables = variables.extended(np.ones(size * (size - 1), np.int64))
        restated = replace(kept, variables=variables, objective=objective, soft_costs=())
        return Succession(
            restated, grid, tails, heads, bits, table.entries.floats() * table.weights.floats()[0]
        )

    @property
    def arguments(self) -> Polynomials:
        return Polynomials.monomials(self.bits)

    def post(self, solver: Solver, columns: list[int]) -> None:
        solver.add_circuit(self.tails.tolist(), self.heads.tolist(), columns)

    def nearest_neighbours(self, variables: int) -> Array:
        """A point of the old program, which may break its other rows: each item is followed by
        the cheapest that is left."""
        size, point, item = len(self.grid), np.zeros(variables, np.int64), 0
        costs = self.costs.reshape(size, size).copy()
        for place in self.grid:
            point[place[item]], costs[:, item] = 1, np.inf
            item = int(costs[item].argmin())
        return point

    def with_arcs(self, point: Array) -> Array:
        """A point of the old program, as one of `flat`."""
        size, order = len(self.grid), point[self.grid].argmax(axis=1)
        follower = np.zeros(size + 1, np.int64)
        is_closed = len(self.bits) == size * (size - 1)
        nodes = order if is_closed else np.append(order, size)
        follower[nodes] = np.roll(nodes, -1)
        whole = np.zeros(len(self.flat.variables), np.int64)
        whole[: len(point)] = point
        whole[self.bits] = follower[self.tails] == self.heads
        return np.minimum(whole, self.flat.variables.span)

    def with_places(self, point: Array) -> Array:
        """A point of `flat`, with every place filled by following the arcs from the first."""
        is_on, point = point[self.bits] > 0, point.copy()
        follower = dict(zip(self.tails[is_on].tolist(), self.heads[is_on].tolist()))
        item = int(point[self.grid[0]].argmax())
        for place in self.grid[1:]:
            item = follower[item]
            point[place[item]] = 1
        return point


def _places_in_order(table: PairTable) -> tuple[Array, bool] | None:
    """The grid, and whether it is a closed round; None unless the table's links have one weight,
    and lead from place to place through as many places as there are items."""
    size = table.left.shape[1]
    if size < 3 or table.right.shape[1] != size or len(table.tails) not in (size - 1, size):
        return None
    if (table.weights - Numbers.full(len(table.tails), table.weights.item(0))).nonzero().any():
        return None
    lines, number = np.unique(np.vstack([table.left, table.right]), axis=0, return_inverse=True)
    tails, heads = number.ravel()[table.tails], number.ravel()[len(table.left) + table.heads]
    if len(lines) != size or len(np.unique(lines)) != size**2:
        return None
    follower = dict(zip(tails.tolist(), heads.tolist()))
    order = [min(set(follower) - set(follower.values()), default=0)]
    while order[-1] in follower and len(order) <= len(tails):
        order.append(follower[order[-1]])
    is_closed = len(tails) == size
    if len(order) <= len(tails) or len(set(order)) != size or (is_closed and order[-1] != order[0]):
        return None
    return lines[order[:size]], is_closed


def _lines_of_permutation(flat: FlatProgram, grid: Array) -> Array | None:
    """Flags for the rows that say that a whole line of the grid, across or down, has one 1. None
    unless every line has such a row."""
    size, sums = len(grid), flat.rows.sums
    cell = np.full(len(flat.variables) + 1, -1)
    cell[grid.ravel()] = np.arange(grid.size)
    is_plain = (sums.term_degrees == 1) & sums.coefficients.equals(1)
    cells = np.where(is_plain, cell[sums.factors[-1]], -1)
    is_one = (flat.rows.lower == 1) & (flat.rows.upper == 1) & (sums.counts == size)
    is_line = np.zeros(len(sums), bool)
    for line in (cells // size, np.where(cells < 0, -1, cells % size)):
        least, most = (reduce_segments(end, line, sums.starts) for end in (np.minimum, np.maximum))
        fits = is_one & (least == most) & (least >= 0)
        if len(np.unique(least[fits])) < size:
            return None
        is_line |= fits
    return is_line
