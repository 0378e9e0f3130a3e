"""Bounds that only several rows together imply: from a < b < c, that c - a is at least 2."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from qcomp.analysis.relaxation import Budget, Relaxation
from qcomp.certificates.records import ImpliedBound, ImpliedBounds
from qcomp.columns.polynomials import Polynomials
from qcomp.presolve.budgets import BUDGETS
from qcomp.presolve.rewriting import Reduction, narrowed
from qcomp.program.flat import FlatProgram


def bound_by_relaxation(flat: FlatProgram) -> Reduction:
    """Only for integers in an equality with two others, where propagation sees least."""
    rows, sums = flat.rows, flat.rows.sums
    if flat.variables.all_bits or len(sums.coefficients) > BUDGETS.most_chained_terms:
        return Reduction(flat)
    integers = sums.keep_terms(flat.variables.has_wide_factor(sums) & (sums.term_degrees == 1))
    tied = integers.take(np.flatnonzero((rows.lower == rows.upper) & (integers.counts > 2)))
    wanted = np.unique(tied.factors[-1])
    if not 0 < len(wanted) <= BUDGETS.most_chained_variables:
        return Reduction(flat)
    relaxation = Relaxation(
        replace(flat, objective=Polynomials.full(1, 0)), Budget(BUDGETS.work_of_chained_bounds)
    )
    low, high = np.zeros_like(flat.variables.span), flat.variables.span.copy()
    proofs = []
    for variable in wanted.tolist():
        for sign, ends in ((1, low), (-1, high)):
            aim = sign * (relaxation.variables == variable).astype(float)
            relaxed = relaxation.minimise(aim) if relaxation.budget else None
            if relaxed is not None and np.ceil(relaxed.floor) > sign * ends[variable]:
                ends[variable] = sign * int(np.ceil(relaxed.floor))
                proofs.append(ImpliedBound(variable, sign, relaxation.by_row(relaxed)))
    if (low > high).any():  # no whole value is left; other rules or the solver will say so
        return Reduction(flat)
    return Reduction(narrowed(flat, low, high), partial(ImpliedBounds, proofs))
