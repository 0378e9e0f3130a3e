"""Derives a floor: a value that no solution's objective is below."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import ceil, floor, prod

from qcomp.certificates.deadline import in_time
from qcomp.certificates.duality import dual_bound
from qcomp.certificates.implication import propagate
from qcomp.certificates.problem import (
    Number,
    Polynomial,
    Problem,
    Row,
    collected,
    constant_of,
    least_with_choices,
    scaled,
    value_at,
    variables_in,
)
from qcomp.certificates.records import Multipliers

_MOST_POINTS = 2**10
_MOST_PASSES = 100


@dataclass(frozen=True)
class FloorCertificate:
    """Hints, of which none can make the floor false.

    `parts` are pieces of the objective that are best bounded each on its own, as a soft clause
    is. `target` is a value that propagation may show no solution to be below.
    """

    multipliers: Multipliers = field(default_factory=dict)
    parts: Sequence[Polynomial] = ()
    target: Number | None = None


def floor_of(problem: Problem, certificate: FloorCertificate) -> Fraction:
    """The highest floor that the hints prove."""
    objective, box = problem.objective, problem.box
    floors = [least_with_choices(objective, problem, box)]
    if certificate.multipliers:
        floors.append(dual_bound(objective, certificate.multipliers, problem, box).least)
    if parts := certificate.parts:
        rest = collected([*objective, *(term for part in parts for term in scaled(part, -1))])
        of_parts = sum(_least_of(part, problem) for part in in_time(parts))
        floors.append(of_parts + least_with_choices(rest, problem, box))
    constant, step = constant_of(objective), problem.objective_step
    if not step:
        return Fraction(constant)
    least = constant + step * ceil((max(floors) - constant) / step)
    target = certificate.target
    if target is not None and target > least and _has_none_below(problem, target):
        return Fraction(target)
    return least


def _least_of(polynomial: Polynomial, problem: Problem) -> Number:
    """By trying every point, if there are few."""
    variables = sorted(variables_in(polynomial))
    if prod(problem.span[each] + 1 for each in variables) > _MOST_POINTS:
        return least_with_choices(polynomial, problem, problem.box)
    points = product(*(range(problem.span[each] + 1) for each in variables))
    tried = min(value_at(polynomial, dict(zip(variables, point))) for point in points)
    return max(tried, least_with_choices(polynomial, problem, problem.box))


def _has_none_below(problem: Problem, target: Number) -> bool:
    """Propagates the rows, and one more that says that the objective is below the target."""
    constant, step = constant_of(problem.objective), problem.objective_step
    in_steps = tuple((term, floor(value / step)) for term, value in problem.objective if term)
    rows = [Row(in_steps, None, ceil((target - constant) / step) - 1), *problem.rows]
    box = dict(problem.box)
    for _ in range(_MOST_PASSES):
        before = dict(box)
        if not all(propagate(row, box) for row in in_time(rows)):
            return True
        if box == before:
            break
    return False
