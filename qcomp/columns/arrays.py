"""Ragged arrays: a flat array cut into segments by `starts`, as in a CSR matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, reduce
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from qcomp.limits import check_limit

Array: TypeAlias = NDArray[Any]

# From so many rows on, it pays to notice that they are all alike.
FEWEST_ALIKE = 256
# Segments up to this width are faster taken as columns of a matrix.
NARROW = 4
# The results of `even_starts` that are still in use. They are shared, and known without being read.
_EVEN: WeakValueDictionary[tuple[int, int], Array] = WeakValueDictionary()


def starts_of(counts: Array) -> Array:
    if is_repeated(counts):
        return even_starts(len(counts), int(counts[0]))
    starts = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=starts[1:])
    return starts


def counts_of(starts: Array) -> Array:
    counts: Array = starts[1:] - starts[:-1]
    return counts


def even_starts(segments: int, width: int) -> Array:
    if not width:
        return filled(segments + 1, 0)
    if segments < FEWEST_ALIKE:
        return np.arange(0, segments * width + 1, width)
    if (starts := _EVEN.get((segments, width))) is None:
        starts = _EVEN[segments, width] = np.arange(0, segments * width + 1, width)
        starts.flags.writeable = False
    return starts


def all_rows(size: int) -> Array:
    """np.arange, but a long result is shared, and cannot be written to."""
    return even_starts(size, 1)[:-1]


def width_of(starts: Array) -> int | None:
    """The length of the segments, if there are many and they all have one."""
    segments = len(starts) - 1
    if segments < FEWEST_ALIKE or starts[0] or starts[1] * segments != starts[-1]:
        return None
    is_known = not starts[1] or _EVEN.get((segments, starts[1])) is starts
    return int(starts[1]) if is_known or (counts_of(starts) == starts[1]).all() else None


def repeated(value: Array, size: int) -> Array:
    """The first entry, `size` times. A long result takes no memory, and cannot be written to."""
    if size < FEWEST_ALIKE:
        return value[:1].repeat(size)
    if value.dtype == object:
        return np.broadcast_to(value[:1], size)
    return np.ndarray((size,), value.dtype, value[:1].tobytes(), strides=(0,))


def filled(size: int, value: float) -> Array:
    """np.full, as `repeated`."""
    return repeated(np.array([value]), size)


def rows_where(flags: Array) -> Array:
    """np.flatnonzero, which shares its result if that is all the rows."""
    return all_rows(len(flags)) if flags.all() else np.flatnonzero(flags)


def is_repeated(values: Array) -> bool:
    return values.strides == (0,) and len(values) > 0


def condensed(values: Array) -> Array:
    """The same values, as `repeated` if they are many and all equal."""
    if values.ndim != 1 or len(values) < FEWEST_ALIKE or is_repeated(values):
        return values
    is_even = values[0] == values[-1] and (values == values[0]).all()
    return repeated(values, len(values)) if is_even else values


def by_row(formula: Callable[..., Array], *columns: Array) -> Array:
    """A formula that treats each row on its own. If all rows are alike, it is worked out once."""
    if all(map(is_repeated, columns)):
        return repeated(formula(*(each[:1] for each in columns)), len(columns[0]))
    return formula(*columns)


def starts_by_owner(owners: Array, segments: int) -> Array:
    return starts_of(np.bincount(owners, minlength=segments))


def total_of(counts: Array) -> int:
    return int(counts[0]) * len(counts) if is_repeated(counts) else int(counts.sum())


def check_expansion(counts: Array) -> None:
    total = (
        float(counts[0]) * len(counts) if is_repeated(counts) else float(counts.sum(dtype=float))
    )
    check_limit("terms", total, "this expands to {} terms")


def owners_of(counts: Array) -> Array:
    """[2, 0, 1] gives [0, 0, 2]."""
    check_expansion(counts)
    if len(counts) == 1:
        return np.zeros(counts[0], np.int64)
    return np.repeat(np.arange(len(counts)), counts[0] if is_repeated(counts) else counts)


def ranges(firsts: Array, counts: Array) -> Array:
    """The runs first, first + 1, ... of the given lengths, end to end."""
    check_expansion(counts)
    starts = starts_of(counts)
    positions = np.repeat(firsts - starts[:-1], counts)
    positions += np.arange(starts[-1])
    return positions


def ranks(counts: Array) -> Array:
    """[2, 0, 3] gives [0, 1, 0, 1, 2]."""
    return ranges(np.zeros(len(counts), np.int64), counts)


def select_segments(starts: Array, chosen: Array) -> tuple[Array, Array]:
    """The starts of the chosen segments laid end to end, and where their items come from."""
    firsts = starts[chosen]
    counts = starts[chosen + 1] - firsts
    return starts_of(counts), ranges(firsts, counts)


class Pairing:
    """Pairs every item of each left segment with every item of the same right segment."""

    def __init__(self, left: Array, right: Array) -> None:
        left_counts, right_counts = counts_of(left), counts_of(right)
        self._partners = np.repeat(right_counts, left_counts)
        check_expansion(self._partners)
        self.starts = starts_of(left_counts * right_counts)
        is_even = len(left_counts) and not (np.ptp(left_counts) or np.ptp(right_counts))
        # Segments of one size pair up by broadcasting, with no array of positions.
        self._shape = (len(left_counts), left_counts[0], right_counts[0]) if is_even else None
        self._firsts = np.repeat(right[:-1], left_counts)

    @cached_property
    def _picks(self) -> Array:
        return ranges(self._firsts, self._partners)

    def left(self, values: Array, out: Array | None = None) -> Array:
        """The left item of each pair."""
        if self._shape is None:
            return np.take(values, owners_of(self._partners), out=out, mode="clip")
        return self._spread(values.reshape(*self._shape[:2], 1), out)

    def right(self, values: Array, out: Array | None = None) -> Array:
        if self._shape is None:
            return np.take(values, self._picks, out=out, mode="clip")
        return self._spread(values.reshape(self._shape[0], 1, self._shape[2]), out)

    def stacked(self, left: Array, right: Array) -> Array:
        """The rows of two tables of items, by pair."""
        result = np.empty((len(left) + len(right), self.starts[-1]), np.int64)
        for at, row in enumerate((*left, *right)):
            (self.left if at < len(left) else self.right)(row, result[at])
        return result

    def _spread(self, values: Array, out: Array | None) -> Array:
        out = np.empty(self.starts[-1], values.dtype) if out is None else out
        out.reshape(self._shape)[...] = values
        return out


def cross(left: Array, right: Array) -> tuple[Array, Array, Array]:
    """The starts of a `Pairing`, and the positions of its left and right items."""
    pairing = Pairing(left, right)
    return pairing.starts, pairing.left(np.arange(left[-1])), pairing.right(np.arange(right[-1]))


def pairs_within(starts: Array) -> tuple[Array, Array]:
    """Every pair of positions i < j that share a segment."""
    after = np.arange(1, starts[-1] + 1)
    partners = np.repeat(starts[1:], counts_of(starts)) - after
    return owners_of(partners), ranges(after, partners)


def reduce_segments(operation: np.ufunc, values: Array, starts: Array, empty: Any = 0) -> Array:
    if 0 < len(values) <= NARROW * len(starts) and (width := width_of(starts)):
        columns = (values[place : starts[-1] : width] for place in range(width))
        return (
            reduce(partial(operation, dtype=values.dtype), columns) if width > 1 else values.copy()
        )
    occupied = starts[1:] > starts[:-1]
    if len(values) and occupied.all():
        return operation.reduceat(values, starts[:-1], dtype=values.dtype)
    result = np.full(len(occupied), empty, values.dtype)
    if len(values):
        result[occupied] = operation.reduceat(values, starts[:-1][occupied], dtype=values.dtype)
    return result


def spread(by_segment: Array, counts: Array) -> Array:
    """np.repeat, which notices equal values and equal counts."""
    if is_repeated(by_segment := condensed(by_segment)):
        check_expansion(counts)
        return repeated(by_segment, total_of(counts))
    return by_segment.repeat(counts[0] if is_repeated(counts) else counts)


def sum_segments(values: Array, starts: Array) -> Array:
    return reduce_segments(
        np.add, values.astype(np.int64) if values.dtype == bool else values, starts
    )


def any_in_segments(flags: Array, starts: Array) -> Array:
    return reduce_segments(np.logical_or, flags, starts, False)


def sums_before(values: Array, starts: Array) -> Array:
    """For each integer, the sum of those before it in its segment."""
    running = starts_of(values)  # wrapping past 2^63 cancels in the difference
    before: Array = running[:-1] - np.repeat(running[starts[:-1]], counts_of(starts))
    return before


def run_starts(keys: Array, *further_keys: Array) -> Array:
    """The segments of equal neighbours."""
    boundary = np.ones(len(keys) + 1, bool)
    np.not_equal(keys[1:], keys[:-1], out=boundary[1:-1])
    for each in further_keys:
        boundary[1:-1] |= each[1:] != each[:-1]
    return np.flatnonzero(boundary)


def is_identity(rows: Array, size: int) -> bool:
    """Whether they are 0, 1, ... up to the last of `size` rows, and many."""
    if len(rows) != size or size < FEWEST_ALIKE or rows.dtype == bool:
        return False
    return bool(rows[0] == 0 and rows[-1] == size - 1 and rows[1] == 1 and is_increasing(rows))


def is_increasing(keys: Array) -> bool:
    return bool((keys[1:] > keys[:-1]).all())


def sort_order(keys: Array) -> Array:
    """A stable argsort of integers from zero up."""
    return sorted_keys(keys.astype(np.int64))[0]


def sorted_keys(
    keys: Array, wanted: Array | None = None, is_nearly_sorted: bool = False
) -> tuple[Array, Array]:
    """The stable order of the wanted keys, and those keys in it. `keys` is overwritten.

    Each position rides in its key's low bits, since NumPy sorts values faster than positions.
    """
    shift = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + shift > 62:
        order = np.argsort(keys, kind="stable")
        order = order if wanted is None else order[wanted[order]]
        return order, keys[order]
    keys <<= shift
    keys |= np.arange(len(keys), dtype=np.int32 if shift < 31 else np.int64)
    keys = keys if wanted is None or wanted.all() else keys[wanted]
    keys.sort(kind="stable" if is_nearly_sorted else None)
    order = keys & ((1 << shift) - 1)
    keys >>= shift
    return order, keys


def distinct(keys: Array) -> tuple[Array, Array]:
    """Where each key first occurs, in key order, and the rank of every entry's key."""
    if is_increasing(keys):
        return np.arange(len(keys)), np.arange(len(keys))
    order, keys = sorted_keys(keys.astype(np.int64))
    is_new = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
    rank = np.empty(len(keys), np.int64)
    rank[order] = is_new.cumsum() - 1
    return order[is_new], rank


