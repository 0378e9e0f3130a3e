"""Raises light rows towards the stiff rows beside them. A heavier weight is always still right.

A row of weight w resists the move of a variable with coefficient c by about w c^2, which is its
*stiffness*. An annealer freezes that variable at a temperature of this size, and a much softer
row on the same variable, which is still ignored then, stays broken for good.
"""

from __future__ import annotations

import math

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    distinct,
    joint_keys,
    mask_of,
    reduce_segments,
    sum_segments,
)
from qcomp.lowering.tuning import TUNING
from qcomp.program.flat import Role
from qcomp.program.reformulated import Reformulated

# The energies must stay well within a float's digits, or the matrix would not be exact.
_ROOM_IN_FLOATS = 2.0**42


def balanced(
    problem: Reformulated, weights: Array, is_repaired: Array, powers: Array, unit: float
) -> Array:
    """Weights no lighter than these. `unit` is the size of a small step of the objective.

    A row that `is_repaired` locally is left alone if one of its variables stays free to move.
    A row's penalty grows with its miss to this one of the `powers`: 2 for a square, 1 where each
    digit weighs what it counts, and 0 where digits rise gently. The top one is then the stiffest.
    """
    flat, rows = problem.flat, problem.flat.rows
    sums, size = rows.sums, len(flat.variables) + 1
    if flat.variables.all_bits and not len(problem.wall_bits):
        if sums.coefficients.peak < TUNING.smallest_stiff_step:
            return weights
    steps = _steps(problem) ** (powers[sums.owners] / 2)
    steps[(powers == 0)[sums.owners]] = math.sqrt(TUNING.rise_of_digits)
    largest = np.maximum(reduce_segments(np.maximum, steps, sums.starts), 1)
    needs_slack = (rows.upper - rows.lower != 1)[sums.owners]
    is_source = (steps >= TUNING.smallest_stiff_step) & needs_slack | (powers < 2)[sums.owners]
    # Walls can only pass each other by breaking the tables between them for a moment.
    is_off_wall = ~mask_of(problem.wall_bits, size)[sums.factors[-1]]
    is_between_walls = ~any_in_segments(is_off_wall | needs_slack, sums.starts)
    is_between_walls &= ~flat.rows_with(Role.WALL)
    raised = weights
    share = np.where(
        is_source & (steps == np.abs(sums.coefficients.floats())), TUNING.share_of_stiffness, 1
    )
    for _ in range(TUNING.rounds_of_balancing):
        stiffness = np.zeros(size)
        for factors in sums.factors[:, is_source]:
            np.maximum.at(stiffness, factors, (raised[sums.owners] * steps**2 * share)[is_source])
        stiffness[-1] = 0
        of_terms = stiffness[sums.factors].max(axis=0)
        has_free_variable = reduce_segments(np.minimum, of_terms, sums.starts) == 0
        wanted = reduce_segments(np.maximum, of_terms, sums.starts) / largest**2
        is_exempt = (is_repaired & (has_free_variable | flat.rows_with(Role.HELPER))) | (
            weights == 0
        )
        raised = np.where(is_exempt | is_between_walls, weights, np.maximum(raised, wanted))
        is_source |= (raised > weights)[sums.owners]
    reach = sum_segments(np.abs(sums.coefficients.floats()), sums.starts)
    reach = np.maximum(reach, rows.most - rows.least) * 3
    before, added = (float((each * reach**2).sum()) for each in (weights, raised - weights))
    room = max(_ROOM_IN_FLOATS * min(unit, 1) - before, 0)
    return np.asarray(weights + (raised - weights) * min(1, room / max(added, 1e-300)))


def _steps(problem: Reformulated) -> Array:
    """By term: how far its row moves when the variable crosses half its range, or a bit flips.

    In a constraint the bits of a wall count together, as the one integer that they are.
    """
    flat, sums = problem.flat, problem.flat.rows.sums
    last, sizes = sums.factors[-1], np.abs(sums.coefficients.floats())
    steps = sizes * np.maximum(flat.variables.span[last] / 2, 1)
    owner = np.full(len(flat.variables), -1)
    owner[problem.wall_bits] = problem.wall_owners
    is_stated = flat.rows_with(Role.CONSTRAINT)[sums.owners]
    on_wall = np.flatnonzero((owner[last] >= 0) & (sums.term_degrees == 1) & is_stated)
    group = distinct(joint_keys([sums.owners[on_wall], owner[last[on_wall]]]))[1]
    steps[on_wall] = np.maximum(np.bincount(group, sizes[on_wall])[group] / 2, sizes[on_wall])
    return np.asarray(steps)
