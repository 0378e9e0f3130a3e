"""Weak duality in exact arithmetic: any multipliers at all give a true lower bound."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

from qcomp.certificates.problem import (
    Box,
    Monomial,
    Number,
    Polynomial,
    Problem,
    collected,
    require,
    term_range,
)
from qcomp.certificates.records import Multipliers


class DualBound(NamedTuple):
    """Where the rows hold, aim >= floor, plus |reduced[m]| for each unit by which the monomial m
    is away from its cheaper end. Both are in units of 1 / scale."""

    floor: Number
    reduced: dict[Monomial, int]
    scale: int

    @property
    def least(self) -> Fraction:
        return Fraction(self.floor, self.scale)


def linear_floor(polynomial: Polynomial, span: Sequence[int]) -> Polynomial:
    """A product is at least 0, and at most any one factor times the others at their highest."""
    terms = [term for term in polynomial if len(term[0]) < 2]
    for monomial, coefficient in polynomial:
        peak = coefficient * prod(span[variable] for variable in monomial)
        if len(monomial) > 1 and peak < 0:
            terms += [((each,), Fraction(peak, len(monomial) * span[each])) for each in monomial]
    return collected(terms)


def dual_bound(aim: Polynomial, multipliers: Multipliers, problem: Problem, box: Box) -> DualBound:
    """aim = (aim - sum of y * row) + sum of y * row, and each part is bounded on its own."""
    exact = {row: Fraction(multiplier) for row, multiplier in multipliers.items() if multiplier}
    numbers = [*exact.values(), *(coefficient for _, coefficient in aim)]
    scale = lcm(*{number.denominator for number in numbers})  # integers are far faster
    reduced = defaultdict(int, {monomial: int(value * scale) for monomial, value in aim})
    floor: Number = 0
    for number, fraction in exact.items():
        row, multiplier = problem.rows[number], int(fraction * scale)
        limit = row.lower if multiplier > 0 else row.upper
        require(limit is not None, f"row {number} has a multiplier for a limit that it lacks")
        floor += multiplier * (limit or 0)
        for monomial, coefficient in row.sum:
            reduced[monomial] -= multiplier * int(coefficient)
    floor += sum(term_range(*term, box)[0] for term in reduced.items())
    return DualBound(floor, reduced, scale)
