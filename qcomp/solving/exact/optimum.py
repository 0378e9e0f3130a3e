"""The optimum of a flat program, or the best point and bound that the time allows."""

from __future__ import annotations

from dataclasses import replace

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SolverError
from qcomp.program.bounds import bounds
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows
from qcomp.solving.control import Control
from qcomp.solving.exact.clauses import with_clause_bits
from qcomp.solving.exact.cp_sat import Status
from qcomp.solving.exact.integer_program import Answer, IntegerProgram
from qcomp.solving.exact.squares import with_root_of_square

# With so many products in the objective, time may run out before the first solution.
_MANY_PRODUCTS = 1000


def optimum_of(flat: FlatProgram, control: Control) -> Answer:
    """The point has passed an exact check of every row, and if OPTIMAL it attains the floor."""
    rows = flat.rows
    if flat.evidence and flat.evidence.window:
        rows = replace(rows, lower=flat.evidence.window[0], upper=flat.evidence.window[1])
    known = None if flat.evidence is None else flat.evidence.point
    if known is None and (flat.objective.term_degrees > 1).sum() > _MANY_PRODUCTS:
        with control.share(0.5) as part:
            first = IntegerProgram(flat.variables, Polynomials.full(1, 0), rows).solve(part)
        if first.status is Status.INFEASIBLE:
            return first
        known = first.point
    restated = with_root_of_square(with_clause_bits(flat))
    program = IntegerProgram(restated.variables, restated.objective, rows, [restated.floors])
    answer = program.solve(control, hint=known)
    points = [each[: len(flat.variables)] for each in (answer.point, known) if each is not None]
    if answer.status is Status.INFEASIBLE and not points:
        return answer
    least = bounds(flat.objective, flat.variables)[0].item(0)
    floor = least if answer.floor is None else max(least, answer.floor)
    if not points:
        return replace(answer, floor=floor)
    point = min(points, key=lambda each: flat.objective.at(each).item(0))
    value = flat.objective.at(point).item(0)
    is_contradicted = value < floor or answer.status is Status.INFEASIBLE
    if is_contradicted or not _satisfies(point, flat, rows):
        raise SolverError(Code.SOLVER_FAILED, "the answer of CP-SAT failed an exact check")
    if value == floor:
        return Answer(Status.OPTIMAL, point, floor)
    return Answer(Status.UNPROVED, point, floor, answer.doubt)


def _satisfies(point: Array, flat: FlatProgram, rows: Rows) -> bool:
    sums = rows.sums.at(point).integers
    is_inside = (point >= 0) & (point <= flat.variables.span)
    return bool(is_inside.all() and ((sums >= rows.lower) & (sums <= rows.upper)).all())
