"""Checks a step of reformulation.

Each solution of the new problem must give one of the old with the same objective, through the
forms. Each solution of the old whose helpers have their true values must give one of the new.
"""

from __future__ import annotations

from qcomp.certificates.implication import is_implied
from qcomp.certificates.problem import Problem, Row, collected, require, scaled, variables_in
from qcomp.certificates.reformulation.matching import Rewriter
from qcomp.certificates.reformulation.meanings import Meanings
from qcomp.certificates.reformulation.records import Restated, SelectedBits, Substitution, Walls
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
    if isinstance(step.reason, Walls):
        check_walls(old, step, step.reason, meanings)
        return
    require(
        len(new.span) == len(old.span) and new.choices == old.choices, "the variables have changed"
    )
    rewriter = Rewriter(new, step.forms)
    rows = [row._replace(sum=rewriter.rewritten(row.sum)) for row in old.rows]
    if isinstance(step.reason, SelectedBits):
        require(not step.forms, "a variable is replaced for no reason")
        split = set(step.reason.rows)
        expected = [(number, row) for number, row in enumerate(rows) if number not in split]
        expected += [(number, row) for number in split for row in _by_option(old, number)]
    else:
        expected = [*enumerate(rows), *_ranges_of_defined(old, step, step.reason)]
    rewriter.check_matches(old.objective, expected, list(zip(step.sources, new.rows)))


def _by_option(problem: Problem, number: int) -> list[Row]:
    """One option is 1, so sum(option * bit) >= 1 holds just if each option implies its bit."""
    row, fault = problem.rows[number], f"row {number} does not ask for a selected bit"
    options, implications = [], []
    for monomial, coefficient in row.sum:
        own = [each for each in monomial if each in problem.choice_of]
        bits = [each for each in monomial if each not in own]
        require(
            coefficient == 1 == len(own) and [problem.span[b] for b in bits] in ([], [1]), fault
        )
        options += own
        implications += [Row(collected([((b,), 1), ((own[0],), -1)]), 0, None) for b in bits]
    require(options and tuple(sorted(options)) == problem.choice_of[options[0]], fault)
    require(row.lower == 1 and (row.upper is None or row.upper >= 1), fault)
    return implications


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
