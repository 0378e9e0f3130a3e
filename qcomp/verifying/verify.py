"""`verify`: is every ground state of this matrix a feasible optimum of the problem?"""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcomp.analysis.cp_sat.optimum import optimum_of
from qcomp.claims import proved_optimum
from qcomp.errors import Code, DataError, InfeasibleError, SpecError, plural
from qcomp.limits import limited
from qcomp.model.judging import solution_at
from qcomp.model.model import Model, as_qubo, compiled_of
from qcomp.model.solution import Solution
from qcomp.qubo_files.table import read_qubo
from qcomp.support.control import Control
from qcomp.verifying.certified import by_certificates
from qcomp.verifying.decomposition import by_tree_decomposition
from qcomp.verifying.enumeration import by_enumeration
from qcomp.verifying.ground import Case, Finding
from qcomp.verifying.search import by_annealing, by_integer_program, ground_state

# Once the certificates pass, the search of the matrix is only a second opinion.
_SECONDS_BESIDE_CERTIFICATES = 5
_MOST_BITS_SEARCHED = 10_000


class Difference(NamedTuple):
    row: str
    column: str
    given: float
    compiled: float


@dataclass(frozen=True)
class Verdict:
    """`status` is "proved", "refuted" or "unknown", and `reason` says why in a sentence.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> verdict = qcomp.verify(model, qubo=[[-2, 0], [0, -1]])
    >>> verdict.status, verdict.counterexample.values
    ('refuted', {'a': 1, 'b': 1})
    """

    status: str
    reason: str
    counterexample: Solution | None = None
    differences: list[Difference] = field(default_factory=list)


def verify(model: Model, *, qubo: Any = None, time_limit: float | None = 60) -> Verdict:
    """Check the model's matrix, or a `qubo` (path, Model or array) with its labels or bit order.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> qcomp.verify(model).status
    'proved'
    """
    if not isinstance(model, Model):
        raise SpecError(Code.BAD_OPTION, "verify takes a Model: call compile_problem first")
    control = Control(seed=0, time_limit=time_limit)
    with limited():
        checked = model if qubo is None else _with_matrix(model, qubo)
        differences = _differences(checked, model)
        verdict = _by_all_routes(model, checked if differences else model, control)
    if control.interrupted:
        raise KeyboardInterrupt
    return replace(verdict, differences=differences)


def _by_all_routes(model: Model, checked: Model, control: Control) -> Verdict:
    """The routes that search the matrix also cover its decoding, so they can overrule."""
    is_large = model.num_variables > _MOST_BITS_SEARCHED
    with control.share(1 if is_large else 1 / 2) as part:
        certified = by_certificates(model, checked._quadratic, part)
    if certified.bound and is_large:
        return Verdict("unknown", certified.bound)
    if certified.proved and is_large:
        return Verdict("proved", certified.proved)
    with control.share(1, _SECONDS_BESIDE_CERTIFICATES if certified.proved else math.inf) as part:
        verdict, optimum = _by_search(as_qubo(checked), part, is_compiled=checked is model)
    if certified.bound and verdict.status != "proved":
        return replace(verdict, reason=f"{verdict.reason}; {certified.bound}")
    if verdict.status == "unknown" and certified.proved:
        known = "" if optimum is None else f"; the optimum is {optimum}"
        return Verdict("proved", certified.proved + known)
    if certified.is_rejected and (checked.exact or verdict.status == "unknown"):
        return replace(
            verdict, reason=f"{verdict.reason}; a certificate is rejected: {certified.doubt}"
        )
    if verdict.status == "unknown":
        return replace(verdict, reason=f"{verdict.reason}; {certified.doubt}")
    return verdict


def _by_search(model: Model, control: Control, is_compiled: bool) -> tuple[Verdict, float | None]:
    """Also the optimum, if it was found."""
    if control.should_stop():
        return Verdict("unknown", f"the matrix was not searched: {control.why_stopped}"), None
    try:
        answer = proved_optimum(compiled_of(model).program, control)
    except InfeasibleError as conflict:
        anything = model.decode(np.zeros(model.num_variables, int))
        return Verdict("refuted", f"no state is feasible: {conflict.message}", anything), None
    if answer.point is None:
        return Verdict("unknown", f"the problem's own optimum is not proved: {answer.doubt}"), None
    case = Case(model, answer.point, control)
    optimum = solution_at(compiled_of(model).program, case.optimum).objective
    return _verdict(model, optimum, *_examine(case, is_compiled)), optimum


