"""The functions of a set's order, and the product of sets."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qcomp.builder.frame import Frame
from qcomp.builder.values import Value, as_members, as_sets
from qcomp.columns.arrays import (
    Array,
    counts_of,
    cross,
    distinct,
    first_true,
    joint_keys,
    ranges,
    starts_of,
)
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError


def by_order(function: str, arguments: Sequence[Value], name: str, frame: Frame) -> Value:
    """`first`, `last`, `consecutive`, `position`, `next` or `prev`. The set is `name`."""
    sets = as_sets(arguments[-1]).in_own_order()
    if function == "consecutive":
        return _consecutive(sets)
    if function in ("first", "last"):
        message = f"`{name}` is empty, so it has no {function} member"
        frame.refuse(sets.counts == 0, Code.UNDEFINED_VALUE, message)
        return _at(sets, (sets.counts - 1) * (function == "last"))
    members = as_members(arguments[0])
    places = sets.rank_of(members) if len(members) else np.zeros(0, np.int64)

    def refuse(faulty: Array, code: Code, fault: str) -> None:
        if (row := first_true(faulty)) is not None:
            message = f"{show_member(members.item(row))} is {fault}"
            raise SpecError(code, message, note=frame.where(row))

    refuse(places < 0, Code.OUTSIDE_SET, f"not in `{name}`")
    if function == "position":
        return Numbers(places)
    places = places + (1 if function == "next" else -1)
    refuse(places < 0, Code.UNDEFINED_VALUE, f"the first of `{name}`, so nothing comes before it")
    refuse(
        places == sets.counts,
        Code.UNDEFINED_VALUE,
        f"the last of `{name}`, so nothing comes after it",
    )
    return _at(sets, places)


def _at(sets: Sets, places: Array) -> Members:
    return sets.items.take(sets.starts[sets.which] + places)


def _consecutive(sets: Sets) -> Sets:
    counts = np.maximum(counts_of(sets.starts) - 1, 0)
    earlier = ranges(sets.starts[:-1], counts)
    pairs = Members.of_parts([sets.items.take(earlier), sets.items.take(earlier + 1)])
    return Sets(sets.which, starts_of(counts), pairs)


def product_of(factors: Sequence[Sets]) -> Sets:
    """The tuples with a member of each, the last changing fastest. Rows that agree share them."""
    used, which = distinct(joint_keys([each.which for each in factors]))
    starts, parts = np.arange(len(used) + 1), list[Members]()
    for factor in factors:
        own, members = factor.in_own_order().take(used).flat()
        starts, left, right = cross(starts, own)
        parts = [*(part.take(left) for part in parts), members.take(right)]
    return Sets(which, starts, Members.of_parts(parts))
