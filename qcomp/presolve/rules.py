"""The rules of each level, and the loop that applies them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from qcomp.presolve.budgets import BUDGETS
from qcomp.presolve.chained_bounds import bound_by_relaxation
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.presolve.dominance import drop_dominated_covers, drop_dominated_packings, fix_free_moves
from qcomp.presolve.duplicates import merge_duplicates
from qcomp.presolve.fewest_used import close_unneeded
from qcomp.presolve.forced import propagate_bounds
from qcomp.presolve.implications import split_implications
from qcomp.presolve.implied import drop_implied
from qcomp.presolve.rewriting import Reduction
from qcomp.presolve.symmetry import break_symmetry
from qcomp.presolve.tightening import cap_coefficients, recognise_counts
from qcomp.program.flat import FlatProgram
from qcomp.program.program import Program

# A rule's result is its argument if it has nothing to change.
Rule = Callable[[FlatProgram], Reduction]

KEEP_EVERY_SOLUTION: Mapping[str, Rule] = {
    "forced values": propagate_bounds,
    "capped coefficients": cap_coefficients,
    "rows that only count": recognise_counts,
    "big-M rows as implications": split_implications,
    "duplicate rows": merge_duplicates,
    "implied rows": drop_implied,
}
KEEP_AN_OPTIMUM: Mapping[str, Rule] = {
    **KEEP_EVERY_SOLUTION,
    "free moves": fix_free_moves,
    "dominated covers": drop_dominated_covers,
    "dominated packings": drop_dominated_packings,
}


def presolve(
    flat: FlatProgram,
    program: Program,
    level: int,
    witness: Callable[[Reduction], None] = lambda step: None,
    is_over: Callable[[FlatProgram], bool] = lambda flat: False,
    may_walk: bool = True,
) -> FlatProgram:
    """The `witness` is shown each step that changes something. Once it `is_over`, no more rules
    are tried; so a presolve that was cut short took the first steps of a whole one."""

    def apply(flat: FlatProgram, name: str, rule: Rule) -> FlatProgram:
        if is_over(flat):
            return flat
        step = rule(flat)
        if step.result is flat:
            return flat
        witness(step)
        return _with_record(flat, name, step.result)

    def exhaust(flat: FlatProgram, rules: Mapping[str, Rule]) -> FlatProgram:
        size = (
            BUDGETS.overhead_of_a_pass
            + len(flat.rows.sums.coefficients)
            + len(flat.objective.coefficients)
        )
        for _ in range(max(BUDGETS.fewest_passes, BUDGETS.work_of_passes // size)):
            before = flat
            for name, rule in rules.items():
                flat = apply(flat, name, rule)
            if flat is before:
                break
        return flat

    def with_chained_bounds(flat: FlatProgram, rules: Mapping[str, Rule]) -> FlatProgram:
        flat = exhaust(flat, rules)
        bounded = apply(flat, "chained bounds", bound_by_relaxation)
        return flat if bounded is flat else exhaust(bounded, rules)

    def with_evidence(flat: FlatProgram) -> FlatProgram:
        return flat if is_over(flat) else costs.with_evidence(flat, windows=level > 1)

    costs = CostReasoning(program, may_walk=may_walk)
    if level == 1:
        return with_evidence(with_chained_bounds(flat, KEEP_EVERY_SOLUTION))
    closed = apply(flat, "fewest used", partial(close_unneeded, program=program))
    if closed is flat:
        closed = apply(flat, "symmetry", partial(break_symmetry, declared=program.declared))
    flat = closed
    rules = KEEP_EVERY_SOLUTION if must_keep_true_helpers(flat) else KEEP_AN_OPTIMUM
    flat = with_chained_bounds(flat, rules)
    for _ in range(BUDGETS.rounds_of_costs):
        fixed = apply(flat, "cost bounds", costs.fix_by_cost)
        if fixed is flat:
            break
        flat = exhaust(fixed, rules)
    return with_evidence(flat)


def must_keep_true_helpers(flat: FlatProgram) -> bool:
    """Where helpers may later be replaced by their definitions, dominance must not be used: the
    one optimum that it keeps could have a helper at a harmless value that is not its true one."""
    return bool(not flat.variables.all_bits and flat.variables.span[flat.is_helper].any())


def _with_record(before: FlatProgram, name: str, after: FlatProgram) -> FlatProgram:
    fixed = int(np.count_nonzero(before.variables.span) - np.count_nonzero(after.variables.span))
    record = (name, fixed, len(before.rows) - len(after.rows))
    return replace(after, reductions=(*before.reductions, record))
