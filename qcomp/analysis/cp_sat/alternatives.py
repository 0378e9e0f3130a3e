"""More from CP-SAT than one optimum: the next best solutions, and the rest of a partial one."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from qcomp.analysis.cp_sat.optimum import optimum_of
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.analysis.cp_sat.side_rules import Held, Unlike
from qcomp.columns.arrays import Array
from qcomp.program.presolved import Presolved
from qcomp.program.program import Program
from qcomp.support.control import Control


def next_best(
    program: Program, known: Sequence[Array], count: int, floor: Fraction | None, control: Control
) -> tuple[list[Array], bool]:
    """Up to `count` more solutions, which differ in the user's variables from the `known` and from
    each other; and whether it is proved that no other is better than they are. No solution is
    below the `floor`."""
    written, points, is_proved = Presolved.as_written(program), list(known), True
    own = np.flatnonzero(program.is_declared)
    for left in range(count, 0, -1):
        unlike = [Unlike(own, point[own]) for point in points]
        with control.share(1 / left) as part:
            answer = optimum_of(written, part, points[-1], unlike, floor)
        is_proved &= answer.status is not Status.UNPROVED
        if answer.status is Status.INFEASIBLE or (control.should_stop() and answer.point is None):
            break
        if answer.point is not None:
            points.append(program.complete(answer.point[:, None])[:, 0])
            floor = answer.floor if answer.status is Status.OPTIMAL else floor
    return points[len(known) :], is_proved


def completion(program: Program, point: Array, is_given: Array, control: Control) -> Array | None:
    """A solution that has the given values, if one is found."""
    held = np.flatnonzero(is_given)
    found = optimum_of(
        Presolved.as_written(program), control, sides=[Held(held, point[held])]
    ).point
    return None if found is None else program.complete(found[:, None])[:, 0]
