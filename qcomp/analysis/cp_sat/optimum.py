"""The optimum of a flat program, or the best point and bound that the time allows."""

from __future__ import annotations

from dataclasses import replace

from qcomp.analysis.cp_sat.clauses import with_clause_bits
from qcomp.analysis.cp_sat.integer_program import Answer, IntegerProgram
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.analysis.cp_sat.squares import with_root_of_square
from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SolverError
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows
from qcomp.support.control import Control

# With so many products in the objective, time may run out before the first solution.
_MANY_PRODUCTS = 1000


def any_solution(flat: FlatProgram, control: Control) -> Answer:
    """OPTIMAL if there is one, whatever its objective."""
    answer = IntegerProgram(flat.variables, Polynomials.full(1, 0), flat.rows).solve(control)
    if answer.point is not None and not _satisfies(answer.point, flat, flat.rows):
        raise _failed_check()
    return answer


def optimum_of(flat: FlatProgram, control: Control) -> Answer:
    """The point has passed an exact check of every row, and if OPTIMAL it attains the floor."""
    rows = flat.rows
    if flat.evidence and flat.evidence.window:
        rows = replace(rows, lower=flat.evidence.window[0], upper=flat.evidence.window[1])
    known = None if flat.evidence is None else flat.evidence.point
    if known is None and (flat.objective.term_degrees > 1).sum() > _MANY_PRODUCTS:
        with control.share(0.5) as part:
            first = any_solution(replace(flat, rows=rows), part)
        if first.status is Status.INFEASIBLE:
            return first
        known = first.point
    restated = with_root_of_square(with_clause_bits(flat))
    program = IntegerProgram(restated.variables, restated.objective, rows, [restated.floors])
    answer = program.solve(control, hint=known)
    points = [each[: len(flat.variables)] for each in (answer.point, known) if each is not None]
    if not points:
        return answer
    point, floor = min(points, key=lambda each: flat.objective.at(each).item(0)), answer.floor
    value = flat.objective.at(point).item(0)
    is_contradicted = answer.status is Status.INFEASIBLE or (floor is not None and value < floor)
    if is_contradicted or not _satisfies(point, flat, rows):
        raise _failed_check()
    if value == floor:
        return Answer(Status.OPTIMAL, point, floor)
    doubt = answer.doubt or control.why_stopped or "CP-SAT's optimum did not meet its own bound"
    return Answer(Status.UNPROVED, point, floor, doubt)


def _failed_check() -> SolverError:
    return SolverError(Code.SOLVER_FAILED, "the answer of CP-SAT failed an exact check")


def _satisfies(point: Array, flat: FlatProgram, rows: Rows) -> bool:
    sums = rows.sums.at(point).integers
    is_inside = (point >= 0) & (point <= flat.variables.span)
    return bool(is_inside.all() and ((sums >= rows.lower) & (sums <= rows.upper)).all())
