"""Turns rows on at most two units into tables of forbidden cells, and those into cheap rows.

Any such table is a union of rectangles I x J, and "not both a in I and b in J" is the row
0 <= [a in I] + [b in J] <= 1. On domain walls that has at most four bits, and needs no slack.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, distinct, first_true, joint_keys, run_starts
from qcomp.presolve.rewriting import conflict_at
from qcomp.program.flat import FlatProgram
from qcomp.reformulation.axes import Axes
from qcomp.reformulation.grids import Grids
from qcomp.reformulation.restatement import Restatement
from qcomp.reformulation.scopes import Scopes
from qcomp.reformulation.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Tables:
    """forbidden[t, i, j] is true if unit number low[t] at position i and high[t] at j break one
    of the rows that table t stands for. They are of one family, and the first is origin[t]."""

    low: Array
    high: Array
    origin: Array
    forbidden: Array


def tabulate_rows(
    flat: FlatProgram, rows: Array, scopes: Scopes, grids: Grids, number: Array, width: int
) -> Tables:
    """`scopes` are those of the rows. For rows of one unit, the `width` is 1."""
    first, table = distinct(joint_keys([flat.family[rows], scopes.low, scopes.high]))
    forbidden = np.zeros((len(first), grids.size, width), bool)
    order = np.argsort(table, kind="stable")
    own = flat.rows.take(rows[order])
    for chunk, sums in grids.in_chunks(own.sums, scopes.low[order], width) if len(rows) else ():
        broken = (sums < own.lower[chunk, None, None]) | (sums > own.upper[chunk, None, None])
        tables = table[order[chunk]]
        runs = run_starts(tables)
        for depth in range(int(np.diff(runs).max())):
            at = runs[:-1][np.diff(runs) > depth] + depth
            forbidden[tables[at]] |= broken[at]
    return Tables(number[scopes.low[first]], number[scopes.high[first]], rows[first], forbidden)


def remaining_positions(flat: FlatProgram, is_left: Array, singles: Tables, pairs: Tables) -> Array:
    """Arc consistency: drop each position that leaves some other unit with none."""
    is_left = is_left.copy()

    def drop(tables: Tables, at: Array, units: Array, is_allowed: Array) -> None:
        table, position = np.nonzero(~is_allowed)
        is_left[units[at[table]], position] = False
        if (empty := first_true(is_left[units[at]].sum(axis=1) == 0)) is not None:
            raise conflict_at(flat, tables.origin[at[empty]])

    drop(singles, np.arange(len(singles.low)), singles.low, ~singles.forbidden[:, :, 0])
    pending = np.arange(len(pairs.low))
    for _ in range(TUNING.rounds_of_propagation):
        before = is_left.copy()
        allowed = ~pairs.forbidden[pending]
        allowed &= is_left[pairs.low[pending], :, None]
        allowed &= is_left[pairs.high[pending], None, :]
        drop(pairs, pending, pairs.low, np.logical_or.reduce(allowed, axis=2))
        drop(pairs, pending, pairs.high, np.logical_or.reduce(allowed, axis=1))
        has_changed = (before != is_left).any(axis=1)
        pending = np.flatnonzero(has_changed[pairs.low] | has_changed[pairs.high])
        if not len(pending):
            break
    return is_left


def add_tables(restatement: Restatement, tables: Tables, axes: Axes) -> None:
    """A table is cut into lines along a choice, if it has one, or else along its shorter unit."""
    length = np.where(axes.is_wall, axes.counts, 0)
    is_turned = length[tables.high] < length[tables.low]
    down = np.where(is_turned, tables.high, tables.low)
    across = np.where(is_turned, tables.low, tables.high)
    forbidden = _on_remaining_positions(tables, axes)
    forbidden[is_turned] = forbidden[is_turned].transpose(0, 2, 1)
    table, top, bottom, left, right = _rectangles(
        forbidden, axes.counts[down], axes.counts[across], axes.is_wall[down]
    )
    both = axes.within(down[table], top, bottom) + axes.within(across[table], left, right)
    restatement.add_rows(both, tables.origin[table], lower=0, upper=1)


def _on_remaining_positions(tables: Tables, axes: Axes) -> Array:
    """The forbidden cells of each table, without the rows and columns of the values that
    propagation has ruled out. Cells past the end of an axis forbid nothing."""
    forbidden, places = tables.forbidden.copy(), np.arange(axes.values.shape[1])
    has_gaps = axes.values[:, -1] >= axes.counts
    at = np.flatnonzero(has_gaps[tables.low] | has_gaps[tables.high])
    low, high = axes.values[tables.low[at]], axes.values[tables.high[at]]
    forbidden[at] = forbidden[at[:, None, None], low[:, :, None], high[:, None, :]]
    forbidden &= (places < axes.counts[tables.low, None])[:, :, None]
    forbidden &= (places < axes.counts[tables.high, None])[:, None, :]
    return forbidden


def _rectangles(
    forbidden: Array, heights: Array, widths: Array, is_wall: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """Table, top, bottom, left and right, the ends exclusive, of rectangles that cover the cells.

    Each run of cells in a line is one, and equal runs in neighbouring lines are merged. Where the
    lines are a wall's, a rectangle at a side is stretched to a corner if all of that is forbidden.
    So a < b becomes "a >= v implies b > v" for each v, and a worse miss breaks more rows.
    """
    edges = np.diff(forbidden, axis=2, prepend=False, append=False)
    table, line, place = np.unravel_index(np.flatnonzero(edges), edges.shape)
    table, line, left, right = table[::2], line[::2], place[::2], place[1::2]
    top, bottom = line.copy(), line + 1
    is_past_the_end = np.arange(forbidden.shape[1]) >= heights[:, None]
    for at_side in (left == 0, right == widths[table]):
        runs = np.flatnonzero(at_side & is_wall[table])
        at, length = (table[runs], line[runs]), (right - left)[runs]
        lengths = np.where(is_past_the_end, forbidden.shape[2], 0)
        lengths[at] = length
        top[runs[np.minimum.accumulate(lengths, axis=1)[at] == length]] = 0
        to_bottom = runs[np.minimum.accumulate(lengths[:, ::-1], axis=1)[:, ::-1][at] == length]
        bottom[to_bottom] = heights[table[to_bottom]]
    order = np.lexsort((line, right, left, table))
    table, line, top, bottom, left, right = (
        each[order] for each in (table, line, top, bottom, left, right)
    )
    first = run_starts(table, left, right, line - np.arange(len(line)))[:-1]
    if not len(table):
        return table, top, bottom, left, right
    top, bottom = np.minimum.reduceat(top, first), np.maximum.reduceat(bottom, first)
    return table[first], top, bottom, left[first], right[first]
