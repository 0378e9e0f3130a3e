"""Tables from Python: mappings, nested lists, arrays and pandas objects, in any mixture."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, distinct, first_true, is_increasing, mask_of, run_starts
from qcomp.columns.index import Index, describe_set
from qcomp.columns.members import Tuples, Universe, is_unordered
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.frames import is_pandas, items_of
from qcomp.data.pair_matrices import values_at
from qcomp.data.rectangles import rectangle_of
from qcomp.data.scalars import as_member, find_leniently, is_mapping, member_from_text
from qcomp.errors import Code, DataError, plural
from qcomp.limits import check_limit


class Place:
    """A position in a list, standing for the member at that position of its axis."""

    __slots__ = ("length", "position")

    def __init__(self, position: int, length: int) -> None:
        self.position, self.length = position, length


class Record(NamedTuple):
    keys: tuple[Any, ...]
    value: Any


def entries_of(
    name: str,
    raw: Any,
    index: Index,
    axis_names: Sequence[str],
    holds_sets: bool,
    sets: Sequence[Sets],
) -> tuple[Array, Any]:
    """Which entries of the index the data has, and their values as they were given.

    `sets` are those declared so far, which order the sides of a matrix over pairs.
    """
    if not index.axes:
        return np.zeros(1, np.int64), [np.asarray(raw)[()] if getattr(raw, "ndim", 1) == 0 else raw]
    declared = f"{name}[{', '.join(axis_names)}]"
    array = None if holds_sets else _numeric_array(raw, declared)
    if array is not None:
        return np.arange(len(index)), _laid_over(array, index, sets, declared)
    is_grid = not (holds_sets or index.listed or any(axis.parts for axis in index.axes))
    if is_grid and (rectangle := rectangle_of(raw, len(index.axes))):
        values, keys_by_axis = rectangle
        if keys_by_axis:
            rows, across = (
                _positions(*each, declared) for each in zip(keys_by_axis, index.axes, axis_names)
            )
            cells = np.add.outer(rows * index.shape[1], across).ravel()
            return without_repeats(name, index, cells, values.ravel())
        if values.shape == index.shape:
            return np.arange(len(index)), values.ravel()
    found = records(raw, [len(axis.parts or "1") for axis in index.axes], holds_sets, declared)
    if not found:
        return np.zeros(0, np.int64), []
    if _fills_ragged_rows(found, index):
        return np.arange(len(index)), [record.value for record in found]
    columns = list(zip(*(record.keys for record in found)))
    positions: list[Array] = []
    for keys_on_axis, axis, axis_name in zip(columns, index.axes, axis_names):
        if index.listed:
            keys_on_axis = _along_rows(keys_on_axis, positions, index)
        positions.append(_positions(keys_on_axis, axis, axis_name, declared))
    entries = index.find(positions)
    row = first_true(entries < 0)
    if row is not None:
        keys = ", ".join(
            show_member(axis.members[at[row]]) for axis, at in zip(index.axes, positions)
        )
        raise DataError(Code.BAD_VALUE, f"the data has {name}[{keys}], which is outside {declared}")
    return without_repeats(name, index, entries, [record.value for record in found])


def _fills_ragged_rows(found: Sequence[Record], index: Index) -> bool:
    """Whether nested lists have just the lengths of the rows of a ragged index."""
    keys = [key for record in found for key in record.keys]
    if (
        not index.listed
        or len(found) != len(index)
        or not all(isinstance(key, Place) for key in keys)
    ):
        return False
    places = np.array([key.position for key in keys]).reshape(len(found), -1)
    moves = [np.diff(cells, axis=0) != 0 for cells in (places, np.column_stack(index.listed))]
    return np.array_equal(*(each.argmax(axis=1) for each in moves))


def _along_rows(keys: tuple[Any, ...], outer: Sequence[Array], index: Index) -> tuple[Any, ...]:
    """Lists as long as their rows of a ragged index follow each row's own order, not the axis'."""
    depth, cells = len(outer), index.listed or ()
    heads = run_starts(*cells[: depth + 1])[:-1]
    rows: dict[tuple[int, ...], list[int]] = {}
    for *prefix, position in np.column_stack(cells[: depth + 1])[heads].tolist():
        rows.setdefault(tuple(prefix), []).append(position)
    placed, size = list(keys), len(index.axes[depth])
    for at, key in enumerate(keys):
        if isinstance(key, Place):
            row = rows.get(tuple(int(each[at]) for each in outer), [])
            if key.length != len(row):
                return keys
            placed[at] = Place(row[key.position], size)
    return tuple(placed)


def without_repeats(name: str, index: Index, entries: Array, values: Any) -> tuple[Array, Any]:
    """An entry may be given twice, as (u, v) and (v, u) are, if both values agree."""
    if is_increasing(entries):
        return entries, values
    if isinstance(values, np.ndarray) and len(entries) == len(index):
        if mask_of(entries, len(index)).all():  # each once, so nothing need be sorted
            ordered = np.empty_like(values)
            ordered[entries] = values
            return np.arange(len(index)), ordered
    first, rank = distinct(entries)
    is_array = isinstance(values, np.ndarray)
    repeats = np.flatnonzero(~mask_of(first, len(entries)))
    if is_array:
        repeats = repeats[values[repeats] != values[first[rank[repeats]]]]
    for row in repeats.tolist():
        one, other = values[first[rank[row]]], values[row]
        if not np.array_equal(one, other):
            message = f"{index.label(name, entries[row])} is given twice, as {one} and as {other}"
            raise DataError(Code.CONFLICTING_DATA, message)
    return entries[first], values[first] if is_array else [values[at] for at in first.tolist()]


def records(
    raw: Any, widths: Sequence[int], holds_sets: bool, declared: str, blanks: bool = False
) -> list[Record]:
    """Every value with one key per axis. `widths` are the lengths of the axes' tuples, or 1."""
    return [
        Record(_one_key_per_axis(keys, widths, value, declared), value)
        for keys, value in _walk(raw, (), len(widths) if holds_sets else None)
        if blanks or value is not None
    ]


