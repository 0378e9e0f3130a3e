"""The linear relaxation of a flat program. HiGHS proposes multipliers; the bounds are our own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qcomp.analysis.highs import as_matrix, limits_of, linear_model
from qcomp.columns.arrays import Array
from qcomp.program.flat import FlatProgram

# Handing HiGHS a problem, and reading its answer back, takes this much however soon it ends.
_WORK_OF_A_CALL, _WORK_OF_A_COLUMN = 2000, 80


@dataclass
class Budget:
    """Work that may still be done, in rough entries touched. It never depends on the clock."""

    left: float

    def __bool__(self) -> bool:
        return self.left > 0


@dataclass(frozen=True, eq=False)
class Relaxed:
    """Every point within the rows and bounds costs at least `floor`, plus `reduced` times its
    distance from the bound that the sign favours. That follows from the rows' `multipliers`."""

    point: Array
    floor: float
    multipliers: Array
    reduced: Array


class Relaxation:
    """Over the open variables and the linear rows. Costs leave out the objective's constant."""

    def __init__(self, flat: FlatProgram, budget: Budget) -> None:
        self.budget = budget
        self.variables = np.flatnonzero(flat.variables.span)
        self.rows = np.flatnonzero(flat.rows.sums.row_degrees == 1)
        rows = flat.rows.take(self.rows)
        self._lower, self._upper = limits_of(rows)
        self.matrix = as_matrix(rows.sums, len(flat.variables))[:, self.variables]
        objective = flat.objective
        self.cost = np.bincount(
            objective.factors[0], objective.coefficients.exact().floats(), len(flat.variables)
        )[self.variables]
        self.low, self.high = (
            np.zeros(len(self.variables)),
            flat.variables.span[self.variables].astype(float),
        )
        self._aim = self.cost
        self._columns = np.arange(len(self.variables), dtype=np.int32)
        self._solver = linear_model(self.cost, self.high, self.matrix, self._lower, self._upper)
        for option, value in (
            ("presolve", "off"),
            ("solver", "simplex"),
            ("simplex_iteration_limit", 20_000),
        ):
            self._solver.setOptionValue(option, value)
        self._transposed = self.matrix.T.tocsr()

    def confine(self, low: Array, high: Array) -> None:
        self.low, self.high = low, high
        self._solver.changeColsBounds(len(low), self._columns, low, high)

    def cap_cost(self, ceiling: float) -> None:
        """From now on, only points that cost no more count."""
        self._solver.addRow(-np.inf, ceiling, len(self.cost), self._columns, self.cost)
        self._transposed = sparse.hstack([self._transposed, self.cost[:, None]], "csr")
        self._lower, self._upper = np.append(self._lower, -np.inf), np.append(self._upper, ceiling)

    def minimise(self, aim: Array | None = None) -> Relaxed | None:
        """None if the solver finds no optimum; nothing is concluded from that."""
        aim = self.cost if aim is None else aim
        if aim is not self._aim:
            self._aim = aim
            self._solver.changeColsCost(len(aim), self._columns, aim)
        self._solver.run()
        iterations = self._solver.getInfo().simplex_iteration_count
        per_iteration = len(self._lower) + self.matrix.nnz / 20
        per_call = _WORK_OF_A_CALL + _WORK_OF_A_COLUMN * len(self.variables) + 20 * per_iteration
        self.budget.left -= per_call + max(iterations, 0) * per_iteration
        if self._solver.getModelStatus().name != "kOptimal":
            return None
        solution = self._solver.getSolution()
        return self._bound(aim, np.array(solution.col_value), np.array(solution.row_dual))

    def by_row(self, relaxed: Relaxed) -> dict[int, float]:
        """The multipliers that are not zero, by the program's numbers for their rows."""
        used = np.flatnonzero(relaxed.multipliers[: len(self.rows)])
        return dict(zip(self.rows[used].tolist(), relaxed.multipliers[used].tolist()))

    def _bound(self, aim: Array, point: Array, duals: Array) -> Relaxed:
        """Weak duality holds for any multipliers, so the solver's tolerances cannot hurt."""
        limit = np.where(duals > 0, self._lower, self._upper)
        duals, limit = (np.where(np.isfinite(limit), each, 0) for each in (duals, limit))
        reduced = aim - self._transposed @ duals
        parts = np.append(duals * limit, reduced * np.where(reduced > 0, self.low, self.high))
        size = (
            np.abs(parts).sum()
            + ((np.abs(aim) + abs(self._transposed) @ np.abs(duals)) * self.high).sum()
        )
        return Relaxed(point, float(parts.sum() - 1e-11 * size), duals, reduced)
