"""Decides which integers become domain walls, and which rows and helpers become tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, mask_of, sum_segments
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Definition
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE
from qcomp.reformulation.forked_walls import NO_SWITCH, switches_of
from qcomp.reformulation.grids import plane_type, with_their_inputs
from qcomp.reformulation.guards import Guards, find_guards
from qcomp.reformulation.scopes import Scopes, is_derived, scopes_of_variables
from qcomp.reformulation.tuning import TUNING


@dataclass(frozen=True, eq=False)
class WallPlan:
    """The flags `is_derived` and `is_evaluated` are by variable, with a last one for PAD."""

    scopes: Scopes
    # Helpers in use that go, since they are functions of at most two units.
    is_derived: Array
    # Those and the unused helpers that they read.
    is_evaluated: Array
    table_rows: Array
    guards: Guards
    units: Array


def plan_walls(
    problem: Reformulated, definitions: Sequence[Definition], is_free: Array
) -> WallPlan:
    """`is_free` flags the variables whose encoding is the compiler's to choose.

    Each round rules out what the last one found too costly, so the loop ends.
    """
    flat = problem.flat
    variables, sums = flat.variables, flat.rows.sums
    counts = variables.positions[:-1]
    is_integer = variables.padded_span > 1
    is_small = is_free & (counts <= TUNING.most_positions)
    is_kept = np.zeros(len(variables) + 1, bool)
    while True:
        scopes = scopes_of_variables(problem, definitions, is_small, is_kept)
        is_seen_through = is_derived(scopes, flat)
        goes = is_seen_through & (variables.padded_span > 0)
        of_rows = scopes.of_rows(sums)
        is_table = ~of_rows.is_wide & (_reads(sums, is_integer | goes) | wants_a_table(flat))
        is_table &= ~flat.rows_with(Role.CHOICE)
        guards = find_guards(flat, of_rows.is_wide, np.append(is_small, False) & ~goes)
        others = sums.take(np.flatnonzero(~is_table & ~mask_of(guards.rows, len(sums))))

        must_stay = goes & _unfit_for_a_table(flat, scopes, [others, guards.waivers])
        if must_stay.any():
            is_kept |= must_stay
            continue
        reached = [of_rows.take(is_table).units, scopes.take(goes).units, guards.sums.factors[-1]]
        is_forked = _forked(flat, others, is_small & ~goes[:-1])
        is_added = _only_added(flat, others) & np.append(is_small, False)
        units = np.unique(np.concatenate([*reached, np.flatnonzero(is_forked | is_added)]))
        is_evaluated = with_their_inputs(goes, definitions, is_seen_through)
        is_wall = mask_of(units, len(is_integer)) & is_integer
        too_costly = _too_costly(flat, scopes, others, is_wall, goes, is_forked)
        planes = np.count_nonzero(is_table & of_rows.is_pair)
        of_helpers = is_evaluated & scopes.is_pair
        planes += np.count_nonzero(of_helpers) * plane_type(of_helpers, definitions).itemsize
        size = int(counts[units].max(initial=0))
        is_too_large = (
            planes * size**2 > TUNING.most_cells or len(units) * size > TUNING.most_positions_in_all
        )
        if is_too_large and not too_costly.any():
            too_costly = counts > size * 3 // 4
        if not too_costly.any():
            return WallPlan(scopes, goes, is_evaluated, np.flatnonzero(is_table), guards, units)
        is_small &= ~too_costly


def wants_a_table(flat: FlatProgram) -> Array:
    """Flags the rows on choices that would otherwise take slack or gates, or whose penalty would
    fall below zero where a choice has two options."""
    rows, sums = flat.rows, flat.rows.sums
    if not flat.variables.has_choices:
        return np.zeros(len(rows), bool)
    is_costly = rows.upper - rows.lower > 1
    if sums.degree > 1:
        is_costly = np.where(sums.row_degrees > 1, ~flat.bans, is_costly)
    if not is_costly.any():
        return np.asarray(is_costly)
    return np.asarray(is_costly & _reads(sums, flat.variables.padded_choice != NO_CHOICE))


def _forked(flat: FlatProgram, sums: Polynomials, is_small: Array) -> Array:
    """By variable, and for PAD: the user's integers whose walls will fork."""
    variables = flat.variables
    integer = np.where(variables.padded_span > 1, np.arange(len(variables) + 1), -1)
    switch = switches_of(flat, sums, integer)
    is_short = variables.padded_span * variables.positions[switch] <= TUNING.widest_sum_of_walls
    return np.asarray(
        (switch != NO_SWITCH) & is_short & np.append(is_small & ~flat.is_helper, False)
    )


