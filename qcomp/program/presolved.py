"""What the solvers take: a program, and what presolve made of it. No bits exist yet."""

from __future__ import annotations

from dataclasses import dataclass

from qcomp.columns.arrays import Array
from qcomp.program.flat import FlatProgram, flatten
from qcomp.program.program import Program
from qcomp.program.proof import ProofStep


@dataclass(frozen=True, eq=False)
class Presolved:
    """At level 0, `flat` is the program's rows as they were written. At level 1 it has the same
    solutions, and at level 2 it has at least one of the optima."""

    program: Program
    flat: FlatProgram
    level: int
    # The steps that were taken, if it comes from a file that has them.
    proof: tuple[ProofStep, ...] | None = None
    is_from_a_file: bool = False

    @staticmethod
    def as_written(program: Program) -> Presolved:
        return Presolved(program, flatten(program), level=0)

    @property
    def box(self) -> tuple[Array, Array]:
        """The lowest and the highest value that each of the program's variables still has."""
        return self.flat.base, self.flat.base + self.flat.variables.span

    def has_lost(self, point: Array) -> bool:
        """Whether presolve has removed the value that this point gives to a declared variable."""
        low, high = self.box
        return bool((((point < low) | (point > high)) & ~self.flat.is_helper).any())
