"""`all different`: no two items of a collection are equal.

Over choices, its rows say that each value is taken at most once, which is what CP-SAT would make of
it anyway. Over numbers they keep each pair apart, with a bit for each pair, and CP-SAT does better
with the constraint itself.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.comparing import compare
from qcomp.builder.conditions import (
    Comparison,
    Condition,
    Truth,
    junction,
)
from qcomp.builder.globals.base import Built, Global
from qcomp.builder.values import (
    Cases,
    Collection,
    Value,
    as_cases,
    as_members,
    depends_on_choices,
    is_data,
)
from qcomp.columns.arrays import (
    Array,
    counts_of,
    distinct,
    joint_keys,
    pairs_within,
    sort_order,
    starts_by_owner,
)
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.program.bounds import bounds
from qcomp.program.globals.native import Solver
from qcomp.program.variables import WIDEST_RANGE


@dataclass(frozen=True, eq=False)
class AllDifferent(Global):
    """For CP-SAT: no two `arguments` of one segment are equal."""

    arguments: Polynomials
    starts: Array

    @classmethod
    def build(
        cls, algebra: Algebra, items: Collection, *numbers: Value, measured: bool = False
    ) -> Built:
        """If the miss is to be `measured`, the rows are kept even where they cannot all hold."""
        parts = [part for _, part in items.parts]
        if all(map(is_data, parts)):
            members = Members.concat([as_members(part) for part in parts])
            return Built(
                Truth(Sets.collect(len(items), items.owners, members).counts == items.counts)
            )
        if all(is_data(part) or depends_on_choices(part) for part in parts):
            return Built(_no_value_twice(items, measured))
        values, starts = algebra.in_order(items)
        values = algebra.simplified(values)
        is_whole = values.constant.is_whole().all() and values.coefficients.is_whole().all()
        condition = _pairs_apart(algebra, values, starts, bool(is_whole))
        ends = bounds(values, algebra.variables)
        fits = is_whole and max(each.floor().peak for each in ends) <= WIDEST_RANGE
        return Built(condition, cls(values, starts) if fits else None)

    def post(self, solver: Solver, columns: list[int]) -> None:
        for start, end in pairwise(self.starts.tolist()):
            solver.add_all_different(columns[start:end])


def _pairs_apart(algebra: Algebra, values: Polynomials, starts: Array, is_whole: bool) -> Condition:
    """Whole numbers must also have as many values between them as there are items."""
    size, (left, right) = len(starts) - 1, pairs_within(starts)
    owners = np.repeat(np.arange(size), counts_of(starts))
    if algebra.helpers.style.is_optimised and len(left) > len(values):
        values = algebra.helpers.named(values)
    conditions = [(owners[left], compare(algebra, values.take(left), "!=", values.take(right)))]
    if is_whole:
        least, most = bounds(values, algebra.variables)
        spare = most.max_by(starts) - least.min_by(starts) - Numbers(counts_of(starts) - 1)
        conditions.append((np.arange(size), Truth(spare.sign() >= 0)))
    return junction(False, size, conditions)


def _no_value_twice(collection: Collection, measured: bool) -> Condition:
    """Each value is taken at most once; exactly once if there are no more values than items."""
    cases, size = Cases.concat([as_cases(part) for _, part in collection.parts]), len(collection)
    owners = collection.owners[cases.owners]
    first, rank = distinct(joint_keys([owners, as_members(cases.values).positions]))
    ones = Numbers.full(len(rank), 1)
    takers = Cases(starts_by_owner(rank, len(first)), cases.factors[:, sort_order(rank)], ones)
    spare = np.bincount(owners[first], minlength=size) - collection.counts
    lower = Numbers.of_array(spare[owners[first]] == 0)
    once = Comparison(
        takers.weighted(ones), lower, Numbers.full(len(first), 1), lower_is_implied=True
    )
    enough = Truth((spare >= 0) | measured)
    return junction(False, size, [(owners[first], once), (np.arange(size), enough)])
