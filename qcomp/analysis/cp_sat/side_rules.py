"""Rules that one run of CP-SAT obeys beside those of the program."""

from __future__ import annotations

from dataclasses import dataclass

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.native import Solver


@dataclass(frozen=True, eq=False)
class Held:
    """These variables have these values."""

    variables: Array
    values: Array

    @property
    def arguments(self) -> Polynomials:
        return Polynomials.monomials(self.variables)

    def post(self, solver: Solver, columns: list[int]) -> None:
        for column, value in zip(columns, self.values.tolist()):
            solver.add_row([column], [1], value, value)


@dataclass(frozen=True, eq=False)
class Unlike(Held):
    """At least one of them has another value."""

    def post(self, solver: Solver, columns: list[int]) -> None:
        solver.add_unlike(columns, self.values.tolist())
