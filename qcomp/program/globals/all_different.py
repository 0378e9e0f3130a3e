"""`all different`, over whole numbers. Its rows keep each pair apart, with a bit for each pair.

Over choices it needs no class: its rows say that each value is taken at most once, which is what
a solver would make of it anyway.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.native import Solver


@dataclass(frozen=True, eq=False)
class AllDifferent:
    """No two `arguments` of one segment are equal."""

    arguments: Polynomials
    starts: Array

    def post(self, solver: Solver, columns: list[int]) -> None:
        for start, end in pairwise(self.starts.tolist()):
            solver.add_all_different(columns[start:end])
