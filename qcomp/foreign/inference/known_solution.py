"""Looks for a good solution of a program, whose objective then limits every better one."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from qcomp.analysis.cp_sat.integer_program import IntegerProgram
from qcomp.columns.numbers import Numbers
from qcomp.program.flat import flatten
from qcomp.program.program import Program
from qcomp.support.control import Control

_COST_STEPS = 2**20


def known_objective(program: Program) -> Fraction | None:
    """CP-SAT only suggests the point, by rounded costs: it is checked, and valued, in exact
    arithmetic. Its work does not depend on the machine, so nor do the bounds."""
    flat, control = flatten(program), Control(workers=1, brief_work=1)
    costs = flat.objective.coefficients.floats()
    costs = np.rint(costs / np.abs(costs).max(initial=1e-300) * _COST_STEPS).astype(np.int64)
    rounded = replace(flat.objective, coefficients=Numbers(costs))
    found = IntegerProgram(flat.variables, rounded, flat.rows).solve(control).point
    if control.interrupted:
        raise KeyboardInterrupt
    if found is None:
        return None
    point = program.complete(found[:, None])[:, 0]
    return program.objective.at(point).item(0) if program.is_solution(point) else None
