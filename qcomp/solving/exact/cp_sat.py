"""A model for OR-Tools' CP-SAT, and one run of it that keeps to the time limit and hears Ctrl-C.

CP-SAT reasons in 64-bit integers, and recomputes in them whatever its linear relaxation suggests.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.solving.control import Control
from qcomp.support.cores import available_cores

NO_LOWER, NO_UPPER = -(2**63), 2**63 - 1
# In CP-SAT's own measure of work, which does not depend on the machine: about a second.
_WORK_ALONE = 1.0
# With fewer threads than this, CP-SAT leaves out the strategies that prove bounds.
_FEWEST_THREADS = 4
# With rows of ten digits or so, the presolve of CP-SAT 9.15 can cut off the optimum. It is used
# only where no product of two of the model's numbers comes near 64 bits.
_LARGEST_PRESOLVED = 2**24


class Status(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNPROVED = "unproved"


class TooWideError(Exception):
    """The model does not fit 64-bit integers."""


@dataclass(frozen=True, eq=False)
class Run:
    """`values` are the best found, by column. No solution has an objective below `floor`."""

    status: Status
    values: Array | None = None
    floor: int | None = None


class SatModel:
    """Whole-number columns and the constraints on them.

    They are passed as text, which CP-SAT reads far faster than it takes them one by one.
    """

    def __init__(self) -> None:
        self.low: list[int] = []
        self.high: list[int] = []
        self._constraints: list[str] = []
        self._peak = 0

    def copy(self) -> SatModel:
        twin = SatModel()
        twin.low, twin.high, twin._constraints = self.low[:], self.high[:], self._constraints[:]
        twin._peak = self._peak
        return twin

    def add_column(self, low: int, high: int) -> int:
        self.low.append(low)
        self.high.append(high)
        return len(self.low) - 1

    def add_row(
        self, columns: Sequence[int], coefficients: Sequence[int], lower: int, upper: int
    ) -> None:
        self._peak = max(self._peak, max(map(abs, coefficients), default=0))
        terms = f"vars:{list(columns)} coeffs:{list(coefficients)} domain:[{lower},{upper}]"
        self._constraints.append(f"linear{{{terms}}}" if lower <= upper else "bool_or{}")

    def add_product(self, left: int, right: int) -> int:
        """A new column for the product of two that are never negative."""
        product = self.add_column(0, self.high[left] * self.high[right])
        target, first, second = (f"{{vars:{each} coeffs:1}}" for each in (product, left, right))
        self._constraints.append(f"int_prod{{target{target} exprs{first} exprs{second}}}")
        return product

    def extremes(self, columns: Sequence[int], coefficients: Sequence[int]) -> tuple[int, int]:
        """The least and the most that a sum can be, term by term."""
        ends = [(c * self.low[at], c * self.high[at]) for at, c in zip(columns, coefficients)]
        return sum(map(min, ends)), sum(map(max, ends))

    def minimise(
        self,
        columns: Sequence[int],
        coefficients: Sequence[int],
        control: Control,
        hint: Array | None = None,
    ) -> Run:
        """One thread settles most models, and repeats exactly. A team then takes over."""
        if control.should_stop():
            return Run(Status.UNPROVED)
        proto = self._proto(columns, coefficients)
        peak = max(self._peak, *map(abs, coefficients), 1) * max([1, *self.high])
        presolve = f"cp_model_presolve:{peak <= _LARGEST_PRESOLVED}"
        settings = f"{presolve} num_workers:1 max_deterministic_time:{_WORK_ALONE}"
        alone = _run(proto, hint, control, settings, True)
        if alone.status is not Status.UNPROVED or control.should_stop():
            return alone
        threads = control.workers or max(available_cores(), _FEWEST_THREADS)
        # Taking turns is slower, but gives the same one of several optima each time.
        settings = f"{presolve} num_workers:{threads} interleave_search:{control.seed is not None}"
        team = _run(proto, hint if alone.values is None else alone.values, control, settings, False)
        found = [each.values for each in (team, alone) if each.values is not None]
        if team.status is Status.INFEASIBLE and found:
            return alone
        floors = [each.floor for each in (team, alone) if each.floor is not None]
        best = min(found, key=lambda each: each[list(columns)] @ coefficients, default=None)
        return Run(team.status, best, max(floors, default=None))

    def _proto(self, columns: Sequence[int], coefficients: Sequence[int]) -> Any:
        from ortools.sat.python import cp_model_helper as sat

        parts = [f"variables{{domain:[{low},{high}]}}" for low, high in zip(self.low, self.high)]
        parts += [f"constraints{{{each}}}" for each in self._constraints]
        if len(columns):
            parts.append(f"objective{{vars:{list(columns)} coeffs:{list(coefficients)}}}")
        proto = sat.CpModelProto()
        if not proto.parse_text_format("".join(parts)) or sat.CpSatHelper.validate_model(proto):
            raise TooWideError
        return proto


def _run(proto: Any, hint: Array | None, control: Control, settings: str, alone: bool) -> Run:
    from ortools.sat.python import cp_model_helper as sat

    proto.clear_solution_hint()
    if hint is not None and len(hint):
        proto.solution_hint.vars.extend(range(len(hint)))
        proto.solution_hint.values.extend(hint.tolist())
    parameters = sat.SatParameters()
    is_read = parameters.parse_text_format(settings)
    assert is_read, settings
    parameters.absolute_gap_limit = 0  # it is measured in floats
    parameters.catch_sigint_signal = False
    parameters.max_time_in_seconds = max(control.seconds_left, 1e-3)
    parameters.random_seed = 1 if control.seed is None else control.seeds(1)[0]
    if alone:
        parameters.linearization_level = 2
    solver, floors = sat.SolveWrapper(), list[float]()
    solver.set_parameters(parameters)
    solver.add_best_bound_callback(floors.append)
    with ThreadPoolExecutor(1) as pool:  # so that this thread can hear Ctrl-C
        job = pool.submit(solver.solve, proto)
        try:
            while wait([job], timeout=0.1).not_done:
                control.report(0, 0)
        except KeyboardInterrupt:
            control.interrupted = True
        finally:
            solver.stop_search()
    response = job.result()
    status = response.status.name
    if status == "MODEL_INVALID":
        raise TooWideError
    if status == "INFEASIBLE":
        return Run(Status.INFEASIBLE)
    values = None if status == "UNKNOWN" else np.array(list(response.solution), np.int64)
    if status == "OPTIMAL":
        return Run(Status.OPTIMAL, values)
    # Objectives stay below 2^53, so these floats are whole numbers.
    floor = max((math.floor(each) for each in floors if math.isfinite(each)), default=None)
    return Run(Status.UNPROVED, values, floor)
