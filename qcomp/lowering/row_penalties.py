"""Chooses each row's form, and adds its penalty to the energy."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import Array, join
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.clauses import gains_by_a_gate, with_gates
from qcomp.lowering.energy import Energy
from qcomp.lowering.options import Form, Options
from qcomp.lowering.partial_sums import as_trees
from qcomp.lowering.products import Margin, linearised
from qcomp.lowering.slack import Slack, add_squares
from qcomp.lowering.truth_tables import MOST_BITS, tabled_penalties
from qcomp.program.bounds import box_bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows

# A tree trades couplers for bits. One of 0/1 nodes is cheap, so it pays on narrower rows.
_WIDEST_CLAUSE = 256
_WIDEST_SUM = 2048
_FAN_IN = 4
_FAN_IN_OF_SUMS = 32


@dataclass(frozen=True, eq=False)
class RowPlan:
    """Rows over bits, each with its form. DIRECT and TABLE rows have their `polynomials`."""

    rows: Rows
    forms: Array
    fan_in: Array
    # Where the user asked for no form.
    may_split: Array
    polynomial_rows: Array
    polynomials: Polynomials

    def deficit(self, weights: Array) -> float:
        """How far below zero the direct penalties can go, which only invalid encodings allow."""
        direct = np.flatnonzero(self.forms[self.polynomial_rows] == Form.DIRECT)
        least = box_bounds(self.polynomials.take(direct), None)[0].floats()
        return float((weights[self.polynomial_rows[direct]] * np.maximum(-least, 0)).sum())


def plan_rows(flat: FlatProgram, sums: Polynomials, options: Options) -> RowPlan:
    """`sums` are the rows' sums over bits."""
    rows = replace(flat.rows, sums=sums)
    asked = [options.form_for(family.name, family.role) for family in flat.families]
    is_free = np.array([form is None for form in asked], bool)[flat.family]
    usual = [Form.PAIRED if options.level or each.is_paired else Form.LOG for each in flat.families]
    by_family = [default if form is None else form for form, default in zip(asked, usual)]
    forms = np.array(by_family, np.int8)[flat.family]
    fan_in = np.full(len(rows), _FAN_IN)
    if options.level and sums.counts.max(initial=0) > _WIDEST_CLAUSE:
        size = np.minimum(rows.upper - rows.least, rows.most - rows.lower)
        one_sided = np.where(rows.lower_binds, rows.lower - rows.least, rows.most - rows.upper)
        is_clause = (
            np.where(rows.lower_binds & rows.upper_binds, size, np.minimum(size, one_sided)) <= 2
        )
        forms[is_free & (sums.counts > np.where(is_clause, _WIDEST_CLAUSE, _WIDEST_SUM))] = (
            Form.SPARSE
        )
        fan_in[is_free & ~is_clause] = _FAN_IN_OF_SUMS

    is_product = sums.row_degrees > 1
    direct = np.flatnonzero(is_product & ((rows.upper == rows.least) | (rows.lower == rows.most)))
    forms[direct] = Form.DIRECT
    places, polynomials = [direct], [distance_from_bound(rows.take(direct))]
    if flat.evidence and flat.evidence.window:
        low, high = flat.evidence.window
        narrows = (forms <= Form.UNARY) & ~is_product
        rows = replace(
            rows,
            lower=np.where(narrows, low, rows.lower),
            upper=np.where(narrows, high, rows.upper),
        )
    if options.level:
        needs_bits = is_free & (forms == Form.PAIRED) & (is_product | (rows.upper - rows.lower > 1))
        tried = np.flatnonzero(
            needs_bits & (sums.counts <= np.where(is_product, 2**MOST_BITS, MOST_BITS))
        )
        if len(tried):
            found, penalties = tabled_penalties(rows.take(tried))
            forms[tried[found]] = Form.TABLE
            places.append(tried[found])
            polynomials.append(penalties)
    return RowPlan(rows, forms, fan_in, is_free, join(places), Polynomials.concat(polynomials))


def distance_from_bound(rows: Rows) -> Polynomials:
    """A sum that must stay at one of its bounds is its own penalty: no square, no slack."""
    at_least = rows.upper == rows.least
    bound = np.where(at_least, rows.least, rows.most)
    return rows.sums.shifted(Numbers(-bound)).scaled(Numbers(2 * at_least - 1))


def add_row_penalties(
    energy: Energy, plan: RowPlan, weights: Array, margin: Margin
) -> tuple[Array, Slack]:
    """The rows that got a square of their own, and their slack."""
    energy.add(plan.polynomials, weights[plan.polynomial_rows], plan.polynomial_rows)
    is_squared = plan.forms <= Form.SPARSE
    rows, origin = plan.rows.keep(is_squared), np.flatnonzero(is_squared)
    rows = replace(rows, sums=linearised(energy, rows.sums, weights[origin], margin))
    forms = plan.forms[origin]
    is_tree = (forms == Form.SPARSE) & (rows.sums.counts > plan.fan_in[origin])
    is_gated = plan.may_split[origin] & (forms == Form.PAIRED) & gains_by_a_gate(rows)

    def add_paired(parts: Rows, served: Array) -> None:
        add_squares(energy, parts, np.full(len(parts), Form.PAIRED), weights[served], served)

    if is_tree.any():
        trees, tree_of = as_trees(energy, rows.keep(is_tree), plan.fan_in[origin[is_tree]])
        add_paired(trees, origin[is_tree][tree_of])
    if is_gated.any():
        add_paired(with_gates(energy, rows.keep(is_gated)), np.tile(origin[is_gated], 2))
    is_whole = ~is_tree & ~is_gated
    forms, origin = np.where(forms == Form.SPARSE, Form.PAIRED, forms)[is_whole], origin[is_whole]
    return origin, add_squares(energy, rows.keep(is_whole), forms, weights[origin], origin)
