"""Takes rows that were scaled together, and yields each alone, since each has its own name."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise, starmap
from typing import TypeVar

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import Rows, Scaled

_Item = TypeVar("_Item")


def each_row(scaled: Scaled) -> Iterator[Scaled]:
    """A model may have very many, so they are views, and rows share their equal numbers."""
    rows, sums, zero = scaled.rows, scaled.rows.sums, Numbers.zeros(1)
    starts = _shared(sums.counts, lambda row: np.array([0, sums.counts[row]]))
    ends = (rows.lower, rows.upper, rows.least, rows.most)
    limits = zip(*(_shared(each, each[:, None].__getitem__) for each in ends))
    stated = zip(*map(_singles, (scaled.unit, scaled.stated_lower, scaled.stated_upper)))
    parts = starmap(slice, pairwise(sums.starts.tolist()))
    for terms, own_starts, own_limits, own_stated in zip(parts, starts, limits, stated):
        own = Polynomials(zero, own_starts, sums.factors[:, terms], sums.coefficients.part(terms))
        yield Scaled(Rows(own, *own_limits), *own_stated)


def _singles(numbers: Numbers) -> Iterator[Numbers]:
    return _shared(numbers.as_multiples()[1], lambda row: numbers.part(slice(row, row + 1)))


def _shared(keys: Array, make: Callable[[int], _Item]) -> Iterator[_Item]:
    """An item for each row, made once for each distinct key."""
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return map([*map(make, firsts.tolist())].__getitem__, places.tolist())