def joint_keys(columns: Sequence[Array]) -> Array:
    """One integer per entry that sorts as the tuple of columns does. Values are -1 or more."""
    keys = np.add(columns[0], 1, dtype=np.int64)
    for column in columns[1:]:
        radix = int(column.max(initial=0)) + 2
        if (int(keys.max(initial=0)) + 1) * radix >= 2**62:
            keys, column, radix = distinct(keys)[1], distinct(column + 1)[1], len(keys) + 1
        keys *= radix
        keys += column
        keys += 1
    return keys


def look_up(sorted_keys: Array, wanted: Array) -> Array:
    """The position of each wanted key, or -1."""
    if not len(sorted_keys):
        return np.full(len(wanted), -1)
    if min(len(sorted_keys), len(wanted)) > 2**16 and wanted.dtype == np.int64:
        # Searching in order stays in the cache, which repays the sort several times.
        if (wanted[1:] < wanted[:-1]).any() and wanted.min() >= -1 and wanted.max() < 2**62:
            order, found = sort_order(wanted + 1), np.empty(len(wanted), np.int64)
            found[order] = look_up(sorted_keys, wanted[order])
            return found
    found = np.minimum(np.searchsorted(sorted_keys, wanted), len(sorted_keys) - 1)
    return np.where(sorted_keys[found] == wanted, found, -1)


