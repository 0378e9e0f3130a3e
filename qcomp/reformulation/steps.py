"""The steps of reformulation, in their order."""

from __future__ import annotations

from dataclasses import replace

from qcomp.columns.arrays import Array
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.presolve.rules import presolve
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.walls import with_walls


def optimise(program: Program, flat: FlatProgram, level: int, is_free: Array) -> Reformulated:
    """Presolve, and reformulate. `is_free` flags the variables whose encoding is ours to choose."""
    return reformulate(program, presolve(flat, program.declared, level), is_free)


def reformulate(program: Program, flat: FlatProgram, is_free: Array) -> Reformulated:
    result = Reformulated.unchanged(flat)
    if not flat.variables.all_bits or flat.variables.span[flat.is_helper].any():
        result = with_walls(result, program, is_free)
    if result.flat is flat:
        return result
    return replace(result, flat=CostReasoning().with_evidence(result.flat, windows=False))
