"""Assignment repair: rows that only say "one per line" of a full grid, or of a single line."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    joint_keys,
    mask_of,
    reduce_segments,
    run_starts,
)
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.bounds import term_peaks
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.moves import uses_in_rows
from qcomp.program.variables import Variables


def assignment_bounds(flat: FlatProgram, clearing: Array) -> Array:
    """Clear bits down to a largest matching, then fill the empty lines.

    With D the sum of the misses, that clears at most D bits and sets at most D; in a square
    grid it sets at most D / 2 (König's theorem), and a single line needs only one of the two.
    """
    rows, sums = flat.rows, flat.rows.sums
    variable = sums.factors[-1]
    odd = (
        (sums.coefficients.integers != 1)
        | (sums.term_degrees > 1)
        | ~flat.variables.is_bit[variable]
    )
    is_line = (rows.upper == 1) & rows.upper_binds & ~any_in_segments(odd, sums.starts)
    is_line &= ~flat.rows_with(Role.HELPER)
    uses = uses_in_rows(flat)[variable]
    is_single = is_line & (rows.lower == 1) & ~any_in_segments(uses != 1, sums.starts)
    grid, is_square, is_later = _full_grids(
        flat, is_line & ~any_in_segments(uses != 2, sums.starts)
    )
    in_grid, grid = grid >= 0, np.where(is_single, np.arange(len(rows)), grid)
    if not (grid >= 0).any():
        return np.full(len(rows), np.inf)

    def worst(costs: Array) -> Array:
        by_grid = np.zeros(len(rows) + 1)
        np.maximum.at(by_grid, grid, reduce_segments(np.maximum, costs[variable], sums.starts))
        return np.asarray(by_grid[grid])

    # A matching has at most one bit in each line of either direction. Choices come last.
    setting = _setting_costs(flat, is_single | (in_grid & is_later))
    if (in_grid & is_later & ~flat.rows_with(Role.CHOICE)).any():
        setting = np.minimum(setting, _setting_costs(flat, is_single | (in_grid & ~is_later)))
    setting, clearing = worst(setting), worst(clearing)
    of_grids = np.where(in_grid, setting / (1 + is_square) + clearing, np.inf)
    return np.where(is_single, np.maximum(setting, clearing), of_grids)


def _full_grids(flat: FlatProgram, is_line: Array) -> tuple[Array, Array, Array]:
    """By row: its grid or -1, whether that is square, and whether it is on the later side.

    In a full grid every line crosses each line of the other side once. So the first line that a
    row crosses names its side. One side must be all "exactly one", and not the longer of the two.
    """
    sums, count = flat.rows.sums, len(flat.rows)
    terms = np.flatnonzero(is_line[sums.owners])
    own, variable = sums.owners[terms], sums.factors[-1][terms]
    other = np.bincount(sums.factors[-1], sums.owners).astype(np.int64)[variable] - own
    side = np.where(is_line, count, np.arange(count))
    np.minimum.at(side, own, other)
    across = side[side]
    lines = np.bincount(side[is_line], minlength=count)
    exact = np.bincount(side[is_line & (flat.rows.lower == 1)], minlength=count)

    faulty = (side == across) | (sums.counts != lines[across])
    faulty[own[~is_line[other] | (side[other] != across[own])]] = True
    faulty[own[~mask_of(distinct(joint_keys([own, other]))[0], len(own))]] = True
    is_square = (exact == lines)[side] & (exact == lines)[across] & (lines[side] == lines[across])
    fills, is_filled = (
        (exact == lines)[short] & (exact == 0)[long] & (lines[short] <= lines[long])
        for short, long in ((side, across), (across, side))
    )
    faulty |= ~(is_square | fills | is_filled)
    grid = np.minimum(side, across)
    is_full = is_line & ~mask_of(grid[faulty & is_line], count)[grid]
    return np.where(is_full, grid, -1), is_square, side < across


def _setting_costs(flat: FlatProgram, is_line: Array) -> Array:
    """The most that setting a bit costs while none of these lines holds two: of the
    couplings between two lines, only the largest counts."""
    objective, sums, size = flat.objective, flat.rows.sums, len(flat.variables)
    exact, factors = term_peaks(objective, flat.variables), objective.factors
    is_pair = np.zeros(len(exact), bool) if objective.degree == 1 else factors[-2] != PAD
    costs = np.zeros(size) + np.bincount(factors[-1][~is_pair], exact.take(~is_pair).floats(), size)
    if objective.degree > 2:
        is_longer = factors[-3] != PAD
        is_pair &= ~is_longer
        for bits in factors[:, is_longer]:
            costs += np.bincount(bits + 1, np.maximum(exact.take(is_longer).floats(), 0), size + 1)[
                1:
            ]
    if not is_pair.any():
        return costs
    pairs = objective.keep_terms(is_pair)
    line = np.count_nonzero(is_line) + np.arange(size)
    terms = np.flatnonzero(is_line[sums.owners])
    line[sums.factors[-1][terms]] = (np.cumsum(is_line) - 1)[sums.owners[terms]]
    line = distinct(line)[1]
    return np.asarray(costs + _largest_couplings(pairs, flat.variables, line)[line])


def _largest_couplings(pairs: Polynomials, variables: Variables, line: Array) -> Array:
    """For each line, the sum over all lines of the largest peak between the two, or zero."""
    count = int(line.max()) + 1
    bits, peaks = pairs.factors[-2:], term_peaks(pairs, variables)
    # Merged terms come in long runs between two lines, which are cheap to reduce first.
    runs = run_starts(bits[0], line.astype(np.min_scalar_type(count)).take(bits[1]))
    ends = np.sort(line[bits[:, runs[:-1]]], axis=0)
    first, cell = distinct(ends[0] * count + ends[1])
    largest = np.zeros(len(first))
    np.maximum.at(largest, cell, peaks.max_by(runs).floats())
    return np.bincount(ends[:, first].ravel(), np.tile(largest, 2), count)
