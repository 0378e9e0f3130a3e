"""Splits a row about the bit that a choice selects into an implication for each option.

`open[server]` is the row sum of (server == k) * open[k] >= 1. As "server == k implies open[k]" it
has no product, is never negative where the choice is invalid, and can be mended locally.
"""

from __future__ import annotations

import numpy as np

from qcomp.certificates.reformulation.records import SelectedBits
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    joint_keys,
    mask_of,
    reduce_segments,
)
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE
from qcomp.reformulation.restatement import Restatement, Step


def by_option(problem: Reformulated, is_free: Array) -> Step | None:
    """The step that splits every such row, or None if there is none. A row fits if it has one term
    for each option of one choice, and each term is that option, alone or times a plain bit."""
    flat, rows = problem.flat, problem.flat.rows
    variables, sums = flat.variables, rows.sums
    if sums.degree != 2 or not variables.has_choices:
        return None
    choices = variables.padded_choice[sums.factors]
    option = np.where(choices[1] != NO_CHOICE, sums.factors[1], sums.factors[0])
    bit, choice = sums.factors.sum(axis=0) - option, choices.max(axis=0)
    is_plain = sums.coefficients.equals(1) & (choices.min(axis=0) == NO_CHOICE)
    is_plain &= (choice != NO_CHOICE) & (variables.padded_span[bit] == 1) & is_free[option]
    is_plain &= mask_of(distinct(joint_keys([sums.owners, option]))[0], len(option))
    first, last = (reduce_segments(end, choice, sums.starts) for end in (np.minimum, np.maximum))
    fits = (rows.lower == 1) & (sums.row_degrees == 2) & (first == last)
    fits &= ~any_in_segments(~is_plain, sums.starts) & (sums.counts == variables.options[first])
    fits &= flat.rows_with(Role.CONSTRAINT)
    if not fits.any():
        return None
    terms = np.flatnonzero(fits[sums.owners] & (sums.term_degrees == 2))
    restatement = Restatement(problem)
    implications = Polynomials.monomials(bit[terms]) - Polynomials.monomials(option[terms])
    restatement.add_rows(implications, sums.owners[terms], lower=0)
    return restatement.finish(fits, lambda: SelectedBits(np.flatnonzero(fits).tolist()))
