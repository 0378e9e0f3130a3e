"""The two changes that rules make: narrowing variables, and replacing rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcomp.certificates.records import Consequence, Reason
from qcomp.columns.arrays import Array, first_true, join, mask_of, sort_order
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code
from qcomp.program.bounds import box_bounds
from qcomp.program.contradictions import Contradiction
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.rows import Rows, clipped, scale
from qcomp.program.variables import NO_CHOICE, Variables


class Reduction(NamedTuple):
    """What a rule yields. The `reason` is only written out if someone asks for a certificate."""

    result: FlatProgram
    reason: Callable[[], Reason] = Consequence


def resting_on(flat: FlatProgram, rows: Array, others: Array) -> Callable[[], Reason]:
    """The reason for a step in which each of these rows went because of the other one."""
    return lambda: Consequence(list(zip(flat.origin[rows].tolist(), flat.origin[others].tolist())))


def narrowed(flat: FlatProgram, low: Array, high: Array) -> FlatProgram:
    """Confine each variable to low..high. If nothing changes, the result is `flat` itself."""
    low, high = _with_choices_settled(flat.variables, low, high)
    span = high - low
    changed = span != flat.variables.span
    if not changed.any():
        return flat
    variables = replace(flat.variables, span=span)
    forms = Polynomials.monomials(np.arange(len(span))).keep_terms(span > 0).shifted(Numbers(low))
    objective = variables.simplify(flat.objective.substituted(forms, variables.is_bit))
    result = replace(flat, variables=variables, base=flat.base + low, objective=objective)
    # A choice that lost an option changes the bounds of every row that reads any of its options.
    changed = np.append(
        mask_of(variables.leader[:-1][changed], len(span))[variables.leader[:-1]], False
    )
    sums = flat.rows.sums
    touched = np.flatnonzero(mask_of(sums.owners[changed[sums.factors].any(axis=0)], len(sums)))
    old = flat.rows.take(touched)
    return with_rows(
        result, touched, replace(old, sums=old.sums.substituted(forms, variables.is_bit)), touched
    )


def _with_choices_settled(variables: Variables, low: Array, high: Array) -> tuple[Array, Array]:
    """An option that is taken closes the others, and the last one open is taken."""
    if not variables.has_choices:
        return low, high
    options = np.flatnonzero((variables.choice != NO_CHOICE) & (variables.span > 0))
    choice, low, high = variables.choice[options], low.copy(), high.copy()
    is_decided = mask_of(choice[low[options] > 0], len(variables))[choice]
    high[options] = np.where(is_decided, low[options], high[options])
    is_last = np.bincount(choice, high[options])[choice] == 1
    low[options] = np.where(is_last, high[options], low[options])
    return low, high


def with_rows(flat: FlatProgram, removed: Array, rows: Rows, origin: Array) -> FlatProgram:
    """Put new rows in the place of the rows that they come from. Their bounds are found anew."""
    is_choice = flat.rows_with(Role.CHOICE)[origin]
    fresh = [
        _rescaled(rows.keep(~is_choice), flat.variables),
        _with_box_bounds(rows.keep(is_choice)),
    ]
    kept = np.flatnonzero(~mask_of(removed, len(flat.rows)))
    origin = join([kept, origin[~is_choice], origin[is_choice]])
    joined = Rows.concat([flat.rows.take(kept), *fresh])
    impossible = first_true(joined.never)
    if impossible is not None:
        raise conflict_at(flat, origin[impossible])
    order = sort_order(origin)
    order = order[joined.binds[order]]
    return flat.with_rows_for(joined.take(order), origin[order])


def _rescaled(rows: Rows, variables: Variables) -> Rows:
    return scale(rows.sums, variables, Numbers(rows.lower), Numbers(rows.upper)).rows


def _with_box_bounds(rows: Rows) -> Rows:
    """A choice's own row may not assume that the choice is valid."""
    sums, shift = rows.sums.without_constant(), rows.sums.constant.integers
    least, most = box_bounds(sums, None)
    return clipped(sums, rows.lower - shift, rows.upper - shift, least.integers, most.integers)


def conflict_at(flat: FlatProgram, row: int) -> Contradiction:
    """The finding that this row cannot hold beside the others. `claims` confirms it before the user
    hears of it."""
    return Contradiction(
        Code.CONFLICT,
        f"the constraints contradict each other: given the others, {flat.row_label(row)} cannot "
        "hold",
        flat.families[flat.family[row]].span,
        "`qcomp solve --solver exact` names a small set that conflicts",
    )
