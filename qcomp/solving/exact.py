"""The constrained problem itself, solved by HiGHS; and, if it has no solution, why not."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, distinct, joint_keys, mask_of
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, InfeasibleError, SolverError, listing
from qcomp.program.flat import FlatProgram, Role, flatten
from qcomp.program.highs import limits_of
from qcomp.program.program import Program
from qcomp.solving.clauses import with_clause_bits
from qcomp.solving.control import Control
from qcomp.solving.integer_program import Answer, IntegerProgram, Status

_SECONDS_TO_EXPLAIN = 30


def optimum_of(flat: FlatProgram, control: Control) -> Answer:
    """The point has passed an exact check of every row."""
    lower, upper = limits_of(flat.rows)
    if flat.evidence and flat.evidence.window:
        lower, upper = flat.evidence.window
    restated = with_clause_bits(flat)
    answer = IntegerProgram(
        restated.variables,
        restated.objective,
        Polynomials.concat([flat.rows.sums, restated.floors]),
        np.append(lower, np.zeros(len(restated.floors))),
        np.append(upper, np.full(len(restated.floors), np.inf)),
    ).solve(control)
    if answer.point is None:
        return answer
    point = answer.point[: len(flat.variables)]
    sums = flat.rows.sums.at(point).integers
    if ((sums < lower) | (sums > upper)).any():
        message = "the answer of HiGHS breaks a constraint by less than its tolerance"
        raise SolverError(
            Code.SOLVER_FAILED, message, note="round the coefficients to fewer digits"
        )
    return Answer(answer.status, point)


def conflict_in(program: Program, control: Control) -> InfeasibleError:
    """For an infeasible program: leave out ever smaller runs of constraints while it stays so."""
    flat = flatten(program)
    own = np.flatnonzero(flat.rows_with(Role.CONSTRAINT))
    first, instance = distinct(joint_keys([flat.family[own], flat.instance[own]]))
    solver = IntegerProgram(
        flat.variables, Polynomials.full(1, 0), flat.rows.sums, *limits_of(flat.rows)
    )
    control = Control(time_limit=min(max(control.seconds_left, 1), _SECONDS_TO_EXPLAIN))

    def conflicts(instances: Array) -> bool:
        solver.keep_rows(~mask_of(own[~mask_of(instances, len(first))[instance]], len(flat.rows)))
        return not control.should_stop() and solver.solve(control).status is Status.INFEASIBLE

    kept, run = np.arange(len(first)), len(first)
    while run > 1 and not control.should_stop():
        run, start = (run + 1) // 2, 0
        while start < len(kept):
            without = np.delete(kept, slice(start, start + run))
            kept, start = (without, start) if conflicts(without) else (kept, start + run)
    rows = own[first[kept]]
    names = listing((flat.row_label(row) for row in rows[:30]), most=30) + " and more" * (
        len(rows) > 30
    )
    note = (
        "time ran out before this set was as small as it can be"
        if control.should_stop()
        else "without any one of them, the rest can hold"
    )
    span = flat.families[flat.family[rows[0]]].span if len(rows) else None
    return InfeasibleError(
        Code.CONFLICT, f"no assignment satisfies {names}{' together' * (len(rows) > 1)}", span, note
    )