def row_keys(raw: Any) -> Sequence[Any] | None:
    """The outer keys of a nested table that has an empty row, which no record would show."""
    if isinstance(raw, Mapping) and any(_is_empty(row) for row in raw.values()):
        keys = [as_member(key) for key in raw]
        return None if any(len(_spliced((key,), 2)) > 1 for key in keys) else keys
    if isinstance(raw, list | tuple) and any(map(_is_empty, raw)):
        return range(len(raw))
    return None


def _is_empty(row: Any) -> bool:
    return isinstance(row, Mapping | list | tuple) and not row


def _walk(
    raw: Any, keys: tuple[Any, ...], rank: int | None
) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Down to the numbers or, in a table of sets, down to its rank."""
    if sparse.issparse(raw):
        raw = _numeric_array(raw, "this table")
    if is_mapping(raw):
        for key, value in items_of(raw) if is_pandas(raw) else raw.items():
            yield from _walk(value, (*keys, as_member(key)), rank)
    elif rank is not None and len(_spliced(keys, rank)) >= rank:
        yield keys, raw
    elif isinstance(raw, list | tuple | range) or getattr(raw, "ndim", 0) > 0:
        for position, value in enumerate(raw):
            yield from _walk(value, (*keys, Place(position, len(raw))), rank)
    else:
        yield keys, raw


def _spliced(keys: tuple[Any, ...], rank: int) -> tuple[Any, ...]:
    """Open up keys such as (1, 2) and "1,2" while there are too few."""
    spliced: list[Any] = []
    for at, key in enumerate(keys):
        spare = rank - len(spliced) - (len(keys) - at)
        if spare > 0 and isinstance(key, str) and "," in key:
            parts = tuple(member_from_text(part.strip()) for part in key.strip("()").split(","))
            key = parts if len(parts) <= spare + 1 else key
        spliced += key if spare > 0 and isinstance(key, tuple) else [key]
    return tuple(spliced)


def _one_key_per_axis(
    keys: tuple[Any, ...], widths: Sequence[int], value: Any, declared: str
) -> tuple[Any, ...]:
    fitted = keys if len(keys) == len(widths) else _spliced(keys, len(widths))
    if len(fitted) == sum(widths) != len(widths) and not any(
        isinstance(key, Place) for key in fitted
    ):
        parts = iter(fitted)
        return tuple(tuple(next(parts) for _ in range(w)) if w > 1 else next(parts) for w in widths)
    if len(fitted) != len(widths):
        message = (
            f"{declared} needs {plural(len(widths), 'key')} for each value, "
            f"but {reprlib.repr(value)} has {len(fitted) or 'none'}"
        )
        raise DataError(
            Code.BAD_VALUE, message, note="a table is a mapping, nested lists or an array"
        )
    return fitted


def _positions(keys: Sequence[Any], axis: Universe, axis_name: str, declared: str) -> Array:
    positions = np.empty(len(keys), np.int64)
    keyed = []
    for row, key in enumerate(keys):
        if not isinstance(key, Place):
            keyed.append(row)
        elif key.length == len(axis):
            positions[row] = key.position
        else:
            message = (
                f"{declared} has a list of {key.length}, but `{axis_name}` has "
                f"{plural(len(axis), 'member')}"
            )
            raise DataError(Code.BAD_VALUE, message)
    positions[keyed] = find_leniently(axis, [keys[row] for row in keyed])
    stray = first_true(positions < 0)
    if stray is not None:
        message = (
            f"{declared} has the key {show_member(keys[stray])}, which is not in `{axis_name}`"
        )
        raise DataError(Code.BAD_VALUE, message + describe_set(axis, keys[stray]))
    return positions


def _numeric_array(raw: Any, declared: str) -> Array | None:
    if sparse.issparse(raw):
        check_limit("size", float(np.prod(raw.shape, dtype=float)), f"{declared} has {{}} entries")
        raw = raw.toarray()
    if isinstance(raw, np.ma.MaskedArray):
        raw = np.ma.filled(raw.astype(float), np.nan)
    return np.asarray(raw) if isinstance(raw, np.ndarray) and raw.dtype.kind in "biuf" else None


def absent_cells(matrix: Any, index: Index, sets: Sequence[Sets]) -> int:
    """How many entries a sparse matrix does not store. Nobody stores a diagonal of zeros."""
    stored = np.zeros(matrix.shape, bool)
    stored[sparse.coo_array(matrix).coords] = True
    if stored.ndim == 2 and stored.shape[0] == stored.shape[1]:
        if len(index.axes) == 1 or index.axes[0] is index.axes[1]:
            np.fill_diagonal(stored, True)
        if is_unordered(index.axes[0]):
            stored |= stored.T
    return int(np.count_nonzero(~_laid_over(stored, index, sets, "this table")))


def _laid_over(array: Array, index: Index, sets: Sequence[Sets], declared: str) -> Array:
    """The array has the index's shape; or the index is of pairs, and it is their matrix."""
    shape = (len(index),) if index.listed else index.shape
    if array.shape == shape or (not len(index) and not array.size):
        return array.ravel()
    pairs = index.axes[0]
    if len(shape) == 1 and isinstance(pairs, Tuples) and not index.listed:
        if (values := values_at(pairs, array, sets, declared)) is not None:
            return values
    raise DataError(
        Code.BAD_VALUE, f"{declared} needs an array of shape {shape}, not {array.shape}"
    )
