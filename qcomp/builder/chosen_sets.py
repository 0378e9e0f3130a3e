"""Sets whose members depend on variables, such as `{van[j] for j in Job}`: `in`, and `size`."""

from __future__ import annotations

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.comparing import compare
from qcomp.builder.conditions import Bit, Condition, junction
from qcomp.builder.tabulating import Tabulator
from qcomp.builder.values import Cases, Collection, Value, as_cases, as_members
from qcomp.columns.arrays import distinct, joint_keys, sort_order, starts_by_owner
from qcomp.columns.numbers import Numbers


def is_among(algebra: Algebra, value: Value, items: Collection) -> Condition:
    parts = [(rows, compare(algebra, value.take(rows), "==", own)) for rows, own in items.parts]
    return junction(True, len(items), parts)


def number_of_values(tabulator: Tabulator, items: Collection) -> Value:
    """A value counts if any item takes it."""
    if not len(items.owners):
        return Numbers.zeros(len(items))
    cases = Cases.concat([as_cases(tabulator.cases(own)) for _, own in items.parts])
    rows = items.owners[cases.owners]
    first, value = distinct(joint_keys([rows, as_members(cases.values).positions]))
    order = sort_order(value)
    each = Cases(np.arange(len(order) + 1), cases.factors[:, order], Numbers.zeros(len(order)))
    applies = Bit(each.weighted(Numbers.full(len(order), 1)))
    is_taken = junction(True, len(first), [(value[order], applies)])
    return tabulator.algebra.polynomial(is_taken).sum_by(starts_by_owner(rows[first], len(items)))
