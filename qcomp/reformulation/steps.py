"""The steps of reformulation, in their order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from qcomp.columns.arrays import Array
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.restatement import Step
from qcomp.reformulation.selected_bits import by_option
from qcomp.reformulation.substitution import without_defined_variables
from qcomp.reformulation.tuning import TUNING
from qcomp.reformulation.walls import with_walls


def reformulate(
    flat: FlatProgram,
    program: Program,
    level: int,
    is_free: Array,
    witness: Callable[[Step], None] = lambda step: None,
) -> Reformulated:
    """Restates a presolved program so that it samples better, in three steps: rows that ask for the
    bit which a choice selects are split, integers that an equality defines are substituted, and
    integers become domain walls.

    `is_free` flags the variables whose encoding is ours to choose, and the `witness` is shown each
    step.
    """
    result = Reformulated.unchanged(flat)

    def take(step: Step | None) -> bool:
        nonlocal result
        if step:
            witness(step)
            result = step.result
        return bool(step)

    take(by_option(result, is_free))
    has_integers = not flat.variables.all_bits
    for _ in range(TUNING.rounds_of_substitution if has_integers else 0):
        if not take(without_defined_variables(result, is_free)):
            break
    # Among bits alone, -O2 may have fixed a helper against its meaning, so none is seen through.
    if has_integers or (level == 1 and flat.variables.span[flat.is_helper].any()):
        take(with_walls(result, program, is_free))
    return result if result.flat is flat else _with_evidence(result)


def _with_evidence(result: Reformulated) -> Reformulated:
    """Evidence is what makes weights smaller: a known solution, which carries over, and the prices
    of the relaxation, which must be found anew."""
    evidence, flat = result.source.evidence, result.flat
    known = None
    if evidence is not None:
        known = result.point(evidence.point) * (flat.variables.span > 0) + flat.base
    return replace(result, flat=CostReasoning(None, known).with_evidence(flat, windows=False))
