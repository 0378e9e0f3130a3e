"""The least bound that any argument proves for each row.

All of them are about G = objective + sum of weight * miss, where a row's miss is its distance
from its limits. They show that G is least only at feasible optima. The energy is never below G,
and equals it at those points, so the same is true of the energy.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.weights.assignment import assignment_bounds
from qcomp.lowering.weights.margins import Margins
from qcomp.lowering.weights.repair import repair_bounds
from qcomp.program.bounds import bounds, box_bounds
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.moves import StepCosts


class Argument(IntEnum):
    LOCAL_REPAIR = 0
    ASSIGNMENT_REPAIR = 1
    RANGE = 2
    FEASIBLE_POINT = 3
    DUAL_PRICE = 4

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, eq=False)
class ObjectiveRange:
    """How far the objective can fall, over all bit strings, below its value at a valid point."""

    flat: FlatProgram
    in_bits: Polynomials

    @cached_property
    def from_any_point(self) -> float:
        most = bounds(self.flat.objective, self.flat.variables)[1]
        least, ceiling = box_bounds(self.in_bits, None)
        return float(min((most - least).floats()[0], (ceiling - least).floats()[0]))

    @cached_property
    def from_optimum(self) -> tuple[float, Argument]:
        evidence = self.flat.evidence
        if evidence is None:
            return self.from_any_point, Argument.RANGE
        least = box_bounds(self.in_bits, None)[0].floats()[0]
        return max(evidence.known - float(least), 0.0), Argument.FEASIBLE_POINT


def prove_bounds(flat: FlatProgram, reach: ObjectiveRange, margins: Margins) -> tuple[Array, Array]:
    """Each row's bound, and its `Argument`. Any weight above the bound is right."""
    best = np.full(len(flat.rows), np.inf)
    argument = np.zeros(len(best), np.int8)
    if not len(best):
        return best, argument

    def consider(candidate: Array, source: Argument) -> None:
        argument[candidate < best] = source
        np.minimum(best, candidate, out=best)

    costs, for_helpers = StepCosts(flat), flat.rows_with(Role.HELPER)
    consider(repair_bounds(flat, costs, cheapest=margins.level > 0), Argument.LOCAL_REPAIR)
    if ((flat.rows.lower == 1) & (flat.rows.upper == 1) & flat.rows.upper_binds).any():
        consider(assignment_bounds(flat, costs.down.floats()), Argument.ASSIGNMENT_REPAIR)
    evidence = flat.evidence
    if np.isinf(best).any() or evidence:
        # A helper must be held to its value at every feasible point, not only at the optimum.
        if for_helpers.any():
            consider(np.where(for_helpers, reach.from_any_point, np.inf), Argument.RANGE)
        fall, source = reach.from_optimum
        consider(np.where(for_helpers, np.inf, fall), source)
    if evidence and evidence.prices is not None:
        # At the bare prices, many broken states come close to the optimum and sampling suffers.
        sums = flat.rows.sums
        room = margins.small / abs(sums.coefficients).max_by(sums.starts).floats()
        priced = evidence.prices + max(evidence.known - evidence.floor, 0.0) + room
        consider(np.where(for_helpers, np.inf, priced), Argument.DUAL_PRICE)
    return best, argument
