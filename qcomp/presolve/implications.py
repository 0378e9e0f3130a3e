"""A big-M row over bits, as implications that need no slack."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import sum_segments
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
    has_one = sum_segments(is_gate, demands.starts) == 1
    pairs = demands.keep(has_one).as_implications()
    if not len(pairs.rows):
        return Reduction(flat)
    return Reduction(with_rows(flat, np.unique(pairs.rows), pairs.as_rows(), pairs.rows))