def _verdict(model: Model, optimum: float | None, method: str, finding: Finding | None) -> Verdict:
    if finding is None:
        return Verdict(
            "unknown",
            f"the optimum is {optimum}, but no route settled the ground states in the time allowed",
        )
    if finding.wrong is None:
        return Verdict(
            "proved", f"every ground state is feasible and has the optimum, {optimum}, by {method}"
        )
    wrong = model.decode(finding.wrong)
    fault = (
        f"has the objective {wrong.objective}, not the optimum, {optimum}"
        if wrong.feasible
        else f"is infeasible: {wrong.reasons[0]}"
    )
    return Verdict(
        "refuted",
        f"a state whose energy, {wrong.energy:.12g}, is no higher than any optimum's {fault}",
        wrong,
    )


def _examine(case: Case, is_compiled: bool) -> tuple[str, Finding | None]:
    if finding := by_enumeration(case):
        return "enumeration", finding
    if finding := by_tree_decomposition(case):
        return "tree decomposition", finding
    ceiling = _energy_of_an_optimum(case) if is_compiled else None
    if ceiling is not None and (finding := by_annealing(case, ceiling)):
        return "annealing", finding
    if ceiling is None:
        lowest = ground_state(case)
        if lowest is None or case.are_wrong(lowest[None])[0]:
            return "an integer program", None if lowest is None else Finding(lowest)
        ceiling = case.energy_of(lowest)
    return "an integer program", by_integer_program(case, ceiling)


def _energy_of_an_optimum(case: Case) -> Fraction | None:
    """That of an actual state, which is checked here and not taken on trust."""
    layout = compiled_of(case.model).layout
    point = (
        optimum_of(compiled_of(case.model).presolved, case.control).point
        if compiled_of(case.model).options.level
        else case.optimum
    )
    if point is None:
        return None
    state = layout.bits_for(point)
    return None if case.are_wrong(state[None])[0] else case.energy_of(state)


def _with_matrix(model: Model, qubo: Any) -> Model:
    """The offset moves no ground state, and hand-derived matrices leave it out: ours is kept."""
    qubo = read_qubo(qubo) if isinstance(qubo, str | os.PathLike) else qubo
    try:
        matrix = sparse.csr_array(qubo.matrix if isinstance(qubo, Model) else qubo, dtype=float)
    except (TypeError, ValueError):
        raise DataError(Code.BAD_VALUE, "`qubo` is a path, a Model or a square array") from None
    if matrix.shape != model.matrix.shape or not np.isfinite(matrix.data).all():
        message = (
            f"the matrix must be finite and of shape {model.matrix.shape}, as the model has "
            f"{plural(model.num_variables, 'bit')}; it is {matrix.shape}"
        )
        raise DataError(Code.BAD_VALUE, message, note="`qcomp explain` shows the order of the bits")
    if isinstance(qubo, Model) and set(qubo.labels) == set(model.labels):
        place = {label: at for at, label in enumerate(qubo.labels)}
        order = np.array([place[label] for label in model.labels], np.int64)
        matrix = matrix[order][:, order]
    upper = sparse.csr_array(sparse.triu(matrix) + sparse.tril(matrix, -1).T)
    upper.sum_duplicates()
    upper.eliminate_zeros()
    return replace(model, matrix=upper, exact=False, _placement=None)


def _differences(given: Model, compiled: Model) -> list[Difference]:
    if given is compiled:
        return []
    rows, columns = (given.matrix != compiled.matrix).nonzero()
    if not len(rows):
        return []
    labels, values = (
        compiled.labels,
        (np.asarray(each.matrix[rows, columns]).ravel().tolist() for each in (given, compiled)),
    )
    return [Difference(labels[i], labels[j], a, b) for i, j, a, b in zip(rows, columns, *values)]
