"""Clock times and dates, where a number is wanted."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from qcomp.columns.dates import DAY_ZERO, LAST_DAY, as_date
from qcomp.errors import Code, DataError

# A time of day, or a length of time. A spreadsheet's 24:00 is the start of its first day.
_CLOCK = re.compile(
    r"(?i)(?:(?P<days>\d+) days?, |1900-01-0(?P<first_days>\d) )?"
    r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
)
_MINUTES_A_DAY = 24 * 60
MEANINGS = {
    "clock time": "minutes after midnight",
    "date": "a spreadsheet's numbers of days, in which 2000-01-01 is 36526",
}


@dataclass(frozen=True)
class Moment:
    """`place` starts a message about it."""

    amount: Fraction
    kind: str
    text: str = field(compare=False)
    place: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text


def moment_in(value: Any, place: str = "") -> Moment | None:
    if isinstance(value, datetime.timedelta):
        microseconds = value // datetime.timedelta(microseconds=1)
        return Moment(Fraction(microseconds, 60 * 10**6), "clock time", str(value), place)
    if not isinstance(value, str | datetime.time | datetime.date):
        return value if isinstance(value, Moment) else None
    text = str(value).strip()
    found = _CLOCK.fullmatch("24:00" if text == "1900-01-01" else text.replace("\u202f", " "))
    if not found:
        date = as_date(value)
        return Moment(Fraction(date.toordinal() - DAY_ZERO), "date", text, place) if date else None
    hours = int(found["hours"])
    if found["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    minutes = int(found["days"] or found["first_days"] or 0) * _MINUTES_A_DAY
    minutes += 60 * hours + int(found["minutes"])
    return Moment(
        minutes + round(Fraction(found["seconds"] or 0), 2) / 60, "clock time", text, place
    )


def with_moments_as_numbers(name: str, values: Any) -> tuple[Any, str | None]:
    """The values of a table of numbers; and their kind, if they were clock times or dates.

    Those are believed only where the whole table has them. A lone one is more likely a number that
    a spreadsheet has spoilt, and a plain 9 among clock times may mean nine o'clock.
    """
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        values = values.astype(f"{values.dtype.kind}8[us]").tolist()
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values, None
    if set(map(type, values)) <= {int, float, bool}:
        return values, None
    moments = [moment_in(value) for value in values]
    if (first := next(filter(None, moments), None)) is None:
        return values, None
    for value, moment in zip(values, moments):
        is_midnight = first.kind == "clock time" and value == 0
        if not is_midnight and (moment is None or moment.kind != first.kind):
            message = f"{first.place}expected a number, but found `{first}`"
            note = f"`{name}` also has `{value}`; write all of its values as {first.kind}s, or none"
            raise DataError(
                Code.MALFORMED_FILE if first.place else Code.BAD_VALUE, message, note=note
            )
    amounts = [moment.amount if moment else Fraction() for moment in moments]
    numbers = [int(each) if each.denominator == 1 else each for each in amounts]
    return numbers, first.kind


def moment_text(amount: Any, kind: str | None) -> str | None:
    """The date or the time that a whole number stands for, if it is of such a kind."""
    if type(amount) is not int or amount < 0:
        return None
    if kind == "date" and amount <= LAST_DAY:
        return datetime.date.fromordinal(amount + DAY_ZERO).isoformat()
    return f"{amount // 60:02}:{amount % 60:02}" if kind == "clock time" else None
