"""Adds what a longer row says about two of its variables, whatever its other terms are."""

from __future__ import annotations

import numpy as np

from qcomp.certificates.reformulation.records import ImpliedRows
from qcomp.columns.arrays import Array, any_in_segments, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.presolve.budgets import BUDGETS
from qcomp.presolve.literals import Demands
from qcomp.program.bounds import bounds
from qcomp.program.flat import Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import scale
from qcomp.reformulation.restatement import Restatement, Step


def with_implied_pairs(problem: Reformulated, walls: Array) -> Step | None:
    """From b >= a + time[job] follows b >= a + the shortest time. On walls that is a table, where a
    worse miss breaks more rows. The row itself only has guards, which cost the same however far b
    is behind, and so give a sampler no direction.

    `walls` are the variables that are about to become such.
    """
    flat, variables, sums = problem.flat, problem.flat.variables, problem.flat.rows.sums
    is_integer = variables.has_wide_factor(sums)
    is_wall = mask_of(walls, len(variables))[sums.factors[-1]] & (sums.term_degrees == 1)
    fits = (sums.keep_terms(is_integer).counts == 2) & (sums.counts > 2)
    fits &= ~any_in_segments(is_integer & ~is_wall, sums.starts) & flat.rows_with(Role.CONSTRAINT)
    if not fits.any():
        return None
    rows = flat.rows.keep(fits)
    is_integer = variables.has_wide_factor(rows.sums)
    least, most = bounds(rows.sums.keep_terms(~is_integer), variables)
    limits = Numbers(rows.lower) - most, Numbers(rows.upper) - least
    pairs = scale(rows.sums.keep_terms(is_integer), variables, *limits).rows
    if not pairs.binds.any():
        return None
    restatement, origin = Restatement(problem), np.flatnonzero(fits)[pairs.binds]
    pairs = pairs.keep(pairs.binds)
    restatement.add_rows(pairs.sums, origin, pairs.lower, pairs.upper)
    return restatement.finish(np.zeros(len(sums), bool), ImpliedRows)


def with_implied_switches(problem: Reformulated) -> Step | None:
    """From 3a + 5b + 4c <= 9 open follow a <= open, and so on. Without those the relaxation opens
    a little of everything, and the weights must make up for its poor bound."""
    flat = problem.flat
    if flat.rows.sums.coefficients.peak <= 1:
        return None
    demands = Demands.of(flat)
    is_stated = flat.rows_with(Role.CONSTRAINT)[demands.rows]
    pairs = demands.keep(is_stated & (demands.counts > 2)).as_implications()
    if not 0 < len(pairs.rows) <= BUDGETS.most_relaxed_rows - len(flat.rows):
        return None
    restatement, rows = Restatement(problem), pairs.as_rows()
    restatement.add_rows(rows.sums, pairs.rows, rows.lower)
    return restatement.finish(np.zeros(len(flat.rows), bool), ImpliedRows)
