"""A table over pairs that is given as their matrix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.members import Integers, Interval, Members, Tuples
from qcomp.columns.sets import Sets
from qcomp.errors import Code, DataError


def values_at(pairs: Tuples, matrix: Array, sets: Sequence[Sets], declared: str) -> Array | None:
    """Each pair's cell; None if the matrix has the wrong shape. `sets` are the problem's own."""
    if matrix.ndim != len(pairs.parts):
        return None
    sources = [[s for s in sets if s.items.universe is part.universe] for part in pairs.parts]
    found = [
        _by_set(part, own, side) if own else None
        for part, own, side in zip(pairs.parts, sources, matrix.shape)
    ]
    if any(own and each is None for own, each in zip(sources, found)):
        return None
    unnamed = [part for part, own in zip(pairs.parts, sources) if not own]
    sides = [side for side, own in zip(matrix.shape, sources) if not own]
    numbered = _by_number(unnamed, sides)
    if numbered is None:
        message = f"nothing says which row and column of an array each pair of {declared} is in"
        note = "declare the pairs as `set of (S, T)`, or give a mapping from pairs to values"
        raise DataError(Code.BAD_VALUE, message, note=note)
    cells = tuple(numbered.pop(0) if each is None else each for each in found)
    values = matrix[cells]
    if pairs.unordered and not np.array_equal(values, matrix[cells[::-1]], equal_nan=True):
        raise DataError(Code.CONFLICTING_DATA, f"{declared} is a matrix, but not a symmetric one")
    return np.asarray(values)


def _by_set(part: Members, sets: Sequence[Sets], side: int) -> Array | None:
    """The places in the first set that is as long as the side, and has all the members."""
    for each in sets:
        if each.counts[0] == side and ((found := each.as_universe().find(part)) >= 0).all():
            return found
    return None


def _by_number(parts: Sequence[Members], sides: Sequence[int]) -> list[Array] | None:
    """The order in which pairs happen to mention their parts means nothing; only numbers do."""
    universes = [part.universe for part in parts]
    if not all(isinstance(each, Integers | Interval) for each in universes):
        return None
    numbers = [np.asarray(part.universe.members)[part.positions] for part in parts]
    ends = [(min(each.members), max(each.members)) for each in universes]
    if len(set(sides)) == 1:  # a square has the same members on both sides
        ends = [(min(low for low, _ in ends), max(high for _, high in ends))] * len(ends)
    firsts = [high + 1 - side for (_, high), side in zip(ends, sides)]
    if all(low >= 0 == first or low == first for (low, _), first in zip(ends, firsts)):
        return [each - first for each, first in zip(numbers, firsts)]
    return None
