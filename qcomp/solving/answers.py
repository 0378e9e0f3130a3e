"""What every solver shares in working with answers: a start, and several different solutions."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from qcomp.analysis.cp_sat.alternatives import completion, next_best
from qcomp.compiler import compile_program
from qcomp.model.judging import solution_at
from qcomp.model.model import Model, Result, compiled_of
from qcomp.model.reads import PointReads
from qcomp.model.solution import Solution
from qcomp.model.warm_start import partial_point
from qcomp.program.program import Program
from qcomp.support.control import Control

# Of the time limit: what the completion of a partial start may take.
_SHARE_OF_A_START, _MOST_SECONDS_OF_A_START = 0.25, 10
# With no time limit, alternatives to an unproved answer take as long as that did, or this long.
_LEAST_SECONDS_OF_ALTERNATIVES = 3


def whole_start(program: Program, start: Any, solver: str, control: Control) -> Solution:
    """CP-SAT fills the gaps of a partial answer, if it can do so and keep every rule. The search
    mends them by itself."""
    point, is_given = partial_point(program, start)
    if solver == "search" or not is_given.any() or is_given[program.is_declared].all():
        return solution_at(program, point)
    with control.share(_SHARE_OF_A_START, _MOST_SECONDS_OF_A_START) as part:
        part.brief_work = 1
        whole = completion(program, point, is_given, part)
    return solution_at(program, point if whole is None else whole)


def with_alternatives(result: Result, count: int, solver: Any, control: Control) -> Result:
    """The alternatives of a sampler or of the search are its reads. To the best of any other
    solver, CP-SAT adds more."""
    reads, best = result._reads, result._best_point
    if not isinstance(reads, PointReads) or best is None or count == 1 or solver == "search":
        return replace(result, _most_solutions=count)
    program, floor = result._program, result._proved_floor
    spent = max(time.monotonic() - control.started, _LEAST_SECONDS_OF_ALTERNATIVES)
    is_exact = solver == "exact"
    is_open_ended = is_exact or control.time_limit is not None
    with control.share(1, *([] if is_open_ended else [spent])) as part:
        more, is_proved = next_best(program, [best], count - 1, floor, part)
    points = [*more, *map(reads.point, range(len(reads.points)))]
    points = list({point.tobytes(): point for point in [best, *points]}.values())
    info = {**result.info, "alternatives_proved": is_proved and result.optimal}
    name = result.solver if is_exact or not more else f"{result.solver}, then CP-SAT for more"
    more_reads = PointReads.of(reads.subject, reads.presolved, points)
    return Result(name, more_reads, info, result._floor, count)


def keeping_all_solutions(model: Model) -> Model:
    """-O2 keeps only an optimum, so the bits of others need the model of -O1."""
    compiled = compiled_of(model)
    if compiled.options.level < 2:
        return model
    return compile_program(compiled.program, replace(compiled.options, level=1))
