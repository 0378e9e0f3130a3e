"""Collects what the statements add to the objective, and yields it as one polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from qcomp.builder.frame import Frame
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.tensors.tensor import axes_of, cells_of, checked_cells
from qcomp.columns.tensors.unexpanded import Unexpanded
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.planning.planner import is_worth_planning, planned
from qcomp.grounding.planning.plans import Plan, scaled
from qcomp.grounding.planning.scopes import Scope
from qcomp.language import syntax as ast
from qcomp.limits import limit
from qcomp.program.pair_tables import PairTable
from qcomp.program.variables import Variables

# A longer chain is written out term by term, and holds no large sum to speak of.
_MOST_SUMMANDS = 32


class Objective:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._terms = [Polynomials.full(1, 0)]
        self._plan: Plan = []

    def add_terms(self, terms: Polynomials) -> None:
        self._terms.append(terms)

    def add(self, node: ast.Node, sign: int) -> None:
        """Each summand is kept as contractions if it can be. The others are evaluated together."""
        summands, rest = _summands(node), []
        for operator, summand in summands:
            is_tried = is_worth_planning(summand, self._evaluator)
            plan = planned(summand, Scope(), self._evaluator) if is_tried else None
            if plan is None:
                rest.append((operator, summand))
            else:
                self._check_size(plan)
                self._plan += scaled(plan, sign if operator == "+" else -sign)
        if rest:
            node = node if len(rest) == len(summands) else _chain(rest)
            value = self._evaluator.algebra.polynomial(self._evaluator.evaluate(node, Frame()))
            self.add_terms(value if sign > 0 else -value)

    def _check_size(self, plan: Plan) -> None:
        """Here, since the expansion comes later and knows no place in the text."""
        is_for_matrix = self._evaluator.algebra.helpers.style.is_for_matrix
        for part in plan:
            axes = axes_of(part.variables)
            if cells_of(axes) > limit("terms") and (is_for_matrix or not PairTable.of(part)):
                checked_cells(axes)

    def total(self, variables: Variables) -> Polynomials:
        return as_polynomial(self._plan, Polynomials.total(self._terms), variables)


def as_polynomial(plan: Plan, terms: Polynomials, variables: Variables) -> Polynomials:
    """The sum of one row of terms and a plan that has no free axis."""
    terms = variables.simplify(terms)
    return Unexpanded(terms, plan, variables.is_bit, variables.first_partner) if plan else terms


def _summands(node: ast.Node) -> list[tuple[str, ast.Node]]:
    if isinstance(node, ast.Operation) and node.operators[0] in ("+", "-"):
        if len(node.operands) <= _MOST_SUMMANDS:
            return list(zip(("+", *node.operators), node.operands))
    return [("+", node)]


def _chain(summands: Sequence[tuple[str, ast.Node]]) -> ast.Node:
    operators, operands = zip(*summands)
    span = operands[0].span.to(operands[-1].span)
    return ast.Operation(span, (ast.Number(span, Fraction(0)), *operands), operators)
