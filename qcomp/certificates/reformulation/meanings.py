"""What the helpers stand for, and whether an optimum is left at which they have those values.

Grounding promises two things of the first problem. Giving a solution's helpers their true values
leaves a solution that costs no more; and a helper that the objective pays for is never below its
true value. Presolve may lose every such solution, if it fixes a helper at a harmless false value.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from qcomp.certificates.optimal_boxes import box_with_an_optimum
from qcomp.certificates.problem import (
    Number,
    Polynomial,
    Problem,
    collected,
    require,
    substituted,
    value_at,
    variables_in,
)
from qcomp.certificates.records import (
    Consequence,
    CostBounds,
    FewestUsed,
    ImpliedBounds,
    Reason,
    Snapshot,
)
from qcomp.certificates.reformulation.records import Meaning


class Meanings:
    """Follows the helpers' meanings through the steps that shift or replace their operands."""

    def __init__(
        self, first: Problem, helpers: Collection[int], meanings: Mapping[int, Meaning]
    ) -> None:
        self.helpers = frozenset(helpers)
        self._first, self._original = first, meanings
        self._base: Sequence[int] = [0] * len(first.span)
        self._replacements: list[Mapping[int, Polynomial]] = []
        self._span: Sequence[int] = first.span
        # Solutions that presolve kept in place of all that are no better, in the first problem.
        self._incumbents: list[list[int]] = []
        self._keeps_all_true_solutions = self._keeps_a_true_optimum = True

    def __contains__(self, variable: int) -> bool:
        return variable in self._original

    def follow_reduction(self, before: Snapshot, reason: Reason, after: Snapshot) -> None:
        self._base, self._span = after.base, after.problem.span
        if isinstance(reason, Consequence | ImpliedBounds) or not self._original:
            return
        if isinstance(reason, CostBounds):
            self._incumbents.append([sum(pair) for pair in zip(reason.point, before.base)])
            self._keeps_all_true_solutions = False
            return
        # The optimum that this step keeps can be given true helpers, unless that leaves the box.
        problem, box = before.problem, box_with_an_optimum(before.problem, reason)
        free = self.helpers.difference(reason.markers if isinstance(reason, FewestUsed) else ())
        self._keeps_all_true_solutions &= all(box[each] == problem.box[each] for each in free)
        self._keeps_a_true_optimum &= self._keeps_all_true_solutions

    def follow_replacement(self, forms: Mapping[int, Polynomial]) -> None:
        self._replacements.append(forms)

    def of(self, helper: int) -> tuple[Meaning, int]:
        """Its meaning over the present variables, and what presolve has taken off its value.

        Asking for it checks that some optimum is left at which the helper is true to it.
        """
        meaning = self._original[helper]
        require(self._keeps_a_true_optimum, "presolve may have left no optimum with true helpers")
        require(
            all(point[helper] == self._true_value(helper, point) for point in self._incumbents)
            or not self._first.span[helper],
            f"presolve kept a solution in which helper {helper} is not true to its meaning",
        )
        operands = tuple(map(self._in_present_variables, meaning.operands))
        return meaning._replace(operands=operands), self._base[helper]

    def _true_value(self, helper: int, point: Sequence[int]) -> Number:
        """A helper that no row uses has no value in the point, so it is worked out too."""
        meaning = self._original[helper]
        values = {
            each: self._true_value(each, point)
            if each in self and not self._first.span[each]
            else point[each]
            for operand in meaning.operands
            for each in variables_in(operand)
        }
        return meaning.of([value_at(operand, values) for operand in meaning.operands])

    def _in_present_variables(self, operand: Polynomial) -> Polynomial:
        """A helper stays in it even if it has no range, since its meaning may give it a value."""

        def stays(variable: int) -> bool:
            return self._span[variable] > 0 or variable in self.helpers

        shifts = {
            each: collected([((), self._base[each]), ((each,), int(stays(each)))])
            for each in variables_in(operand)
        }
        never_a_bit: dict[int, int] = defaultdict(lambda: 2)
        for forms in (shifts, *self._replacements):
            operand = substituted(operand, forms, never_a_bit)
        return operand
