"""Takes a matrix that was assembled under one weight, and yields that for another.

If every coupler comes from squares of one weight, the couplers are that weight times a fixed
matrix. Where floats hold them without rounding, scaling gives the same digits as assembling anew.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, join
from qcomp.lowering.energy import Energy


class Scalable(NamedTuple):
    """The matrix of an energy that differs only in its weights, and its `common_weight`."""

    matrix: sparse.csr_array
    weight: float

    @property
    def has_full_diagonal(self) -> bool:
        """If so, each row starts with its entry of the diagonal."""
        starts = self.matrix.indptr
        is_filled = (starts[1:] > starts[:-1]).all()
        return bool(
            is_filled and (self.matrix.indices[starts[:-1]] == np.arange(len(starts) - 1)).all()
        )


def common_weight(energy: Energy, squares_are_exact: bool) -> float | None:
    """The weight that all couplers are proportional to, if there is one."""
    weights = join([each.weight for each in energy.squares], float)
    if not (squares_are_exact and len(weights) and 0 < weights.min() == weights.max()):
        return None
    has_other_couplers = any(len(each.by_degree.pairs) for each in energy.polynomials)
    return None if has_other_couplers else float(weights[0])


@dataclass(frozen=True, eq=False)
class Rescaling:
    """It stands in for an `Assembly`."""

    earlier: Scalable
    weight: float
    diagonal: Array
    offset: float

    def matrix(self) -> sparse.csr_array:
        earlier = self.earlier.matrix
        values = earlier.data / self.earlier.weight
        values *= self.weight
        values[earlier.indptr[:-1]] = self.diagonal
        has_zeros = not self.diagonal.all()
        # The indices are read-only, so the two matrices can share them.
        parts = (values, earlier.indices, earlier.indptr)
        matrix = sparse.csr_array(parts, shape=earlier.shape, copy=has_zeros)
        matrix.has_canonical_format = True
        if has_zeros:
            matrix.eliminate_zeros()
        return matrix
