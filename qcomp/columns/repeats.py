"""Finds rows of integer polynomials that are equal."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, distinct, is_increasing, reduce_segments
from qcomp.columns.polynomials import Polynomials


def first_equal_rows(sums: Polynomials, tags: Array | None = None) -> Array:
    """For each merged row, the first row with the same terms and tag.

    A hash proposes each match and the terms confirm it, so a collision only loses a match.
    """
    rows = np.arange(len(sums))
    hashes = sums.coefficients.integers.astype(np.uint64)
    for factors in sums.factors:
        hashes = _mixed(hashes * np.uint64(0x9E3779B97F4A7C15) + factors.astype(np.uint64))
    hashes = reduce_segments(np.add, hashes, sums.starts)
    tags = np.zeros(len(sums), np.int64) if tags is None else tags
    hashes += _mixed(tags.astype(np.uint64))
    first, rank = distinct((hashes >> np.uint64(2 + len(sums).bit_length())).astype(np.int64))
    match = first[rank]
    claimed = np.flatnonzero((match != rows) & (sums.counts[match] == sums.counts))
    claimed = claimed[tags[claimed] == tags[match[claimed]]]
    copy, original = sums.take(claimed), sums.take(match[claimed])
    differs = (copy.factors != original.factors).any(axis=0)
    differs |= copy.coefficients.integers != original.coefficients.integers
    confirmed = claimed[~any_in_segments(differs, copy.starts)]
    rows[confirmed] = match[confirmed]
    return rows


def have_different_variables(sums: Polynomials) -> bool:
    """A quick way to rule out equal rows among many merged ones of one or two variables each."""
    if not sums.width or sums.width * sums.degree > 2 or sums.factors.max() >= 2**31:
        return False
    ends = sums.factors.reshape(-1, sums.width).T if sums.degree == 1 else sums.factors
    keys = ends[0] << 32
    keys += ends[-1]
    if is_increasing(keys):
        return True
    keys.sort()
    return is_increasing(keys)


def _mixed(values: Array) -> Array:
    values ^= values >> np.uint64(31)
    values *= np.uint64(0xBF58476D1CE4E5B9)
    values ^= values >> np.uint64(29)
    return values
