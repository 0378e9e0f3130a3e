"""Chooses each row's penalty form, has it emitted, and checks that none is left out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import (
    Array,
    by_row,
    condensed,
    first_true,
    is_increasing,
    join,
    mask_of,
    rows_where,
    sort_order,
)
from qcomp.columns.ladder import UNCAPPED
from qcomp.columns.polynomials import Polynomials
from qcomp.limits import check_limit
from qcomp.lowering.assembly import ADVICE_ON_WIDE_ROWS
from qcomp.lowering.energy import Energy
from qcomp.lowering.options import Options
from qcomp.lowering.penalties import CARRIES, DIRECT, FORMS, MISS_POLYNOMIAL, TREES, UNBALANCED
from qcomp.lowering.penalties.direct import distance_from_bound
from qcomp.lowering.penalties.form import Penalties, PenaltyForm, Weights
from qcomp.lowering.penalties.square import LOG, PAIRED, Square
from qcomp.lowering.penalties.tree import SPARSE
from qcomp.lowering.products import Margin, linearised
from qcomp.lowering.shape import Shape
from qcomp.lowering.slack import Slack, SlackKind, add_squares
from qcomp.program.bounds import box_bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows

# A narrower row costs little to find out about later, when presolve has had its say.
_FEWEST_TERMS_PREDICTED = 2**20


@dataclass(frozen=True, eq=False)
class RowPlan:
    """Rows over bits. Row r takes the form FORMS[forms[r]]."""

    rows: Rows
    forms: Array
    # Where the user asked for no form.
    is_free: Array

    def has(self, form: PenaltyForm) -> Array:
        return np.asarray(self.forms == FORMS.index(form))

    @property
    def has_slack(self) -> Array:
        """The rows that the `unbalanced` form would spare some bits."""
        takes_products = np.array([form.takes_products for form in FORMS])[self.forms]
        return np.asarray(_needs_slack(self.rows) & ~takes_products)

    def with_form(self, form: PenaltyForm, flags: Array) -> RowPlan:
        if not flags.any():
            return self
        return replace(self, forms=np.where(flags, FORMS.index(form), self.forms))

    def with_limits_of(self, rows: Rows, flags: Array) -> RowPlan:
        """The flagged rows get their limits back from these, where a window had tightened them."""
        if not flags.any():
            return self
        lower = np.where(flags, rows.lower, self.rows.lower)
        upper = np.where(flags, rows.upper, self.rows.upper)
        return replace(self, rows=replace(self.rows, lower=lower, upper=upper))

    def deficit(self, weights: Array) -> float:
        """How far below zero the direct penalties can go, which only invalid encodings allow."""
        if not (is_direct := self.has(DIRECT)).any():
            return 0.0
        least = box_bounds(distance_from_bound(self.rows.keep(is_direct)), None)[0]
        if not least.has_negatives:
            return 0.0
        return float((weights[is_direct] * np.maximum(-least.floats(), 0)).sum())


def check_widest_rows(flat: FlatProgram, options: Options) -> None:
    """Refuses a row whose penalty alone is beyond the limits, before memory is spent on it."""
    rows, counts = flat.rows, flat.rows.sums.counts
    if len(flat.rows.sums.coefficients) < _FEWEST_TERMS_PREDICTED:
        return
    row = int(counts.argmax())
    is_settled = rows.upper[row] == rows.least[row] or rows.lower[row] == rows.most[row]
    if counts[row] < _FEWEST_TERMS_PREDICTED or is_settled or rows.sums.degree > 1:
        return
    family, own = flat.families[flat.family[row]], rows.take(np.array([row]))
    form = options.form_for(family.name, family.role)
    if form is None:
        form = next((each for each in TREES if options.level and each.fits(own).all()), LOG)
    bits, couplers = (float(each[0]) for each in form.cost(own))
    name = f"with its {counts[row]:,} terms, {flat.row_label(row)} would take about {{}}"
    advice = ADVICE_ON_WIDE_ROWS if isinstance(form, Square) else "split it into smaller problems"
    check_limit("couplers", couplers, f"{name} couplers", family.span, advice)
    check_limit("size", counts[row] + bits, f"{name} bits", family.span)


def plan_rows(flat: FlatProgram, sums: Polynomials, options: Options) -> RowPlan:
    """`sums` are the rows' sums over bits."""
    rows = replace(flat.rows, sums=sums)
    if flat.evidence and flat.evidence.window:
        low, high = flat.evidence.window
        is_linear = sums.row_degrees <= 1
        lower, upper = np.where(is_linear, low, rows.lower), np.where(is_linear, high, rows.upper)
        rows = replace(rows, lower=lower, upper=upper)
    asked = [options.form_for(family.name, family.role) for family in flat.families]
    is_free = flat.by_row(np.array([form is None for form in asked], bool))
    usual = [PAIRED if options.level or each.is_paired else LOG for each in flat.families]
    by_family = [FORMS.index(form or default) for form, default in zip(asked, usual)]
    forms = flat.by_row(np.array(by_family, np.int8))
    is_direct = DIRECT.fits(rows) if sums.degree > 1 else np.zeros(len(rows), bool)
    if options.level and (is_open := is_free & ~is_direct).any():
        _pick_the_cheapest(rows, forms, is_open)
    if SPARSE in asked:  # a row no wider than a node is its own tree
        forms[(forms == FORMS.index(SPARSE)) & (sums.counts <= SPARSE.fan_in)] = FORMS.index(PAIRED)
    if UNBALANCED in asked:  # a row that needs no slack keeps its proof
        forms[(forms == FORMS.index(UNBALANCED)) & ~_needs_slack(rows)] = FORMS.index(PAIRED)
    forms[is_direct] = FORMS.index(DIRECT)
    return _for_the_machine(RowPlan(rows, forms, is_free), flat.rows, options.shape)


