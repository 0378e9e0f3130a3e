"""Checks one step of presolve: that the problem after it is the one before, on a smaller box,
and that this box still holds an optimum."""

from __future__ import annotations

from collections.abc import Mapping

from qcomp.certificates.implication import check_implied, propagate
from qcomp.certificates.optimal_boxes import box_with_an_optimum
from qcomp.certificates.problem import (
    Polynomial,
    Problem,
    Row,
    collected,
    require,
    substituted,
    variables_in,
)
from qcomp.certificates.records import Consequence, Reason, Snapshot


def check_reduction(before: Snapshot, reason: Reason, after: Snapshot) -> None:
    """Raises RejectedError unless the step is right."""
    old, new = before.problem, after.problem
    require(len(old.span) == len(new.span), "the variables differ")
    kept = {
        variable: (base - before.base[variable], base - before.base[variable] + span)
        for variable, (base, span) in enumerate(zip(after.base, new.span))
        if (base, span) != (before.base[variable], old.span[variable])
    }
    _check_narrowing(old, reason, kept)
    _check_choices(old, new, kept)
    forms = {
        variable: collected([((), low), ((variable,), int(high > low))])
        for variable, (low, high) in kept.items()
    }

    def restricted(polynomial: Polynomial) -> Polynomial:
        if forms.keys().isdisjoint(variables_in(polynomial)):
            return polynomial
        return substituted(polynomial, forms, new.span)

    require(restricted(old.objective) == new.objective, "the objective has changed")
    old_rows = [row._replace(sum=restricted(row.sum)) for row in old.rows]
    pairs = reason.pairs if isinstance(reason, Consequence) else ()
    sides = list(zip(before.origin, old_rows)), list(zip(after.origin, new.rows))
    check_implied(*sides, new, "is lost", pairs)
    check_implied(*sides[::-1], new, "says more than it did", pairs)


def _check_narrowing(problem: Problem, reason: Reason, kept: Mapping[int, tuple[int, int]]) -> None:
    box = box_with_an_optimum(problem, reason)

    def unjustified() -> list[int]:
        return [v for v, (low, high) in kept.items() if low > box[v][0] or high < box[v][1]]

    if unjustified():
        choices = [Row(tuple(((option,), 1) for option in each), 1, 1) for each in problem.choices]
        for row in (*problem.rows, *choices):
            if not propagate(row, box):
                return  # with no solution at all, none can be lost
    for variable in unjustified():
        require(False, f"nothing rules out the values that variable {variable} has lost")
    require(
        all(0 <= low <= high <= problem.span[each] for each, (low, high) in kept.items()),
        "a variable has gained values",
    )


def _check_choices(old: Problem, new: Problem, kept: Mapping[int, tuple[int, int]]) -> None:
    """A choice only loses options, until one is taken and all are fixed."""
    remaining = [tuple(option for option in each if new.span[option]) for each in old.choices]
    require([each for each in remaining if each] == list(new.choices), "the choices have changed")
    # A choice that is fixed wrongly leaves a row that cannot hold, which is then missed.
    for choice, open_options in zip(old.choices, remaining):
        taken = sum(kept[option][0] for option in choice if option in kept)
        require(not (taken and open_options), "a choice is taken, and still has options")
    rows = {row.sum for row in new.rows if row.lower == 1}
    require(
        all(tuple(((option,), 1) for option in choice) in rows for choice in new.choices),
        "a choice has lost its row",
    )
