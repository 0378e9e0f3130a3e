"""The steps of reformulation, in their order."""

from __future__ import annotations

from dataclasses import replace

from qcomp.columns.arrays import Array
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.presolve.rules import presolve
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.selected_bits import by_option
from qcomp.reformulation.substitution import without_defined_variables
from qcomp.reformulation.walls import with_walls


def optimise(program: Program, flat: FlatProgram, level: int, is_free: Array) -> Reformulated:
    """Presolve, and reformulate. `is_free` flags the variables whose encoding is ours to choose."""
    flat = presolve(flat, program, level)
    result = by_option(Reformulated.unchanged(flat), is_free)
    has_helpers = flat.variables.span[flat.is_helper].any()
    if not flat.variables.all_bits:
        result = without_defined_variables(result, is_free)
    if not flat.variables.all_bits or (has_helpers and level == 1):
        result = with_walls(result, program, is_free)
    return result if result.flat is flat else _with_evidence(result)


def _with_evidence(result: Reformulated) -> Reformulated:
    """The known solution carries over; the relaxation's prices must be found anew."""
    evidence, flat = result.source.evidence, result.flat
    known = None
    if evidence is not None:
        known = result.point(evidence.point) * (flat.variables.span > 0) + flat.base
    return replace(result, flat=CostReasoning(None, known).with_evidence(flat, windows=False))
