"""Members that are dates: Python's own, or text such as "2027-01-04", as a file holds them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.members import Members, Symbols

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# Days are numbered as in a spreadsheet.
DAY_ZERO = datetime.date(1899, 12, 30).toordinal()
LAST_DAY = datetime.date.max.toordinal() - DAY_ZERO


def as_date(member: Any) -> datetime.date | None:
    """None for anything else, such as a date with a time of day."""
    if isinstance(member, datetime.datetime):
        return member.date() if member.time() == datetime.time() else None
    if isinstance(member, str) and _ISO_DATE.fullmatch(member):
        try:
            return datetime.date.fromisoformat(member)
        except ValueError:
            return None
    return member if isinstance(member, datetime.date) else None


def days_of(members: Members) -> Array | None:
    """The number of each one's day, if they are all dates."""
    if not (isinstance(members.universe, Symbols) and len(members) and as_date(members.item(0))):
        return None
    used, places = np.unique(members.positions, return_inverse=True)
    dates = [as_date(each) for each in Members(members.universe, used).values()]
    days = [each.toordinal() - DAY_ZERO for each in dates if each]
    return np.array(days, np.int64)[places] if len(days) == len(dates) else None


def dates_like(example: Any, days: Array) -> Members:
    """The dates of these days, written as the example is."""

    def written(day: int) -> Hashable:
        if isinstance(example, str):
            return datetime.date.fromordinal(day).isoformat()
        moved: Hashable = example + datetime.timedelta(day - example.toordinal())
        return moved

    used, places = np.unique(days, return_inverse=True)
    return Members(Symbols([*map(written, (used + DAY_ZERO).tolist())], is_calendar=True), places)


def are_worked_out(members: Members) -> bool:
    """Such dates belong to no set of the user's, so only the calendar orders them."""
    return isinstance(members.universe, Symbols) and members.universe.is_calendar
