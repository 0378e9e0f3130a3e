"""Runs presolve and reformulation again, with the checker following each step."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qcomp.certificates.chain import Chain
from qcomp.certificates.optimal_boxes import check_windows
from qcomp.certificates.problem import Problem, collected, require
from qcomp.certificates.records import Snapshot
from qcomp.certificates.reformulation.records import IsFirstLargest, Largest, Meaning, Reaches
from qcomp.columns.arrays import Array
from qcomp.presolve.rules import presolve
from qcomp.program.definitions import Maximum, Threshold
from qcomp.program.flat import FlatProgram, flatten
from qcomp.program.plain import plain_polynomials, plain_problem
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.steps import reformulate


def checked_presolve(
    program: Program, level: int, most_steps: float = math.inf
) -> tuple[Chain, FlatProgram]:
    """What presolve makes of the program now, and the chain that has checked every step to it."""
    flat = flatten(program)
    helpers = np.flatnonzero(flat.is_helper).tolist()
    chain = Chain(_snapshot(flat), helpers, dict(_meanings(program)) if level else {})
    if level:
        flat = presolve(
            flat,
            program,
            level,
            witness=lambda step: chain.reduce(step.reason(), _snapshot(step.result)),
            is_over=lambda flat: len(flat.reductions) >= most_steps,
        )
    return chain, flat


def leads_to(chain: Chain, flat: FlatProgram) -> bool:
    """Whether the chain ends at this presolved program, as it may not for one from a file."""
    return list(chain.base) == flat.base.tolist() and _are_equal(chain.problem, plain_problem(flat))


def check_window(problem: Problem, flat: FlatProgram) -> None:
    """Every limit that the window of `flat` tightens has a proof."""
    if not (flat.evidence and flat.evidence.window):
        return
    proofs = flat.evidence.window_proofs
    check_windows(problem, flat.evidence.point.tolist(), proofs)
    proved = {(each.row, each.sign): each.limit for each in proofs}
    for sign, ends, limits in zip(
        (1, -1), flat.evidence.window, (flat.rows.lower, flat.rows.upper)
    ):
        for row in np.flatnonzero(ends != limits).tolist():
            is_proved = proved.get((row, sign), -np.inf) >= sign * int(ends[row])
            require(is_proved, f"the window of row {row} has no proof")


def check_reformulation(
    chain: Chain, program: Program, problem: Reformulated, level: int, is_free: Array
) -> None:
    """Takes the chain on from `problem.source` to `problem.flat`, and checks the way back."""
    source = problem.source
    if problem.flat is not source:
        reformulate(source, program, level, is_free, lambda step: chain.restate(step.certificate()))
        is_repeated = _are_equal(chain.problem, plain_problem(problem.flat))
        require(is_repeated, "reformulation did not repeat its result")
    if problem.values is not None:
        values, base = plain_polynomials(problem.values), source.base.tolist()
        for variable in np.flatnonzero(~source.is_helper).tolist():
            require(
                collected([((), base[variable]), *values[variable]]) == chain.value_of(variable),
                f"variable {variable} is decoded otherwise than it was replaced",
            )


def _are_equal(first: Problem, second: Problem) -> bool:
    parts = ("span", "choices", "objective", "rows")
    return all(getattr(first, part) == getattr(second, part) for part in parts)


def _snapshot(flat: FlatProgram) -> Snapshot:
    return Snapshot(plain_problem(flat), flat.base.tolist(), flat.origin.tolist())


def _meanings(program: Program) -> Iterator[tuple[int, Meaning]]:
    for definition in program.definitions:
        if isinstance(definition, Threshold):
            tests = zip(plain_polynomials(definition.test.sums), definition.test.lower.tolist())
            meanings = (Reaches((total,), limit) for total, limit in tests)
            yield from zip(definition.helpers.tolist(), meanings)
        elif isinstance(definition, Maximum):
            operands = plain_polynomials(definition.operands.merged(program.variables.is_bit))
            selectors = iter(definition.selectors.tolist())
            segments = pairwise(definition.starts.tolist())
            for helper, (start, end) in zip(definition.helpers.tolist(), segments):
                own = tuple(operands[start:end])
                yield helper, Largest(own)
                yield from ((next(selectors), IsFirstLargest(own, k)) for k in range(len(own) - 1))
