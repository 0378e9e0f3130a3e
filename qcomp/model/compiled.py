"""What a model was compiled from. It turns reads of bits into values and verdicts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from qcomp.columns.arrays import Array, join, run_starts
from qcomp.columns.members import Members
from qcomp.columns.numbers import plain, shown
from qcomp.lowering.codebook import Family
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.model.lets import Lets, column_at
from qcomp.model.solution import Solution, Violation
from qcomp.program.batch import float_values, whole_values
from qcomp.program.program import ChoiceFamily, Constraint, Program
from qcomp.program.rows import Rows

if TYPE_CHECKING:
    from qcomp.claims import Claims

_CELLS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Judgement:
    """By read: the minimised objective and feasibility. By name: how many reads break it."""

    objective: Array
    feasible: Array
    broken: dict[str, Array]


@dataclass(frozen=True, eq=False)
class Compiled:
    program: Program
    layout: Layout
    options: Options
    # Where floats round the matrix: how far above the optimum a ground state is proved to be.
    tolerance: float | None = None
    # What the couplers are proportional to. It is not saved: a later qcomp may make other ones.
    common_weight: float | None = field(default=None, metadata={"stored": False})

    @property
    def claims(self) -> Claims:
        from qcomp.claims import Claims  # compiling needs none of the checker

        return Claims(self.program, self.layout.flat, self.options.level)

    def judge(self, reads: Array) -> Judgement:
        """`reads` has one row of bits per read."""
        objective: list[Array] = []
        broken: list[dict[str, Any]] = []
        width = max(1, _CELLS_AT_ONCE // max(len(self.program.variables), 1))
        for first in range(0, len(reads), width):
            points, invalid = self.points(reads[first : first + width])
            objective.append(float_values(self.program.objective, points)[0])
            flags = {family.name: wrong.any(axis=0) for family, wrong in invalid.items()}
            broken.append(flags | {c.name: _is_broken(c, points) for c in self.program.hard})
        by_name = {
            name: join([part[name] for part in broken]) for name in (broken[0] if broken else ())
        }
        infeasible = np.logical_or.reduce([np.zeros(len(reads), bool), *by_name.values()])
        return Judgement(join(objective, float), ~infeasible, by_name)

    def solution(self, bits: Array, energy: float) -> Solution:
        points, invalid = self.points(bits[None])
        return self.solution_at(points[:, 0], energy, invalid)

    def solution_at(
        self, point: Array, energy: float, invalid: Mapping[Family, Array] | None = None
    ) -> Solution:
        program, invalid = self.program, invalid or {}
        values: dict[Any, Any] = {}
        hard: list[tuple[Violation, str]] = []
        for family in program.declared:
            keys, entries = family.index.keys(), _values(family, point)
            for row in np.flatnonzero(invalid.get(family, ())).tolist():
                entries[row] = None
                reason = (
                    f"the bits of {family.index.label(family.name, row)} encode no single value"
                )
                hard.append(
                    (
                        Violation(family.name or keys[row], keys[row] if family.name else (), 1),
                        reason,
                    )
                )
            by_key = dict(zip(keys, entries))
            values |= (
                {family.name: by_key if family.index.axes else entries[0]}
                if family.name
                else by_key
            )
        if program.derived:
            results = program.derived.values.at(point).floats().tolist()
            values |= zip(program.derived_names, [None] * len(results) if hard else results)
        objective = None if hard else plain(program.sign * program.objective.at(point).item(0))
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

    def points(self, reads: Array) -> tuple[Array, dict[Family, Array]]:
        """The program's variables by read, and which entries' bits encode no value."""
        codebook, flat, variables = self.layout.codebook, self.layout.flat, self.program.variables
        bits = np.zeros((codebook.size, len(reads)), np.int64)
        bits[: codebook.declared_bits] = reads[:, : codebook.declared_bits].T
        points = whole_values(self.layout.forms, bits) + flat.base[:, None]
        _keep_first_options(points, self.layout.lenient_options, variables.choice)
        invalid: dict[Family, Array] = {}
        for family in self.program.declared:
            if isinstance(family, ChoiceFamily) and len(family.index):
                invalid[family] = np.add.reduceat(points[family.variables], family.starts[:-1]) != 1
            elif len(self.layout.problem.defined):  # a substituted one can leave its range
                own = points[family.variables]
                invalid[family] = (own < 0) | (own > variables.span[family.variables, None])
        for block in codebook.blocks:
            if block.family is not None and block.validity is not None:
                wrong = invalid.setdefault(
                    block.family, np.zeros((len(block.family.index), len(reads)), bool)
                )
                wrong[block.entries] |= _breaks(block.validity, bits)
        if invalid:
            np.clip(points, 0, variables.span[:, None], out=points)
        return self.program.complete(points), invalid


def _keep_first_options(points: Array, options: Array, choice: Array) -> None:
    if len(options):
        starts, taken = run_starts(choice[options]), points[options]
        before = np.cumsum(taken, axis=0) - taken
        points[options] = taken * (before == np.repeat(before[starts[:-1]], np.diff(starts), 0))


def _breaks(rows: Rows, points: Array) -> Array:
    sums = whole_values(rows.sums, points)
    below = (sums < rows.lower[:, None]) & rows.lower_binds[:, None]
    return np.asarray(below | (sums > rows.upper[:, None]) & rows.upper_binds[:, None])


def _is_broken(constraint: Constraint, points: Array) -> Array:
    if constraint.graph_conditions:
        faults = (each.faults(points) for each in constraint.graph_conditions)
        return np.array([any(by_instance) for by_instance in zip(*faults)], bool)
    return np.asarray(_breaks(constraint.scaled.rows, points).any(axis=0))


def _values(family: Family, point: Array) -> list[Any]:
    values = column_at(family, point)
    if isinstance(values, Members):
        return values.values()
    return list((values.floats() if family.kind == "real" else values.floor().integers).tolist())


def _violations(constraint: Constraint, point: Array) -> Iterator[tuple[Violation, str]]:
    if constraint.graph_conditions:
        for instance, condition in enumerate(constraint.graph_conditions):
            for fault in filter(None, condition.faults(point[:, None])):
                (key,) = constraint.index.keys(np.array([instance]))
                label = constraint.index.label(constraint.name, instance)
                yield Violation(constraint.name, key, fault.amount), f"{label}: {fault.words}"
        return
    broken = np.flatnonzero(_breaks(constraint.scaled.rows, point[:, None]))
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
