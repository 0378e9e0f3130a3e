"""Chooses an argument for each row, such that they all hold together, and yields its bound.

All of them are about G = objective + sum of weight * miss, where a row's miss is its distance
from its limits. docs/encodings.md has the theorem that says which may be mixed, and in what order.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from qcomp.analysis.steps import StepCosts
from qcomp.certificates import records
from qcomp.columns.arrays import Array, filled
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.tuning import TUNING
from qcomp.lowering.weights.assignment import (
    assignment_bounds,
    assignment_certificate,
    listed_grids,
    setting_costs,
)
from qcomp.lowering.weights.exposure import rows_behind_the_objective
from qcomp.lowering.weights.grids import AssignmentGrids, find_grids
from qcomp.lowering.weights.margins import Margins
from qcomp.lowering.weights.repair import repair_bounds, repair_certificate, repair_prices
from qcomp.lowering.weights.shortfalls import shortfall_bounds, with_margin
from qcomp.lowering.weights.surplus import Reassigning, reassigning, surplus_bounds
from qcomp.program.bounds import bounds, box_bounds, paired_bounds
from qcomp.program.flat import FlatProgram, Role

_MOST_GRIDS = 64


class Argument(IntEnum):
    LOCAL_REPAIR = 0
    ASSIGNMENT_REPAIR = 1
    RANGE = 2
    FEASIBLE_POINT = 3
    DUAL_PRICE = 4
    REASSIGNMENT = 5
    LATE_REPAIR = 6

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, eq=False)
class ObjectiveRange:
    """How far the objective can fall, over all bit strings, below its value at a valid point."""

    flat: FlatProgram
    in_bits: Polynomials
    # Whether to look further than each term's own range.
    is_careful: bool

    @cached_property
    def _over_bits(self) -> tuple[Numbers, Numbers]:
        return (paired_bounds if self.is_careful else _bounds_by_term)(self.in_bits)

    @cached_property
    def from_any_point(self) -> float:
        most = bounds(self.flat.objective, self.flat.variables)[1]
        least, ceiling = self._over_bits
        return float(min((most - least).floats()[0], (ceiling - least).floats()[0]))

    @cached_property
    def from_optimum(self) -> tuple[float, Argument]:
        evidence = self.flat.evidence
        if evidence is None:
            return self.from_any_point, Argument.RANGE
        least = self._over_bits[0].floats()[0]
        return max(evidence.known - float(least), 0.0), Argument.FEASIBLE_POINT


def _bounds_by_term(polynomials: Polynomials) -> tuple[Numbers, Numbers]:
    return box_bounds(polynomials, None)


# These need nothing of any other row but that no line has a surplus, so they mix freely.
_STANDING_ALONE = (
    Argument.RANGE,
    Argument.FEASIBLE_POINT,
    Argument.LOCAL_REPAIR,
    Argument.REASSIGNMENT,
)


class Proof(NamedTuple):
    """By row: the bound that its weight must exceed, and the `Argument`. Each argument may assume
    that the rows of those before it in `order` hold."""

    bounds: Array
    arguments: Array
    order: tuple[Argument, ...]

    def improved(self, bounds: Array, argument: Argument) -> Proof:
        """With one more argument, for the rows where it gives less."""
        if not (bounds < self.bounds).any():
            return self._replace(order=(*self.order, argument))
        arguments = np.where(bounds < self.bounds, argument, self.arguments)
        return Proof(np.minimum(bounds, self.bounds), arguments, (*self.order, argument))


@dataclass(frozen=True, eq=False)
class Prover:
    flat: FlatProgram
    reach: ObjectiveRange
    margins: Margins

    @cached_property
    def proof(self) -> Proof:
        """Last of all, once every choice is known to be valid, more rows can be repaired. Until
        then they are open, and so weigh at least their prices."""
        proof, flat = self._up_to_prices(), self.flat
        if not (self.margins.level and flat.variables.has_choices and len(flat.rows)):
            return proof
        is_open = (self._repaired == np.inf) & (self._assigned == np.inf)
        is_open &= ~flat.rows_with(Role.CHOICE, Role.WALL)
        if not is_open.any():
            return proof
        repaired = repair_bounds(flat, self.costs, cheapest=True, has_valid_choices=True)
        late = np.where(is_open, np.maximum(repaired, self._prices), np.inf)
        return proof.improved(late, Argument.LATE_REPAIR)

    @property
    def is_repaired(self) -> Array:
        arguments = self.proof.arguments
        return np.asarray(
            (arguments == Argument.LOCAL_REPAIR) | (arguments == Argument.LATE_REPAIR)
        )

    def _up_to_prices(self) -> Proof:
        """Assignment repair and dual prices each ask something of every row still unsettled.

        So either the grids go first, and none of their rows rests on its price; or the prices go
        first, and a grid's rows weigh at least their own. The lighter of the two is taken.
        """
        if not len(self.flat.rows):
            return Proof(np.zeros(0), np.zeros(0, np.int64), ())
        by_assignment, by_price = Argument.ASSIGNMENT_REPAIR, Argument.DUAL_PRICE
        alone, assigned = self._standing_alone(), self._assigned
        if (dual := self._priced()) is None:
            return alone.improved(assigned, by_assignment)
        prices, priced = dual
        orders = (
            alone.improved(assigned, by_assignment).improved(
                np.where(assigned < np.inf, np.inf, priced), by_price
            ),
            alone.improved(priced, by_price).improved(np.maximum(assigned, prices), by_assignment),
        )
        return min(orders, key=lambda proof: float(proof.bounds.sum()))

    def lighter_shortfalls(
        self, weights: Array, is_free: Array, multiples: Array
    ) -> tuple[Array, list[records.Grid]]:
        """Weights for a shortfall, given those for a surplus; and the grids where they differ."""
        is_open = is_free & (self.proof.arguments == Argument.ASSIGNMENT_REPAIR)
        if not (self.margins.level and is_open.any() and self._grids.is_square.any()):
            return weights, []
        clearing, sums = self.costs.down.floats(), self.flat.rows.sums
        lighter, lightened = weights.copy(), []
        for first, grid in islice(listed_grids(self._grids).items(), _MOST_GRIDS):
            rows = np.array([*grid.lines, *grid.crossings])
            if not (self._grids.is_square[first] and is_open[rows].all()):
                continue
            bounds = shortfall_bounds(self.flat, grid, self._setting, clearing)
            if bounds.max() == 0:
                continue
            shares = self.margins.on_grain(with_margin(bounds) * multiples[rows])
            most_clearing = max(clearing[sums.take(rows).factors[-1]].max(), 0)
            if (shares.max() + most_clearing) * (1 + TUNING.margin / 4) < weights[rows].min():
                lighter[rows] = shares
                lightened.append(grid)
        return lighter, lightened

    def certificates(self) -> list[records.WeightArgument]:
        used = [(each, np.flatnonzero(self.proof.arguments == each)) for each in self.proof.order]
        first = records.Surplus(np.flatnonzero(self.surplus < np.inf).tolist())
        return [first, *(self._certificate(argument, rows) for argument, rows in used if len(rows))]

    @cached_property
    def surplus(self) -> Array:
        """By row: the bound for its upper limit alone, or infinity. That is settled first."""
        if not self.margins.level:
            return filled(len(self.flat.rows), np.inf)
        return surplus_bounds(self.flat, self.costs)

    def _certificate(self, argument: Argument, rows: Array) -> records.WeightArgument:
        """The record by which the checker follows this argument for these rows."""
        if argument is Argument.RANGE:
            return records.Range(rows.tolist())
        if argument in (Argument.LOCAL_REPAIR, Argument.LATE_REPAIR):
            return repair_certificate(self.flat, self.costs, rows, self.proof.bounds)
        if argument is Argument.REASSIGNMENT:
            return self._reassigning.certificate(self.flat, self.costs, rows, self._repaired)
        if argument is Argument.ASSIGNMENT_REPAIR:
            return assignment_certificate(self._grids, rows)
        evidence = self.flat.evidence
        assert evidence is not None
        if argument is Argument.FEASIBLE_POINT or evidence.multipliers is None:
            return records.FeasiblePoint(rows.tolist(), evidence.point.tolist())
        multipliers = dict(enumerate(evidence.multipliers.tolist()))
        return records.DualPrice(rows.tolist(), evidence.point.tolist(), multipliers)

    def _standing_alone(self) -> Proof:
        """For each row the lowest bound among the arguments that need nothing of other rows: local
        repair, the objective's range or a known solution, and reassignment.

        A row is exposed if the objective's value rests on the helpers that it holds. Such a row
        cannot argue from an optimum, only from the whole range or by repair.
        """
        flat, is_exposed = self.flat, self._behind_the_objective
        repaired = self._repaired
        if (is_unsafe := is_exposed & flat.rows_with(Role.WALL)).any():
            repaired = np.where(is_unsafe, np.inf, repaired)
        proof = Proof(repaired, filled(len(repaired), Argument.LOCAL_REPAIR), ())
        if flat.evidence or np.isinf(np.minimum(repaired, self._assigned)).any():
            if is_exposed.any():
                ranged = np.where(is_exposed, self.reach.from_any_point, np.inf)
                proof = proof.improved(ranged, Argument.RANGE)
            fall, argument = self.reach.from_optimum
            proof = proof.improved(np.where(is_exposed, np.inf, fall), argument)
        if (self.surplus < np.inf).any():
            reassigned = np.where(is_exposed, np.inf, self._reassigning.bounds)
            proof = proof.improved(reassigned, Argument.REASSIGNMENT)
        return proof._replace(order=_STANDING_ALONE)

    def unpriced_sides(self) -> tuple[Array, Array]:
        """By row: bounds for a shortfall and for a surplus, or infinity. An equality's price is
        what a miss gains on one side, and so what it loses on the other."""
        rows, evidence = self.flat.rows, self.flat.evidence
        is_priced = (self.proof.arguments == Argument.DUAL_PRICE) & (rows.lower == rows.upper)
        if evidence is None or evidence.multipliers is None or not is_priced.any():
            return filled(len(rows), np.inf), filled(len(rows), np.inf)
        prices = evidence.multipliers * is_priced
        bounds = np.maximum(evidence.known - evidence.floor - np.abs(prices), 0)
        # A line's surplus may have an argument of its own, which the checker holds it to.
        has_free_surplus = (prices > 0) & (self.surplus == np.inf)
        return np.where(prices < 0, bounds, np.inf), np.where(has_free_surplus, bounds, np.inf)

    def unit_prices(self, weights: Array) -> Array:
        """By row: what each unit of a miss after the first must cost, where that first costs its
        weight. It is the relaxation's price, or what mending the row costs for each unit."""
        return np.asarray(np.minimum(weights, self._least_unit_prices * (1 + TUNING.margin)))

    @cached_property
    def _least_unit_prices(self) -> Array:
        # A helper's row must guide a sampler by what the helper costs, whatever its argument.
        is_mended = self.is_repaired | self.flat.rows_with(Role.HELPER)
        if not is_mended.any():
            return self._prices
        mending = repair_prices(self.flat, self.costs, self.proof.bounds)
        return np.where(is_mended, np.maximum(self._prices, mending), self._prices)

    @property
    def _prices(self) -> Array:
        evidence = self.flat.evidence
        if evidence is None or evidence.multipliers is None:
            return filled(len(self.flat.rows), 0.0)
        return np.abs(evidence.multipliers)

    def _priced(self) -> tuple[Array, Array] | None:
        """Each row's price, and its bound by that price."""
        evidence, sums = self.flat.evidence, self.flat.rows.sums
        if evidence is None or evidence.multipliers is None:
            return None
        # At the bare prices, many broken states come close to the optimum and sampling suffers.
        room = self.margins.small / abs(sums.coefficients).max_by(sums.starts).floats()
        prices = self._prices
        priced = prices + max(evidence.known - evidence.floor, 0.0) + room
        return prices, np.where(self._behind_the_objective, np.inf, priced)

    @cached_property
    def costs(self) -> StepCosts:
        return StepCosts(self.flat)

    @cached_property
    def _behind_the_objective(self) -> Array:
        if not self.margins.level:
            return self.flat.rows_with(Role.HELPER)
        return rows_behind_the_objective(self.flat)

    @cached_property
    def _repaired(self) -> Array:
        return repair_bounds(self.flat, self.costs, cheapest=self.margins.level > 0)

    @cached_property
    def _reassigning(self) -> Reassigning:
        return reassigning(self.flat, self.costs, self.surplus, self._repaired)

    @cached_property
    def _grids(self) -> AssignmentGrids:
        return find_grids(self.flat, with_gaps=self.margins.level > 0)

    @cached_property
    def _assigned(self) -> Array:
        rows = self.flat.rows
        if not ((rows.lower == 1) & (rows.upper == 1) & rows.upper_binds).any():
            return filled(len(rows), np.inf)
        if not (self._grids.grid >= 0).any():
            return filled(len(rows), np.inf)
        return assignment_bounds(self.flat, self._grids, self._setting, self.costs.down.floats())

    @cached_property
    def _setting(self) -> Array:
        return setting_costs(self.flat, self._grids, by_cell=self.margins.level > 0)