def bit_length(values: Array) -> Array:
    """int.bit_length, for values from 0 to 2^53."""
    lengths: Array = np.frexp(values)[1].astype(np.int64)
    return lengths


def join(arrays: Sequence[Array], dtype: Any = np.int64) -> Array:
    """np.concatenate that accepts no arrays, and does not copy a single one."""
    occupied = [array for array in arrays if len(array)]
    if len(occupied) == 1:
        return occupied[0]
    return np.concatenate(occupied) if occupied else np.zeros(0, dtype)


def in_cache(values: Array) -> Iterator[Array]:
    """The array in runs that are short enough for several passes to cost as one."""
    return (values[first : first + 2**15] for first in range(0, len(values), 2**15))


def first_true(flags: Array) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def mask_of(positions: Array, size: int) -> Array:
    mask = np.zeros(size, bool)
    mask[positions] = True
    return mask


class KeyTable:
    """Distinct integer keys in any order, for finding positions by key."""

    def __init__(self, keys: Array) -> None:
        self._order = None if is_increasing(keys) else np.argsort(keys)
        self._sorted = keys if self._order is None else keys[self._order]

    def find(self, wanted: Array) -> Array:
        found = look_up(self._sorted, wanted)
        return found if self._order is None else np.where(found < 0, -1, self._order[found])
