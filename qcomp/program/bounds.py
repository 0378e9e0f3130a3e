"""The least and the most that polynomials can be."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from qcomp.columns.arrays import counts_of, joint_keys, run_starts, sort_order, starts_by_owner
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.variables import NO_CHOICE, Variables

_MOST_PAIRED_TERMS = 2**14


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


def paired_bounds(polynomial: Polynomials) -> tuple[Numbers, Numbers]:
    """Bounds on one polynomial over any bits, which see that a + b - 2ab is never negative."""
    least, most = box_bounds(polynomial, None)
    if polynomial.degree == 1 or len(polynomial.coefficients) > _MOST_PAIRED_TERMS:
        return least, most
    both = np.array([0, 3])
    floors, ceilings = _paired_floors(polynomial), _paired_floors(-polynomial)
    return (
        Numbers.concat([least, *floors]).max_by(both),
        -Numbers.concat([-most, *ceilings]).max_by(both),
    )


def _paired_floors(polynomial: Polynomials) -> list[Numbers]:
    """-ab >= -(a + b)/2. For ab the first floor takes 0, and the second (a + b - 1)/2."""
    degrees, size = polynomial.term_degrees, int(polynomial.factors.max()) + 1
    linear, pairs, longer = (
        polynomial.keep_terms(flags).without_constant()
        for flags in (degrees == 1, degrees == 2, degrees > 2)
    )
    halves = pairs.coefficients * Numbers.full(len(pairs.coefficients), Fraction(1, 2))
    rises = halves.positive_part()
    rest = polynomial.constant + box_bounds(longer, None)[0]
    floors = []
    for shares, constant in ((halves - rises, rest), (halves, rest - rises.sum_by(pairs.starts))):
        slopes = linear.coefficients.sum_into(linear.factors[-1], size)
        for factors in pairs.factors[-2:]:
            slopes += shares.sum_into(factors, size)
        floors.append(constant - (-slopes).positive_part().sum_by(np.array([0, size])))
    return floors


def linear_floor(polynomial: Polynomials, variables: Variables) -> Polynomials:
    """A linear polynomial that is nowhere above this one, within the spans.

    A positive product is dropped. A negative one is shared out among its factors, each with the
    others at their highest: for bits, -ab becomes -(a + b)/2.
    """
    degrees = polynomial.term_degrees
    falls = polynomial.keep_terms((degrees > 1) & polynomial.coefficients.negative())
    shares = (
        term_peaks(falls, variables) * Numbers(falls.term_degrees.astype(np.int64)).reciprocal()
    )
    parts = [polynomial.keep_terms(degrees == 1)]
    for factors in falls.factors if len(shares) else ():
        slopes = shares * Numbers(variables.padded_span[factors]).reciprocal()
        parts.append(Polynomials.of_terms(falls.starts, factors, slopes).keep_terms(factors != PAD))
    return Polynomials.total(parts).merged(variables.is_bit)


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
