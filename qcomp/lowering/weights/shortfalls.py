"""Lighter weights for the empty lines of a square grid, each by what filling it can cost.

This is the shifted objective: a tour pays a potential for each city that it leaves out, so the
weight of a central city need not cover the longest distance of all. If a surplus outweighs any
shortfall, no ground state has one; and then some empty line meets an empty crossing.
"""

from __future__ import annotations

import numpy as np

from qcomp.certificates.records import Grid
from qcomp.columns.arrays import Array
from qcomp.lowering.tuning import TUNING
from qcomp.program.flat import FlatProgram


def shortfall_bounds(flat: FlatProgram, grid: Grid, setting: Array, clearing: Array) -> Array:
    """For the lines and then the crossings: shares such that two cover the cell where they meet."""
    sums, size = flat.rows.sums, len(grid.lines)
    lines, crossings = (sums.take(np.array(side)) for side in grid)
    cells, crossing = lines.factors[-1], np.zeros(len(flat.variables), np.int64)
    crossing[crossings.factors[-1]] = crossings.owners
    costs = np.full((size, size), -1.0)
    costs[lines.owners, crossing[cells]] = np.maximum(setting[cells], 0)
    exchanged = costs.max(axis=1)[:, None] + costs.max(axis=0) + max(clearing[cells].max(), 0)
    costs = np.where(costs < 0, exchanged, costs)
    by_lines, by_crossings = _shares(costs), _shares(costs.T)[::-1]
    return min(np.concatenate(by_lines), np.concatenate(by_crossings), key=np.sum)


def _shares(costs: Array) -> tuple[Array, Array]:
    across = (costs - costs.max(axis=1)[:, None] / 2).max(axis=0)
    down = np.maximum((costs - across).max(axis=1), 0)
    return down, np.maximum((costs - down[:, None]).max(axis=0), 0)


def with_margin(bounds: Array) -> Array:
    """Rounded up to a common power of two, so that the matrix stays exact in floats."""
    step = 2.0 ** np.floor(np.log2(bounds.max() * TUNING.shortfall_margin / 2))
    return np.asarray((np.ceil(bounds / step) + 1) * step)
