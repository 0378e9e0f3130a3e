"""Gives other forms to the rows whose plain square would freeze their bits too early.

A square of weight w resists a flip with the coefficient c by about w c^2, and its slack's high bits
are stiffer still. An annealer leaves those bits as they were at such a temperature, where it felt
nothing of the objective.
"""

from __future__ import annotations

import numpy as np

from qcomp.analysis.steps import StepCosts
from qcomp.columns.arrays import Array, sum_segments
from qcomp.lowering.penalties import CARRIES
from qcomp.lowering.penalties.square import BY_ONES, BY_TWOS, PAIRED
from qcomp.lowering.row_penalties import RowPlan
from qcomp.lowering.tuning import TUNING
from qcomp.lowering.weights.proofs import Prover
from qcomp.program.flat import FlatProgram, Role


def with_low_barriers(plan: RowPlan, bounds: Array, prover: Prover) -> RowPlan:
    """Carries for large coefficients, and counts for slack. `bounds` are those of the weights."""
    flat, rows, is_open = prover.flat, plan.rows, plan.is_free & plan.has(PAIRED)
    room = rows.upper - rows.lower
    # A clause is nearly always within a step or two of its limit.
    reach = np.where(rows.lower_binds, rows.lower - rows.least, rows.most - rows.upper)
    is_roomy = is_open & (room > 2) & ((reach > 1) | (rows.lower_binds & rows.upper_binds))
    if is_roomy.any():
        # By twos, every other step of the sum costs the weight. By ones none does, for twice the
        # bits, which pays where the weight would hide the objective.
        is_heavy = bounds > _mean_step_costs(flat, prover.costs)
        plan = plan.with_form(BY_TWOS, is_roomy & (room > 4))
        plan = plan.with_form(BY_ONES, is_roomy & is_heavy)
    if rows.sums.coefficients.peak < TUNING.smallest_carried_coefficient:
        return plan
    sums, stated = rows.sums, flat.rows
    additions = stated.lower_binds * 1 + stated.upper_binds
    is_steep = is_open & (
        rows.largest_coefficients >= TUNING.smallest_carried_coefficient * additions
    )
    is_steep &= (stated.upper - stated.lower != 1) & (sums.row_degrees == 1)
    # A quotient and a remainder have no cost to be felt, and would take far more bits.
    is_steep &= ~(flat.rows_with(Role.HELPER) & (stated.lower == stated.upper))
    # A window saves slack, which carries have none of, and would add a second limit.
    return plan.with_form(CARRIES, is_steep).with_limits_of(stated, is_steep)


def _mean_step_costs(flat: FlatProgram, costs: StepCosts) -> Array:
    """By row: what a step of one of its variables can do to the objective, on average."""
    sums = flat.rows.sums
    by_term = np.maximum(costs.up.floats(), costs.down.floats())[sums.factors[-1]]
    return np.asarray(sum_segments(by_term, sums.starts) / np.maximum(sums.counts, 1))