def _only_added(flat: FlatProgram, sums: Polynomials) -> Array:
    """By variable, and for PAD: the user's integers that stand in these sums, and only in those
    whose coefficients are all 1 or -1. On walls, a step then never shifts a row by more than 1."""
    size = len(flat.variables) + 1
    is_odd = ~abs(sums.coefficients).equals(1) | (sums.term_degrees > 1)
    is_plain = ~any_in_segments(is_odd, sums.starts)[sums.owners]
    in_plain, in_others = (
        mask_of(sums.factors[:, flags].ravel(), size) for flags in (is_plain, ~is_plain)
    )
    is_own_integer = np.append((flat.variables.span > 1) & ~flat.is_helper, False)
    return np.asarray(in_plain & ~in_others & is_own_integer)


def _reads(polynomials: Polynomials, flags: Array) -> Array:
    return any_in_segments(np.logical_or.reduce(flags[polynomials.factors]), polynomials.starts)


def _unfit_for_a_table(flat: FlatProgram, scopes: Scopes, sums: list[Polynomials]) -> Array:
    """A helper of two units is quadratic in their bits, so it may only stand alone in the
    objective. One of a single unit is linear, but a number may be a long sum."""
    size = len(scopes.low)
    is_long = scopes.is_pair | (flat.variables.padded_span > 1)
    objective = flat.objective
    unfit = scopes.is_pair & _in_terms(objective, 2, size) | is_long & _in_terms(objective, 3, size)
    for each in sums:
        unfit |= scopes.is_pair & _in_terms(each, 1, size) | is_long & _in_terms(each, 2, size)
    return np.asarray(unfit)


def _too_costly(
    flat: FlatProgram,
    scopes: Scopes,
    sums: Polynomials,
    is_wall: Array,
    goes: Array,
    is_forked: Array,
) -> Array:
    """By variable: the walls that would make a wide sum, or a product, too large.

    `sums` are those of the rows that do not become tables. `goes` flags the helpers that are
    replaced by their values on the walls, and so spread into as many bits as a wall does.
    """
    size, objective, span = len(is_wall), flat.objective, flat.variables.padded_span
    is_spread = is_wall | (goes & (span > 1))
    terms = np.where(is_spread, span, 0)
    widths = sum_segments(terms[sums.factors].max(axis=0), sums.starts)
    costly = mask_of(
        sums.factors[:, (widths > TUNING.widest_sum_of_walls)[sums.owners]].ravel(), size
    )
    costly |= _in_terms(sums, 2, size) & ~is_forked | _in_terms(objective, 3, size)
    if objective.degree > 1:
        pairs = objective.factors[-2:, objective.term_degrees == 2]
        products = np.maximum(terms[pairs], 1).prod(axis=0, dtype=float) - 1
        if products.sum() > TUNING.most_products:
            costly[pairs[:, products > products.max() / 4]] = True
    return mask_of(scopes.take(costly & is_spread).units, size)[:-1] & is_wall[:-1]


def _in_terms(polynomials: Polynomials, least_degree: int, size: int) -> Array:
    """By variable: whether it is a factor of a term of at least that degree."""
    if polynomials.degree < least_degree:
        return np.zeros(size, bool)
    return mask_of(polynomials.factors[:, polynomials.term_degrees >= least_degree].ravel(), size)
