"""Soft clauses as an integer program states them best: one bit and one row each.

Multiplied out, a clause has terms of both signs, and the relaxation no longer sees that its cost
is never negative.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, reduce_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import FlatProgram
from qcomp.program.variables import NO_CHOICE, Variables


@dataclass(frozen=True, eq=False)
class SolverForm:
    """The same minimum, given that no sum of `floors` is negative."""

    variables: Variables
    objective: Polynomials
    floors: Polynomials


def with_clause_bits(flat: FlatProgram) -> SolverForm:
    """Trade price * product of literals for price * b, where b is at least that product.

    With a positive price, b sinks to the product. That holds whichever products are taken out of
    the objective, so the soft costs only suggest them.
    """
    best = SolverForm(flat.variables, flat.objective, Polynomials.full(0, 0))
    if not flat.soft_costs:
        return best
    costs = flat.variables.simplify(Polynomials.concat(flat.soft_costs))
    # Widest first: their lesser terms would hide what trading a narrower clause gains.
    for width in range(costs.degree, 1, -1):
        clauses = _shaped_like_clauses(costs, width, flat.variables)
        if len(clauses):
            best = min(best, _traded(best, clauses, width), key=_products)
    return best


def _products(restated: SolverForm) -> int:
    return int((restated.objective.term_degrees > 1).sum())


def _shaped_like_clauses(costs: Polynomials, width: int, variables: Variables) -> Polynomials:
    """Those that have as many terms as a product of `width` literals, some of them negated."""
    costs = costs.take(np.flatnonzero(costs.row_degrees == width))
    if not len(costs):
        return costs
    is_free_bit = (variables.padded_span == 1) & (variables.padded_choice == NO_CHOICE)
    unfit = any_in_segments(~is_free_bit[costs.factors].all(axis=0), costs.starts)
    has_constant = costs.constant.nonzero()
    lowest = reduce_segments(np.minimum, costs.term_degrees, costs.starts)
    negated = width - np.where(has_constant, 0, lowest)
    fits = ~unfit & (negated > 0) & (costs.counts + has_constant == 2.0**negated)
    return costs.take(np.flatnonzero(fits))


def _traded(before: SolverForm, clauses: Polynomials, width: int) -> SolverForm:
    count = len(clauses)
    full = np.flatnonzero(clauses.term_degrees == width)
    full = full[np.searchsorted(clauses.owners[full], np.arange(count))]
    prices = abs(clauses.coefficients.take(full))
    bits = Polynomials.monomials(len(before.variables) + np.arange(count))
    product, floors = Polynomials.full(count, 1), bits.shifted(Numbers.full(count, width - 1))
    for variable in clauses.factors[-width:, full]:
        literal = _literal(clauses, variable)
        product, floors = product * literal, floors - literal
    variables = before.variables.extended(np.ones(count, np.int64))
    change = (bits - product).scaled(prices).sum_by(np.array([0, count]))
    return SolverForm(
        variables,
        variables.simplify(before.objective + change),
        Polynomials.concat([before.floors, floors]),
    )


def _literal(clauses: Polynomials, variable: Array) -> Polynomials:
    """A variable is negated in a product just if some term, or the constant, is without it."""
    is_absent = (clauses.factors != variable[clauses.owners]).all(axis=0)
    negated = (any_in_segments(is_absent, clauses.starts) | clauses.constant.nonzero()).astype(
        np.int64
    )
    return Polynomials.monomials(variable, Numbers(1 - 2 * negated)).shifted(Numbers(negated))
