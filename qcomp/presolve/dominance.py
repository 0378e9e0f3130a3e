"""Values that some optimum does without, because another choice is always as good."""

from __future__ import annotations

import numpy as np

from qcomp.analysis.steps import StepCosts, locks, uses_in_rows
from qcomp.certificates.records import FreeMoves, Move, Swaps
from qcomp.columns.arrays import Array, distinct, mask_of, owners_of, sort_order, starts_by_owner
from qcomp.columns.numbers import Numbers
from qcomp.presolve.literals import Demands
from qcomp.presolve.rewriting import Reduction, narrowed
from qcomp.presolve.subsets import subset_pairs
from qcomp.program.flat import FlatProgram


def fix_free_moves(flat: FlatProgram) -> Reduction:
    """A variable goes to one end if moving that way harms neither the objective nor any row."""
    locked, costs, span = locks(flat), StepCosts(flat), flat.variables.span
    falls = ~locked.down & ~costs.down.positive()
    rises = ~locked.up & ~costs.up.positive() & ~falls
    moved = np.flatnonzero((rises | falls) & (span > 0))
    return Reduction(
        narrowed(flat, np.where(rises, span, 0), np.where(falls, 0, span)),
        lambda: FreeMoves(_moves(2 * moved + rises[moved])),
    )


def _moves(literals: Array) -> list[Move]:
    """The steps that make these literals true."""
    return [Move(literal // 2, 1 if literal % 2 else -1) for literal in literals.tolist()]


def drop_dominated_covers(flat: FlatProgram) -> Reduction:
    """A literal that only serves clauses is not needed if another, which harms no row and costs
    no more, serves them all: a solution can swap the first for the second."""
    demands = Demands.of(flat)
    demands = demands.keep(demands.is_clause)
    weaker, stronger = _nested_literals(flat, demands, demands.literal)
    leaving, taking = _step_costs(flat, weaker ^ 1, stronger)
    # If the stronger one is already in the solution, the weaker must be free to go by itself.
    return _without(flat, weaker, stronger, ~(leaving + taking).positive() & ~leaving.positive())


def drop_dominated_packings(flat: FlatProgram) -> Reduction:
    """In rows that allow at most one, a literal is not needed if another, worth as much, takes
    up only some of the same rows: it is surely free, and a solution can swap to it."""
    demands = Demands.of(flat)
    demands = demands.keep(demands.is_all_but_one)
    stronger, weaker = _nested_literals(flat, demands, demands.literal ^ 1)
    leaving, taking = _step_costs(flat, weaker ^ 1, stronger)
    return _without(flat, weaker, stronger, ~(leaving + taking).positive())


def _nested_literals(flat: FlatProgram, demands: Demands, literal: Array) -> tuple[Array, Array]:
    """Pairs of literals, the first's rows within the second's, among the bits that occur in no
    other row and only with one sign."""
    size = len(flat.variables)
    uses = uses_in_rows(flat)
    is_pure = np.bincount(literal, minlength=2 * size) == np.repeat(uses, 2)
    terms = np.flatnonzero(is_pure[literal] & (demands.span == 1))
    rows = owners_of(demands.counts)[terms][sort_order(literal[terms])]
    return subset_pairs(starts_by_owner(literal[terms], 2 * size), rows)


def _step_costs(flat: FlatProgram, *literals: Array) -> list[Numbers]:
    """The most that making each literal true can cost."""
    costs = StepCosts(flat)
    return [
        costs.up.take(each // 2).where(each % 2 == 1, costs.down.take(each // 2))
        for each in literals
    ]


def _without(flat: FlatProgram, weaker: Array, stronger: Array, dominates: Array) -> Reduction:
    """Of two that dominate each other the first stays. Each one that goes has one that stays."""
    weaker, stronger, size = weaker[dominates], stronger[dominates], 2 * len(flat.variables)
    mutual = np.isin(weaker * size + stronger, stronger * size + weaker)
    weaker, stronger = (each[~mutual | (stronger < weaker)] for each in (weaker, stronger))
    stays = np.flatnonzero(~mask_of(weaker, size)[stronger])
    chosen = stays[distinct(weaker[stays])[0]]
    gone, span = mask_of(weaker[chosen], size), flat.variables.span
    return Reduction(
        narrowed(flat, np.where(gone[0::2], span, 0), np.where(gone[1::2], 0, span)),
        lambda: Swaps(list(zip(_moves(weaker[chosen]), _moves(stronger[chosen])))),
    )
