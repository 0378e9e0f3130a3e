"""Splits a row about the variable that a choice selects into a row for each option.

`open[server]` is the row sum of (server == k) * open[k] >= 1. As "server == k implies open[k]" it
has no product, is never negative where the choice is invalid, and can be mended locally. In the
same way `depth[parent] < d` becomes guarded comparisons, which walls then take without slack.
"""

from __future__ import annotations

import numpy as np

from qcomp.certificates.reformulation.records import ByOption
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    joint_keys,
    look_up,
    mask_of,
    reduce_segments,
    sum_segments,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.bounds import box_bounds
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE
from qcomp.reformulation.restatement import Restatement, Step


def by_option(problem: Reformulated, is_free: Array) -> Step | None:
    """The step that splits every such row, or None if there is none."""
    flat, variables = problem.flat, problem.flat.variables
    if flat.rows.sums.degree != 2 or not variables.has_choices:
        return None
    numbers, choices = _selecting_rows(flat, is_free)
    if not len(numbers):
        return None
    rows, size = flat.rows.take(numbers), len(variables)
    row, option = variables.open_options(choices)

    # Each option's sum has its own terms with the option taken out, and those of no option.
    sums = rows.sums
    own = np.where(variables.padded_choice[sums.factors] == choices[sums.owners], sums.factors, -1)
    terms = np.flatnonzero((own := own.max(axis=0)) >= 0)
    others = sums.factors[:, terms].sum(axis=0) - own[terms]
    is_product, coefficients = sums.term_degrees[terms] == 2, sums.coefficients.take(terms)
    selected = Polynomials.monomials(np.maximum(others, 0), coefficients)
    selected = selected.keep_terms(is_product).shifted(coefficients * Numbers.of_array(~is_product))
    case = look_up(row * size + option, sums.owners[terms] * size + own[terms])
    cases = sums.keep_terms(own < 0).take(row) + selected.sum_into(case, len(row))
    cases = cases.merged(variables.is_bit)

    restatement, unless = Restatement(problem), Polynomials.monomials(option).complement()
    for sign, binds, limits in (
        (1, rows.lower_binds, rows.lower),
        (-1, rows.upper_binds, -rows.upper),
    ):
        sides = cases.scaled(Numbers.full(len(row), sign))
        big_m = limits[row] - box_bounds(sides, variables)[0].integers
        needed = np.flatnonzero(binds[row] & (big_m > 0))
        waived = (sides + unless.scaled(Numbers(big_m))).take(needed)
        restatement.add_rows(waived, numbers[row[needed]], lower=limits[row[needed]])
    first_options = option[distinct(row)[0]]
    return restatement.finish(
        mask_of(numbers, len(flat.rows)),
        lambda: ByOption(dict(zip(numbers.tolist(), first_options.tolist()))),
    )


def _selecting_rows(flat: FlatProgram, is_free: Array) -> tuple[Array, Array]:
    """The rows whose products are each another option of one choice, times a variable; and that
    choice. Selected bits must stand alone. Selected integers may be compared with one more."""
    variables, sums = flat.variables, flat.rows.sums
    choices, is_product = variables.padded_choice[sums.factors], sums.term_degrees == 2
    option = np.where(choices[1] != NO_CHOICE, sums.factors[1], sums.factors[0])
    selected, choice = sums.factors.sum(axis=0) - option, choices.max(axis=0)
    chooser = reduce_segments(np.maximum, np.where(is_product, choice, NO_CHOICE), sums.starts)
    is_own = (choice == chooser[sums.owners]) & (choices.min(axis=0) == NO_CHOICE) & is_free[option]
    for factors in (option, selected):
        keys = joint_keys([sums.owners, np.where(is_product, factors, -1) + 1])
        is_own &= ~is_product | mask_of(distinct(keys)[0], len(keys))
    is_wide = variables.has_wide_factor(sums)

    def count(flags: Array) -> Array:
        return sum_segments(flags, sums.starts)

    of_bits = (count(is_own) == sums.counts) & (count(is_wide) == 0) & (flat.rows.lower == 1)
    of_bits &= (count(sums.coefficients.equals(1)) == variables.options[chooser]) & (
        sums.counts == variables.options[chooser]
    )
    is_free_integer = is_wide & is_free[np.where(is_product, selected, sums.factors[-1])]
    of_integers = (count(is_product) > 1) & (count(~is_own) <= 1)
    of_integers &= ~any_in_segments((is_product | ~is_own) & ~is_free_integer, sums.starts)
    fits = (of_bits | of_integers) & (chooser != NO_CHOICE) & flat.rows_with(Role.CONSTRAINT)
    fits &= ~any_in_segments(is_product & ~is_own, sums.starts)
    return np.flatnonzero(fits), chooser[fits]
