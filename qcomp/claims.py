"""The one door for claims: `optimal`, `bound` and `infeasible` come from here alone.

It takes a proof by CP-SAT, or a certificate that the checker accepts, and nothing else. Either is
about a presolved program, so it only counts once every step of that presolve is checked too.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from fractions import Fraction

from qcomp.analysis.cp_sat.conflict import conflict_in
from qcomp.analysis.cp_sat.integer_program import Answer
from qcomp.analysis.cp_sat.optimum import any_solution, optimum_of
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.certificates.floors import floor_of
from qcomp.certificates.implication import has_no_point
from qcomp.certificates.problem import Problem, RejectedError
from qcomp.certifying.floors import floor_certificate
from qcomp.certifying.steps import NotRepeatedError, check_window, checked_presolve
from qcomp.columns.arrays import Array
from qcomp.errors import (
    Code,
    InfeasibleError,
    QcompError,
    QcompWarning,
    SolverError,
    raise_together,
)
from qcomp.program.contradictions import Contradiction
from qcomp.program.flat import flatten
from qcomp.program.pair_tables import has_large_tables
from qcomp.program.plain import plain_problem, plain_system
from qcomp.program.presolved import Presolved
from qcomp.program.program import Program
from qcomp.support.control import Control

_SECONDS_TO_CONFIRM = 60
_SECONDS_TO_PROVE_ANEW = 10


@dataclass(frozen=True, order=True)
class Floor:
    """No solution of the program has a lower minimised objective. Only this module makes one."""

    value: Fraction


@dataclass(frozen=True, eq=False)
class Claims(Presolved):
    """What can be claimed of a program, from what presolve made of it."""

    @staticmethod
    def about(presolved: Presolved) -> Claims:
        return Claims(presolved.program, presolved.flat, presolved.level, presolved.proof)

    def floor_by_cp_sat(
        self, control: Control, start: Array | None = None
    ) -> tuple[Answer, Floor | None]:
        """CP-SAT's answer for `flat`, and what it proves. Raises InfeasibleError if that is that
        there is no solution. `start` is a point of the program, which need not be a solution."""
        answer = proof = optimum_of(self, control, start)
        if self.level and (answer.floor is not None or answer.status is Status.INFEASIBLE):
            proof = Answer(Status.UNPROVED)
            with control.hearing_interrupts():
                proof = (
                    answer
                    if self._checked()
                    else optimum_of(Presolved.as_written(self.program), control)
                )
        if proof.status is Status.INFEASIBLE:
            raise _claimed(conflict_in(self.program, control))
        if answer.status is Status.INFEASIBLE and not control.interrupted:
            raise _unconfirmed("presolve left no solution")
        return answer, None if proof.floor is None else Floor(proof.floor)

    def floor_by_certificate(self, target: Fraction | None = None) -> Floor | None:
        """What bounds, prices and propagation prove. `target` is the floor that is hoped for."""
        if problem := self._checked():
            try:
                return Floor(floor_of(problem, floor_certificate(self.flat, target)))
            except RejectedError as fault:
                _warn_of_rejection("a bound", fault)
                return None
        anew = optimum_of(
            Presolved.as_written(self.program), Control(time_limit=_SECONDS_TO_PROVE_ANEW)
        )
        return None if anew.floor is None else Floor(anew.floor)

    def floor_if_settled(self) -> Floor | None:
        """If no variable is left in the objective, its value is the optimum."""
        if has_large_tables(self.program):
            return None
        if not len(self.program.objective.coefficients):
            return Floor(self.program.objective.constant.item(0))
        return None if len(self.flat.objective.coefficients) else self.floor_by_certificate()

    def _checked(self) -> Problem | None:
        """`flat` as the checker has it, if the steps to it pass. Those of an old file cannot
        be had if presolve has changed since; then the caller starts from the program."""
        if not self.level:
            return plain_problem(self.flat)
        try:
            chain = checked_presolve(self)
            check_window(chain.problem, self.flat)
        except (Contradiction, NotRepeatedError):
            return None
        except RejectedError as fault:
            _warn_of_rejection("presolve", fault)
            return None
        return chain.problem


def proved_optimum(program: Program, control: Control) -> Answer:
    """By CP-SAT, with no presolve of ours. There is a point, with true helpers, only if it is
    proved optimal; otherwise a doubt. Raises InfeasibleError if there is no solution."""
    answer, _ = Claims.about(Presolved.as_written(program)).floor_by_cp_sat(control)
    if answer.point is None or answer.status is not Status.OPTIMAL:
        return replace(answer, point=None)
    return replace(answer, point=program.complete(answer.point[:, None])[:, 0])


def raise_confirmed(error: QcompError, program: Program | None) -> None:
    """Raises these errors, with each contradiction among them as an InfeasibleError. The checker
    confirms one that names the rows at fault; and CP-SAT any other, for the whole `program`."""
    errors, error._others = error.errors, ()
    raise_together(
        [_confirmed(each, program) if isinstance(each, Contradiction) else each for each in errors]
    )


def _confirmed(found: Contradiction, program: Program | None) -> QcompError:
    if found.evidence:
        problem = plain_system(*found.evidence)
        is_confirmed = has_no_point(problem.rows, problem)
    else:
        assert program is not None
        control = Control(time_limit=_SECONDS_TO_CONFIRM)
        is_confirmed = any_solution(flatten(program), control).status is Status.INFEASIBLE
        if control.interrupted:
            raise KeyboardInterrupt
        if is_confirmed:  # presolve names one row, and knows nothing of the others
            rules = conflict_in(program, Control())
            found.note = f"{rules.message}\n{rules.note}"
    return _claimed(found) if is_confirmed else _unconfirmed(found.message)


def _warn_of_rejection(subject: str, fault: RejectedError) -> None:
    message = f"a certificate of {subject} is rejected, so it proves nothing: {fault}"
    warnings.warn(message, QcompWarning, stacklevel=3)


def _claimed(found: Contradiction) -> InfeasibleError:
    return InfeasibleError(found.code, found.message, found.span, found.note)


def _unconfirmed(finding: str) -> SolverError:
    message = f"the compiler found what no proof bears out: {finding}"
    note = "`qcomp solve --solver exact`, with no -O, tells whether there is a solution"
    return SolverError(Code.SOLVER_FAILED, message, note=note)
