"""Makes one choice of two small variables that belong together, such as a row and a column.

A condition on two places reads four variables, and takes helpers, gates and slack. Once each place
is one choice among the cells, it is a table, which takes none.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from qcomp.certificates.reformulation.records import Joined, Joint
from qcomp.columns.arrays import Array, any_in_segments, mask_of, owners_of, ranks, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import FlatProgram, Role, RowFamily
from qcomp.program.program import ChoiceFamily, Program
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.reformulation.restatement import Restatement, Step
from qcomp.reformulation.scopes import scopes_of_variables
from qcomp.reformulation.tuning import TUNING


def with_joint_choices(problem: Reformulated, program: Program, is_free: Array) -> Step | None:
    """Joins the first two families for which that pays, entry by entry."""
    for name, first, second in _candidates(problem.flat, program, is_free):
        if _makes_tables(problem, program, is_free, first, second):
            return _joined(problem, name, first, second)
    return None


def _candidates(
    flat: FlatProgram, program: Program, is_free: Array
) -> Iterator[tuple[str, Array, Array]]:
    """Pairs of small families with the same shape: a name, and the units that both leave open."""
    positions, small = flat.variables.positions, []
    for family in program.declared:
        units = family.variables
        if isinstance(family, ChoiceFamily):
            units = family.first + family.starts[:-1]
        if len(units) > 1 and family.kind not in ("binary", "spin") and is_free[units].all():
            if positions[units].max() <= TUNING.most_joined_positions:
                small.append((family, units))
    for (one, first), (other, second) in combinations(small[: TUNING.most_families_joined], 2):
        is_open = one.index.shape == other.index.shape and len(first) == len(second)
        if is_open and (both := (positions[first] > 1) & (positions[second] > 1)).any():
            yield f"{one.name} with {other.name}", first[both], second[both]


def _makes_tables(
    problem: Reformulated, program: Program, is_free: Array, first: Array, second: Array
) -> bool:
    """Whether some constraint becomes a table, and every other that reads them is a plain sum."""
    flat, variables, sums = problem.flat, problem.flat.variables, problem.flat.rows.sums
    partner = np.append(np.arange(len(variables)), -1)
    partner[second] = first
    nothing = np.zeros(len(variables) + 1, bool)
    apart, joint = (
        scopes_of_variables(problem, program.definitions, is_free, nothing, leaders)
        for leaders in (variables.leader, partner[variables.leader])
    )
    was_wide, is_wide = apart.of_rows(sums).is_wide, joint.of_rows(sums).is_wide
    gained = np.count_nonzero(was_wide & ~is_wide & flat.rows_with(Role.CONSTRAINT))
    if not gained:
        return False
    is_joined = mask_of(first, len(partner))
    is_joined = (is_joined[joint.low] | is_joined[joint.high]) & ~joint.is_wide
    is_plain = (sums.term_degrees == 1) & ~joint.is_pair[sums.factors[-1]]
    is_tangled = any_in_segments(is_joined[sums.factors].any(axis=0) & ~is_plain, sums.starts)
    cells = int((variables.positions[first] * variables.positions[second]).max()) ** 2
    planes = np.count_nonzero(~is_wide) + np.count_nonzero(is_joined & joint.is_pair)
    products = np.count_nonzero(is_joined[flat.objective.factors].any(axis=0))
    objective = flat.objective.factors[:, flat.objective.term_degrees > 1]
    return bool(
        not (is_tangled & is_wide).any()
        and not (is_joined & joint.is_pair)[objective].any()
        and (planes + products) * cells <= TUNING.most_joint_cells
    )


def _joined(problem: Reformulated, name: str, first: Array, second: Array) -> Step:
    """The option for the positions i and j is number i * width + j."""
    flat, variables = problem.flat, problem.flat.variables
    widths = variables.positions[second]
    counts = variables.positions[first] * widths
    members = [_members(variables, units) for units in (first, second)]
    down, across = (_positions(variables, *each, len(first)) for each in members)
    restatement = Restatement(problem)
    options = restatement.new_choices(down.scaled(Numbers(widths)) + across, counts)
    every = Polynomials.of_terms(starts_of(counts), options)
    positions = np.divmod(ranks(counts), widths[owners_of(counts)])
    for (entry, member), position in zip(members, positions):
        forms = every.take(entry)
        values = variables.values_at(member[forms.owners], position[forms.factors[-1] - options[0]])
        forms = replace(forms, coefficients=Numbers(values * 1))
        restatement.replace(member, forms.keep_terms(values != 0), are_defined=True)
    restatement.add_choices(RowFamily(name, Role.CHOICE), every)
    is_member = mask_of(np.concatenate([member for _, member in members]), len(variables))
    sums = flat.rows.sums
    dropped = flat.rows_with(Role.CHOICE) & any_in_segments(
        is_member[sums.factors[-1]], sums.starts
    )
    names = [member[np.searchsorted(entry, np.arange(len(first)))] for entry, member in members]
    columns = [each.tolist() for each in (*names, options[starts_of(counts)[:-1]])]
    return restatement.finish(dropped, lambda: Joined(list(map(Joint, *columns))))


def _members(variables: Variables, units: Array) -> tuple[Array, Array]:
    """The open variables of these units, each with its unit's place among them."""
    is_choice = variables.choice[units[0]] != NO_CHOICE
    return variables.open_options(units) if is_choice else (np.arange(len(units)), units)


def _positions(variables: Variables, entry: Array, member: Array, size: int) -> Polynomials:
    steps = np.where(variables.choice[member] == NO_CHOICE, 1, variables.open_rank[member])
    return Polynomials.monomials(member, Numbers(steps)).keep_terms(steps > 0).sum_into(entry, size)
