"""Takes the checker through the steps of presolve and reformulation.

The steps are those that a saved model holds, or else those that the passes take when run again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from qcomp.certificates.chain import Chain
from qcomp.certificates.optimal_boxes import check_windows
from qcomp.certificates.problem import Problem, RejectedError, collected, require
from qcomp.certificates.records import Snapshot
from qcomp.certificates.reformulation.records import Meaning, Restated
from qcomp.columns.arrays import Array
from qcomp.presolve.rules import presolve
from qcomp.program.contradictions import Contradiction
from qcomp.program.definitions import tabulable_among
from qcomp.program.flat import FlatProgram, flatten
from qcomp.program.plain import plain_polynomials, plain_problem, plain_system
from qcomp.program.presolved import Presolved
from qcomp.program.program import Program
from qcomp.program.proof import ProofStep, with_all_rows
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.steps import reformulate


class NotRepeatedError(RejectedError):
    """The passes now take other steps than they did for this model, which does not keep them."""


def checked_presolve(presolved: Presolved) -> Chain:
    """The chain that has checked every step from the program to `presolved.flat`."""
    program, written = presolved.program, flatten(presolved.program)
    helpers = np.flatnonzero(written.is_helper).tolist()
    meanings = dict(_meanings(program)) if presolved.level else {}
    chain = Chain(_snapshot(ProofStep.to(written, None)), helpers, meanings)
    if presolved.proof is None:
        _presolve_again(presolved, written, partial(_check, chain))
    else:
        _check_kept(chain, (each for each in presolved.proof if each.is_presolve), written)
    is_reached = list(chain.base) == presolved.flat.base.tolist()
    _require_end(is_reached and _is_at(chain, presolved.flat), "presolve", presolved)
    return chain


def check_reformulation(
    chain: Chain, presolved: Presolved, problem: Reformulated, is_free: Array
) -> None:
    """Takes the chain on from `problem.source` to `problem.flat`, and checks the way back."""
    source = problem.source
    if problem.flat is not source:
        if presolved.proof is None:
            _reformulate_again(presolved, is_free, partial(_check, chain))
        else:
            _check_kept(chain, (each for each in presolved.proof if not each.is_presolve), source)
        _require_end(_is_at(chain, problem.flat), "reformulation", presolved)
    if problem.values is not None:
        values, base = plain_polynomials(problem.values), source.base.tolist()
        for variable in np.flatnonzero(~source.is_helper).tolist():
            require(
                collected([((), base[variable]), *values[variable]]) == chain.value_of(variable),
                f"variable {variable} is decoded otherwise than it was replaced",
            )


def proof_to_keep(
    presolved: Presolved, problem: Reformulated, is_free: Array
) -> tuple[ProofStep, ...] | None:
    """The steps to `problem`, unchecked. None if the passes no longer lead there."""
    if presolved.proof is not None:
        return presolved.proof
    steps: list[ProofStep] = []
    latest = ProofStep.to(written := flatten(presolved.program), None)

    def keep(step: ProofStep) -> None:
        nonlocal latest
        steps.append(step.as_change_of(latest.rows))
        latest = step

    def is_at(flat: FlatProgram) -> bool:
        if len(latest.rows) != len(flat.rows) or not np.array_equal(latest.base, flat.base):
            return False
        is_alike = np.array_equal(latest.variables.span, flat.variables.span)
        return is_alike and not len(latest.as_change_of(flat.rows).rows)

    with suppress(Contradiction):
        _presolve_again(presolved, written, keep)
        if is_at(problem.source):
            if problem.flat is not problem.source:
                _reformulate_again(presolved, is_free, keep)
            return tuple(steps) if is_at(problem.flat) else None
    return None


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


def _presolve_again(
    presolved: Presolved, written: FlatProgram, take: Callable[[ProofStep], None]
) -> None:
    """As many steps as it took before, when its time may have run out."""
    if presolved.level:
        presolve(
            written,
            presolved.program,
            presolved.level,
            witness=lambda step: take(ProofStep.to(step.result, step.reason())),
            is_over=lambda flat: len(flat.reductions) >= len(presolved.flat.reductions),
            # A file that kept no steps is of version 1, whose writer took no walk.
            may_walk=not presolved.is_from_a_file,
        )


def _reformulate_again(
    presolved: Presolved, is_free: Array, take: Callable[[ProofStep], None]
) -> None:
    program, flat, level = presolved.program, presolved.flat, presolved.level
    reformulate(flat, program, level, is_free, lambda step: take(step.for_proof()))


def _check(chain: Chain, step: ProofStep) -> None:
    after = _snapshot(step)
    if step.replaced is None or step.forms is None:
        chain.reduce(step.reason, after)
    else:
        forms = dict(zip(step.replaced.tolist(), plain_polynomials(step.forms)))
        chain.restate(Restated(after.problem, forms, after.origin, step.reason))


def _check_kept(chain: Chain, steps: Iterable[ProofStep], first: FlatProgram) -> None:
    """A file may hold anything in the place of a reason."""
    try:
        for step in with_all_rows(steps, first.rows):
            _check(chain, step)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as fault:
        raise RejectedError(f"a step of the saved proof is malformed: {fault!r}") from fault


def _require_end(is_reached: bool, stage: str, presolved: Presolved) -> None:
    if not is_reached and presolved.proof is None:
        raise NotRepeatedError(f"{stage} did not repeat its result")
    require(is_reached, f"the saved steps of {stage} lead elsewhere")


def _is_at(chain: Chain, flat: FlatProgram) -> bool:
    problem, parts = plain_problem(flat), ("span", "choices", "objective", "rows")
    return all(getattr(chain.problem, part) == getattr(problem, part) for part in parts)


def _snapshot(step: ProofStep) -> Snapshot:
    problem = plain_system(step.variables, step.rows, plain_polynomials(step.objective)[0])
    return Snapshot(problem, step.base.tolist(), step.sources.tolist())


def _meanings(program: Program) -> Iterator[tuple[int, Meaning]]:
    for function in tabulable_among(program.definitions):
        operands = plain_polynomials(function.inputs[0].merged(program.variables.is_bit))
        yield from zip(function.outputs[0].tolist(), function.meanings(operands))
