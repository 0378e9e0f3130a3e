"""An upper-triangular QUBO matrix in the shapes that samplers and files want."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, counts_of

if TYPE_CHECKING:
    import dimod


def couplers_of(matrix: sparse.csr_array) -> tuple[Array, Array, Array]:
    """The rows, columns and values above the diagonal."""
    rows = np.repeat(
        np.arange(matrix.shape[0], dtype=matrix.indices.dtype), counts_of(matrix.indptr)
    )
    above = rows != matrix.indices
    return rows[above], matrix.indices[above], matrix.data[above]


def ising_fields_of(matrix: sparse.csr_array, offset: float) -> tuple[Array, float]:
    """The field on each spin s = 2z - 1, and the offset that keeps every energy."""
    (rows, columns, values), linear = couplers_of(matrix), matrix.diagonal()
    touching = np.bincount(rows, values, len(linear)) + np.bincount(columns, values, len(linear))
    return linear / 2 + touching / 4, float(offset + linear.sum() / 2 + values.sum() / 4)


def bqm_of(
    matrix: sparse.csr_array, offset: float, labels: Sequence[Any] | None = None
) -> dimod.BinaryQuadraticModel:
    """Without `labels`, the variables are the bits' positions."""
    import dimod

    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        matrix.diagonal(), couplers_of(matrix), offset, dimod.BINARY, variable_order=labels
    )
