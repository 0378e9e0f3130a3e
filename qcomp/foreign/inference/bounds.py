"""Gives every variable of a grid both its bounds. Those that were stated stay as they are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qcomp.analysis.propagation.intervals import (
    FLOAT_NOISE,
    Inequalities,
    enough_for_rows,
    implied_by_ellipsoids,
    implied_by_rows,
)
from qcomp.columns.arrays import Array, first_true, mask_of
from qcomp.columns.numbers import Numbers, shown
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SpecError, listing
from qcomp.foreign.inference.combinations import combined
from qcomp.foreign.inference.grid import Lattice
from qcomp.foreign.system import System, no_value_for
from qcomp.foreign.tolerance import ROUGH_NOISE

# Missing bounds are put this many steps out, in turn, to look for a solution.
_TRIAL_WIDTHS = (2**6, 2**12, 2**18, 2**24)
_FROM_ROWS = "from the constraints"
_NO_NEED = "since no optimum needs more"


# What overflows is infinite or NaN, and neither is taken for a bound.
@np.errstate(over="ignore", invalid="ignore")
def with_bounds(grid: Lattice, known_objective: Callable[[Lattice], Fraction | None]) -> Lattice:
    """`known_objective` gives the objective of some solution within a grid's bounds."""
    bounds = _Bounds(grid)
    if bounds.are_missing:
        rows = _inequalities(grid.system, grid.system.is_hard)
        bounds.propagate(rows.keep(rows.sums.row_degrees == 1), _FROM_ROWS)
        bounds.derive(rows, _FROM_ROWS)
        for width in _TRIAL_WIDTHS:
            if bounds.are_missing and (known := known_objective(bounds.trial(width))) is not None:
                cutoff = grid.system.objective.shifted(Numbers.full(1, -known))
                value = shown(-known if grid.system.model.sense == "maximize" else known)
                reason = f"from a solution with the objective {value}"
                bounds.derive(rows + Inequalities(cutoff, np.array([FLOAT_NOISE])), reason)
                break
    return bounds.result()


def _inequalities(system: System, wanted: Array) -> Inequalities:
    noise = np.where(system.is_rough, ROUGH_NOISE, FLOAT_NOISE)
    below = Inequalities(system.sums.shifted(-system.upper.values), noise)
    above = Inequalities((-system.sums).shifted(system.lower.values), noise)
    return below.keep(wanted & system.upper.is_finite) + above.keep(wanted & system.lower.is_finite)


