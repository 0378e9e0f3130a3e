"""Substitutes each integer that an equality defines, where that leaves less to sample.

Slack that a user or an LP file wrote out is the common case: s + a.x = b becomes a limit on a.x.
"""

from __future__ import annotations

import numpy as np

from qcomp.analysis.equalities import independent, solved_for
from qcomp.analysis.steps import uses_in_rows
from qcomp.certificates.reformulation.records import Substitution
from qcomp.columns.arrays import Array, any_in_segments, distinct, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.bounds import bounds, paired_bounds
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.reformulation.restatement import Restatement, Step
from qcomp.reformulation.tuning import TUNING


def without_defined_variables(problem: Reformulated, is_free: Array) -> Step | None:
    """One round, in which no variable goes that the form of another reads."""
    flat, sums = problem.flat, problem.flat.rows.sums
    terms = independent(sums, _defining_terms(flat, is_free), len(flat.variables))
    if not len(terms):
        return None
    rows, defined = sums.owners[terms], sums.factors[-1, terms]
    forms = solved_for(sums, Numbers(flat.rows.lower), terms)
    span = flat.variables.span[defined]
    least, most = _bounds(forms, flat.variables)

    restatement = Restatement(problem)
    restatement.replace(defined, forms, are_defined=True)
    binds = np.flatnonzero((least < 0) | (most > span))
    restatement.add_rows(forms.take(binds), rows[binds], lower=0, upper=span[binds])
    return restatement.finish(
        mask_of(rows, len(sums)), lambda: Substitution(dict(zip(defined.tolist(), rows.tolist())))
    )


def _defining_terms(flat: FlatProgram, is_free: Array) -> Array:
    """In each equality, the widest integer that can go: one that no other row reads, or one that
    is a function of a single other variable, which leaves every row as narrow as it was."""
    rows, sums, variables = flat.rows, flat.rows.sums, flat.variables
    is_equality = (rows.lower == rows.upper) & flat.rows_with(Role.CONSTRAINT)
    if not is_equality.any():
        return np.zeros(0, np.int64)
    last, degrees = sums.factors[-1], sums.term_degrees
    reads_helper = np.logical_or.reduce(np.append(flat.is_helper, False)[sums.factors])
    is_equality &= ~any_in_segments(reads_helper, sums.starts)
    fits = is_equality[sums.owners] & (degrees == 1) & is_free[last] & (variables.span[last] > 1)
    fits &= np.abs(sums.coefficients.integers) == 1

    units = variables.leader[last]
    starts_a_unit = np.append(True, (units[1:] != units[:-1]) | (np.diff(sums.owners) > 0))
    is_pair = (np.bincount(sums.owners, starts_a_unit, len(rows)) == 2) & (sums.row_degrees == 1)
    fits &= is_pair[sums.owners] | (uses_in_rows(flat)[last] == 1)
    fits &= _keeps_the_objective_small(flat)
    terms = np.flatnonzero(fits)
    terms = terms[np.argsort(-variables.span[last[terms]], kind="stable")]
    return np.asarray(terms[distinct(sums.owners[terms])[0]])


def _keeps_the_objective_small(flat: FlatProgram) -> Array:
    """By term of the rows: whether the rest of its row may stand for it in the objective."""
    objective, sums = flat.objective, flat.rows.sums
    if objective.degree == 1:
        return np.ones(len(sums.owners), bool)
    degree, uses = np.zeros((2, len(flat.variables) + 1), np.int64)
    for factors in objective.factors:
        np.maximum.at(degree, factors, objective.term_degrees)
        uses += np.bincount(factors % len(uses), minlength=len(uses))
    last, width = sums.factors[-1], sums.counts[sums.owners].astype(float)
    is_short = uses[last] * width ** degree[last] <= TUNING.most_products
    return np.asarray(is_short & (degree[last] * sums.row_degrees[sums.owners] <= 4))


def _bounds(forms: Polynomials, variables: Variables) -> tuple[Array, Array]:
    """A sum of products of spins is far narrower than its terms in bits suggest."""
    least, most = (end.integers.copy() for end in bounds(forms, variables))
    is_other = variables.has_wide_factor(forms)
    is_other |= (variables.padded_choice[forms.factors] != NO_CHOICE).any(axis=0)
    quadratic = np.flatnonzero((forms.row_degrees == 2) & ~any_in_segments(is_other, forms.starts))
    for row in quadratic[: TUNING.most_forms_bounded].tolist():
        low, high = paired_bounds(forms.take(np.array([row])))
        least[row], most[row] = low.ceil().integers[0], high.floor().integers[0]
    return least, most
