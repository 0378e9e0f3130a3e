"""From the proved bounds to each row's weights: one for any miss, and one for a surplus."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qcomp.certificates.records import Grid
from qcomp.columns.arrays import Array, condensed, filled
from qcomp.errors import listing
from qcomp.lowering.barriers import with_low_barriers
from qcomp.lowering.penalties import CARRIES, TWO_WEIGHTS, UNBALANCED
from qcomp.lowering.penalties.form import Weights
from qcomp.lowering.penalties.square import PAIRED
from qcomp.lowering.penalties.unbalanced import typical_steps
from qcomp.lowering.row_penalties import RowPlan
from qcomp.lowering.weights.balance import balanced
from qcomp.lowering.weights.choice import Weigher
from qcomp.lowering.weights.margins import rounded_up
from qcomp.lowering.weights.proofs import Prover
from qcomp.program.flat import FlatProgram, Role


class RowWeights(NamedTuple):
    # With the forms that the proof has made possible.
    plan: RowPlan
    by_row: Weights
    # The square grids whose shortfalls are the lighter.
    grids: list[Grid]


def row_weights(plan: RowPlan, prover: Prover, weigher: Weigher) -> RowWeights:
    """Choices come last: an invalid one must also outweigh what other penalties then give back."""
    flat, margins, options = prover.flat, weigher.margins, weigher.options
    bounds, arguments, _ = prover.proof
    may_be_light = prover.surplus < np.inf
    if may_be_light.any():
        bounds = np.where(may_be_light, np.maximum(bounds, prover.surplus), bounds)
    floors = filled(len(bounds), 0.0)
    if margins.level:
        proved = margins.for_rows(bounds)
        if (raised := options.floors) is None:
            if options.favour == "sampling" and not options.shape.keeps_degree:
                plan = with_low_barriers(plan, flat, bounds, prover.costs)
            raised = balanced(plan, proved, prover)
        if raised is not proved:
            floors = np.where(raised > proved, margins.on_grain(rounded_up(raised)), 0)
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

    multiples = [weigher.options.multiple_for(each.name, each.role) for each in flat.families]
    by_multiple = (
        flat.by_row(np.array(multiples)) if {*multiples} - {1} else filled(len(bounds), 1.0)
    )
    # A second bit would be frozen in with the rest where the row had to be raised.
    light = np.flatnonzero(may_be_light & is_free & (floors == 0))
    is_choice, surplus = flat.rows_with(Role.CHOICE)[light], prover.surplus[light]
    surplus = surplus + deficit * is_choice
    wanted = np.where(is_choice, margins.barely_above(surplus), margins.above(surplus))
    wanted = margins.on_grain(wanted * by_multiple[light])
    gains = wanted <= weights[light] / 2
    weigher.note_margin(float((wanted - surplus)[gains].min(initial=np.inf)))
    surplus_weights = weights = condensed(weights)
    if gains.any():
        surplus_weights = weights.copy()
        surplus_weights[light[gains]] = wanted[gains]
    is_plain = is_free & (plan.rows.sums.counts == flat.rows.sums.counts) & (deficit == 0)
    shortfall_weights, grids = prover.lighter_shortfalls(weights, is_plain, by_multiple)
    is_open = is_free & (floors == 0) & (plan.rows.sums.row_degrees == 1) & (deficit == 0)
    if options.floors is None and (is_open := is_open & plan.has(PAIRED)).any():
        shortfall_weights, surplus_weights = (
            _lightened(own, bounds, is_open, by_multiple, weigher)
            for own, bounds in zip((shortfall_weights, surplus_weights), prover.unpriced_sides())
        )
    if min(multiples, default=1) < 1 and not weigher.warnings:
        if ((by_multiple < 1) & (shortfall_weights != surplus_weights)).any():
            weigher.warnings.append(
                "one side of a row has less than its proved weight, so a ground state may break it"
            )
    plan = plan.with_form(TWO_WEIGHTS, shortfall_weights != surplus_weights)
    prices = prover.unit_prices(weights) if plan.has(CARRIES).any() else weights
    by_row = Weights(shortfall_weights, surplus_weights, prices)
    if (is_unbalanced := plan.has(UNBALANCED)).any():
        names = dict.fromkeys(f"`{flat.families[at].name}`" for at in flat.family[is_unbalanced])
        weigher.warnings.append(
            f"the unbalanced form of {listing(names, most=4)} has no proof, so a ground state may "
            "be infeasible, or not optimal; `tune` fits it to a sampler"
        )
        is_ours = [
            weigher.options.weight_for(each.name, each.role) is None for each in flat.families
        ]
        is_raised = is_unbalanced & flat.by_row(np.array(is_ours))
        own = _up_to_prices(flat, plan, shortfall_weights, by_multiple * is_raised)
        by_row = Weights(own, np.where(is_unbalanced, own, surplus_weights), prices)
    return RowWeights(plan, by_row, grids)


def _lightened(
    weights: Array, bounds: Array, is_open: Array, multiples: Array, weigher: Weigher
) -> Array:
    """One side's weights, where it has lower `bounds` than the whole row."""
    rows = np.flatnonzero(is_open & (bounds < np.inf))
    if not len(rows):
        return weights
    wanted = weigher.margins.on_grain(weigher.margins.above(bounds[rows]) * multiples[rows])
    weigher.note_margin(float((wanted - bounds[rows]).min()))
    lighter = weights.copy()
    lighter[rows] = np.minimum(wanted, weights[rows])
    return lighter


def _up_to_prices(flat: FlatProgram, plan: RowPlan, weights: Array, shares: Array) -> Array:
    """At its limit, an unbalanced row must push back as hard as the relaxation's price."""
    if flat.evidence is None or flat.evidence.multipliers is None:
        return weights
    priced = 2 * typical_steps(plan.rows) * np.abs(flat.evidence.multipliers)
    return np.asarray(np.maximum(weights, shares * priced))
