"""What a model was compiled from. It turns reads of bits into values and verdicts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, join, run_starts
from qcomp.lowering.codebook import Family
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.model.judging import Judgement, broken_constraints, solution_at
from qcomp.model.solution import Solution
from qcomp.program.batch import float_values, whole_values
from qcomp.program.presolved import Presolved
from qcomp.program.program import ChoiceFamily, Program
from qcomp.program.proof import ProofStep

_CELLS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Compiled:
    program: Program
    layout: Layout
    options: Options
    # Where floats round the matrix: how far above the optimum a ground state is proved to be.
    tolerance: float | None = None
    # What the couplers are proportional to. It is not saved: a later qcomp may make other ones.
    common_weight: float | None = None
    # The steps of presolve and reformulation, if it comes from a file that has them.
    proof: tuple[ProofStep, ...] | None = None
    # If so, another version may have made its matrix, with other forms and weights.
    is_from_a_file: bool = False

    @property
    def presolved(self) -> Presolved:
        level = self.options.level
        return Presolved(self.program, self.layout.flat, level, self.proof, self.is_from_a_file)

    def bits_for(self, point: Array) -> Array:
        """The bits of lowest energy for these values of the program's variables."""
        return self.layout.bits_for(point - self.layout.flat.base)

    def judge(self, reads: Array) -> Judgement:
        """`reads` has one row of bits per read."""
        objective: list[Array] = []
        broken: list[dict[str, Any]] = []
        width = max(1, _CELLS_AT_ONCE // max(len(self.program.variables), 1))
        for first in range(0, len(reads), width):
            points, invalid = self.points(reads[first : first + width])
            objective.append(float_values(self.program.objective, points)[0])
            flags = {family.name: wrong.any(axis=0) for family, wrong in invalid.items()}
            broken.append(flags | broken_constraints(self.program, points))
        by_name = {
            name: join([part[name] for part in broken]) for name in (broken[0] if broken else ())
        }
        return Judgement.of(join(objective, float), by_name)

    def solution(self, bits: Array, energy: float) -> Solution:
        points, invalid = self.points(bits[None])
        return solution_at(self.program, points[:, 0], energy, invalid)

    def _values(self, bits: Array) -> Array:
        """Of the presolved variables. Those of a joint choice are -1 where that is invalid."""
        layout, problem = self.layout, self.layout.problem
        choice, joint = layout.lowered.variables.choice, problem.joint_options
        if problem.values is None or not joint.counts.any():
            values = whole_values(layout.forms, bits)
            _keep_first_options(values, layout.lenient_options, choice)
            return values
        lowered = whole_values(layout.codebook.forms, bits)
        _keep_first_options(lowered, layout.lenient_options, choice)
        is_invalid = (whole_values(joint, lowered) != 1) & (joint.counts > 0)[:, None]
        return np.where(is_invalid, -1, whole_values(problem.values, lowered))

    def points(self, reads: Array) -> tuple[Array, dict[Family, Array]]:
        """The program's variables by read, and which entries' bits encode no value."""
        codebook, flat, variables = self.layout.codebook, self.layout.flat, self.program.variables
        bits = np.zeros((codebook.size, len(reads)), np.int64)
        bits[: codebook.declared_bits] = reads[:, : codebook.declared_bits].T
        points = self._values(bits) + flat.base[:, None]
        invalid: dict[Family, Array] = {}
        for family in self.program.declared:
            if isinstance(family, ChoiceFamily) and len(family.index):
                invalid[family] = np.add.reduceat(points[family.variables], family.starts[:-1]) != 1
            elif self.layout.problem.values is not None:
                # A substituted one can leave its range, and so can the branches of a forked wall.
                own = points[family.variables]
                invalid[family] = (own < 0) | (own > variables.span[family.variables, None])
        for block in codebook.blocks:
            if block.family is not None and block.validity is not None:
                wrong = invalid.setdefault(
                    block.family, np.zeros((len(block.family.index), len(reads)), bool)
                )
                wrong[block.entries] |= block.validity.broken_at(bits)
        if invalid:
            np.clip(points, 0, variables.span[:, None], out=points)
        return self.program.complete(points), invalid


def _keep_first_options(points: Array, options: Array, choice: Array) -> None:
    if len(options):
        starts, taken = run_starts(choice[options]), points[options]
        before = np.cumsum(taken, axis=0) - taken
        points[options] = taken * (before == np.repeat(before[starts[:-1]], np.diff(starts), 0))
