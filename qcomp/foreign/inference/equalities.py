"""Eliminates continuous variables that an equality defines, so that they need no bits.

With z in 0..9, the row `z - 2 x = 1` turns z into 2x + 1 everywhere, and itself into
`0 <= 2 x + 1 <= 9`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.analysis.equalities import solved_for
from qcomp.columns.arrays import Array, any_in_segments, mask_of, sum_segments
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.foreign.system import Ends, System


def eliminated(system: System, is_open: Array, alone: bool) -> tuple[System, Array]:
    """One round, and the variables that it removed, which are among the open ones.

    If `alone`, only from rows that have no other open variable.
    """
    sums = system.sums
    terms = _pivots(system, is_open, alone)
    rows, variables = sums.owners[terms], sums.factors[-1, terms]
    if not len(terms):
        return system, variables
    pivots = sums.coefficients.take(terms)
    defined = solved_for(sums, system.lower.values, terms)
    forms = _with_rows(Polynomials.monomials(np.arange(len(is_open))), variables, defined)
    is_rough = np.append(mask_of(variables[system.is_rough[rows]], len(is_open)), False)
    spoilt = any_in_segments(is_rough[sums.factors].max(axis=0), sums.starts)
    system = system.substituted(forms)

    is_kept = ~mask_of(rows, len(sums))
    place = np.maximum(np.cumsum(~is_kept) - 1, 0)
    lower, upper = (
        limits.where(
            is_kept,
            Ends(bounds.values.take(variables) * abs(pivots), bounds.is_finite[variables]).take(
                place
            ),
        )
        for limits, bounds in ((system.lower, system.low), (system.upper, system.high))
    )
    sums = _with_rows(system.sums, rows, defined.scaled(abs(pivots)))
    rough = system.is_rough | spoilt
    return replace(system, sums=sums, lower=lower, upper=upper, is_rough=rough), variables


def _pivots(system: System, is_open: Array, alone: bool) -> Array:
    """Linear terms, in order of row. No variable of theirs stands in another one's row."""
    sums, lower, upper = system.sums, system.lower, system.upper
    is_equality = lower.is_finite & upper.is_finite & lower.values.equals(upper.values)
    open_factors = np.append(is_open, False)[sums.factors].sum(axis=0)
    is_linear = sums.term_degrees == 1
    usable = is_equality & system.is_hard
    if alone:
        usable &= sum_segments(open_factors, sums.starts) == 1
    variable = sums.factors[-1]
    terms = np.flatnonzero(
        usable[sums.owners] & is_linear & (is_open & ~system.zero_matters)[variable]
    )
    # Those with bounds are better kept, since they can take a step.
    bounds = system.low.is_finite.astype(int) + system.high.is_finite
    uses = np.bincount(sums.factors[sums.factors != PAD], minlength=len(is_open))
    terms = terms[np.lexsort((uses[variable[terms]], bounds[variable[terms]]))]
    chosen: dict[int, int] = {}
    met: set[int] = set()
    for term, row in zip(terms.tolist(), sums.owners[terms].tolist()):
        if (pivot := int(variable[term])) not in met:
            inside = sums.factors[:, sums.starts[row] : sums.starts[row + 1]].ravel().tolist()
            if inside.count(pivot) == 1 and chosen.keys().isdisjoint(inside):
                chosen[pivot] = term
                met.update(inside)
    return np.array(sorted(chosen.values()), np.int64)


def _with_rows(column: Polynomials, rows: Array, new: Polynomials) -> Polynomials:
    sources = np.arange(len(column))
    sources[rows] = len(column) + np.arange(len(rows))
    return Polynomials.concat([column, new]).take(sources)
