"""Restates integers that are compared as domain walls, and the conditions on them as tables.

What comes out has no helper, big-M or slack for any condition on two small variables.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from qcomp.certificates.reformulation.records import Axis, Walls
from qcomp.columns.arrays import Array, mask_of, run_starts
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.flat import FlatProgram, Role, RowFamily
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.reformulation.axes import Axes
from qcomp.reformulation.grids import Grids
from qcomp.reformulation.guards import add_guards
from qcomp.reformulation.planning import WallPlan
from qcomp.reformulation.restatement import Restatement, Step
from qcomp.reformulation.scopes import NO_UNIT, Scopes
from qcomp.reformulation.tables import add_tables, remaining_positions, tabulate_rows


def with_walls(start: Reformulated, program: Program, plan: WallPlan) -> Step | None:
    """The step that turns small integers into domain walls, or None if none is worth it.

    Each row of one or two units is evaluated at all their values. Values that those tables rule out
    are dropped, and the others get a bit each. The tables and the guarded comparisons are then
    stated on those bits, in place of their rows.
    """
    flat = start.flat
    if not len(plan.units):
        return None
    counts = flat.variables.positions[plan.units]
    grids = Grids(start, program.definitions, plan.scopes, plan.is_evaluated, max(counts.max(), 2))
    # What depends on no unit at all is tabulated along the first.
    number = np.zeros(len(flat.variables) + 1, np.int64)
    number[plan.units] = np.arange(len(plan.units))
    scopes = plan.scopes.of_rows(flat.rows.sums.take(plan.table_rows))
    singles, pairs = (
        tabulate_rows(flat, plan.table_rows[flags], scopes.take(flags), grids, number, width)
        for flags, width in ((~scopes.is_pair, 1), (scopes.is_pair, grids.size))
    )
    is_left = remaining_positions(flat, np.arange(grids.size) < counts[:, None], singles, pairs)

    restatement = Restatement(start)
    axes, bits, owners = _axes(restatement, flat, plan.units, number, is_left)
    _replace_variables(restatement, flat, plan, grids, axes)
    add_tables(restatement, pairs, axes)
    guards = add_guards(restatement, plan.guards, axes)
    _add_order(restatement, program, bits, owners)
    dropped = mask_of(np.append(plan.table_rows, plan.guards.rows), len(flat.rows))

    def reason() -> Walls:
        names = _first_open_variables(start.flat.variables, plan.units)
        listed = _listed_axes(axes, bits, owners, names)
        return Walls(listed, _rows_by_units(plan, scopes, names), guards())

    restatement.set_walls(bits, owners)
    step = restatement.finish(dropped, reason)
    flat = step.result.flat
    flat = replace(flat, objective=_without_implied_bits(flat, bits, owners))
    return step._replace(result=replace(step.result, flat=flat))


def _first_open_variables(variables: Variables, units: Array) -> dict[int, int]:
    """The checker names a choice by the first of the options that it still has."""
    is_open = np.flatnonzero(variables.span)
    return dict(zip(units.tolist(), is_open[np.searchsorted(is_open, units)].tolist()))


def _listed_axes(axes: Axes, bits: Array, owners: Array, names: dict[int, int]) -> list[Axis]:
    """For the checker: each unit, the values that it keeps, and the bits of its wall."""
    walls = defaultdict(list)
    for owner, bit in zip(owners.tolist(), bits.tolist()):
        walls[owner].append(bit)
    return [
        Axis(names[unit], values[:count].tolist(), walls[unit])
        for unit, values, count in zip(axes.units.tolist(), axes.values, axes.counts)
    ]


def _rows_by_units(
    plan: WallPlan, scopes: Scopes, names: dict[int, int]
) -> dict[tuple[int, ...], list[int]]:
    """`scopes` are those of the rows that become tables."""
    rows = defaultdict(list)
    for row, low, high in zip(plan.table_rows.tolist(), scopes.low.tolist(), scopes.high.tolist()):
        units = sorted({low, high} - {NO_UNIT}) or [min(names)]
        rows[tuple(names[unit] for unit in units)].append(row)
    return rows


def _axes(
    restatement: Restatement, flat: FlatProgram, units: Array, number: Array, is_left: Array
) -> tuple[Axes, Array, Array]:
    """The axes; the bits of the new walls; and the integer that each of those belongs to."""
    variables, places = flat.variables, np.arange(is_left.shape[1])
    counts = is_left.sum(axis=1)
    by_rank = np.argsort(~is_left, axis=1, kind="stable")
    values = np.take_along_axis(by_rank, np.minimum(places, counts[:, None] - 1), 1)
    is_choice = variables.choice[units] != NO_CHOICE
    basis = np.where((places == 1) & (counts[:, None] > 1), units[:, None], PAD)

    is_open_choice = is_choice & (counts > 1)
    choice, options = variables.open_options(units[is_open_choice])
    first_option = run_starts(choice)[: np.count_nonzero(is_open_choice)]
    basis[is_open_choice] = options[first_option[:, None] + values[is_open_choice]]

    is_integer = ~is_choice & (variables.span[units] > 1)
    wall, place = np.nonzero(is_integer[:, None] & (places > 0) & (places < counts[:, None]))
    owners = units[wall]
    basis[wall, place] = bits = restatement.new_thresholds(
        Polynomials.monomials(owners), values[wall, place], flat.is_helper[owners]
    )
    return Axes(units, number, counts, values, ~is_open_choice, basis), bits, owners


def _replace_variables(
    restatement: Restatement, flat: FlatProgram, plan: WallPlan, grids: Grids, axes: Axes
) -> None:
    """Every variable of a unit that is not in its basis, and every derived helper, gets a form."""
    size, scopes = len(flat.variables) + 1, plan.scopes
    is_of_a_unit = mask_of(axes.units, size)[flat.variables.leader] & (scopes.low >= 0)
    stays = mask_of(axes.basis[axes.basis < size - 1], size)
    is_open = flat.variables.padded_span > 0
    singles = np.flatnonzero(is_open & ~scopes.is_pair & (is_of_a_unit & ~stays | plan.is_derived))
    restatement.replace(
        singles, axes.of_lines(grids.lines(singles), axes.number[scopes.low[singles]])
    )
    is_pair = plan.is_derived & scopes.is_pair
    is_priced = mask_of(flat.objective.factors.ravel(), size)
    priced, unread = np.flatnonzero(is_pair & is_priced), np.flatnonzero(is_pair & ~is_priced)
    low, high = axes.number[scopes.low[priced]], axes.number[scopes.high[priced]]
    restatement.replace(priced, axes.of_planes(grids.planes(priced), low, high))
    restatement.replace(unread, Polynomials.full(len(unread), 0))


def _add_order(restatement: Restatement, program: Program, bits: Array, owners: Array) -> None:
    """Each bit of a wall implies the one before it."""
    later = np.flatnonzero(owners[1:] == owners[:-1]) + 1
    steps = Polynomials.monomials(bits[later - 1]) - Polynomials.monomials(bits[later])
    is_helper = np.ones(len(later), bool)
    for family in program.declared:
        is_own = (owners[later] >= family.first) & (
            owners[later] < family.first + len(family.variables)
        )
        is_helper &= ~is_own
        if is_own.any():
            rows = steps.take(np.flatnonzero(is_own))
            restatement.add_family(RowFamily(family.name or "(encoding)", Role.WALL), rows, lower=0)
    if is_helper.any():
        rows = steps.take(np.flatnonzero(is_helper))
        restatement.add_family(RowFamily("walls:helpers", Role.HELPER), rows, lower=0)


def _without_implied_bits(flat: FlatProgram, bits: Array, owners: Array) -> Polynomials:
    """The product of two bits of one wall is the later of them, so a square is linear."""
    objective = flat.objective
    if objective.degree == 1:
        return objective
    wall = np.full(len(flat.variables) + 1, -1)
    wall[bits] = owners
    factors = objective.factors.copy()
    of_factors = wall[factors]
    factors[:-1][(of_factors[:-1] == of_factors[1:]) & (of_factors[1:] >= 0)] = PAD
    return flat.variables.simplify(replace(objective, factors=np.sort(factors, axis=0)))