def _needs_slack(rows: Rows) -> Array:
    return by_row(lambda low, high: high - low > 1, rows.lower, rows.upper)


def _for_the_machine(plan: RowPlan, without_windows: Rows, shape: Shape) -> RowPlan:
    """A machine has its say on the rows for which the user asked no form."""
    rows, sums = plan.rows, plan.rows.sums
    if shape.keeps_degree:
        is_open = plan.is_free & ~plan.has(DIRECT)
        is_tabled = MISS_POLYNOMIAL.affordable(rows, is_open & _needs_slack(rows))
        return plan.with_form(PAIRED, is_open).with_form(MISS_POLYNOMIAL, is_tabled)
    if shape.widest_square == shape.largest_step == UNCAPPED:
        return plan
    is_open = plan.is_free & ~np.array([form.takes_products for form in FORMS])[plan.forms]
    is_steep = is_open & (rows.largest_coefficients > shape.largest_step)
    plan = plan.with_form(SPARSE, is_open & (sums.counts > shape.widest_square))
    return plan.with_form(CARRIES, is_steep).with_limits_of(without_windows, is_steep)


def _pick_the_cheapest(rows: Rows, forms: Array, is_open: Array) -> None:
    """The paired square fits every row, so that is what the others must beat."""
    # A row of two bits that needs no slack takes one coupler, which nothing beats.
    is_open = is_open & (_needs_slack(rows) | (rows.sums.counts > 2) | (rows.sums.row_degrees > 1))
    if not is_open.any():
        return
    rows, places = rows.keep(is_open), np.flatnonzero(is_open)
    best = np.full(len(rows), np.inf)
    for number, form in enumerate(FORMS):
        fitting = np.flatnonzero(form.fits(rows))
        if len(fitting):
            own = rows.take(fitting)
            total = form.cost(own).total
            wins = total < np.minimum(best[fitting], PAIRED.cost(own).total)
            forms[places[fitting[wins]]], best[fitting[wins]] = number, total[wins]


def add_row_penalties(
    energy: Energy, plan: RowPlan, weights: Weights, margin: Margin
) -> tuple[Array, Slack, Polynomials]:
    """The rows that got a square of their own; their slack; and the sums that squares read."""
    rows = _with_gates_for_products(energy, plan, weights.shortfall, margin)
    emitted = np.zeros(len(rows), np.int8)
    own_squares = []
    for number, form in enumerate(FORMS):
        if not (flags := plan.forms == number).any():
            continue
        origin = rows_where(flags)
        penalties = Penalties(energy, origin, weights)
        own = (plan.rows if _takes_products(form, energy.shape) else rows).keep(flags)
        if (refused := first_true(~form.expresses(own))) is not None:
            raise AssertionError(f"{type(form).__name__} cannot express row {origin[refused]}")
        form.emit(own, penalties)
        emitted += mask_of(join(penalties.served), len(rows))
        own_squares += penalties.own_squares
    if (emitted != 1).any():
        row = int(np.flatnonzero(emitted != 1)[0])
        raise AssertionError(f"row {row} got a penalty from {emitted[row]} forms")
    return *_add_own_squares(energy, own_squares, weights.shortfall), rows.sums


def _takes_products(form: PenaltyForm, shape: Shape) -> bool:
    return form.takes_products or (shape.keeps_degree and form.only_squares)


def _with_gates_for_products(energy: Energy, plan: RowPlan, weights: Array, margin: Margin) -> Rows:
    """All the rows, with no terms in those whose forms take products as they are."""
    sums = plan.rows.sums
    if sums.degree == 1:
        return plan.rows
    is_linearised = ~np.array([_takes_products(form, energy.shape) for form in FORMS])[plan.forms]
    if not is_linearised.any():
        return replace(plan.rows, sums=Polynomials.constants(sums.constant))
    sums = sums.keep_terms(np.repeat(is_linearised, sums.counts))
    return replace(plan.rows, sums=linearised(energy, sums, weights, margin))


def _add_own_squares(
    energy: Energy, blocks: list[tuple[Rows, SlackKind, Array]], weights: Array
) -> tuple[Array, Slack]:
    rows = blocks[0][0] if len(blocks) == 1 else Rows.concat([rows for rows, _, _ in blocks])
    kinds = join([np.full(len(origin), kind, np.int8) for _, kind, origin in blocks])
    origin = join([origin for _, _, origin in blocks])
    if not is_increasing(origin):
        order = sort_order(origin)
        rows, kinds, origin = rows.take(order), kinds[order], origin[order]
    return origin, add_squares(energy, rows, kinds, condensed(weights[origin]), origin)
