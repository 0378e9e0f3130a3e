"""The optimum of a program, or the best point and bound that the time allows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from qcomp.analysis.cp_sat.clauses import with_clause_bits
from qcomp.analysis.cp_sat.integer_program import Answer, IntegerProgram
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.analysis.cp_sat.squares import with_root_of_square
from qcomp.analysis.cp_sat.successions import Succession
from qcomp.analysis.heuristics.descent import descended
from qcomp.analysis.heuristics.first_fit import first_fit
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SolverError
from qcomp.program.flat import FlatProgram, flatten
from qcomp.program.globals.native import Native
from qcomp.program.globals.routes import Rounds
from qcomp.program.pair_tables import split_tables
from qcomp.program.presolved import Presolved
from qcomp.program.program import Program
from qcomp.support.control import Control

# With so many products in the objective, or terms in the rows, time may run out before the first
# solution. Then one is sought beforehand.
_MANY_PRODUCTS, _MANY_TERMS = 1000, 20_000
# Of the time that is left: what an objective may take, if others rank below it.
_SHARE_OF_A_RANK = 0.8


def any_solution(flat: FlatProgram, control: Control) -> Answer:
    """OPTIMAL if there is one, whatever its objective."""
    answer = IntegerProgram(flat.variables, Polynomials.full(1, 0), flat.rows).solve(control)
    if answer.point is not None and not flat.is_feasible(answer.point):
        raise _failed_check()
    return answer


def optimum_of(
    presolved: Presolved,
    control: Control,
    start: Array | None = None,
    sides: Sequence[Native] = (),
    floor: Fraction | None = None,
) -> Answer:
    """The point is one of `presolved.flat`. It has passed an exact check of every row, and if
    OPTIMAL it attains the floor.

    `start` is a point of the program, which need not be a solution. `sides` are further rules, for
    a program as it was written, and the answer is then about the solutions that keep them. None of
    those is below the `floor`.
    """
    flat, program = presolved.flat, presolved.program
    if flat.evidence and flat.evidence.window:
        lower, upper = flat.evidence.window
        flat = replace(flat, rows=replace(flat.rows, lower=lower, upper=upper))
    stated, natives = (flat, []) if presolved.level else _with_natives(presolved)
    natives += sides
    # A global constraint may read any place, so a program with one is left as it is.
    is_plain = not (presolved.level or natives or program.ranks)
    succession = _succession_in(presolved, stated) if is_plain else None
    guess = None if start is None else np.clip(start - flat.base, 0, flat.variables.span)
    known = None if flat.evidence is None else flat.evidence.point
    if guess is not None and not sides and flat.is_feasible(guess):
        known = guess if known is None else min(guess, known, key=partial(_value_at, flat))
    if succession:
        stated, natives = succession.flat, [succession]
        if known is None:
            known = succession.nearest_neighbours(len(flat.variables))
            known = known if flat.is_feasible(known) else first_fit(flat, Polynomials.full(1, 0))
        hint = None if known is None else succession.with_arcs(known)
    else:
        known = (
            _first_point(flat, control) if known is None and guess is None and not sides else known
        )
        hint = guess if known is None else known
        hint = None if hint is None else np.minimum(hint, stated.variables.span)
    stated = stated.with_products_as_clauses()
    if program.ranks and not presolved.level:
        answer = _rank_by_rank(stated, program, natives, floor, control, hint)
    else:
        floors = [] if floor is None else [stated.objective.shifted(Numbers.full(1, -floor))]
        answer = _minimised(stated, natives, floors, control, hint)
    found = answer.point
    if found is not None:
        found = (succession.with_places(found) if succession else found)[: len(flat.variables)]
        if not presolved.level and (natives or program.ranks):  # not all helpers are true yet
            found = program.complete(found[:, None])[:, 0] * (flat.variables.span > 0)
    return _checked(answer, [each for each in (found, known) if each is not None], flat, control)


def _minimised(
    stated: FlatProgram,
    natives: Sequence[Native],
    floors: Sequence[Polynomials],
    control: Control,
    hint: Array | None,
) -> Answer:
    """None of the `floors` may be negative."""
    restated = with_root_of_square(with_clause_bits(stated))
    floors = [restated.floors, *floors]
    solver = IntegerProgram(restated.variables, restated.objective, stated.rows, floors, natives)
    return solver.solve(control, hint=hint)


def _rank_by_rank(
    stated: FlatProgram,
    program: Program,
    natives: Sequence[Native],
    known_floor: Fraction | None,
    control: Control,
    hint: Array | None,
) -> Answer:
    """Each objective is minimised among the points that are as good in those before it. The floor
    takes in the ranks up to the first whose optimum is not proved."""
    caps: list[Polynomials] = []
    if known_floor is not None:
        least = Numbers.full(1, -program.first_rank(known_floor))
        caps.append(program.ranks[0].value.shifted(least))
    best = floor = doubt = None
    for rank in program.ranks:
        with control.share(1 if rank is program.ranks[-1] else _SHARE_OF_A_RANK) as part:
            answer = _minimised(replace(stated, objective=rank.value), natives, caps, part, hint)
        if answer.point is None and best is None:
            return answer
        if answer.status is Status.INFEASIBLE:
            raise _failed_check()
        if best is None:
            floor = answer.floor
        elif doubt is None and floor is not None and answer.floor is not None:
            floor += rank.weight * max(answer.floor - rank.base, Fraction())
        doubt = doubt or answer.doubt
        if answer.point is not None:
            best = program.complete(answer.point[: len(stated.variables), None])[:, 0]
        assert best is not None
        hint = best * (stated.variables.span > 0)
        caps.append((-rank.value).shifted(rank.value.at(best)))
    return Answer(Status.UNPROVED if doubt else Status.OPTIMAL, best, floor, doubt)


def _value_at(flat: FlatProgram, point: Array) -> Fraction:
    return flat.objective.at(point).item(0)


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
    values = [_value_at(flat, each) for each in points]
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
