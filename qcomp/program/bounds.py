"""The least and the most that polynomials can be."""

from __future__ import annotations

from qcomp.columns.arrays import counts_of, joint_keys, run_starts, sort_order, starts_by_owner
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.variables import NO_CHOICE, Variables


def bounds(polynomials: Polynomials, variables: Variables) -> tuple[Numbers, Numbers]:
    """Bounds on simplified polynomials that hold wherever every choice has exactly one option."""
    if variables.has_choices and (variables.padded_choice[polynomials.factors] != NO_CHOICE).any():
        return _bounds_with_choices(polynomials, variables)
    return box_bounds(polynomials, variables)


def box_bounds(polynomials: Polynomials, variables: Variables | None) -> tuple[Numbers, Numbers]:
    """Bounds that hold for any values within the spans; without `variables`, for any bits."""
    peaks = term_peaks(polynomials, variables)
    total = peaks.sum_by(polynomials.starts)
    if not peaks.has_negatives:
        return polynomials.constant, polynomials.constant + total
    rise = peaks.positive_part().sum_by(polynomials.starts)
    return polynomials.constant + total - rise, polynomials.constant + rise


def term_peaks(polynomials: Polynomials, variables: Variables | None) -> Numbers:
    """Each term's value with its variables at their highest. At their lowest it is zero."""
    peaks = polynomials.coefficients
    if variables is not None and not variables.all_bits:
        for factors in polynomials.factors:
            peaks *= Numbers(variables.padded_span[factors])
    return peaks


def _bounds_with_choices(polynomials: Polynomials, variables: Variables) -> tuple[Numbers, Numbers]:
    """Of the terms that differ only in their options, at most one is not zero."""
    keys = joint_keys([polynomials.owners, *variables.leader[polynomials.factors]])
    order = sort_order(keys)
    rivals = run_starts(keys[order])
    first = order[rivals[:-1]]
    combinations = variables.options[polynomials.factors[:, first]].prod(axis=0, dtype=float)
    one_is_on = counts_of(rivals) == combinations
    peaks = term_peaks(polynomials, variables).take(order)
    lowest, highest = peaks.min_by(rivals), peaks.max_by(rivals)
    starts = starts_by_owner(polynomials.owners[first], len(polynomials))
    least = lowest.where(one_is_on | lowest.negative()).sum_by(starts)
    most = highest.where(one_is_on | highest.positive()).sum_by(starts)
    return polynomials.constant + least, polynomials.constant + most
