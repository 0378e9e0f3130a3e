"""Smaller coefficients that allow exactly the same points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.columns.arrays import any_in_segments, owners_of, sum_segments, sums_before
from qcomp.presolve.literals import Demands
from qcomp.presolve.rewriting import Reduction, with_rows
from qcomp.program.flat import FlatProgram


def cap_coefficients(flat: FlatProgram) -> Reduction:
    """A step that satisfies a row alone is worth no more than the row needs.

    So -100a + b <= 0 becomes b <= a.
    """
    if flat.rows.sums.coefficients.peak <= 1:
        return Reduction(flat)
    demands = Demands.of(flat)
    too_large = demands.weight > np.repeat(demands.need, demands.counts)
    demands = demands.keep(any_in_segments(too_large, demands.starts))
    weight = np.minimum(demands.weight, np.repeat(demands.need, demands.counts))
    return _replaced(flat, replace(demands, weight=weight))


def recognise_counts(flat: FlatProgram) -> Reduction:
    """If the k lightest bits satisfy a row and the k - 1 heaviest do not, it says "at least k"."""
    if flat.rows.sums.coefficients.peak <= 1:
        return Reduction(flat)
    demands = Demands.of(flat)
    weighted = any_in_segments(demands.weight > 1, demands.starts)
    demands = demands.keep(weighted & ~any_in_segments(demands.span > 1, demands.starts))
    owners = owners_of(demands.counts)
    by_lightest, by_heaviest = (
        sum_segments(
            sums_before(demands.weight[order], demands.starts) < demands.need[owners],
            demands.starts,
        )
        for order in (np.lexsort((sign * demands.weight, owners)) for sign in (1, -1))
    )
    counted = replace(demands, weight=np.ones_like(demands.weight), need=by_lightest)
    return _replaced(flat, counted.keep(by_lightest == by_heaviest))


def _replaced(flat: FlatProgram, demands: Demands) -> Reduction:
    return Reduction(
        with_rows(flat, demands.rows, demands.as_rows(), demands.rows)
        if len(demands.rows)
        else flat
    )
