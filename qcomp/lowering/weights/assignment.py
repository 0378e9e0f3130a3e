"""Assignment repair: broken "one per line" rows are mended together, by way of a matching."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from qcomp.certificates.records import AssignmentRepair, Grid
from qcomp.columns.arrays import Array, counts_of, distinct, reduce_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import Pairs, Terms
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.weights.grids import Grids
from qcomp.program.bounds import term_peaks
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.variables import Variables


def assignment_bounds(flat: FlatProgram, grids: Grids, clearing: Array) -> Array:
    """Clear bits down to a largest matching, then fill the empty lines.

    With D the sum of the misses, that clears at most D bits and sets at most D; in a square
    grid it sets at most D / 2 (König's theorem), and a single line needs only one of the two.
    """
    sums, grid = flat.rows.sums, grids.grid
    if not (grid >= 0).any():
        return np.full(len(grid), np.inf)

    def worst(costs: Array) -> Array:
        by_grid = np.zeros(len(grid) + 1)
        by_row = reduce_segments(np.maximum, costs[sums.factors[-1]], sums.starts)
        np.maximum.at(by_grid, grid, by_row)
        return np.asarray(by_grid[grid])

    setting = worst(
        np.min([_setting_costs(flat, each) for each in _partitions(flat, grids)], axis=0)
    )
    clearing = worst(clearing)
    of_grids = np.where(grid >= 0, setting / (1 + grids.is_square) + clearing, np.inf)
    return np.where(grids.is_single, np.maximum(setting, clearing), of_grids)


def assignment_certificate(flat: FlatProgram, grids: Grids, rows: Array) -> AssignmentRepair:
    is_line = np.where(grids.is_square, ~grids.is_second, grids.is_exact).tolist()
    members: dict[int, list[int]] = defaultdict(list)
    for row in np.flatnonzero(grids.grid >= 0).tolist():
        members[grids.grid[row]].append(row)
    return AssignmentRepair(
        rows.tolist(),
        [
            Grid([row for row in each if is_line[row]], [row for row in each if not is_line[row]])
            for each in members.values()
        ],
        [np.flatnonzero(each).tolist() for each in _partitions(flat, grids)],
    )


def _partitions(flat: FlatProgram, grids: Grids) -> list[Array]:
    """A matching has at most one bit in each line of either side. Where one side is of choices,
    the couplings run between those."""
    seconds = grids.is_single | grids.is_second
    if (grids.is_second & ~flat.rows_with(Role.CHOICE)).any():
        return [seconds, (grids.grid >= 0) & ~grids.is_second]
    return [seconds]


def _setting_costs(flat: FlatProgram, is_line: Array) -> Array:
    """The most that setting a bit costs while none of these lines holds two: of the
    couplings between two lines, only the largest counts."""
    sums, variables, size = flat.rows.sums, flat.variables, len(flat.variables)
    linear, pairs, longer = flat.objective.by_degree
    costs = np.zeros(size) + np.bincount(linear.factors[0], _peaks(linear, variables), size)
    for bits in longer.factors if len(longer.coefficients) else ():
        costs += np.bincount(bits + 1, np.maximum(_peaks(longer, variables), 0), size + 1)[1:]
    if not len(pairs):
        return costs
    line = np.count_nonzero(is_line) + np.arange(size)
    terms = np.flatnonzero(is_line[sums.owners])
    line[sums.factors[-1][terms]] = (np.cumsum(is_line) - 1)[sums.owners[terms]]
    line = distinct(line)[1]
    return np.asarray(costs + _largest_couplings(pairs, variables, line)[line])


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
