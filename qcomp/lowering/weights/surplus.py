"""Surplus and reassignment: arguments for lines whose bits can always be cleared.

A *line* is a row that wants exactly one of some bits. Where clearing any of them harms no other
row, a second bit is simply cleared, so a surplus needs hardly any weight. With no surplus, each
neighbouring line blocks only so many of a line's bits; if it has more, as a vertex has more
colours than neighbours, an empty or clashing line can always take a free one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.analysis.steps import StepCosts, lock_counts
from qcomp.certificates.records import Reassignment
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    filled,
    joint_keys,
    mask_of,
    pairs_within,
    reduce_segments,
)
from qcomp.lowering.weights.repair import repair_certificate
from qcomp.program.flat import FlatProgram, Role

_MOST_CLASHES = 2**22


def surplus_bounds(flat: FlatProgram, costs: StepCosts) -> Array:
    """For each row the most that clearing one of its bits costs, or infinity if that is unsafe."""
    rows, sums = flat.rows, flat.rows.sums
    is_line = (rows.lower == 1) & (rows.upper == 1) & rows.lower_binds & rows.upper_binds
    if not is_line.any():
        return filled(len(rows), np.inf)
    bit = sums.factors[-1]
    is_plain = sums.coefficients.equals(1) & (sums.term_degrees == 1) & flat.variables.is_bit[bit]
    is_safe = is_plain & (lock_counts(flat).down[bit] == 1)
    is_line &= ~any_in_segments(~is_safe, sums.starts) & ~flat.rows_with(Role.HELPER)
    if not is_line.any():
        return filled(len(rows), np.inf)
    clearing = reduce_segments(np.maximum, costs.down.floats()[bit], sums.starts)
    return np.where(is_line, np.maximum(clearing, 0), np.inf)


@dataclass(frozen=True, eq=False)
class Reassigning:
    """By row: its bound, whether it only forbids clashes, and whether it is mended on the way."""

    bounds: Array
    is_conflict: Array
    is_mended: Array

    def certificate(
        self, flat: FlatProgram, costs: StepCosts, rows: Array, repaired: Array
    ) -> Reassignment:
        mended = repair_certificate(flat, costs, np.flatnonzero(self.is_mended), repaired)
        return Reassignment(rows.tolist(), np.flatnonzero(self.is_conflict).tolist(), mended)


def reassigning(
    flat: FlatProgram, costs: StepCosts, surplus: Array, repaired: Array
) -> Reassigning:
    """`surplus` and `repaired` are the rows' bounds by surplus and by local repair."""
    rows, sums, size = flat.rows, flat.rows.sums, len(flat.variables) + 1
    is_line = surplus < np.inf
    line = np.full(size, -1)
    line[sums.factors[-1, is_line[sums.owners]]] = sums.owners[is_line[sums.owners]]
    is_conflict, clash_rows, first, second = _clashes(flat, line)
    is_mended = ~is_line & ~is_conflict & (repaired < np.inf)

    # Setting a bit costs its step, and the mending of each row that it harms.
    coefficients = sums.coefficients.integers
    harms = np.where(coefficients > 0, rows.upper_binds[sums.owners], rows.lower_binds[sums.owners])
    harms &= ~(is_line | is_conflict)[sums.owners]
    price = np.where(sums.term_degrees == 1, np.abs(coefficients) * repaired[sums.owners], np.inf)
    setting = np.append(costs.up.floats(), 0)
    for factors in sums.factors:
        setting += np.bincount(factors[harms] % size, price[harms], size)

    bits = np.flatnonzero(line >= 0)
    bits = bits[np.lexsort((setting[bits], line[bits]))]
    lines = np.flatnonzero(is_line)
    blocked = _most_blocked(line, first, second, len(rows))[lines]
    has_room = blocked < sums.counts[lines]
    dearest = np.searchsorted(line[bits], lines[has_room]) + blocked[has_room]
    bounds = np.full(len(rows), np.inf)
    bounds[lines[has_room]] = np.maximum(setting[bits[dearest]], 0)

    moving = bounds + surplus
    of_clashes = np.zeros(len(rows))
    np.maximum.at(of_clashes, clash_rows, np.minimum(moving[line[first]], moving[line[second]]))
    is_mended &= mask_of(sums.owners[harms & (line[sums.factors[-1]] >= 0)], len(rows))
    return Reassigning(np.where(is_conflict, of_clashes, bounds), is_conflict, is_mended)


def _clashes(flat: FlatProgram, line: Array) -> tuple[Array, Array, Array, Array]:
    """The rows that only forbid pairs of the lines' bits; and each such pair's row and two bits.

    They say "at most one of these bits", or that a sum of products of two is zero.
    """
    rows, sums = flat.rows, flat.rows.sums
    degrees, last, before = sums.term_degrees, sums.factors[-1], sums.factors[-min(2, sums.degree)]
    sign, cap = (
        np.where(rows.upper_binds, 1, -1),
        np.where(rows.upper_binds, rows.upper, -rows.lower),
    )
    is_plain = (sums.coefficients.integers == sign[sums.owners]) & (line[last] >= 0)
    is_pair = is_plain & (degrees == 2) & (line[before] >= 0)
    is_cap = rows.upper_binds != rows.lower_binds
    of_bits = is_cap & (cap == 1) & ~any_in_segments(~is_plain | (degrees > 1), sums.starts)
    of_pairs = is_cap & (cap == 0) & ~any_in_segments(~is_pair, sums.starts)
    if (sums.counts[of_bits].astype(float) ** 2).sum() > _MOST_CLASHES:
        of_bits &= sums.counts == 2
    groups = sums.take(np.flatnonzero(of_bits))
    left, right = pairs_within(groups.starts)
    products = of_pairs[sums.owners]
    return (
        of_bits | of_pairs,
        np.append(np.flatnonzero(of_bits)[groups.owners[left]], sums.owners[products]),
        np.append(groups.factors[-1, left], before[products]),
        np.append(groups.factors[-1, right], last[products]),
    )


def _most_blocked(line: Array, first: Array, second: Array, rows: int) -> Array:
    """By line: the sum, over the other lines, of the most of its bits that one of theirs blocks."""
    victim, blocker = np.append(first, second), np.append(second, first)
    once = distinct(joint_keys([victim, blocker]))[0]
    once = once[line[victim[once]] != line[blocker[once]]]
    victim_line, blocker = line[victim[once]], blocker[once]
    at, group = distinct(joint_keys([victim_line, blocker]))
    victim_line, blocker_line, blocked = victim_line[at], line[blocker[at]], np.bincount(group)
    at, group = distinct(joint_keys([victim_line, blocker_line]))
    most = np.zeros(len(at), np.int64)
    np.maximum.at(most, group, blocked)
    return np.bincount(victim_line[at], most, rows).astype(np.int64)
