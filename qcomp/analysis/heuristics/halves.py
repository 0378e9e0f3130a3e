"""Equalities over a few dozen bits, solved by meeting in the middle (Horowitz and Sahni, 1974).

Such rows have few solutions and give no hint of where they lie, so neither a search nor a
relaxation finds one. But the sums of each half of the bits can be listed, and matched.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.program.flat import FlatProgram
from qcomp.support.control import Control

# The two lists are of so many bits at most. Each further bit doubles the time.
_BITS_OF_A_HALF, _MOST_BITS = 22, 52
_MOST_TERMS, _MOST_MATCHES = 10_000, 100


def ideal_points(flat: FlatProgram, control: Control) -> Iterator[Array]:
    """Points at which each term of the objective is at its lowest, and the rows that this leaves no
    slack in hold. Other rows may be broken."""
    rows, point = flat.rows, _cheapest_values(flat)
    if point is None or rows.sums.degree > 1 or len(rows.sums.coefficients) > _MOST_TERMS:
        return
    read, span = rows.sums.factors[-1], flat.variables.span
    bits = np.unique(read[~mask_of(flat.objective.factors.ravel(), len(span) + 1)[read]])
    if not 0 < len(bits) <= _MOST_BITS or (span[bits] > 1).any():
        return
    sizes, is_open = rows.sums.coefficients.integers.astype(np.int64), np.isin(read, bits)
    matrix, settled = np.zeros((len(rows), len(bits)), np.int64), np.zeros(len(rows), np.int64)
    matrix[rows.sums.owners[is_open], bits.searchsorted(read[is_open])] = sizes[is_open]
    np.add.at(settled, rows.sums.owners, sizes * point[read])
    matrix, totals = _equalities(matrix, rows.lower - settled, rows.upper - settled)
    if len(totals):
        # A random blend of the rows, modulo 2^64, stands for them all.
        blend = np.random.default_rng(0).integers(2**62, size=len(totals)) * 2 + 1
        for values in _subsets(blend @ matrix, blend @ totals[:, None], control):
            point[bits] = values
            yield point.copy()


def _cheapest_values(flat: FlatProgram) -> Array | None:
    """If the objective is a sum of lines and parabolas, each in one variable."""
    objective, span = flat.objective, flat.variables.span
    variable, degrees = objective.factors[-1], objective.term_degrees
    if objective.degree > 2 or (objective.factors[0] != variable)[degrees == 2].any():
        return None
    sizes = objective.coefficients.floats()
    slope, curve = (np.bincount(variable, sizes * (degrees == each), len(span)) for each in (1, 2))
    vertex = np.clip(np.rint(-slope / np.where(curve > 0, 2 * curve, 1)), 0, span)
    return np.where(curve > 0, vertex, span * (slope + curve * span < 0)).astype(np.int64)


def _equalities(matrix: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Those that the rows come to, alone or with their opposites, as under an `abs`."""
    both, limits = np.vstack([matrix, -matrix]), np.append(upper, -lower)
    sums, which = np.unique(both, axis=0, return_inverse=True)
    tightest, which = np.full(len(sums), limits.max()), which.ravel()
    np.minimum.at(tightest, which, limits)
    most, least = tightest[which[: len(matrix)]], -tightest[which[len(matrix) :]]
    return matrix[most == least], most[most == least]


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
