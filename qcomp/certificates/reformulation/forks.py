"""Checks the step in which a wall gets a branch for each case of a switch.

The rows of a branch let it have a length only while its case holds. So each of its bits is the
product of that case and the old wall's bit, which is the sum of those over the branches.
"""

from __future__ import annotations

from itertools import pairwise

from qcomp.certificates.implication import in_lowest_terms
from qcomp.certificates.problem import Polynomial, Problem, Row, collected, require, scaled, sum_of
from qcomp.certificates.reformulation.matching import Rewriter
from qcomp.certificates.reformulation.records import Forked, Restated


def check_forked(old: Problem, step: Restated, reason: Forked) -> None:
    """Raises RejectedError unless the step is right."""
    new, next_bit = step.problem, len(old.span)
    forms, bit_for = dict[int, Polynomial](), dict[tuple[int, ...], int]()
    old_order, new_order = set[Row](), set[Row]()
    for wall, switch, first_bit in reason.forks:
        require(
            first_bit == next_bit and all(old.span[each] == 1 for each in (*wall, switch)),
            "a fork is not made of bits",
        )
        old_order.update(_chain([sum_of([bit]) for bit in wall]))
        for case in _cases(old, switch):
            branch, next_bit = range(next_bit, next_bit + len(wall)), next_bit + len(wall)
            new_order.update(_chain([case, *(sum_of([bit]) for bit in branch)]))
            for trunk, bit in zip(wall, branch):
                forms[trunk] = (*forms.get(trunk, ()), ((bit,), 1))
                if len(case) == 1:
                    bit_for[tuple(sorted([*case[0][0], trunk]))] = bit
    walls = [bit for fork in reason.forks for bit in fork.wall]
    switches = {
        each for _, switch, _ in reason.forks for each in old.choice_of.get(switch, [switch])
    }
    require(
        forms == dict(step.forms)
        and len(walls) == len(forms)
        and switches.isdisjoint(forms)
        and list(new.span[len(old.span) :]) == [1] * (next_bit - len(old.span))
        and new.choices == old.choices,
        "the branches do not add up to their walls",
    )
    require(old_order.issubset(old.rows), "the bits that fork are no wall")
    require(new_order.issubset(new.rows), "a branch is not kept in order")

    def with_bits(polynomial: Polynomial) -> Polynomial:
        return collected(((bit_for[m],) if m in bit_for else m, c) for m, c in polynomial)

    rewriter = Rewriter(new, forms)
    expected = [
        (number, row._replace(sum=rewriter.rewritten(with_bits(row.sum))))
        for number, row in enumerate(old.rows)
        if row not in old_order
    ]
    found = list(zip(step.sources, new.rows))
    rewriter.check_matches(
        with_bits(old.objective),
        expected,
        [each for each in found if each[1] not in new_order],
        [each for each in found if each[1] in new_order],
    )


def _cases(problem: Problem, switch: int) -> list[Polynomial]:
    if switch in problem.choice_of:
        return [sum_of([option]) for option in problem.choice_of[switch]]
    return [sum_of([switch]), (((), 1), ((switch,), -1))]


def _chain(literals: list[Polynomial]) -> list[Row]:
    """Each implies the one before it."""
    steps = (collected([*before, *scaled(after, -1)]) for before, after in pairwise(literals))
    return [in_lowest_terms(Row(each, 0, None)) for each in steps]
