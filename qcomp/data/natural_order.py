"""The order that numbers, dates and clock times have by themselves, also when written as text."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from qcomp.columns.members import exact_number
from qcomp.data.textfile import parse_number

_DAY_FIRST_OR_MONTH = re.compile(r"([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_YEAR_FIRST = re.compile(r"([0-9]{4})([./-])([0-9]{1,2})(?:\2([0-9]{1,2}))?")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?")


def ascending(members: Sequence[Hashable]) -> list[Hashable] | None:
    """None unless they are all of one such kind, and every way to read them gives one order."""
    readings: list[Callable[[Any], Any]] = [_as_number, _as_moment, _as_clock_time]
    readings += [partial(_as_written_date, day_first) for day_first in (True, False)]
    orders = []
    for reading in readings:
        try:
            keys = [reading(member) for member in members]
            if None not in keys and len(set(keys)) == len(keys):
                orders.append(
                    [members[at] for at in sorted(range(len(keys)), key=keys.__getitem__)]
                )
        except (ValueError, TypeError):  # no such day; or times with a zone and without
            continue
    return orders[0] if orders and orders.count(orders[0]) == len(orders) else None


def _as_number(member: Any) -> Any:
    return parse_number(member) if isinstance(member, str) else exact_number(member)


def _as_moment(member: Any) -> datetime.datetime | None:
    if isinstance(member, datetime.date):
        member = member.isoformat()
    if not isinstance(member, str):
        return None
    if day := _YEAR_FIRST.fullmatch(member):
        return datetime.datetime(int(day[1]), int(day[3]), int(day[4] or 1))
    return datetime.datetime.fromisoformat(member)


def _as_clock_time(member: Any) -> tuple[int, ...] | None:
    found = _CLOCK.fullmatch(str(member))
    return tuple(int(part) for part in found.groups("0")) if found else None


def _as_written_date(day_first: bool, member: Any) -> datetime.date | None:
    """With full stops, the day always comes first."""
    found = _DAY_FIRST_OR_MONTH.fullmatch(member) if isinstance(member, str) else None
    if not found or (found[2] == "." and not day_first):
        return None
    first, second, year = int(found[1]), int(found[3]), int(found[4])
    day, month = (first, second) if day_first else (second, first)
    return datetime.date(year + 2000 * (year < 100), month, day)
