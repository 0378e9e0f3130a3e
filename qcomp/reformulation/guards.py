"""Lifts big-M rows back into guarded comparisons, and states those on domain walls.

The row a - b + 10x + 10y >= 1, for a and b in 0..9, says "x or y or a > b". It becomes the
clause x + y + h >= 1, where the new bit h may be 1 only if a > b. That needs no slack at all.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, distinct, join, mask_of, owners_of, ranks
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.program.bounds import bounds, box_bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import coprime
from qcomp.reformulation.axes import Axes
from qcomp.reformulation.restatement import Restatement


@dataclass(frozen=True, eq=False)
class Guards:
    """Entry k is one side of row rows[k], and holds if waivers[k] + [sums[k] >= limits[k]] >= 0.

    The sums are linear in one or two integers. The waivers are whole, and over bits.
    """

    rows: Array
    waivers: Polynomials
    sums: Polynomials
    limits: Array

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
    count, big_m = coprime(sides.keep_terms(~is_integer))
    least, most = (end.integers for end in box_bounds(compared, variables))
    step = big_m.integers
    # At a count of `enough` the row always holds. Two below that it must be out of reach.
    enough = -((least - limit) // step)
    lowest = np.maximum(-((most - limit) // step), bounds(count, variables)[0].integers)
    is_guard = ~mask_of(rows[enough - lowest > 1], len(flat.rows))[rows]
    guards = Guards(rows, count.shifted(Numbers(-enough)), compared, limit - step * (enough - 1))
    return guards.take(np.flatnonzero(is_guard))


def add_guards(restatement: Restatement, guards: Guards, axes: Axes) -> None:
    single, double = (guards.take(np.flatnonzero(guards.sums.counts == n)) for n in (1, 2))
    terms = single.sums
    holds = axes.reaches(terms.factors[-1], terms.coefficients.integers, single.limits)
    restatement.add_rows(restatement.rewritten(single.waivers) + holds, single.rows, lower=0)

    first, shared = distinct(first_equal_rows(double.sums, double.limits))
    comparisons = double.take(first)
    bits = restatement.new_thresholds(comparisons.sums, comparisons.limits)
    clauses = restatement.rewritten(double.waivers) + Polynomials.monomials(bits[shared])
    restatement.add_rows(clauses, double.rows, lower=0)
    _add_comparisons(restatement, comparisons, bits, axes)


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
