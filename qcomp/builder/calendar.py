"""Arithmetic on members that are dates. As a number, a date is its day in a spreadsheet's count.

So two dates subtract to a number of days, and a date with some days added is a date again.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qcomp.builder.values import Cases, Value, as_numbers, numbers_if_any
from qcomp.columns.dates import LAST_DAY, dates_like, days_of
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers


def dates_in(value: Value) -> Members | None:
    """The value itself, or its cases, if those are all dates."""
    members = value.values if isinstance(value, Cases) else value
    return members if isinstance(members, Members) and days_of(members) is not None else None


def dated_sum(total: Value, terms: Sequence[Value], signs: Sequence[str]) -> Value:
    """A sum that leaves one date over, as dates, if it is data or has cases."""
    dated = [(sign, d) for sign, term in zip(signs, terms) if (d := dates_in(term)) is not None]
    if sum(1 if sign == "+" else -1 for sign, _ in dated) != 1:
        return total
    days = total.values if isinstance(total, Cases) else total
    if not isinstance(days, Numbers) or (dates := as_dates(days, dated[0][1])) is None:
        return total
    return replace(total, values=dates) if isinstance(total, Cases) else dates


def as_dates(days: Numbers, like: Members) -> Members | None:
    """None if some number is no day of the calendar."""
    if not (days.is_whole().all() and days.positive().all() and days.floats().max() <= LAST_DAY):
        return None
    return dates_like(like.item(0), days.floor().integers)


def comparable(left: Value, right: Value) -> tuple[Value, Value]:
    """Dates are compared with numbers, and with dates that are written otherwise, as days."""
    one, other = dates_in(left), dates_in(right)
    if one is None and other is None:
        return left, right
    if one is not None and other is not None:
        is_alike = type(one.item(0)) is type(other.item(0))
        return (left, right) if is_alike else (_as_days(left), _as_days(right))
    plain = right if other is None else left
    if numbers_if_any(plain.values if isinstance(plain, Cases) else plain) is None:
        return left, right
    return _as_days(left), _as_days(right)


def _as_days(value: Value) -> Value:
    if isinstance(value, Cases):
        return replace(value, values=as_numbers(value.values))
    return as_numbers(value)
