"""Takes terms, and yields them by degree, with the products of two held as a sparse matrix."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, counts_of, run_starts
from qcomp.columns.merging import PAD
from qcomp.columns.numbers import Numbers

_PAIRS_IN_A_PART = 2**16


@dataclass(frozen=True, eq=False)
class Pairs:
    """Variable heads[r] times each variable of segment r of `columns`, with its coefficient.

    3 x0 x2 + 4 x0 x5 + 7 x2 x3 has heads [0, 2], starts [0, 2, 3] and columns [2, 5, 3].
    `is_sorted` promises that the heads ascend, and so do the columns of each.
    """

    heads: Array
    starts: Array
    columns: Array
    coefficients: Numbers
    is_sorted: bool = False

    @staticmethod
    def of_rows(heads: Array, starts: Array, columns: Array, coefficients: Numbers) -> Pairs:
        """From sorted rows, of which some may be empty."""
        filled = starts[1:] > starts[:-1]
        return Pairs(heads[filled], starts[np.append(True, filled)], columns, coefficients, True)

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def rows(self) -> Array:
        """The head of each pair."""
        return np.repeat(self.heads, counts_of(self.starts))

    def thinned(self, stride: int) -> Pairs:
        """The first pair, and every `stride`th after it."""
        kept = slice(None, None, stride)
        starts = -(-self.starts // stride)
        filled = starts[1:] > starts[:-1]
        starts = starts[np.append(True, filled)]
        return Pairs(self.heads[filled], starts, self.columns[kept], self.coefficients.part(kept))

    def in_parts(self, coefficients: Numbers) -> Iterator[Pairs]:
        """Runs of rows that each fit in the cache, with these coefficients for their own."""
        firsts = np.searchsorted(self.starts[:-1], np.arange(0, len(self), _PAIRS_IN_A_PART))
        for first, last in pairwise(np.unique(np.append(firsts, len(self.heads))).tolist()):
            starts = self.starts[first : last + 1]
            run = slice(starts[0], starts[-1])
            yield Pairs(
                self.heads[first:last],
                starts - starts[0],
                self.columns[run],
                coefficients.part(run),
            )


class Terms(NamedTuple):
    """Term t is coefficients[t] times the variables factors[:, t]."""

    factors: Array
    coefficients: Numbers


class ByDegree(NamedTuple):
    linear: Terms
    pairs: Pairs
    longer: Terms


def split_by_degree(factors: Array, coefficients: Numbers) -> ByDegree:
    """Merged terms come in order of degree, and then nothing is copied."""
    none = np.zeros(len(coefficients), bool)
    has_two, has_three = (factors[-k] != PAD if len(factors) >= k else none for k in (2, 3))

    def chosen(flags: Array, degree: int) -> Terms:
        first, count = int(flags.argmax()) if len(flags) else 0, np.count_nonzero(flags)
        if flags[first : first + count].all():
            run = slice(first, first + count)
            return Terms(factors[-degree:, run], coefficients.part(run))
        return Terms(factors[-degree:, flags], coefficients.take(flags))

    ends, values = chosen(has_two & ~has_three, 2)
    starts = run_starts(ends[0])
    return ByDegree(
        chosen(~has_two, 1),
        Pairs(ends[0, starts[:-1]], starts, ends[-1], values),
        chosen(has_three, len(factors)),
    )
