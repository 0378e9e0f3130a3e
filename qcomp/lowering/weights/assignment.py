"""Assignment repair: rows that only say "one per line" of a full grid, or of a single line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    joint_keys,
    mask_of,
    reduce_segments,
)
from qcomp.program.bounds import term_peaks
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.moves import uses_in_rows


@dataclass(frozen=True, eq=False)
class Grids:
    """By row: its grid, or -1, and whether that is square. By variable: its line, or -1."""

    grid_of_row: Array
    is_square: Array
    is_single: Array
    line_of: Array


def assignment_bounds(flat: FlatProgram, clearing: Array) -> Array:
    """Clear bits down to a largest matching, then fill the empty lines.

    With D the sum of the misses, that clears at most D bits and sets at most D; in a square
    grid it sets at most D / 2 (König's theorem), and a single line needs only one of the two.
    """
    grids = find_grids(flat)
    bounds = np.full(len(flat.rows), np.inf)
    rows = np.flatnonzero(grids.grid_of_row >= 0)
    if not len(rows):
        return bounds
    sums, grid = flat.rows.sums, grids.grid_of_row[rows]

    def worst(costs: Array) -> Array:
        by_grid = np.zeros(len(flat.rows))
        np.maximum.at(
            by_grid, grid, reduce_segments(np.maximum, costs[sums.factors[-1]], sums.starts)[rows]
        )
        return by_grid[grid]

    setting, clear = worst(_setting_costs(flat, grids.line_of)), worst(clearing)
    in_grid = setting / (1 + grids.is_square[rows]) + clear
    bounds[rows] = np.where(grids.is_single[rows], np.maximum(setting, clear), in_grid)
    return bounds


def find_grids(flat: FlatProgram) -> Grids:
    """A variable's two rows are its line and its column. In a full grid, every line crosses
    every column once, so the first column names a line's grid, and the first line a column's."""
    rows, sums, count = flat.rows, flat.rows.sums, len(flat.rows)
    is_unit = (
        (rows.upper == 1) & rows.upper_binds & (rows.lower >= 0) & ~flat.rows_with(Role.HELPER)
    )
    nothing = Grids(
        np.full(count, -1), is_unit & False, is_unit & False, np.full(len(flat.variables), -1)
    )
    if not is_unit.any():
        return nothing
    variable = sums.factors[-1]
    uses = uses_in_rows(flat)
    odd = (sums.coefficients.top != 1) | (sums.term_degrees > 1) | ~flat.variables.is_bit[variable]
    is_unit &= ~any_in_segments(odd, sums.starts)
    is_exact = is_unit & (rows.lower == 1)
    is_single = is_exact & ~any_in_segments(uses[variable] != 1, sums.starts)
    is_unit &= ~any_in_segments(uses[variable] != 2, sums.starts)

    both_rows = np.bincount(variable, sums.owners, len(uses)).astype(np.int64)
    terms = np.flatnonzero(is_unit[sums.owners])
    own, other = sums.owners[terms], both_rows[variable[terms]] - sums.owners[terms]
    first_crossing = np.arange(count)
    first_crossing[own] = count
    np.minimum.at(first_crossing, own, other)
    side = first_crossing
    grid = np.minimum(side, side[side])
    lines_on_side = np.bincount(side[is_unit], minlength=count)
    exact_on_side = np.bincount(side[is_unit & is_exact], minlength=count)
    across = side[side]

    # Full: each row meets distinct rows, all of one side, and as many as that side has.
    faulty = ~is_unit | (side == across) | (sums.counts != lines_on_side[across])
    faulty[own[~is_unit[other] | (side[other] != across[own])]] = True
    faulty[own[~mask_of(distinct(joint_keys([own, other]))[0], len(own))]] = True
    all_exact, none_exact = exact_on_side == lines_on_side, exact_on_side == 0
    is_square = all_exact[side] & all_exact[across] & (lines_on_side[side] == lines_on_side[across])
    fills = all_exact[side] & none_exact[across] & (lines_on_side[side] <= lines_on_side[across])
    filled = all_exact[across] & none_exact[side] & (lines_on_side[across] <= lines_on_side[side])
    faulty |= ~(is_square | fills | filled)
    in_grid = is_unit & ~mask_of(grid[faulty & is_unit], count)[grid]

    is_line = is_single | (in_grid & (fills | (is_square & (side > across))))
    line_of = np.full(len(uses), -1)
    line_of[variable[is_line[sums.owners]]] = sums.owners[is_line[sums.owners]]
    grid_of_row = np.where(is_single, np.arange(count), np.where(in_grid, grid, -1))
    return Grids(grid_of_row, is_square & in_grid, is_single, line_of)


def _setting_costs(flat: FlatProgram, line_of: Array) -> Array:
    """The most that setting a bit costs while no line holds two: of the bit's couplings to
    one line, only the largest counts."""
    objective, size = flat.objective, len(line_of)
    peaks = term_peaks(objective, flat.variables).floats()
    degrees = objective.term_degrees
    costs = np.zeros(size) + np.bincount(
        objective.factors[-1][degrees == 1], peaks[degrees == 1], size
    )
    rising = np.maximum(peaks, 0)
    for factors in objective.factors[:, degrees > 2]:
        costs += np.bincount(factors + 1, rising[degrees > 2], size + 1)[1:]
    if objective.degree == 1:
        return costs
    pairs = np.flatnonzero((degrees == 2) & (peaks > 0))
    left, right, rising = objective.factors[-2][pairs], objective.factors[-1][pairs], rising[pairs]
    line = np.where(line_of >= 0, line_of, len(flat.rows) + np.arange(size))
    for bit, partner in ((left, right), (right, left)):
        first, bucket = distinct(joint_keys([bit, line[partner]]))
        largest = np.zeros(len(first))
        np.maximum.at(largest, bucket, rising)
        costs += np.bincount(bit[first], largest, size)
    return costs
