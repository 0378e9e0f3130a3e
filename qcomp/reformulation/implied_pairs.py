"""Adds what a row says about its two integers, whatever its other terms are.

From b >= a + time[job] follows b >= a + the shortest time. On walls that is a table, where a worse
miss breaks more rows. The row itself only has guards, which cost the same however far b is behind,
and so give a sampler no direction.
"""

from __future__ import annotations

import numpy as np

from qcomp.certificates.reformulation.records import ImpliedRows
from qcomp.columns.arrays import Array, any_in_segments, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.program.bounds import bounds
from qcomp.program.flat import Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import scale
from qcomp.reformulation.restatement import Restatement, Step


def with_implied_pairs(problem: Reformulated, walls: Array) -> Step | None:
    """`walls` are the variables that are about to become such."""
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
