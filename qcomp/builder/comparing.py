"""Comparisons and membership, for every kind of operand."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.calendar import comparable, dates_in
from qcomp.builder.conditions import (
    Bit,
    Comparison,
    Condition,
    Truth,
    agreement,
    all_of,
    junction,
)
from qcomp.builder.ordering import order_of
from qcomp.builder.values import (
    Cases,
    Listed,
    Value,
    as_members,
    as_numbers,
    case_by_case,
    is_data,
    numbers_if_any,
)
from qcomp.columns.arrays import (
    Array,
    cross,
    distinct,
    join,
    joint_keys,
    sort_order,
    starts_by_owner,
)
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets

TESTS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
TESTS |= {">": operator.gt, ">=": operator.ge}


def compare_chain(algebra: Algebra, values: Sequence[Value], signs: Sequence[str]) -> Condition:
    """`5 <= x <= 100` is one row with both its limits; other chains are taken link by link."""
    if len(signs) == 2 and signs[0][0] == signs[1][0] == ">":
        values, signs = values[::-1], [sign.replace(">", "<") for sign in signs[::-1]]
    if len(signs) == 2 and signs[0][0] == signs[1][0] == "<":
        low, high = numbers_if_any(values[0]), numbers_if_any(values[2])
        if low is not None and high is not None and not is_data(values[1]):
            strict = (signs[0] == "<", signs[1] == "<")
            return Comparison(algebra.polynomial(values[1]), low, high, strict)
    return all_of([compare(algebra, *link) for link in zip(values, signs, values[1:])])


def compare(algebra: Algebra, left: Value, sign: str, right: Value) -> Condition:
    if sign == "!=":
        return compare(algebra, left, "==", right).negated()
    if isinstance(left, Sets) and isinstance(right, Sets):
        return Truth(left.equals(right))
    left, right = comparable(left, right)
    if is_data(left) and is_data(right):
        return Truth(_compare_data(left, sign, right))
    if has_cases(left) and has_cases(right):
        if sign == "==" and isinstance(left, Cases) and isinstance(right, Cases):
            return _same_choice(left, right)
        cases, resolved = case_by_case([left, right])
        return cases.where(_compare_data(resolved[0], sign, resolved[1]))
    if sign == "==" and (mine := _parts(left)) and len(mine) == len(theirs := _parts(right)):
        return all_of([compare(algebra, a, sign, b) for a, b in zip(mine, theirs)])
    if sign == "==" and isinstance(left, Condition) and isinstance(right, Condition):
        return agreement(left, right)
    difference, zero = (
        algebra.polynomial(left) - algebra.polynomial(right),
        Numbers.zeros(len(left)),
    )
    lower, upper = (None if "<" in sign else zero), (None if ">" in sign else zero)
    return Comparison(difference, lower, upper, (sign == ">", sign == "<"))


def has_cases(value: Value) -> bool:
    """Whether it is data, a choice, or a tuple of those alone."""
    if isinstance(value, Listed):
        return all(map(has_cases, value.items))
    return is_data(value) or isinstance(value, Cases)


def _parts(value: Value) -> Sequence[Value]:
    if isinstance(value, Cases):
        return [replace(value, values=as_members(each)) for each in _parts(value.values)]
    if isinstance(value, Members):
        return value.parts() or ()
    return value.items if isinstance(value, Listed) else ()


def _compare_data(left: Value, sign: str, right: Value) -> Array:
    if sign == "==" and (numbers_if_any(left) is None or numbers_if_any(right) is None):
        both = Members.concat([as_members(left), as_members(right)]).positions
        return np.equal(both[: len(left)], both[len(left) :])
    return np.asarray(TESTS[sign](order_of(left, right), 0))


def _same_choice(left: Cases, right: Cases) -> Bit:
    """A join on the value, so k options give k terms and not k * k."""
    values = Members.concat([as_members(left.values), as_members(right.values)])
    owners = join([left.owners, right.owners])
    first, rank = distinct(joint_keys([owners, values.positions]))
    sides = np.split(rank, [len(left.values)])
    starts, *picks = cross(*(starts_by_owner(side, len(first)) for side in sides))
    factors = np.vstack(
        [
            cases.factors.take(sort_order(side)[pick], axis=1)
            for cases, side, pick in zip((left, right), sides, picks)
        ]
    )
    ones = Numbers.full(factors.shape[1], 1)
    return Bit(
        Cases(starts[starts_by_owner(owners[first], len(left))], factors, ones).weighted(ones)
    )


def has_value(choices: Cases, entries: Array, wanted: Value) -> Bit:
    """`choices.take(entries) == wanted`, as a join. Comparing case by case would take a step for
    each option of each row, where this takes one for each option, and one for each row."""
    values = Members.concat([*map(as_members, comparable(choices.values, wanted))]).positions
    first, group = distinct(joint_keys([join([choices.owners, entries]), values]))
    of_cases, of_rows = np.split(group, [len(choices.values)])
    ones = Numbers.full(len(of_cases), 1)
    factors = choices.factors.take(sort_order(of_cases), axis=1)
    grouped = Cases(starts_by_owner(of_cases, len(first)), factors, ones)
    return Bit(grouped.weighted(ones).take(of_rows))


def is_member(algebra: Algebra, value: Value, sets: Sets) -> Condition:
    if dates_in(value) is not None or dates_in(sets.items) is not None:
        owners, items = sets.expand()
        value, days = comparable(value, items)
        sets = sets if days is items else Sets.collect(len(sets), owners, as_members(days))
    if is_data(value):
        return Truth(sets.contains(as_members(value)))
    if has_cases(value):
        cases, (resolved,) = case_by_case([value])
        return cases.where(sets.take(cases.owners).contains(as_members(resolved)))
    owners, items = sets.expand()
    if items.parts() and len(edges := np.flatnonzero(items.are_edges())):
        both = zip(items.parts() or (), items.take(edges).turned().parts() or ())
        owners = join([owners, owners[edges]])
        order = sort_order(owners)
        owners = owners[order]
        items = Members.of_parts([Members.concat(ends) for ends in both]).take(order)
    if not len(items):
        return Truth(np.zeros(len(sets), bool))
    wanted = items if isinstance(value, Listed) else as_numbers(items)
    return junction(True, len(sets), [(owners, compare(algebra, value.take(owners), "==", wanted))])