class _Bounds:
    def __init__(self, grid: Lattice) -> None:
        self._grid, is_semi = grid, grid.system.is_semi
        is_empty = is_semi & (grid.low > grid.high)
        self._low = np.where(is_empty, 0, np.where(is_semi, np.minimum(grid.low, 0), grid.low))
        self._high = np.where(is_empty, 0, np.where(is_semi, np.maximum(grid.high, 0), grid.high))
        # By variable: why it has a bound that was not stated.
        self._reasons: dict[int, str] = {}
        self._check()

    @property
    def are_missing(self) -> bool:
        return bool(np.isinf(self._low).any() or np.isinf(self._high).any())

    def _check(self) -> None:
        if (at := first_true(self._low > self._high)) is not None:
            raise no_value_for(self._grid.system.model, at)

    def _fill(self, low: Array, high: Array, reason: str) -> bool:
        new_low = np.isinf(self._low) & np.isfinite(low)
        new_high = np.isinf(self._high) & np.isfinite(high)
        self._low, self._high = (
            np.where(new_low, low, self._low),
            np.where(new_high, high, self._high),
        )
        for variable in np.flatnonzero(new_low | new_high).tolist():
            if reason != _FROM_ROWS or variable not in self._reasons:
                self._reasons[variable] = reason
        self._check()
        return bool(new_low.any() or new_high.any())

    def propagate(self, rows: Inequalities, reason: str) -> None:
        while self.are_missing and self._fill(
            *implied_by_rows(rows, self._low, self._high), reason
        ):
            pass

    def derive(self, rows: Inequalities, reason: str) -> None:
        """The cheaper arguments first, and again after each gain."""
        while self.are_missing and (
            self._fill(*self._implied(rows), reason)
            or self._fill(*self._either_way(), reason)
            or self._dominate(1)
            or self._dominate(-1)
            or self._fill(
                *implied_by_rows(combined(rows, self._low, self._high), self._low, self._high),
                reason,
            )
        ):
            pass

    def _implied(self, rows: Inequalities) -> tuple[Array, Array]:
        lows, highs = zip(
            *(
                rule(rows, self._low, self._high)
                for rule in (implied_by_rows, implied_by_ellipsoids)
            )
        )
        return np.maximum(*lows), np.minimum(*highs)

    def _either_way(self) -> tuple[Array, Array]:
        """What an indicator's rows imply whichever value it has."""
        system, size = self._grid.system, len(self._low)
        rows: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for row, each in system.model.indicators.items():
            if each.forces_row:
                rows[each.variable][each.value].append(row)
        low, high = np.full(size, -np.inf), np.full(size, np.inf)
        for cases in filter(all, rows.values()):
            masks = (mask_of(np.array(case), len(system.sums)) for case in cases)
            lows, highs = zip(*(self._implied(_inequalities(system, mask)) for mask in masks))
            low, high = np.maximum(low, np.minimum(*lows)), np.minimum(high, np.maximum(*highs))
        return low, high

    def _dominate(self, side: int) -> bool:
        """A variable that gains nothing by rising need not pass what its rows can ask of it."""
        grid, system = self._grid, self._grid.system
        rows = _inequalities(system, np.ones(len(system.sums), bool))
        needed = enough_for_rows(rows, self._low, self._high, side)
        start = self._low if side > 0 else -self._high
        stated = grid.low if side > 0 else -grid.high
        needed = np.maximum(needed, np.where(system.zero_matters, np.maximum(stated, 0), start))
        needed = np.maximum(needed, start)
        # One that nothing asks for may as well be near zero.
        end = self._high if side > 0 else -self._low
        needed = np.where(needed == -np.inf, np.minimum(end, 0), needed)
        needed[_may_gain(system, side)] = np.inf
        nothing = np.full(len(needed), np.inf)
        low, high = (-nothing, needed) if side > 0 else (-needed, nothing)
        return self._fill(low, high, _NO_NEED)

    def trial(self, width: int) -> Lattice:
        low = np.where(np.isinf(self._low), np.minimum(self._high, 0) - width, self._low)
        high = np.where(np.isinf(self._high), np.maximum(self._low, 0) + width, self._high)
        return replace(self._grid, low=low, high=high)

    def result(self) -> Lattice:
        grid, low, high = self._grid, self._low, self._high
        model = grid.system.model
        if (at := first_true(np.isinf(low) | np.isinf(high))) is not None:
            kind = "variable" if model.kinds[at] == "real" else "integer"
            side = "lower" if np.isinf(low[at]) else "upper"
            message = (
                f"the {kind} `{model.variables[at]}` has no {side} bound, and neither the "
                "constraints nor the objective give it one"
            )
            raise SpecError(
                Code.BAD_DOMAIN, message, note="state a bound, so that it can become bits"
            )
        by_reason: dict[str, list[str]] = defaultdict(list)
        ends = [grid.origin.floats() + grid.step.floats() * end for end in (low, high)]
        for at, reason in sorted(self._reasons.items()):
            by_reason[reason].append(
                f"{model.variables[at]} in {ends[0][at]:.12g}..{ends[1][at]:.12g}"
            )
        notes = [f"{listing(ranges, most=4)}, {reason}" for reason, ranges in by_reason.items()]
        return replace(grid, low=low, high=high, notes=grid.notes + notes)


def _may_gain(system: System, side: int) -> Array:
    """The variables whose move to this side may lower the objective, or break a row on purpose."""
    costs, indicators = system.objective, system.model.indicators
    gains = (costs.term_degrees > 1) | (side * costs.coefficients.sign() < 0)
    needs_flag = np.array([row for row, each in indicators.items() if each.needs_flag], np.int64)
    tested: Polynomials = system.sums.take(needs_flag)
    return mask_of(np.append(costs.factors[:, gains], tested.factors), len(system.values) + 1)[:-1]
