"""Takes objectives in order of rank, and yields one objective that has the same optima.

An objective's values differ by whole steps. Each later one is counted from its least value, and
scaled so that all of them together stay below one step of the one before. So no gain in them can
make up for the smallest loss in that. The factors are powers of two, which floats hold exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, LimitError
from qcomp.language import syntax as ast
from qcomp.program.bounds import bounds
from qcomp.program.program import Rank
from qcomp.program.variables import Variables


def ranked(
    aims: Sequence[tuple[ast.Objective, Polynomials]], variables: Variables
) -> tuple[tuple[Rank, ...], Polynomials]:
    """Each statement comes with what it minimises."""
    ranks: list[Rank] = []
    later = Fraction()  # the most that the later ranks add up to, in the weights so far
    for statement, value in reversed(aims):
        if value.coefficients.approximate and ranks:
            message = "roots, logarithms and the like have no exact ties for `then` to break"
            note = "round them, as in `round(sqrt(...), 3)`"
            raise LimitError(Code.NO_SCALE, message, statement.span, note)
        step = value.coefficients.gcd_by(np.array([0, len(value.coefficients)])).item(0)
        least, most = (each.item(0) for each in bounds(value, variables))
        weight = _power_of_two_above(later / step)
        ranks.insert(0, Rank(statement.sense, value, weight, least, step))
        later += weight * (most - least)
    first, *others = ranks
    ranks = [Rank(first.sense, first.value, Fraction(1), Fraction(), first.step)]
    ranks += [each._replace(weight=each.weight / first.weight) for each in others]
    parts = [
        each.value.shifted(Numbers.full(1, -each.base)).scaled(Numbers.full(1, each.weight))
        for each in ranks
    ]
    return tuple(ranks), variables.simplify(Polynomials.total(parts))


def _power_of_two_above(number: Fraction) -> Fraction:
    if not number:
        return Fraction(1)
    power = Fraction(2) ** (number.numerator.bit_length() - number.denominator.bit_length())
    return power if power > number else 2 * power
