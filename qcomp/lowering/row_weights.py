"""From the proved bounds to each row's weights: one for any miss, and one for a surplus."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcomp.analysis.steps import locks
from qcomp.certificates.records import Grid
from qcomp.columns.arrays import Array, condensed, filled, reduce_segments
from qcomp.lowering.penalties import CARRIES, TWO_WEIGHTS
from qcomp.lowering.penalties.form import Weights
from qcomp.lowering.penalties.square import PAIRED
from qcomp.lowering.row_penalties import RowPlan
from qcomp.lowering.tuning import TUNING
from qcomp.lowering.weights.balance import balanced
from qcomp.lowering.weights.choice import Weigher
from qcomp.lowering.weights.margins import rounded_up
from qcomp.lowering.weights.proofs import Argument, Prover
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated


class RowWeights(NamedTuple):
    # With the forms that the proof has made possible.
    plan: RowPlan
    by_row: Weights
    # The square grids whose shortfalls are the lighter.
    grids: list[Grid]


def row_weights(
    problem: Reformulated, plan: RowPlan, prover: Prover, weigher: Weigher
) -> RowWeights:
    """Choices come last: an invalid one must also outweigh what other penalties then give back."""
    flat, margins = problem.flat, weigher.margins
    bounds, arguments, _ = prover.proof
    may_be_light = prover.surplus < np.inf
    if may_be_light.any():
        bounds = np.where(may_be_light, np.maximum(bounds, prover.surplus), bounds)
    floors = filled(len(bounds), 0.0)
    if margins.level:
        if weigher.options.favour == "sampling":
            # A window saves slack, which carries have none of, and would add a second limit.
            gains = _gain_by_carries(flat, plan)
            plan = plan.with_form(CARRIES, gains).with_limits_of(flat.rows, gains)
        proved, is_repaired = margins.for_rows(bounds), arguments == Argument.LOCAL_REPAIR
        raised = balanced(problem, proved, is_repaired, plan.has(CARRIES), margins.small)
        if (is_carried := plan.has(CARRIES)).any():
            raised = np.where(is_carried & ~is_repaired, TUNING.carried_weight * proved, raised)
        if raised is not proved:
            floors = np.where(raised > proved, rounded_up(raised), 0)
    weights, starts = np.zeros(len(bounds)), flat.family_starts
    deficit, is_free = 0.0, plan.is_free.copy()
    for of_choices in (False, True):
        deficit = plan.deficit(weights) if of_choices else 0.0
        for family, start, end in zip(flat.families, starts, starts[1:]):
            if (family.role is Role.CHOICE) != of_choices:
                continue
            if of_choices and not plan.rows.sums.counts[start:end].any():
                is_free[start:end], end = False, start  # the options always add up to 1
            rows = slice(start, end)
            weights[rows] = weigher.weigh(
                family.name,
                family.role,
                bounds[rows] + deficit if deficit else bounds[rows],
                arguments[rows],
                floors[rows],
            )
            is_free[rows] &= weigher.options.weight_for(family.name, family.role) is None

    # A second bit would be frozen in with the rest where the row had to be raised.
    light = np.flatnonzero(may_be_light & is_free & (floors == 0))
    is_choice, surplus = flat.rows_with(Role.CHOICE)[light], prover.surplus[light]
    surplus = surplus + deficit * is_choice
    wanted = np.where(is_choice, margins.barely_above(surplus), margins.above(surplus))
    gains = wanted <= weights[light] / 2
    weigher.note_margin(float((wanted - surplus)[gains].min(initial=np.inf)))
    surplus_weights = weights = condensed(weights)
    if gains.any():
        surplus_weights = weights.copy()
        surplus_weights[light[gains]] = wanted[gains]
    is_plain = is_free & (plan.rows.sums.counts == flat.rows.sums.counts) & (deficit == 0)
    shortfall_weights, grids = prover.lighter_shortfalls(weights, is_plain)
    plan = plan.with_form(TWO_WEIGHTS, shortfall_weights != surplus_weights)
    prices = np.zeros(len(weights))
    if plan.has(CARRIES).any():  # a repair is paid for by each unit of the miss
        prices = np.where(arguments == Argument.LOCAL_REPAIR, weights, prover.prices)
    return RowWeights(plan, Weights(shortfall_weights, surplus_weights, prices), grids)


def _gain_by_carries(flat: FlatProgram, plan: RowPlan) -> Array:
    """Measured: knapsacks where nothing opposes emptying them. Where covering rows do, for
    equalities, and where one item can fill the knapsack, such reads are seldom feasible."""
    rows, sums = plan.rows, plan.rows.sums
    fits = sums.counts >= TUNING.fewest_carried_terms
    if not (
        fits.any()
        and flat.variables.all_bits
        and sums.coefficients.peak >= TUNING.smallest_carried_coefficient
    ):
        return np.zeros(len(rows), bool)
    up, down = locks(flat)
    largest = reduce_segments(np.maximum, np.abs(sums.coefficients.integers), sums.starts)
    fits &= (largest >= TUNING.smallest_carried_coefficient) & (
        rows.upper - rows.lower >= 2 * largest
    )
    fits &= plan.has(PAIRED) & plan.is_free & CARRIES.expresses(replace(flat.rows, sums=sums))
    return np.asarray(fits & (not (up & down).any()))
