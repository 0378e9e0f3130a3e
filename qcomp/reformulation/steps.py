"""The steps of reformulation, in their order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.by_option import by_option
from qcomp.reformulation.forked_walls import with_forked_walls
from qcomp.reformulation.implied_pairs import with_implied_pairs, with_implied_switches
from qcomp.reformulation.joint_choices import with_joint_choices
from qcomp.reformulation.planning import plan_walls, wants_a_table
from qcomp.reformulation.restatement import Step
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
    """Restates a presolved program so that it samples better. Variables that belong together are
    joined, rows about what a choice selects are split, and integers that an equality defines are
    substituted. Implied rows are added. Then integers become domain walls, which fork where a
    choice multiplies them.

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

    has_integers, has_helpers = (
        not flat.variables.all_bits,
        flat.variables.span[flat.is_helper].any(),
    )
    # Among bits alone, -O2 may have fixed a helper against its meaning, so none is seen through.
    may_tabulate = has_integers or level == 1 or not has_helpers
    has_tables = may_tabulate and (has_integers or has_helpers or wants_a_table(flat).any())
    if has_tables and take(with_joint_choices(result, program, is_free)):
        is_free = np.append(is_free, np.ones(len(result.flat.variables) - len(is_free), bool))
    take(by_option(result, is_free))
    for _ in range(TUNING.rounds_of_substitution if has_integers else 0):
        if not take(without_defined_variables(result, is_free)):
            break
    take(with_implied_switches(result))
    if has_tables:
        plan = plan_walls(result, program.definitions, is_free)
        if take(with_implied_pairs(result, plan.units)):
            plan = plan_walls(result, program.definitions, is_free)
        if take(with_walls(result, program, plan)):
            take(with_forked_walls(result))
    return result if result.flat is flat else _with_evidence(result)


def _with_evidence(result: Reformulated) -> Reformulated:
    """Evidence is what makes weights smaller: a known solution, which carries over, and the prices
    of the relaxation, which must be found anew."""
    evidence, flat = result.source.evidence, result.flat
    known = None
    if evidence is not None:
        known = result.point(evidence.point) * (flat.variables.span > 0) + flat.base
    return replace(result, flat=CostReasoning(None, known).with_evidence(flat, windows=False))
