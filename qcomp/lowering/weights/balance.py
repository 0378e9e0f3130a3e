"""Raises light rows towards the stiff rows beside them. A heavier weight is always still right.

A square of weight w resists the flip of a bit with the coefficient c by about w c^2, and long
addition by the weights of c's digits. That is the row's *stiffness*. An annealer freezes the bit at
a temperature of this size, and a much lighter row on it, which is still ignored then, stays broken.
"""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, filled, reduce_segments, sum_segments
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.penalties import CARRIES
from qcomp.lowering.row_penalties import RowPlan
from qcomp.lowering.tuning import TUNING
from qcomp.lowering.weights.proofs import Prover
from qcomp.program.flat import Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows

# The energies must stay well within a float's digits, or the matrix would not be exact.
_ROOM_IN_FLOATS = 2.0**42


def balanced(plan: RowPlan, weights: Array, prover: Prover, problem: Reformulated) -> Array:
    """Weights no lighter than these."""
    sums, flat, is_carried = plan.rows.sums, prover.flat, plan.has(CARRIES)
    raised, holds_flows = _with_switches_of_flows(weights, problem)
    if raised is weights and sums.coefficients.peak < TUNING.smallest_carried_coefficient:
        return weights
    sizes = np.abs(sums.coefficients.floats())
    # What a weight of 1 sets against a flip. Carried rows follow only the high bits of integers,
    # which can freeze on the wrong side of a limit, where no low bit can make up for them.
    largest = np.maximum(plan.rows.largest_coefficients, 1.0)
    has_integers = any_in_segments(
        flat.variables.has_wide_factor(flat.rows.sums), flat.rows.sums.starts
    )
    of_carries = np.where(has_integers, TUNING.stiffness_of_a_digit, np.inf)
    of_unit_weight = np.where(is_carried, of_carries, largest**2)

    stiffness = TUNING.share_of_stiffness * _stiffness(plan, weights, prover)
    # A raised square stiffens its other bits in turn, so there is a second round.
    for _ in range(2):
        stiffness = _stiffest_on_the_same_bits(sums, stiffness)
        # A row that is repaired locally mends itself, as long as one of its bits can still move.
        has_free_bit = reduce_segments(np.minimum, stiffness, sums.starts) == 0
        mends_itself = prover.is_repaired & (has_free_bit | flat.rows_with(Role.HELPER))
        wanted = reduce_segments(np.maximum, stiffness, sums.starts) / of_unit_weight
        raised = np.maximum(raised, wanted * (~mends_itself & ~holds_flows & (weights > 0)))
        of_squares = np.where((raised > weights) & ~is_carried, raised, 0)
        stiffness = np.maximum(stiffness, of_squares[sums.owners] * sizes**2)
    return _within_floats(plan.rows, weights, raised, prover.margins.small)


def _with_switches_of_flows(weights: Array, problem: Reformulated) -> tuple[Array, Array]:
    """A wall that two equalities hold, as they do a flow, moves only with a cycle of others. A row
    that switches it off costs the same however high it stands, and so must already hold while the
    wall can still cross half its range. Also flags those equalities, which must stay the lighter.
    """
    flat, walls = problem.flat, problem.wall_bits
    if not len(walls):
        return weights, filled(len(weights), False)
    rows, sums, size = flat.rows, flat.rows.sums, len(flat.variables)
    bits, is_stated = sums.factors[-1], flat.rows_with(Role.CONSTRAINT)
    in_equality = (is_stated & (rows.lower == rows.upper))[sums.owners]
    half_range, holding = np.zeros(size), np.zeros(size)
    half_range[walls] = np.bincount(problem.wall_owners)[problem.wall_owners] / 2
    np.maximum.at(holding, bits[in_equality], weights[sums.owners[in_equality]])
    is_flow = (np.bincount(bits[in_equality], minlength=size) > 1) & (half_range > 0)
    stiffness = reduce_segments(np.maximum, (holding * half_range**2 * is_flow)[bits], sums.starts)
    is_switch = is_stated & (sums.counts == 2) & any_in_segments(half_range[bits] == 0, sums.starts)
    wanted = stiffness * (is_switch & (weights > 0))
    if not (wanted > weights).any():
        return weights, filled(len(weights), False)
    return np.maximum(weights, wanted), any_in_segments(in_equality & is_flow[bits], sums.starts)


def _stiffness(plan: RowPlan, weights: Array, prover: Prover) -> Array:
    """By term. Small coefficients have none to speak of, nor has a row with two values."""
    rows, sizes = plan.rows, np.abs(plan.rows.sums.coefficients.integers)
    owners, is_carried = rows.sums.owners, plan.has(CARRIES)
    weight, has_two_values = weights[owners], (rows.upper - rows.lower == 1)[owners]
    is_steep = (sizes >= TUNING.smallest_carried_coefficient) & ~has_two_values
    of_squares = weight * sizes.astype(float) ** 2 * is_steep
    if not is_carried.any():
        return np.asarray(of_squares)
    price = prover.unit_prices(weights)[owners]
    of_digits = (weight - price) * np.bitwise_count(sizes) + price * sizes
    return np.asarray(np.where(is_carried[owners], of_digits, of_squares))


def _stiffest_on_the_same_bits(sums: Polynomials, by_term: Array) -> Array:
    by_bit = np.zeros(sums.factors.max() + 2)
    for factors in sums.factors:
        np.maximum.at(by_bit, factors, by_term)
    by_bit[PAD] = 0
    return np.asarray(by_bit[sums.factors].max(axis=0))


def _within_floats(rows: Rows, weights: Array, raised: Array, unit: float) -> Array:
    """As far towards `raised` as floats can still tell a `unit` of the objective."""
    sizes = sum_segments(np.abs(rows.sums.coefficients.floats()), rows.sums.starts)
    reach = 3 * np.maximum(sizes, rows.most - rows.least)
    before, added = (float((each * reach**2).sum()) for each in (weights, raised - weights))
    room = max(_ROOM_IN_FLOATS * min(unit, 1) - before, 0)
    return np.asarray(weights + (raised - weights) * min(1, room / max(added, 1e-300)))
