"""Follows a problem through presolve and reformulation, and checks each step on the way."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from qcomp.certificates.problem import Polynomial, Problem, collected, require, substituted
from qcomp.certificates.records import Reason, Snapshot
from qcomp.certificates.reductions import check_reduction
from qcomp.certificates.reformulation.meanings import Meanings
from qcomp.certificates.reformulation.records import Forked, Meaning, Restated, Walls
from qcomp.certificates.reformulation.steps import check_restated


class Chain:
    """After each step, every optimum of `problem` gives an optimum of the first problem, and
    `problem` has a solution if the first has. A wrong step raises RejectedError."""

    def __init__(
        self, first: Snapshot, helpers: Collection[int], meanings: Mapping[int, Meaning]
    ) -> None:
        require(not any(first.base), "the first problem is already shifted")
        self.problem: Problem = first.problem
        self._presolved = first
        self._meanings = Meanings(first.problem, helpers, meanings)
        self._steps: list[Restated] = []

    @property
    def base(self) -> Sequence[int]:
        """What presolve has taken off each variable."""
        return self._presolved.base

    def reduce(self, reason: Reason, after: Snapshot) -> None:
        """A step of presolve."""
        require(not self._steps, "presolve comes before reformulation")
        check_reduction(self._presolved, reason, after)
        self._meanings.follow_reduction(self._presolved, reason, after)
        self._presolved, self.problem = after, after.problem

    def restate(self, step: Restated) -> None:
        """A step of reformulation."""
        has_walls = any(isinstance(each.reason, Walls) for each in self._steps)
        require(
            not has_walls or isinstance(step.reason, Forked),
            "only forks may follow the walls, which use up the helpers' meanings",
        )
        check_restated(self.problem, step, self._meanings)
        self._meanings.follow_replacement(step.forms)
        self._steps.append(step)
        self.problem = step.problem

    def value_of(self, variable: int) -> Polynomial:
        """A variable of the first problem that is no helper, over those of the present one."""
        is_open = self._presolved.problem.span[variable] > 0
        value = collected([((), self._presolved.base[variable]), ((variable,), int(is_open))])
        for step in self._steps:
            value = substituted(value, step.forms, step.problem.span)
        return value
