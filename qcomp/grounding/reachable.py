"""Takes the cases that have no value, and proves by CP-SAT that no solution reads one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcomp.analysis.cp_sat.optimum import any_solution
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.builder.algebra import Algebra
from qcomp.builder.conditions import junction
from qcomp.builder.enforcement import Enforcement
from qcomp.builder.gaps import Gap
from qcomp.columns.arrays import first_true
from qcomp.columns.index import Index
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import QcompError
from qcomp.program.flat import flatten
from qcomp.program.program import Constraint, Program
from qcomp.support.control import Control

_SECONDS = 20
_ADVICE = (
    "guard it where it stands, as in `if n > 0 then 1 / n else 0`, or rule that case out with a "
    "`require` of its own"
)


def refuse_if_reached(
    gaps: Sequence[Gap], program: Program, rules: Sequence[Constraint], algebra: Algebra
) -> None:
    """The `rules` are the hard constraints that read no gap: any other would prove nothing."""
    algebra.helpers.owner = "gap"
    flags = [algebra.polynomial(each.reached) for each in gaps]
    parts = [(np.zeros(len(each.cases), np.int64), each.reached) for each in gaps]
    instance, rows = Enforcement(algebra.helpers, algebra.indicators).rows(junction(True, 1, parts))
    reached = Constraint("gap", Index(), rows, instance, gaps[0].span)
    program = replace(
        program,
        variables=algebra.variables,
        definitions=tuple(algebra.helpers.definitions),
        objective=Polynomials.full(1, 0),
        ranks=(),
    )
    control = Control(seed=0, time_limit=_SECONDS, workers=1)
    for known in [(), rules][: 1 + bool(rules)]:  # guards alone are quickly checked
        answer = any_solution(flatten(replace(program, constraints=(*known, reached))), control)
        if control.interrupted:
            raise KeyboardInterrupt
        if answer.status is Status.INFEASIBLE:
            return
    if answer.point is None:
        raise _error(gaps[0], 0, f"time ran out before that was ruled out; {_ADVICE}")
    point = program.complete(answer.point[: len(program.variables), None])[:, 0]
    rows_at = ((gap, first_true(own.at(point).nonzero())) for gap, own in zip(gaps, flags))
    gap, row = next(((gap, row) for gap, row in rows_at if row is not None), (gaps[0], 0))
    raise _error(gap, row, _ADVICE)


def _error(gap: Gap, row: int, advice: str) -> QcompError:
    try:
        gap.work_out(gap.cases[row : row + 1])
    except QcompError as error:
        error.span, error.note = gap.span, "\n".join(filter(None, [error.note, advice]))
        return error
    raise AssertionError("a gap has no value")
