"""What `<`, `min` and `max` mean on data: numbers go by value, other members by their set."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qcomp.builder.values import Listed, Value, as_members, as_numbers, numbers_if_any
from qcomp.columns.arrays import Array, distinct, first_true, join
from qcomp.columns.dates import are_worked_out, days_of
from qcomp.columns.members import Members, Symbols, Universe, exact_number, wholes
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError


def order_of(left: Value, right: Value) -> Array:
    """-1 where the left comes first, 0 where the two are equal, and 1 elsewhere."""
    numbers = numbers_if_any(left), numbers_if_any(right)
    if numbers[0] is not None and numbers[1] is not None:
        return (numbers[0] - numbers[1]).sign()
    if isinstance(left, Listed) and isinstance(right, Listed):
        return _part_by_part(left, right)
    first, second = as_members(left), as_members(right)
    sets = [side.universe for side in (left, right) if isinstance(side, Members)]
    is_by_days = are_worked_out(first) or are_worked_out(second)
    both = None if is_by_days else _in_one_set([first, second], sets)
    if both is None and days_of(first) is not None and days_of(second) is not None:
        return (as_numbers(first) - as_numbers(second)).sign()
    if both is None:
        return _part_by_part(left, right)
    order: Array = np.sign(both.positions[: len(first)] - both.positions[len(first) :])
    if isinstance(both.universe, Symbols):
        is_number = np.array([exact_number(each) is not None for each in both.universe.values])
        rows = np.flatnonzero(is_number[both.positions].reshape(2, -1).all(axis=0))
        if len(rows):
            order[rows] = (as_numbers(first.take(rows)) - as_numbers(second.take(rows))).sign()
    return order


def check_one_order(values: Sequence[Value]) -> None:
    """The least of several members is defined only where `<` between them is."""
    columns = [each for each in values if isinstance(each, Members) and len(each)]
    if any(map(are_worked_out, columns)) and all(days_of(each) is not None for each in columns):
        return
    if len(columns) > 1 and any(column.numbers() is None for column in columns):
        if _in_one_set(columns, [column.universe for column in columns]) is None:
            raise _no_order(*columns[:2])


def _part_by_part(left: Value, right: Value) -> Array:
    """Tuples that no set orders go by their first parts, then by the next."""
    mine, theirs = (
        (side.items if isinstance(side, Listed) else as_members(side).parts()) or ()
        for side in (left, right)
    )
    order = np.zeros(len(left), np.int64)
    if len(left) and (not mine or len(mine) != len(theirs)):
        raise _no_order(as_members(left), as_members(right))
    for one, other in zip(mine, theirs):
        tied = np.flatnonzero(order == 0)
        order[tied] = order_of(one.take(tied), other.take(tied))
    return order


def _in_one_set(columns: Sequence[Members], sets: Sequence[Universe]) -> Members | None:
    """The members within the largest of their sets or, failing that, of those they came from."""
    for group in (sets, wholes(sets)):
        largest = max(map(len, group), default=0)
        readings = [
            Members(universe, join([universe.find(column) for column in columns]))
            for universe in dict.fromkeys(group)
            if len(universe) == largest
        ]
        readings = [each for each in readings if (each.positions >= 0).all()]
        for other in readings[1:]:
            _check_agreement(readings[0], other)
        if readings:
            return readings[0]
    return None


def _check_agreement(one: Members, other: Members) -> None:
    ascending = distinct(one.positions)[0]
    fall = first_true(np.diff(other.positions[ascending]) < 0)
    if fall is not None:
        earlier, later = map(show_member, one.take(ascending[fall : fall + 2]).values())
        message = f"{earlier} comes before {later} in one of these sets, and after it in the other"
        raise SpecError(Code.WRONG_KIND, message, note="take both sides from one set")


def _no_order(first: Members, second: Members) -> SpecError:
    shown = " and ".join(show_member(side.item(0)) for side in (first, second))
    return SpecError(Code.WRONG_KIND, f"{shown} are not in one set, so they have no order")
