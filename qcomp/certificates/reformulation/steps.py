"""Checks a step of reformulation.

Each solution of the new problem must give one of the old with the same objective, through the
forms. Each solution of the old whose helpers have their true values must give one of the new.
"""

from __future__ import annotations

from collections.abc import Iterator

from qcomp.certificates.implication import is_implied
from qcomp.certificates.problem import (
    Problem,
    Row,
    collected,
    least_in_box,
    require,
    scaled,
    substituted,
    variables_in,
)
from qcomp.certificates.reformulation.forks import check_forked
from qcomp.certificates.reformulation.joints import check_joined
from qcomp.certificates.reformulation.matching import Rewriter
from qcomp.certificates.reformulation.meanings import Meanings
from qcomp.certificates.reformulation.records import (
    ByOption,
    Forked,
    Joined,
    Restated,
    Substitution,
    Walls,
)
from qcomp.certificates.reformulation.walls import check_walls


def check_restated(old: Problem, step: Restated, meanings: Meanings) -> None:
    """Raises RejectedError unless the step is right."""
    new = step.problem
    require(len(new.rows) == len(step.sources), "a row has no source")
    require(
        len(new.span) >= len(old.span)
        and all(new.span[v] == (0 if v in step.forms else span) for v, span in enumerate(old.span)),
        "a variable has changed its range",
    )
    for polynomial in (new.objective, *step.forms.values(), *(row.sum for row in new.rows)):
        require(
            all(new.span[each] for each in variables_in(polynomial)),
            "a variable is read after it was replaced",
        )
    for polynomial in (*step.forms.values(), *(row.sum for row in new.rows)):
        is_whole = all(coefficient.denominator == 1 for _, coefficient in polynomial)
        require(is_whole, "a variable or a row could take a value that is not whole")
    match step.reason:
        case Walls():
            check_walls(old, step, step.reason, meanings)
        case Joined():
            check_joined(old, step, step.reason)
        case Forked():
            check_forked(old, step, step.reason)
        case _:
            _check_in_the_same_variables(old, step)


def _check_in_the_same_variables(old: Problem, step: Restated) -> None:
    new, reason = step.problem, step.reason
    require(
        len(new.span) == len(old.span) and new.choices == old.choices, "the variables have changed"
    )
    rewriter = Rewriter(new, step.forms)
    expected = [*enumerate(row._replace(sum=rewriter.rewritten(row.sum)) for row in old.rows)]
    if isinstance(reason, Substitution):
        expected += _ranges_of_defined(old, step, reason)
    else:
        require(not step.forms, "a variable is replaced for no reason")
    if isinstance(reason, ByOption):
        expected = [each for each in expected if each[0] not in reason.choices]
        for number, first in reason.choices.items():
            require(first in old.choice_of, f"row {number} is not split by a choice")
            expected += [(number, row) for row in _by_option(old, old.rows[number], first)]
    rewriter.check_matches(old.objective, expected, list(zip(step.sources, new.rows)))


def _by_option(problem: Problem, row: Row, first: int) -> Iterator[Row]:
    """One option is 1, so the row holds just if it does for that option. For each of the others, a
    big M puts the limit within reach of every point."""
    options = problem.choice_of[first]
    for option in options:
        values = dict.fromkeys(options, ()) | {option: (((), 1),)}
        own = substituted(row.sum, values, problem.span)
        for sign, limit in row.sides():
            if (big_m := limit - least_in_box(scaled(own, sign), problem.box)) > 0:
                waived = collected([*scaled(own, sign), ((), big_m), ((option,), -big_m)])
                yield Row(waived, limit, None)


def _ranges_of_defined(old: Problem, step: Restated, reason: Substitution) -> list[tuple[int, Row]]:
    """Each replaced variable equals its form at every old solution. Its range becomes a row."""
    ranges = []
    for variable, form in step.forms.items():
        require(variable in reason.defining_rows, f"no row defines variable {variable}")
        number = reason.defining_rows[variable]
        row, gap = old.rows[number], collected([((variable,), 1), *scaled(form, -1)])
        require(
            is_implied(Row(gap, 0, 0), [row], old) and variable not in old.choice_of,
            f"row {number} does not define variable {variable}",
        )
        ranges.append((number, Row(form, 0, old.span[variable])))
    return ranges
