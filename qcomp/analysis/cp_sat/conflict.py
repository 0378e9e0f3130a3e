"""Why a program has no solution: a small set of constraints that cannot hold together."""

from __future__ import annotations

import numpy as np

from qcomp.analysis.cp_sat.integer_program import IntegerProgram
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.columns.arrays import Array, distinct, joint_keys, mask_of
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, listing
from qcomp.program.contradictions import Contradiction
from qcomp.program.flat import Role, flatten
from qcomp.program.program import Program
from qcomp.support.control import Control

_SECONDS_TO_EXPLAIN = 30


def conflict_in(program: Program, control: Control) -> Contradiction:
    """For an infeasible program: leave out ever smaller runs of constraints while it stays so."""
    flat = flatten(program)
    own = np.flatnonzero(flat.rows_with(Role.CONSTRAINT))
    first, instance = distinct(joint_keys([flat.family[own], flat.instance[own]]))
    solver = IntegerProgram(flat.variables, Polynomials.full(1, 0), flat.rows)
    control = Control(time_limit=min(max(control.seconds_left, 1), _SECONDS_TO_EXPLAIN))

    def conflicts(instances: Array) -> bool:
        kept = ~mask_of(own[~mask_of(instances, len(first))[instance]], len(flat.rows))
        return solver.solve(control, kept).status is Status.INFEASIBLE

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
    return Contradiction(
        Code.CONFLICT, f"no assignment satisfies {names}{' together' * (len(rows) > 1)}", span, note
    )
