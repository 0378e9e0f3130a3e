"""Checks the two steps that fit a matrix to small whole numbers: rounding the objective, and
sharing out large entries over extra bits."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from qcomp.certificates.deadline import in_time
from qcomp.certificates.energy.records import Matrix
from qcomp.certificates.problem import (
    Polynomial,
    Problem,
    collected,
    least_with_choices,
    require,
    scaled,
)


def with_objective(
    problem: Problem, objective: Polynomial, scale: Fraction
) -> tuple[Problem, Fraction]:
    """The problem under an objective that is about `scale` times its own; and how far above the
    true optimum an optimum of that can be, which is the range of the difference."""
    require(scale > 0, "the objective has no positive scale")
    error = collected([*scaled(problem.objective, scale), *scaled(objective, -1)])
    ends = (least_with_choices(scaled(error, sign), problem, problem.box) for sign in (1, -1))
    return replace(problem, objective=objective), -sum(ends) / scale


def without_extra_bits(matrix: Matrix, size: int) -> Matrix:
    """The matrix over the first `size` bits whose energy, but for a constant, is the least that
    the others can make it. Each of those may be coupled to two of the first, and to no more."""
    if matrix.size <= size:
        return matrix
    rows: list[dict[int, float]] = []
    couplers: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for bit, row in in_time(enumerate(matrix.rows)):
        require(all(each % 1 == 0 for each in row.values()), "an entry is not whole")
        entries = {column: int(entry) for column, entry in row.items()}
        if bit < size:
            rows.append(defaultdict(int, {c: entry for c, entry in entries.items() if c < size}))
            for column in entries.keys() - rows[-1].keys():
                couplers[column].append((bit, entries[column]))
            continue
        own, neighbours = entries.pop(bit, 0), couplers.pop(bit, [])
        require(not entries and len(neighbours) <= 2, f"the extra bit {bit} has other couplers")
        alone = [min(own + coupler, 0) - min(own, 0) for _, coupler in neighbours]
        for (neighbour, _), gain in zip(neighbours, alone):
            rows[neighbour][neighbour] += gain
        if len(neighbours) == 2:
            (first, a), (second, b) = neighbours
            rows[first][second] += min(own + a + b, 0) - min(own, 0) - sum(alone)
    return matrix._replace(size=size, rows=rows)
