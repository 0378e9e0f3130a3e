"""Assignment repair: broken "one per line" rows are mended together, by way of a matching."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from qcomp.certificates.records import AssignmentRepair, Grid
from qcomp.columns.arrays import Array, counts_of, distinct, ranks, reduce_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import Pairs, Terms
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.weights.grids import AssignmentGrids
from qcomp.program.bounds import term_peaks
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.variables import Variables

_MOST_PAIRS_BY_CELL = 2**18
_PAIRS_SAMPLED = 2**14


def assignment_bounds(
    flat: FlatProgram, grids: AssignmentGrids, setting: Array, clearing: Array
) -> Array:
    """Clear bits down to a largest matching, then fill the empty lines.

    With D the sum of the misses, that clears at most D bits and sets at most D; in a square
    grid it sets at most D / 2 (König's theorem), and a single line needs only one of the two.
    Where the cell to be set is a gap, one bit is cleared and two are set instead.
    """
    sums, grid = flat.rows.sums, grids.grid

    def worst(costs: Array) -> Array:
        by_grid = np.zeros(len(grid) + 1)
        by_row = reduce_segments(np.maximum, costs[sums.factors[-1]], sums.starts)
        np.maximum.at(by_grid, grid, by_row)
        return np.asarray(by_grid[grid])

    setting, clearing = worst(setting), worst(clearing)
    setting = np.where(grids.has_gaps, 2 * setting + clearing, setting)
    of_grids = np.where(grid >= 0, setting / (1 + grids.is_square) + clearing, np.inf)
    return np.where(grids.is_single, np.maximum(setting, clearing), of_grids)


def setting_costs(flat: FlatProgram, grids: AssignmentGrids, by_cell: bool) -> Array:
    """By variable: the most that setting it costs, while no line of any grid holds two bits."""
    pairs = flat.objective.by_degree[1]
    if by_cell and 0 < len(pairs) <= _MOST_PAIRS_BY_CELL and grids.is_second.any():
        return _own_costs(flat) + _dearest_partners(flat, grids)
    partitions = _partitions(flat, grids)
    if len(partitions) > 1 and len(pairs) > _MOST_PAIRS_BY_CELL:
        # Either partition gives a bound. Fewer pairs never cost more, so a sample can rule one out.
        sample = pairs.thinned(len(pairs) // _PAIRS_SAMPLED | 1)
        floors = [_setting_costs(flat, sample, each) for each in partitions]
        likely = int(floors[1].sum() < floors[0].sum())
        costs = _setting_costs(flat, pairs, partitions[likely])
        if (costs <= floors[1 - likely]).all():
            return costs
        return np.asarray(np.minimum(costs, _setting_costs(flat, pairs, partitions[1 - likely])))
    return np.asarray(np.min([_setting_costs(flat, pairs, each) for each in partitions], axis=0))


def assignment_certificate(grids: AssignmentGrids, rows: Array) -> AssignmentRepair:
    return AssignmentRepair(rows.tolist(), list(listed_grids(grids).values()))


def listed_grids(grids: AssignmentGrids) -> dict[int, Grid]:
    """For the checker: the rows of each grid, as the lines that must be filled and the crossings
    that only must not clash. In a square grid both sides must be filled, so the first side counts
    as the lines."""
    is_line = np.where(grids.is_square, ~grids.is_second, grids.is_exact).tolist()
    members: dict[int, list[int]] = defaultdict(list)
    for row in np.flatnonzero(grids.grid >= 0).tolist():
        members[grids.grid[row]].append(row)
    return {
        grid: Grid([row for row in each if is_line[row]], [row for row in each if not is_line[row]])
        for grid, each in members.items()
    }


def _partitions(flat: FlatProgram, grids: AssignmentGrids) -> list[Array]:
    """A matching has at most one bit in each line of either side. Where one side is of choices,
    the couplings run between those."""
    seconds = grids.is_single | grids.is_second
    if (grids.is_second & ~flat.rows_with(Role.CHOICE)).any():
        return [seconds, (grids.grid >= 0) & ~grids.is_second]
    return [seconds]


def _setting_costs(flat: FlatProgram, pairs: Pairs, is_line: Array) -> Array:
    """The most that setting a bit costs while none of these lines holds two: of the
    couplings between two lines, only the largest counts."""
    costs = _own_costs(flat)
    if not len(pairs):
        return costs
    line = _line_of_each(flat, is_line)
    return np.asarray(costs + _largest_couplings(pairs, flat.variables, line)[line])


def _own_costs(flat: FlatProgram) -> Array:
    """By variable: the most that setting it can cost, leaving out the products of two variables. A
    negative linear cost counts, since it is certain; a negative longer product does not, since it
    may be zero."""
    variables, size = flat.variables, len(flat.variables)
    linear, _, longer = flat.objective.by_degree
    costs = np.zeros(size) + np.bincount(linear.factors[0], _peaks(linear, variables), size)
    for bits in longer.factors if len(longer.coefficients) else ():
        costs += np.bincount(bits + 1, np.maximum(_peaks(longer, variables), 0), size + 1)[1:]
    return costs


def _line_of_each(flat: FlatProgram, is_line: Array) -> Array:
    """By variable, a number for its line. One that is in none is a line of its own."""
    sums = flat.rows.sums
    line = np.count_nonzero(is_line) + np.arange(len(flat.variables))
    terms = np.flatnonzero(is_line[sums.owners])
    line[sums.factors[-1][terms]] = (np.cumsum(is_line) - 1)[sums.owners[terms]]
    return distinct(line)[1]


def _dearest_partners(flat: FlatProgram, grids: AssignmentGrids) -> Array:
    """A bit's partners lie in different lines of both sides. So there are no more of them than
    either side has lines that it is coupled to, and only so many of the dearest count."""
    pairs, span, size = flat.objective.by_degree[1], flat.variables.span, len(flat.variables)
    peaks = pairs.coefficients.floats() * span[pairs.rows] * span[pairs.columns]
    low, high, peaks = (each[peaks > 0] for each in (pairs.rows, pairs.columns, peaks))
    bit, partner = np.append(low, high).astype(np.int64), np.append(high, low)
    sides = []
    for is_line in (grids.is_single | grids.is_second, (grids.grid >= 0) & ~grids.is_second):
        first, group = distinct(bit * size + _line_of_each(flat, is_line)[partner])
        dearest = np.zeros(len(first))
        np.maximum.at(dearest, group, np.tile(peaks, 2))
        order = np.lexsort((-dearest, bit[first]))
        sides.append((bit[first][order], dearest[order], np.bincount(bit[first], minlength=size)))
    most = np.minimum(sides[0][2], sides[1][2])
    sums = [np.bincount(at, cost * (ranks(n) < most[at]), size) for at, cost, n in sides]
    return np.asarray(np.minimum(*sums))


def _peaks(terms: Terms, variables: Variables) -> Array:
    whole = Polynomials.of_terms(np.array([0, len(terms.coefficients)]), *terms)
    return term_peaks(whole, variables).floats()


def _largest_couplings(pairs: Pairs, variables: Variables, line: Array) -> Array:
    """For each line, the sum over all lines of the largest peak between the two, or zero."""
    count, peaks = int(line.max()) + 1, pairs.coefficients
    if not variables.all_bits:
        peaks = peaks * Numbers(variables.span[pairs.rows]) * Numbers(variables.span[pairs.columns])
    if count**2 > len(pairs):
        ends = np.sort([line[pairs.rows], line[pairs.columns]], axis=0)
        first, cell = distinct(ends[0] * count + ends[1])
        largest = np.zeros(len(first))
        np.maximum.at(largest, cell, peaks.floats())
        return np.bincount(ends[:, first].ravel(), np.tile(largest, 2), count)
    between = np.zeros(count * count)
    for part in pairs.in_parts(peaks):
        cells = np.repeat(line[part.heads] * count, counts_of(part.starts))
        cells += line.take(part.columns)
        np.maximum.at(between, cells, part.coefficients.floats())
    square = between.reshape(count, count)
    return np.asarray(np.maximum(square, square.T).sum(axis=1) + square.diagonal())
