"""The optimum of a program, or the best point and bound that the time allows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.analysis.cp_sat.clauses import with_clause_bits
from qcomp.analysis.cp_sat.integer_program import Answer, IntegerProgram
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.analysis.cp_sat.squares import with_root_of_square
from qcomp.analysis.cp_sat.successions import Succession
from qcomp.analysis.heuristics.descent import descended
from qcomp.analysis.heuristics.first_fit import first_fit
from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SolverError
from qcomp.program.flat import FlatProgram, flatten
from qcomp.program.globals.native import Native
from qcomp.program.globals.routes import Rounds
from qcomp.program.pair_tables import split_tables
from qcomp.program.presolved import Presolved
from qcomp.support.control import Control

# With so many products in the objective, or terms in the rows, time may run out before the first
# solution. Then one is sought beforehand.
_MANY_PRODUCTS, _MANY_TERMS = 1000, 20_000


def any_solution(flat: FlatProgram, control: Control) -> Answer:
    """OPTIMAL if there is one, whatever its objective."""
    answer = IntegerProgram(flat.variables, Polynomials.full(1, 0), flat.rows).solve(control)
    if answer.point is not None and not flat.is_feasible(answer.point):
        raise _failed_check()
    return answer


def optimum_of(presolved: Presolved, control: Control) -> Answer:
    """The point is one of `presolved.flat`. It has passed an exact check of every row, and if
    OPTIMAL it attains the floor."""
    flat = presolved.flat
    if flat.evidence and flat.evidence.window:
        lower, upper = flat.evidence.window
        flat = replace(flat, rows=replace(flat.rows, lower=lower, upper=upper))
    stated, natives = (flat, []) if presolved.level else _with_natives(presolved)
    # A global constraint may read any place, so a program with one is left as it is.
    succession = None if presolved.level or natives else _succession_in(presolved, stated)
    known = None if flat.evidence is None else flat.evidence.point
    if succession:
        stated, natives = succession.flat, [*natives, succession]
        known = succession.nearest_neighbours(len(flat.variables))
        known = known if flat.is_feasible(known) else first_fit(flat, Polynomials.full(1, 0))
    elif known is None:
        known = _first_point(flat, control)
    hint = known if known is None else np.minimum(known, stated.variables.span[: len(known)])
    stated = stated.with_products_as_clauses()
    restated = with_root_of_square(with_clause_bits(stated))
    answer = IntegerProgram(
        restated.variables, restated.objective, stated.rows, [restated.floors], natives
    ).solve(control, hint=succession.with_arcs(known) if succession and known is not None else hint)
    found = answer.point
    if found is not None:
        found = (succession.with_places(found) if succession else found)[: len(flat.variables)]
        if natives:  # the helpers of the rows that they replaced have no values yet
            found = presolved.program.complete(found[:, None])[:, 0] * (flat.variables.span > 0)
    return _checked(answer, [each for each in (found, known) if each is not None], flat, control)


def _with_natives(presolved: Presolved) -> tuple[FlatProgram, list[Native]]:
    """The rows as written, less those of the global constraints that CP-SAT knows; and those."""
    program = presolved.program
    known = {each: own for each in program.hard if (own := each.natives(program.variables))}
    natives: list[Native] = [native for own in known.values() for native in own]
    natives += [Rounds(part) for each in program.hard for part in each.implied_routes]
    if not known:
        return presolved.flat, natives
    rest = replace(program, constraints=tuple(c for c in program.constraints if c not in known))
    return flatten(rest, [each.arguments for each in natives]), natives


def _succession_in(presolved: Presolved, flat: FlatProgram) -> Succession | None:
    rest, tables = split_tables(presolved.program, fewest_products=1)
    return Succession.found_in(flat, rest, tables[0]) if len(tables) == 1 else None


def _first_point(flat: FlatProgram, control: Control) -> Array | None:
    has_many_products = (flat.objective.term_degrees > 1).sum() > _MANY_PRODUCTS
    if not has_many_products and len(flat.rows.sums.coefficients) <= _MANY_TERMS:
        return None
    point = first_fit(flat, flat.objective)
    if point is None and has_many_products:
        with control.share(0.5) as part:
            point = any_solution(flat, part).point
    return None if point is None else descended(flat, point)


def _checked(answer: Answer, points: list[Array], flat: FlatProgram, control: Control) -> Answer:
    """CP-SAT's answer, with the best of these points, in exact arithmetic."""
    if not points:
        return answer
    values = [flat.objective.at(each).item(0) for each in points]
    value, floor = min(values), answer.floor
    point = points[values.index(value)]
    is_contradicted = answer.status is Status.INFEASIBLE or (floor is not None and value < floor)
    if is_contradicted or not flat.is_feasible(point):
        raise _failed_check()
    if value == floor:
        return Answer(Status.OPTIMAL, point, floor)
    doubt = answer.doubt or control.why_stopped or "CP-SAT's optimum did not meet its own bound"
    return Answer(Status.UNPROVED, point, floor, doubt)


def _failed_check() -> SolverError:
    return SolverError(Code.SOLVER_FAILED, "the answer of CP-SAT failed an exact check")
