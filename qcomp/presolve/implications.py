"""A big-M row over bits, as implications that need no slack."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import any_in_segments, owners_of, sum_segments
from qcomp.presolve.literals import Demands
from qcomp.presolve.rewriting import Reduction, with_rows
from qcomp.program.flat import FlatProgram


def split_implications(flat: FlatProgram) -> Reduction:
    """If one bit satisfies a row alone, and without it all the others are needed, the row says
    "that one, or this" of each other bit: a + b + c <= 3y is a <= y, b <= y and c <= y."""
    if flat.rows.sums.coefficients.peak <= 1:
        return Reduction(flat)
    demands = Demands.of(flat)
    is_gate = demands.weight >= np.repeat(demands.need, demands.counts)
    others = sum_segments(demands.weight * ~is_gate, demands.starts)
    spare = demands.weight <= np.repeat(others - demands.need, demands.counts)
    splits = (sum_segments(is_gate, demands.starts) == 1) & (others >= demands.need)
    demands = demands.keep(splits & ~any_in_segments(spare | (demands.span > 1), demands.starts))
    if not len(demands.rows):
        return Reduction(flat)
    owners = owners_of(demands.counts)
    is_gate = demands.weight >= demands.need[owners]
    rest = np.flatnonzero(~is_gate)
    terms = np.column_stack([np.flatnonzero(is_gate)[owners[rest]], rest]).ravel()
    one, origin = np.ones(len(terms), np.int64), demands.rows[owners[rest]]
    pairs = Demands(
        origin,
        2 * np.arange(len(rest) + 1),
        demands.variable[terms],
        demands.rises[terms],
        one,
        one,
        one[::2],
    )
    return Reduction(with_rows(flat, demands.rows, pairs.as_rows(), origin))
