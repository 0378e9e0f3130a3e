"""Solves equalities for some of their variables, which can then be substituted away."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, mask_of, reduce_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials


def solved_for(
    sums: Polynomials, limits: Numbers, pivots: Array, absorbed: Array | None = None
) -> Polynomials:
    """For each pivot, which is a linear term a x of a row sum == limit: x = (limit - rest) / a.

    `absorbed` lists the terms that are left out of the rest, if those are more than the pivots.
    """
    rows = sums.owners[pivots]
    is_left_out = mask_of(pivots if absorbed is None else absorbed, len(sums.coefficients))
    rest = sums.keep_terms(~is_left_out).take(rows).shifted(-limits.take(rows))
    sizes = sums.coefficients.take(pivots)
    return rest.scaled(-sizes if abs(sizes).equals(1).all() else -sizes.reciprocal())


def independent(sums: Polynomials, pivots: Array, variables: int) -> Array:
    """Some of the pivots, such that no pivot's variable is in the row of another. Those can all
    be substituted at once."""
    if len(pivots) < 2:
        return pivots
    own, defined = sums.take(sums.owners[pivots]), sums.factors[-1, pivots]
    # Scattered ranks, so that a long chain of equalities shrinks by a share in each round.
    rank = np.argsort(np.arange(len(pivots)) * 0.6180339887 % 1).argsort()
    defining, reading = np.full((2, variables + 1), len(pivots))
    np.minimum.at(defining, defined, rank)
    for factors in own.factors:
        np.minimum.at(reading, factors, rank[own.owners])
    rivals = reduce_segments(np.minimum, defining[own.factors].min(axis=0), own.starts)
    return np.asarray(pivots[(rivals == rank) & (reading[defined] == rank)])
