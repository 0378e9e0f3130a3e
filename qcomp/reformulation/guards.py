"""Lifts big-M rows back into guarded comparisons, and states those on domain walls.

The row a - b + 10x + 10y >= 1, for a and b in 0..9, says "x or y or a > b". It becomes the
clause x + y + h >= 1, where the new bit h may be 1 only if a > b. That needs no slack at all.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qcomp.certificates.reformulation.records import Guard
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    join,
    mask_of,
    owners_of,
    ranks,
    starts_by_owner,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.program.bounds import bounds, box_bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.plain import plain_polynomials
from qcomp.program.rows import coprime
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.reformulation.axes import Axes
from qcomp.reformulation.restatement import Restatement
from qcomp.reformulation.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Guards:
    """Entry k is one side of row rows[k], and holds if waivers[k] + [sums[k] >= limits[k]] >= 0.

    The sums are linear in one or two integers. The waivers are whole, and over bits.
    """

    rows: Array
    waivers: Polynomials
    sums: Polynomials
    limits: Array

    @staticmethod
    def concat(blocks: Sequence[Guards]) -> Guards:
        return Guards(
            join([each.rows for each in blocks]),
            Polynomials.concat([each.waivers for each in blocks]),
            Polynomials.concat([each.sums for each in blocks]),
            join([each.limits for each in blocks]),
        )

    def take(self, entries: Array) -> Guards:
        return Guards(
            self.rows[entries],
            self.waivers.take(entries),
            self.sums.take(entries),
            self.limits[entries],
        )


def find_guards(flat: FlatProgram, among: Array, may_be_wall: Array) -> Guards:
    """The rows `among` these whose every side is a guarded comparison."""
    variables, sums = flat.variables, flat.rows.sums
    is_integer = variables.has_wide_factor(sums)
    is_unfit = is_integer & ((sums.term_degrees > 1) | ~may_be_wall[sums.factors[-1]])
    integers = sums.keep_terms(is_integer).counts
    fits = among & (integers > 0) & (integers <= 2) & (integers < sums.counts)
    fits &= ~any_in_segments(is_unfit, sums.starts)
    lower, upper = (
        np.flatnonzero(fits & b) for b in (flat.rows.lower_binds, flat.rows.upper_binds)
    )
    rows = join([lower, upper])
    sides = Polynomials.concat([sums.take(lower), -sums.take(upper)])
    limit = join([flat.rows.lower[lower], -flat.rows.upper[upper]])

    is_integer = variables.has_wide_factor(sides)
    compared = sides.keep_terms(is_integer).merged(variables.is_bit)
    rest = sides.keep_terms(~is_integer)
    none = Polynomials.full(len(rows), 0)
    plain, is_guard = _as_guards(rows, compared, rest, limit, none, variables)
    is_guard = ~mask_of(rows[~is_guard], len(flat.rows))[rows]

    others = np.flatnonzero(~is_guard)
    side, offset, is_beyond, rest = _case_by_case(rest.take(others), variables)
    side = others[side]
    cases, holds = _as_guards(
        rows[side], compared.take(side), rest, limit[side] - offset, is_beyond, variables
    )
    is_split = ~mask_of(cases.rows[~holds], len(flat.rows))[cases.rows]
    return Guards.concat(
        [plain.take(np.flatnonzero(is_guard)), cases.take(np.flatnonzero(is_split))]
    )


def _as_guards(
    rows: Array,
    compared: Polynomials,
    rest: Polynomials,
    limit: Array,
    unless: Polynomials,
    variables: Variables,
) -> tuple[Guards, Array]:
    """Guards for compared + rest >= limit, waived by `unless`; and which of them say just that."""
    count, big_m = coprime(rest)
    least, most = (end.integers for end in box_bounds(compared, variables))
    step = np.where(rest.counts > 0, big_m.integers, np.maximum(limit - least, 1))
    # At a count of `enough` the row always holds. Two below that it must be out of reach.
    enough, lowest = -((least - limit) // step), bounds(count, variables)[0].integers
    lowest = np.where(unless.counts > 0, lowest, np.maximum(lowest, -((most - limit) // step)))
    waivers = (count + unless).shifted(Numbers(-enough))
    return Guards(rows, waivers, compared, limit - step * (enough - 1)), enough - lowest <= 1


def _case_by_case(
    sums: Polynomials, variables: Variables
) -> tuple[Array, Array, Polynomials, Polynomials]:
    """Takes from each sum the terms of one choice, that of its smallest coefficient.

    With o those terms' value, s + o >= t holds just if, for each value v that o can have, s >=
    t - v unless o > v. For each such case: its sum, v, the options with o > v, and the rest s.
    A sum with no choice, or with too many values, has one case that changes nothing.
    """
    last, coefficients = sums.factors[-1], sums.coefficients.integers
    # A big M is large, so the smallest coefficient is part of the comparison, and not of its guard.
    smallest = np.lexsort((np.abs(coefficients), sums.owners))[sums.starts[:-1]]
    choice = variables.choice[last[smallest]]
    choice[variables.options[last[smallest]] > TUNING.most_cases_of_a_guard] = NO_CHOICE
    is_offset = (variables.choice[last] == choice[sums.owners]) & (sums.term_degrees == 1)
    is_offset &= choice[sums.owners] != NO_CHOICE
    open_options = np.flatnonzero((variables.choice != NO_CHOICE) & (variables.span > 0))

    # A row for each sum, with a place for each open option.
    counts = np.where(choice == NO_CHOICE, 0, variables.options[choice])
    is_option = np.arange(TUNING.most_cases_of_a_guard) < counts[:, None]
    offsets = np.zeros(is_option.shape, np.int64)
    offsets[sums.owners[is_offset], variables.open_rank[last[is_offset]]] = coefficients[is_offset]
    offsets = np.where(is_option, offsets, offsets[:, :1])
    ordered = np.sort(offsets, axis=1)
    side, place = np.nonzero(np.diff(ordered, axis=1, prepend=ordered[:, :1] - 1))
    case, rank = np.nonzero(is_option[side] & (offsets[side] > ordered[side, place, None]))
    options = open_options[np.searchsorted(open_options, choice[side[case]]) + rank]
    is_beyond = Polynomials.of_terms(starts_by_owner(case, len(side)), options)
    return side, ordered[side, place], is_beyond, sums.keep_terms(~is_offset).take(side)


def add_guards(restatement: Restatement, guards: Guards, axes: Axes) -> Callable[[], list[Guard]]:
    """Returns a way to list the guards for the checker."""
    single, double = (guards.take(np.flatnonzero(guards.sums.counts == n)) for n in (1, 2))
    literals = axes.reaches(
        single.sums.factors[-1], single.sums.coefficients.integers, single.limits
    )
    first, shared = distinct(first_equal_rows(double.sums, double.limits))
    comparisons = double.take(first)
    bits = restatement.new_thresholds(comparisons.sums, comparisons.limits)
    both = Guards.concat([single, double])
    holds = Polynomials.concat([literals, Polynomials.monomials(bits[shared])])
    restatement.add_rows(restatement.rewritten(both.waivers) + holds, both.rows, lower=0)
    _add_comparisons(restatement, comparisons, bits, axes)

    def listed() -> list[Guard]:
        waivers, sums, forms = map(plain_polynomials, (both.waivers.merged(), both.sums, holds))
        return list(map(Guard, both.rows.tolist(), waivers, sums, both.limits.tolist(), forms))

    return listed


def _add_comparisons(restatement: Restatement, guards: Guards, bits: Array, axes: Axes) -> None:
    """For h = [pa + qb >= t] and each value v of a: 0 <= h + [pa <= pv] - [qb >= t - pv] <= 1.

    The upper limit says that h implies the comparison. The lower one holds wherever h has its
    true value, and makes the range two wide, which the paired penalty takes without slack.
    """
    variable = guards.sums.factors[-1].reshape(-1, 2)
    coefficient = guards.sums.coefficients.integers.reshape(-1, 2)
    by_size = np.argsort(axes.counts[axes.number[variable]], axis=1, kind="stable")
    (a, b), (p, q) = (np.take_along_axis(x, by_size, 1).T for x in (variable, coefficient))
    counts = axes.counts[axes.number[a]]
    each = owners_of(counts)
    scaled_value = p[each] * axes.values[axes.number[a[each]], ranks(counts)]
    premise = axes.reaches(a[each], -p[each], -scaled_value)
    conclusion = axes.reaches(b[each], q[each], guards.limits[each] - scaled_value)
    needed = np.flatnonzero((conclusion.counts > 0) | ~conclusion.constant.nonzero())
    sums = Polynomials.monomials(bits[each]) + premise - conclusion
    restatement.add_rows(sums.take(needed), guards.rows[each[needed]], lower=0, upper=1)
