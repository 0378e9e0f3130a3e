"""Variables that an equality defines, such as slack written by hand. The search solves for them.

In x + y + s0 + 2 s1 == 5, if the bits s0 and s1 occur in no other row, they are one number s from
0 to 3. The row becomes 2 <= x + y <= 5, and s becomes 5 - x - y wherever it is read.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from qcomp.analysis.equalities import solved_for
from qcomp.columns.arrays import Array, join, mask_of, run_starts, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.batch import whole_values
from qcomp.program.rows import Rows

_MOST_NEW_TERMS = 50_000


@dataclass(frozen=True, eq=False)
class Dependents:
    """Group g is variables[starts[g]:starts[g + 1]], by rising `step`. It makes up `totals[g]`:
    the sum of step * (variable - low)."""

    variables: Array
    starts: Array
    step: Array
    low: Array
    span: Array
    totals: Polynomials

    @staticmethod
    def found_in(
        objective: Polynomials, rows: Rows, is_plain: Array, low: Array, high: Array
    ) -> tuple[Dependents, Polynomials, Rows]:
        """Also the objective and the rows without them. Only plain variables can be dependents."""
        sums, size, span = rows.sums, len(low), high - low
        groups = list(_groups(objective, rows, is_plain, span))
        terms, starts = join(groups), starts_of(np.array([*map(len, groups)], np.int64))
        variables, signed = sums.factors[-1, terms], sums.coefficients.integers[terms]
        leaders = terms[starts[:-1]]
        own, steps_at_low = sums.owners[leaders], Numbers(abs(signed) * low[variables])
        totals = solved_for(sums, Numbers(rows.lower), leaders, absorbed=terms)
        totals = totals.shifted(-steps_at_low.sum_by(starts))
        found = Dependents(variables, starts, abs(signed), low[variables], span[variables], totals)
        if not groups:
            return found, objective, rows
        is_dependent = mask_of(variables, size)
        forms = Polynomials.monomials(np.arange(size)).keep_terms(~is_dependent)
        forms += totals.sum_into(variables[starts[:-1]], size).shifted(Numbers(low * is_dependent))
        # In place of each defining row: its total is within the group's reach.
        reach = Numbers(abs(signed) * span[variables]).sum_by(starts).integers
        kept = rows.keep(~mask_of(own, len(rows)))
        within = Rows(totals, 0 * reach, reach, 0 * reach - 1, reach + 1)
        rows = Rows.concat([replace(kept, sums=kept.sums.substituted(forms, high == 1)), within])
        return found, objective.substituted(forms, high == 1), rows

    def fill(self, point: Array) -> None:
        """Largest steps first, which always works, since no step is beyond the reach below it."""
        left = whole_values(self.totals, point[:, None])[:, 0]
        counts = np.diff(self.starts)
        for rank in reversed(range(counts.max(initial=0))):
            groups = np.flatnonzero(counts > rank)
            at = self.starts[groups] + rank
            steps = np.clip(left[groups] // self.step[at], 0, self.span[at])
            point[self.variables[at]] = self.low[at] + steps
            left[groups] -= steps * self.step[at]


def _groups(objective: Polynomials, rows: Rows, is_plain: Array, span: Array) -> Iterator[Array]:
    """For some equalities, the terms of their dependents."""
    sums, size = rows.sums, len(span)

    def uses(factors: Array) -> Array:
        return np.bincount(factors.ravel() + 1, minlength=size + 1)[1:]

    in_equality = (rows.lower == rows.upper)[sums.owners]
    in_products = uses(objective.factors[:, objective.term_degrees > 1])
    in_rows = uses(sums.factors)
    is_alone = (in_rows == 1) & (in_products == 0)
    fits = is_plain & (uses(sums.factors[:, in_equality]) == 1) & (is_alone | (span > 1))
    fits &= (uses(sums.factors[:, sums.term_degrees > 1]) == 0) & (in_products <= 2)
    variable, signed = sums.factors[-1], sums.coefficients.integers
    terms = np.flatnonzero(in_equality & fits[variable])
    terms = terms[np.lexsort((-span[variable[terms]], abs(signed[terms]), sums.owners[terms]))]
    is_linear = objective.term_degrees == 1
    costs = np.bincount(
        objective.factors[-1, is_linear], objective.coefficients.floats()[is_linear], size
    )
    room = _MOST_NEW_TERMS
    for start, end in pairwise(run_starts(sums.owners[terms]).tolist()):
        best: list[int] = []
        best_reach = 1
        for first in terms[start:end][abs(signed[terms[start:end]]) == 1][:64].tolist():
            group, reach, price = [first], span[variable[first]], costs[variable[first]]
            for term in terms[start:end].tolist() if is_alone[variable[first]] else ():
                step, at = signed[term] * signed[first], variable[term]
                if reach // 2 < step <= reach + 1 and term != first and is_alone[at]:
                    if costs[at] == step * price:
                        group, reach = [*group, term], reach + step * span[at]
            if reach > best_reach:
                best, best_reach = group, reach
        if best:
            width, leader = int(sums.counts[sums.owners[best[0]]]), variable[best[0]]
            growth = width * (in_rows[leader] - 1) + width**2 * in_products[leader] // 2
            if growth <= room:
                room -= growth
                yield np.array(best)
