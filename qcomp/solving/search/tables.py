"""A `PairTable` in floats, with the two things that the search asks of a quadratic objective.

With Q the symmetric matrix of its products, they are Q x, and the block of Q among a few
variables. Neither needs more memory than the table itself.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.program.pair_tables import PairTable
from qcomp.solving.search.expansion import TooMuchWorkError

_MOST_PAIRS = 2_000_000


class FloatTable:
    def __init__(self, table: PairTable, variables: int) -> None:
        self.left, self.right = table.left, table.right
        self._entries = table.entries.floats().reshape(table.left.shape[1], -1)
        self._turned = np.ascontiguousarray(self._entries.T)
        self._links = sparse.csr_array(
            (table.weights.floats(), (table.tails, table.heads)),
            shape=(len(table.left), len(table.right)),
        )
        # By variable: its place in `left` and in `right`, counted row by row; or -1.
        self._places = np.full((2, variables + 1), -1, np.int32)
        for places, lines in zip(self._places, (table.left, table.right)):
            places[lines.ravel()] = np.arange(lines.size)

    @property
    def typical_cost(self) -> float:
        sizes = [abs(each[each != 0]) for each in (self._links.data, self._entries)]
        return float(np.prod([np.median(each) if len(each) else 1 for each in sizes]))

    def add_pull(self, point: Array, pull: Array) -> None:
        """Adds Q x, which is the gradient at the point."""
        left, right = (sparse.csr_array(point[lines]) for lines in (self.left, self.right))
        pull[self.left] += (self._links @ right) @ self._turned
        pull[self.right] += (self._links.T @ left) @ self._entries

    def among(self, variables: Array) -> sparse.csr_array:
        """The block of Q whose rows and columns are these distinct variables."""
        (tails, i), (heads, j) = (
            np.divmod(places[variables], lines.shape[1])
            for places, lines in zip(self._places, (self.left, self.right))
        )
        by_tail, by_head = _one_hot(tails, len(self.left)), _one_hot(heads, len(self.right))
        reached = by_tail @ self._links
        if by_head.sum(axis=0)[reached.indices].sum() > _MOST_PAIRS:
            raise TooMuchWorkError
        half = sparse.csr_array(reached @ by_head.T)
        half.data *= self._entries[i.repeat(np.diff(half.indptr)), j[half.indices]]
        return sparse.csr_array(half + half.T)


def _one_hot(lines: Array, count: int) -> sparse.csr_array:
    """A row for each variable, with a 1 at its line if it has one."""
    is_in = lines >= 0
    starts = np.append(0, is_in.cumsum())
    return sparse.csr_array((np.ones(starts[-1]), lines[is_in], starts), (len(lines), count))
