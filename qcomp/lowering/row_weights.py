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
    flat, options = prover.flat, weigher.options
    bounds = prover.proof.bounds
    if (may_be_light := prover.surplus < np.inf).any():
        bounds = np.where(may_be_light, np.maximum(bounds, prover.surplus), bounds)
    if options.level and options.favour == "sampling" and options.floors is None:
        plan = plan if options.shape.keeps_degree else with_low_barriers(plan, bounds, prover)
    floors = _floors(problem, plan, bounds, prover, weigher)
    weights, is_ours, deficit = _by_family(plan, bounds, floors, prover, weigher)

    by_family = [options.multiple_for(each.name, each.role) for each in flat.families]
    multiples = flat.by_row(np.array(by_family)) if {*by_family} - {1} else filled(len(bounds), 1.0)
    # A light side would be frozen in, broken, where the row had to be raised.
    may_differ = is_ours & (floors == 0)
    surplus = _with_light_surplus(weights, may_differ, deficit, multiples, prover, weigher)
    is_plain = is_ours & (plan.rows.sums.counts == flat.rows.sums.counts) & (deficit == 0)
    shortfall, grids = prover.lighter_shortfalls(weights, is_plain, multiples)
    if options.level and options.floors is None and not deficit:
        may_differ &= plan.has(PAIRED) & (plan.rows.sums.row_degrees == 1)
        shortfall, surplus = (
            _lightened(own, of_side, may_differ, multiples, weigher)
            for own, of_side in zip((shortfall, surplus), prover.unpriced_sides())
        )
    if not weigher.warnings and min(by_family, default=1) < 1:
        if ((multiples < 1) & (shortfall != surplus)).any():
            weigher.warnings.append(
                "one side of a row has less than its proved weight, so a ground state may break it"
            )
    plan = plan.with_form(TWO_WEIGHTS, shortfall != surplus)
    prices = prover.unit_prices(weights) if plan.has(CARRIES).any() else weights
    by_row = Weights(shortfall, surplus, prices)
    if plan.has(UNBALANCED).any():
        by_row = _for_unbalanced_rows(plan, by_row, multiples, flat, weigher)
    return RowWeights(plan, by_row, grids)


def _floors(
    problem: Reformulated, plan: RowPlan, bounds: Array, prover: Prover, weigher: Weigher
) -> Array:
    """The weights of the rows that are to be heavier than is proved, and 0 for the others."""
    margins, raised = weigher.margins, weigher.options.floors
    if not margins.level:
        return filled(len(bounds), 0.0)
    proved = margins.for_rows(bounds)
    raised = balanced(plan, proved, prover, problem) if raised is None else raised
    if raised is proved:
        return filled(len(bounds), 0.0)
    return np.where(raised > proved, margins.on_grain(rounded_up(raised)), 0)


def _by_family(
    plan: RowPlan, bounds: Array, floors: Array, prover: Prover, weigher: Weigher
) -> tuple[Array, Array, float]:
    """The weights; flags where the user gave neither one nor a form; and the plan's deficit.

    Choices come last: an invalid one must also outweigh what other penalties then give back.
    """
    flat, arguments = prover.flat, prover.proof.arguments
    weights, starts = np.zeros(len(bounds)), flat.family_starts
    deficit, is_ours = 0.0, plan.is_free.copy()
    for of_choices in (False, True):
        deficit = plan.deficit(weights) if of_choices else 0.0
        for family, start, end in zip(flat.families, starts, starts[1:]):
            if (family.role is Role.CHOICE) != of_choices:
                continue
            if of_choices and not plan.rows.sums.counts[start:end].any():
                is_ours[start:end], end = False, start  # the options always add up to 1
            rows = slice(start, end)
            weights[rows] = weigher.weigh(
                family.name,
                family.role,
                bounds[rows] + deficit if deficit else bounds[rows],
                arguments[rows],
                floors[rows],
            )
            is_ours[rows] &= weigher.options.weight_for(family.name, family.role) is None
    return condensed(weights), is_ours, deficit


def _with_light_surplus(
    weights: Array,
    is_open: Array,
    deficit: float,
    multiples: Array,
    prover: Prover,
    weigher: Weigher,
) -> Array:
    """Weights for a surplus. Where a second bit can simply be cleared, they may be far less."""
    margins, lines = weigher.margins, np.flatnonzero(is_open & (prover.surplus < np.inf))
    is_choice = prover.flat.rows_with(Role.CHOICE)[lines]
    bounds = prover.surplus[lines] + deficit * is_choice
    wanted = np.where(is_choice, margins.barely_above(bounds), margins.above(bounds))
    wanted = margins.on_grain(wanted * multiples[lines])
    if not (gains := wanted <= weights[lines] / 2).any():
        return weights
    weigher.note_margin(float((wanted - bounds)[gains].min()))
    lighter = weights.copy()
    lighter[lines[gains]] = wanted[gains]
    return lighter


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


def _for_unbalanced_rows(
    plan: RowPlan, weights: Weights, multiples: Array, flat: FlatProgram, weigher: Weigher
) -> Weights:
    """At its limit, an unbalanced row must push back as hard as the relaxation's price."""
    is_unbalanced, own = plan.has(UNBALANCED), weights.shortfall
    names = dict.fromkeys(f"`{flat.families[at].name}`" for at in flat.family[is_unbalanced])
    weigher.warnings.append(
        f"the unbalanced form of {listing(names, most=4)} has no proof, so a ground state may "
        "be infeasible, or not optimal; `tune` fits it to a sampler"
    )
    if flat.evidence is not None and flat.evidence.multipliers is not None:
        is_ours = [
            weigher.options.weight_for(each.name, each.role) is None for each in flat.families
        ]
        priced = 2 * typical_steps(plan.rows) * np.abs(flat.evidence.multipliers) * multiples
        own = np.maximum(own, priced * (is_unbalanced & flat.by_row(np.array(is_ours))))
    return Weights(own, np.where(is_unbalanced, own, weights.surplus), weights.price)
