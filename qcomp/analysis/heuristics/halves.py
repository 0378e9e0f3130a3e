"""Equalities over a few dozen bits, solved by meeting in the middle (Horowitz and Sahni, 1974).

Such rows have few solutions and give no hint of where they lie, so neither a search nor a
relaxation finds one. But the sums of each half of the bits can be listed, and matched.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments
from qcomp.program.flat import FlatProgram
from qcomp.support.control import Control

# The two lists are of so many bits at most. Each further bit doubles the time.
_BITS_OF_A_HALF, _MOST_BITS = 22, 48
_MOST_MATCHES = 100


def balanced_points(flat: FlatProgram, control: Control) -> Iterator[Array]:
    """Points at which every equality holds, and every sum under an `abs` or a `max` is at its
    kink: its helper is 0, and its row has no room. Other rows may be broken."""
    rows, sums = flat.rows, flat.rows.sums
    bits = np.flatnonzero((flat.variables.span > 0) & ~flat.is_helper)
    if sums.degree > 1 or not 0 < len(bits) <= _MOST_BITS or (flat.variables.span[bits] > 1).any():
        return
    is_held = flat.is_helper[sums.factors[-1]]
    is_tight = any_in_segments(is_held, sums.starts) | (rows.lower == rows.upper)
    if not is_tight.any():
        return
    # A random blend of those rows, modulo 2^64, stands for them all.
    blend = (np.random.default_rng(0).integers(2**62, size=len(rows)) * 2 + 1) * is_tight
    sizes = np.zeros(len(flat.variables), np.int64)
    np.add.at(
        sizes, sums.factors[-1], blend[sums.owners] * sums.coefficients.integers.astype(np.int64)
    )
    limits = np.where(rows.lower_binds, rows.lower, rows.upper).astype(np.int64)
    for values in _subsets(sizes[bits], blend @ limits[:, None], control):
        point = np.zeros(len(flat.variables), np.int64)
        point[bits] = values
        yield point


def _subsets(sizes: Array, total: Array, control: Control) -> Iterator[Array]:
    """Bits whose sizes add up to the total."""
    half, matches = min(len(sizes) // 2, _BITS_OF_A_HALF), 0
    parts = np.split(sizes, [half, 2 * half])
    left, right, rest = map(_all_sums, parts)
    sorted_left, sorted_right = np.sort(left), np.sort(right)[::-1]
    for third in range(len(rest)):
        wanted = total - rest[third] - sorted_right
        for found in wanted[sorted_left[sorted_left.searchsorted(wanted) % len(left)] == wanted]:
            numbers = (
                (left == found).argmax(),
                (right == total - rest[third] - found).argmax(),
                third,
            )
            yield np.hstack([n >> np.arange(len(part)) & 1 for n, part in zip(numbers, parts)])
            if (matches := matches + 1) == _MOST_MATCHES:
                return
        if control.should_stop():
            return


def _all_sums(sizes: Array) -> Array:
    """Entry k is the sum of those at the bits of k."""
    sums = np.zeros(1, np.int64)
    for size in sizes:
        sums = np.append(sums, sums + size)
    return sums
