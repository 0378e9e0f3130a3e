"""Puts a model's certificates before the checker, and yields the fault if it finds one.

Compiling keeps no certificates, since they would cost every user time and memory. Presolve and
the provers repeat exactly, so they are run again here, and their result compared with the model's.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from qcomp.certificates.optimal_boxes import check_windows
from qcomp.certificates.problem import Number, Polynomial, Problem, RejectedError, Row, require
from qcomp.certificates.records import Encodings, Shortfalls, Snapshot, WeightCertificate
from qcomp.certificates.reductions import check_reduction
from qcomp.certificates.weights import check_weights
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.lower import draft_energy
from qcomp.lowering.options import Options
from qcomp.lowering.penalties import CARRIES, DIRECT
from qcomp.presolve.rewriting import Reduction
from qcomp.presolve.rules import presolve
from qcomp.program.flat import FlatProgram, flatten
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows
from qcomp.program.variables import NO_CHOICE


def presolve_fault(program: Program, flat: FlatProgram, options: Options) -> str | None:
    """Why `flat` is not shown to keep an optimum of the program, if it is not."""
    return _fault(lambda: _check_presolve(program, flat, options.level)) if options.level else None


def weights_fault(program: Program, problem: Reformulated, options: Options) -> str | None:
    """Why the weights are not shown to leave only optima of the problem as ground states."""
    return _fault(lambda: check_weights(weight_certificate(program, problem, options)))


def weight_certificate(
    program: Program, problem: Reformulated, options: Options
) -> WeightCertificate:
    flat, draft = problem.flat, draft_energy(problem, program.declared, options)
    encodings = Encodings(
        _plain_polynomials(draft.layout.codebook.forms),
        [
            pair
            for rows, weights in draft.validity
            for pair in zip(_plain_rows(rows), weights.tolist())
        ],
        np.flatnonzero(draft.plan.has(DIRECT)).tolist(),
        {row: draft.weights.price[row] for row in np.flatnonzero(draft.plan.has(CARRIES)).tolist()},
    )
    point = None if flat.evidence is None else flat.evidence.point.tolist()
    arguments = [Shortfalls(draft.lightened_grids), *draft.prover.certificates()]
    return WeightCertificate(
        plain_problem(flat),
        draft.weights.shortfall.tolist(),
        draft.weights.surplus.tolist(),
        encodings,
        arguments,
        point,
    )


def _fault(check: Callable[[], None]) -> str | None:
    try:
        check()
    except RejectedError as rejection:
        return str(rejection)
    return None


def _check_presolve(program: Program, flat: FlatProgram, level: int) -> None:
    start = flatten(program)
    latest = _snapshot(start)

    def check(step: Reduction) -> None:
        nonlocal latest
        before, latest = latest, _snapshot(step.result)
        check_reduction(before, step.reason(), latest)

    presolve(start, program, level, check)
    given, problem = _snapshot(flat), latest.problem
    require(
        (given.base, given.problem.span, given.problem.objective, given.problem.rows)
        == (latest.base, problem.span, problem.objective, problem.rows),
        "presolve did not repeat its result",
    )
    if flat.evidence and flat.evidence.window:
        low, high = (ends.tolist() for ends in flat.evidence.window)
        proofs = flat.evidence.window_proofs
        check_windows(problem, flat.evidence.point.tolist(), proofs)
        proved = {(each.row, each.sign): each.limit for each in proofs}
        for sign, ends, limits in ((1, low, flat.rows.lower), (-1, high, flat.rows.upper)):
            for row in np.flatnonzero(ends != limits).tolist():
                is_proved = proved.get((row, sign), -np.inf) >= sign * ends[row]
                require(is_proved, f"the window of row {row} has no proof")


def _snapshot(flat: FlatProgram) -> Snapshot:
    return Snapshot(plain_problem(flat), flat.base.tolist(), flat.origin.tolist())


def plain_problem(flat: FlatProgram) -> Problem:
    variables = flat.variables
    options = np.flatnonzero((variables.choice != NO_CHOICE) & (variables.span > 0))
    choices = defaultdict(list)
    for option, choice in zip(options.tolist(), variables.choice[options].tolist()):
        choices[choice].append(option)
    return Problem(
        variables.span.tolist(),
        [tuple(each) for each in choices.values()],
        _plain_polynomials(flat.objective)[0],
        _plain_rows(flat.rows),
    )


def _plain_rows(rows: Rows) -> list[Row]:
    lower = np.where(rows.lower_binds, rows.lower.astype(object), None)  # type: ignore[call-overload]
    upper = np.where(rows.upper_binds, rows.upper.astype(object), None)  # type: ignore[call-overload]
    return list(map(Row, _plain_polynomials(rows.sums), lower.tolist(), upper.tolist()))


def _plain_polynomials(polynomials: Polynomials) -> list[Polynomial]:
    monomials = list(zip(*polynomials.factors.tolist()))
    if polynomials.degree > 1:
        monomials = [tuple(each for each in factors if each != PAD) for factors in monomials]
    terms = list(zip(monomials, _plain_numbers(polynomials.coefficients)))
    return [
        tuple(sorted([((), constant)] * bool(constant) + terms[start:end]))
        for constant, (start, end) in zip(
            _plain_numbers(polynomials.constant), pairwise(polynomials.starts.tolist())
        )
    ]


def _plain_numbers(numbers: Numbers) -> list[Number]:
    return list(numbers.integers.tolist() if numbers.denominator == 1 else numbers.fractions())
