"""Looks for a good solution of a program, whose objective then limits every better one."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.flat import flatten
from qcomp.program.program import Program

# In CP-SAT's own measure, about seconds. It does not depend on the machine, so nor do the bounds.
_WORK = 1.0
_COST_STEPS = 2**20


def known_objective(program: Program) -> Fraction | None:
    """CP-SAT only suggests the point: it is checked, and valued, in exact arithmetic."""
    from ortools.sat.python import cp_model

    flat, model = flatten(program), cp_model.CpModel()
    spans = flat.variables.span.tolist()
    columns: dict[tuple[int, ...], tuple[Any, int]] = {
        (at,): (model.new_int_var(0, span, ""), span) for at, span in enumerate(spans)
    }

    def column(factors: tuple[int, ...]) -> tuple[Any, int]:
        if factors not in columns:
            (left, most), (right, span) = column(factors[:-1]), column(factors[-1:])
            most = min(most * span, 2**60)
            columns[factors] = model.new_int_var(0, most, ""), most
            model.add_multiplication_equality(columns[factors][0], [left, right])
        return columns[factors]

    def terms(sums: Polynomials) -> list[Any]:
        products = (tuple(f for f in each if f != PAD) for each in sums.factors.T.tolist())
        return [column(product)[0] for product in products]

    rows, total = flat.rows, cp_model.LinearExpr.weighted_sum
    variables, weights = terms(rows.sums), rows.sums.coefficients.integers.tolist()
    for start, end, lower, upper in zip(
        rows.sums.starts, rows.sums.starts[1:], rows.lower.tolist(), rows.upper.tolist()
    ):
        model.add_linear_constraint(total(variables[start:end], weights[start:end]), lower, upper)
    costs = flat.objective.coefficients.floats()
    costs = np.rint(costs / np.abs(costs).max(initial=1e-300) * _COST_STEPS).astype(np.int64)
    model.minimize(total(terms(flat.objective), costs.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, _WORK
    solver.parameters.catch_sigint_signal = False
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    point = np.array([solver.value(columns[(at,)][0]) for at in range(len(spans))], np.int64)
    point = program.complete(point[:, None])[:, 0]
    for constraint in program.hard:
        rows = constraint.scaled.rows
        sums = rows.sums.at(point).integers
        if ((sums < rows.lower) | (sums > rows.upper)).any():
            return None
    return program.objective.at(point).item(0)
