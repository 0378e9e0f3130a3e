"""Checks the step in which pairs of units become one choice each.

A valid state of the new choice is the same thing as a pair of positions. If each form has its
variable's value at every such state, putting in the forms changes no row.
"""

from __future__ import annotations

from itertools import product

from qcomp.certificates.problem import Polynomial, Problem, collected, require
from qcomp.certificates.reformulation.matching import Rewriter
from qcomp.certificates.reformulation.records import Joined, Restated


def check_joined(old: Problem, step: Restated, reason: Joined) -> None:
    """Raises RejectedError unless the step is right."""
    new, forms, choices = step.problem, dict[int, Polynomial](), []
    for first, second, choice in reason.joints:
        cells = list(product(_states(old, first), _states(old, second)))
        choices.append(options := tuple(range(choice, choice + len(cells))))
        for member in (*cells[0][0], *cells[0][1]):
            require(member not in forms, f"variable {member} is joined twice")
            forms[member] = collected(
                ((option,), (down | across)[member])
                for option, (down, across) in zip(options, cells)
            )
    require(forms == dict(step.forms), "a form is not the value of its variable")
    added = [option for each in choices for option in each]
    require(
        added == list(range(len(old.span), len(new.span)))
        and [each for each in old.choices if each[0] not in forms] + choices == list(new.choices),
        "the new variables are not the options of the joint choices",
    )
    rewriter = Rewriter(new, forms)
    expected = [*enumerate(row._replace(sum=rewriter.rewritten(row.sum)) for row in old.rows)]
    rewriter.check_matches(old.objective, expected, list(zip(step.sources, new.rows)))


def _states(problem: Problem, unit: int) -> list[dict[int, int]]:
    """The values of its variables, at each of its positions."""
    if unit not in problem.choice_of:
        return [{unit: value} for value in range(problem.span[unit] + 1)]
    options = problem.choice_of[unit]
    return [{each: int(each == chosen) for each in options} for chosen in options]
