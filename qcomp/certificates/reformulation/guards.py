"""Checks that a big-M row says just what its guarded comparisons do."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from qcomp.certificates.implication import is_implied
from qcomp.certificates.problem import Number, Problem, Row, range_in_box, require, scaled
from qcomp.certificates.reformulation.records import Guard


def check_guards(problem: Problem, number: int, guards: Sequence[Guard]) -> None:
    """The row is compared + rest, and each guard tests `compared` or its negation.

    The tests cut the range of `compared` into stretches, within which each has one outcome. In
    every stretch, the row and the clauses must imply each other as statements about the rest.
    """
    row, tested = problem.rows[number], dict(guards[0].compared)
    compared = tuple(term for term in row.sum if term[0] in tested)
    rest = tuple(term for term in row.sum if term[0] not in tested)
    signs = [1 if guard.compared == compared else -1 for guard in guards]
    require(
        all(guard.compared == scaled(compared, sign) for guard, sign in zip(guards, signs)),
        f"the guards of row {number} test something that it does not hold",
    )
    least, most = range_in_box(compared, problem.box)
    cuts = {guard.limit if sign > 0 else 1 - guard.limit for guard, sign in zip(guards, signs)}

    def with_compared(for_lower: Number, for_upper: Number) -> Row:
        return Row(
            rest,
            None if row.lower is None else row.lower - for_lower,
            None if row.upper is None else row.upper - for_upper,
        )

    for low, beyond in pairwise([least, *sorted(c for c in cuts if least < c <= most), most + 1]):
        clauses = [
            Row(guard.waivers, -int(sign * low >= guard.limit), None)
            for guard, sign in zip(guards, signs)
        ]
        everywhere, somewhere = with_compared(low, beyond - 1), with_compared(beyond - 1, low)
        require(is_implied(everywhere, clauses, problem), f"the guards of row {number} say less")
        require(
            all(is_implied(clause, [somewhere], problem) for clause in clauses),
            f"the guards of row {number} say more",
        )
