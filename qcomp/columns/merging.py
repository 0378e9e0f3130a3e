"""Puts the factors of terms, and the terms, in order."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, counts_of, is_increasing, run_starts, sorted_keys

# A factor that stands for 1.
PAD = -1


def merged_pairs(factors: Array, values: Array, size: int) -> tuple[Array, Array]:
    """Terms of two factors below `size`, merged as the entries of a matrix: SciPy sorts those
    by counting. The sums of the values must fit their type."""
    ends = np.empty(factors.shape, np.int32)
    np.minimum(factors[0], factors[1], out=ends[0], casting="unsafe")
    np.maximum(factors[0], factors[1], out=ends[1], casting="unsafe")
    ends -= PAD
    is_linear = ends[0] == 0
    if np.count_nonzero(is_linear) > 2 * size:  # they would make one row that is slow to sort
        sums = np.zeros(size + 1, values.dtype)
        np.add.at(sums, ends[1].compress(is_linear), values.compress(is_linear))
        each_once = np.array([np.zeros(size + 1), np.arange(size + 1)], np.int32)
        ends = np.hstack([each_once, ends.compress(~is_linear, axis=1)])
        values = np.append(sums, values.compress(~is_linear))
    matrix = sparse.coo_array((values, tuple(ends)), shape=(size + 1, size + 1)).tocsr()
    del ends  # the largest models peak here
    matrix.eliminate_zeros()
    pairs = np.empty((2, matrix.nnz), np.int64)
    pairs[0] = np.repeat(np.arange(PAD, size, dtype=np.int32), counts_of(matrix.indptr))
    np.add(matrix.indices, PAD, out=pairs[1])
    return pairs, matrix.data


def sorted_runs(keys: Array, wanted: Array) -> tuple[Array, Array, Array | None]:
    """The wanted terms in order of key, their keys, and the runs of equal keys unless all differ.

    The keys are used up.
    """
    descents = int(np.count_nonzero(keys[1:] < keys[:-1]))
    order, keys = sorted_keys(keys, wanted, is_nearly_sorted=descents < len(keys) // 256)
    return order, keys, None if is_increasing(keys) else run_starts(keys)


def sorted_columns(factors: Array) -> Array:
    """In place. For a few rows, exchanging whole rows beats sorting each short column."""
    if len(factors) > 6:
        factors.sort(axis=0)
        return factors
    for last in range(len(factors) - 1, 0, -1):
        for above, below in pairwise(factors[: last + 1]):
            lower = np.minimum(above, below)
            np.maximum(above, below, out=below)
            above[:] = lower
    return factors


def ascending(factors: Array, may_overwrite: bool) -> Array:
    """Two factors in order; more are in order already."""
    swapped = np.flatnonzero(factors[0] > factors[1]) if len(factors) == 2 else ()
    if len(swapped):
        factors = factors if may_overwrite else factors.copy()
        factors[:, swapped] = factors[::-1, swapped]
    return factors


def without_blank_rows(factors: Array) -> Array:
    while len(factors) > 1 and (factors[0, -1:] == PAD).all() and (factors[0] == PAD).all():
        factors = factors[1:]
    return factors
