"""Python values as members and as exact numbers."""

from __future__ import annotations

import re
import reprlib
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Sized
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, Literal

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.estimates import numbers_from
from qcomp.columns.members import Universe, exact_number
from qcomp.columns.numbers import Numbers
from qcomp.errors import Code, DataError
from qcomp.limits import check_limit, limit

_WHOLE_TEXT = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:\.0*)?")


class FileObject(dict[Any, Any]):
    """A JSON object or a TOML table. Tools reorder its keys freely, so their order says nothing."""


def as_member(value: Any) -> Hashable:
    """NumPy scalars become Python's, a list a tuple, and 1.0 the integer 1."""
    if type(value) in (int, str):
        return value  # type: ignore[no-any-return]
    if isinstance(value, np.generic | np.ndarray) and value.dtype in (np.float32, np.float16):
        return as_member(np.asarray(value).astype(str).astype(float))  # keeps shortest decimals
    if isinstance(value, np.generic | np.ndarray):
        return as_member(value.tolist())
    if isinstance(value, list | tuple):
        return tuple(map(as_member, value))
    if value is None or not isinstance(value, Hashable) or value != value:
        raise DataError(Code.BAD_VALUE, f"{reprlib.repr(value)} cannot be a member of a set")
    number = exact_number(value) if isinstance(value, float | Fraction | Decimal) else None
    return int(number) if number is not None and number.denominator == 1 else value


def member_from_text(text: str) -> int | str:
    """`7` and `7.0` are the integer 7; `007` stays text, so that nothing is lost."""
    whole = _WHOLE_TEXT.fullmatch(text)
    return int(whole[1]) if whole else text


def members_of(raw: Any, name: Callable[[], str]) -> list[Hashable]:
    """The members of a set, in an order that is the same on every run."""
    if (
        isinstance(raw, str | bytes)
        or not isinstance(raw, Iterable)
        or getattr(raw, "ndim", 1) == 0
    ):
        message = f"{name()} must be a set, such as a list, but it is {reprlib.repr(raw)}"
        raise DataError(Code.BAD_VALUE, message)
    if isinstance(raw, range):
        size = max(0, (raw.stop - raw.start) // raw.step)
    else:
        raw = raw if isinstance(raw, Sized) else list(islice(raw, limit("size") + 1))
        size = len(raw)
    if size > limit("size"):
        check_limit("size", size, f"{name()} has {{}} members")
    # A pandas Series would widen short floats, but its array does not.
    members = [
        as_member(each) for each in (getattr(raw, "array", raw) if hasattr(raw, "dtype") else raw)
    ]
    if isinstance(raw, set | frozenset):
        members.sort(key=_any_order)
    return members


def _any_order(member: Any) -> tuple[Any, ...]:
    if isinstance(member, tuple):
        return 2, tuple(map(_any_order, member))
    if isinstance(member, frozenset):
        return 3, sorted(map(_any_order, member))
    number = exact_number(member)
    return (1, str(member)) if number is None else (0, number)


def find_leniently(universe: Universe, keys: Sequence[Any]) -> Array:
    """Positions of keys. A file can hold only text, so "1" also finds 1, and "1,2" finds (1, 2)."""
    found = universe.find_values(keys)
    for respell in (
        _as_read,
        _as_written,
        partial(_with_accents, "NFC"),
        partial(_with_accents, "NFD"),
    ):
        lost = np.flatnonzero(found < 0)
        if len(lost):
            found[lost] = universe.find_values([respell(keys[at]) for at in lost.tolist()])
    return found


def _as_read(key: Any) -> Any:
    if isinstance(key, str) and "," in key:
        return tuple(member_from_text(part.strip(" \"'")) for part in key.strip("()[] ").split(","))
    if isinstance(key, tuple):
        return tuple(map(_as_read, key))
    return member_from_text(key.strip()) if isinstance(key, str) else key


def _as_written(key: Any) -> Any:
    return tuple(map(_as_written, key)) if isinstance(key, tuple) else str(key)


def one_spelling(member: Any) -> Any:
    """The same for all ways to store the member's accents."""
    return member if type(member) is int else _with_accents("NFC", member)


def _with_accents(form: Literal["NFC", "NFD"], key: Any) -> Any:
    """Systems differ on whether an accent is a character of its own."""
    if isinstance(key, tuple):
        return tuple(_with_accents(form, part) for part in key)
    return unicodedata.normalize(form, key) if isinstance(key, str) else key


def numbers_of(values: Any, kind: str, label: Callable[[int], str]) -> Numbers:
    """Exact numbers of the declared kind: `real`, `int` or `bool`."""

    def refuse(faulty: Array, wanted: str) -> None:
        row = first_true(faulty)
        if row is not None:
            value = values[row].item() if isinstance(values[row], np.generic) else values[row]
            message = f"{label(row)} must be {wanted}, but it is {reprlib.repr(value)}"
            raise DataError(Code.BAD_VALUE, message)

    array = as_array(values)
    if array is not None:
        refuse(~np.isfinite(array), "a finite number")
        numbers = numbers_from(array)
    else:
        exact = [exact_number(value) for value in values]
        refuse(np.array([value is None for value in exact]), "a finite number")
        numbers = Numbers.of_fractions([value or 0 for value in exact])
    if kind == "int":
        refuse(~numbers.is_whole(), "a whole number")
    if kind == "bool":
        refuse(numbers.nonzero() & ~numbers.equals(1), "true or false")
    return numbers


def as_array(values: Any) -> Array | None:
    """A numeric array, where making one changes no value."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values
    if set(map(type, values)) <= {int, bool, float}:
        array = np.array(values)
        if array.dtype.kind in "bi" or (
            array.dtype.kind == "f" and not (abs(array) >= 2**53).any()
        ):
            return array
    return None


def is_mapping(value: Any) -> bool:
    """A mapping, or a pandas Series, which is keyed like one."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and hasattr(value, "index"))
