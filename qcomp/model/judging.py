"""Takes values of a program's variables, and judges them by the user's own constraints."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, run_starts
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers, plain, shown
from qcomp.lowering.codebook import Family
from qcomp.model.lets import Lets, columns_at
from qcomp.model.solution import Solution, Violation
from qcomp.program.program import Constraint, Program


@dataclass(frozen=True, eq=False)
class Judgement:
    """By read: the minimised objective and feasibility. By name: which reads break it."""

    objective: Array
    feasible: Array
    broken: dict[str, Array]

    @staticmethod
    def of(objective: Array, broken: dict[str, Array]) -> Judgement:
        infeasible = np.logical_or.reduce([np.zeros(len(objective), bool), *broken.values()])
        return Judgement(objective, ~infeasible, broken)


def broken_constraints(program: Program, points: Array) -> dict[str, Array]:
    """By the name of a `require`: which of the points, one to a column, break it."""
    return {each.name: each.is_broken_at(points) for each in program.hard}


def solution_at(
    program: Program,
    point: Array,
    energy: float | None = None,
    invalid: Mapping[Family, Array] | None = None,
) -> Solution:
    """`invalid` flags the entries whose bits encode no value. With no matrix, the `energy` is the
    minimised objective, as it is for a solution in any matrix."""
    invalid = invalid or {}
    values: dict[Any, Any] = {}
    hard: list[tuple[Violation, str]] = []
    open_entries = {each.family: each.open_entries for each in program.fixed}
    by_name = {family.name: wrong for family, wrong in invalid.items()}
    for family, column in columns_at(program, point):
        keys, entries = family.index.keys(), _values(family, column)
        rows = np.flatnonzero(invalid.get(family, ()))
        if family in open_entries:
            rows = open_entries[family][np.flatnonzero(by_name.get(family.name, ()))]
        for row in rows.tolist():
            entries[row] = None
            reason = f"the bits of {family.index.label(family.name, row)} encode no single value"
            hard.append(
                (
                    Violation(family.name or keys[row], keys[row] if family.name else (), 1),
                    reason,
                )
            )
        by_key = dict(zip(keys, entries))
        values |= (
            {family.name: by_key if family.index.axes else entries[0]} if family.name else by_key
        )
    if program.derived:
        results = program.derived.values.at(point).floats().tolist()
        values |= zip(program.derived_names, [None] * len(results) if hard else results)
    minimised = None if hard else program.objective.at(point).item(0)
    objective = None if minimised is None else plain(program.sign * program.first_rank(minimised))
    if energy is None:
        energy = math.nan if minimised is None else float(minimised)
    soft: list[Violation] = []
    for constraint in program.constraints:
        found = list(_violations(constraint, point))
        if constraint.cost is None:
            hard += found
        else:
            soft += [violation for violation, _ in found]
    unset = [family.name for family, wrong in invalid.items() if wrong.any()]
    violations, reasons = [v for v, _ in hard], [text for _, text in hard]
    lets = Lets(program, point.copy(), unset)
    return Solution(values, objective, energy, violations, soft, reasons, lets)


def _values(family: Family, values: Numbers | Members) -> list[Any]:
    if isinstance(values, Members):
        return values.values()
    return list((values.floats() if family.kind == "real" else values.floor().integers).tolist())


def _violations(constraint: Constraint, point: Array) -> Iterator[tuple[Violation, str]]:
    if (faults := constraint.faults(point)) is not None:
        for instance, fault in enumerate(faults):
            if fault:
                (key,) = constraint.index.keys(np.array([instance]))
                label = constraint.index.label(constraint.name, instance)
                violation = Violation(constraint.name, key, plain(fault.amount))
                yield violation, f"{label}: {fault.words}"
        return
    broken = np.flatnonzero(constraint.scaled.rows.broken_at(point[:, None]))
    if not len(broken):
        return
    scaled, runs = constraint.scaled.take(broken), run_starts(constraint.instance[broken])
    amounts = scaled.misses(scaled.rows.sums.at(point).integers).sum_by(runs)
    instances = constraint.instance[broken[runs[:-1]]]
    labels = constraint.index.labels(constraint.name, instances)
    for at, (key, label) in enumerate(zip(constraint.index.keys(instances), labels)):
        amount = amounts.item(at)
        yield (
            Violation(constraint.name, key, plain(amount)),
            f"{label} is missed by {shown(amount)}",
        )
