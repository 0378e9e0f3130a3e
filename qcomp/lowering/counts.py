"""Slack and carries as *counts*: bits of one size, which are set in order.

A binary number can only pass from 7 to 8 by way of a large miss, so its high bits freeze while the
objective is not yet felt. Bits of one size take small steps, but in any order they have far more
states in the middle of their range, and that holds them there. So each pair that is out of order
is charged just what the squares charge for having both set. The couplers within the count then
cancel, and each of its bits is a threshold of the sum on its own.
"""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, bit_length, starts_of, sum_segments
from qcomp.columns.ladder import Ladders
from qcomp.lowering.energy import Energy, Orders
from qcomp.lowering.tuning import TUNING


def size_of_bits(span: Array, step: Array | int) -> Array:
    """For counts from 0 to `span`. It is the `step`, unless that would take very many bits."""
    return np.asarray(step << bit_length(span // (step * TUNING.most_bits_of_a_count)))


def add_orders(
    energy: Energy, ladders: Ladders, first_bit: int, curvature: Array, origin: Array
) -> None:
    """Orders the rungs that are at each ladder's cap, where its `curvature` is not zero. That is
    what the squares charge for the square of the ladder's value."""
    cap = np.broadcast_to(ladders.cap, len(curvature))
    is_ordered = ladders.rungs == np.repeat(cap * (curvature > 0), ladders.counts)
    counts = sum_segments(is_ordered, ladders.starts)
    if (has_pairs := counts > 1).any():
        bits = first_bit + np.flatnonzero(is_ordered & np.repeat(has_pairs, ladders.counts))
        weights = 2 * curvature[has_pairs] * cap[has_pairs].astype(float) ** 2
        energy.add_orders(Orders(starts_of(counts[has_pairs]), bits, weights, origin[has_pairs]))
