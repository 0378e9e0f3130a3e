"""A model for OR-Tools' CP-SAT, and one run of it that keeps to the time limit and hears Ctrl-C.

CP-SAT reasons in 64-bit integers, and recomputes in them whatever its linear relaxation suggests.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from enum import Enum
from itertools import pairwise
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.support.control import Control
from qcomp.support.cores import available_cores

NO_LOWER, NO_UPPER = -(2**63), 2**63 - 1
# In CP-SAT's own measure of work, which does not depend on the machine: about a second.
_WORK_ALONE = 1.0
# The lone thread leans on the relaxation. If that came so near, it gets ten times the work.
_NEAR_GAP, _WORK_WHEN_NEAR = 0.05, 10.0
# Of the time that is left: what those two runs may take.
_SHARE_ALONE, _SHARE_WHEN_NEAR = 0.1, 0.3
# With fewer threads than this, CP-SAT leaves out the strategies that prove bounds.
_FEWEST_THREADS = 4
# With rows of ten digits or so, the presolve of CP-SAT 9.15 can cut off the optimum. It is used
# only where no product of two of the model's numbers comes near 64 bits.
_LARGEST_PRESOLVED = 2**24
_LARGEST_OBJECTIVE = 2**53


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
    is_too_wide: bool = False


class SatModel:
    """Whole-number columns and the constraints on them.

    They are passed as text, which CP-SAT reads far faster than it takes them one by one.
    """

    def __init__(self) -> None:
        self.low: list[int] = []
        self.high: list[int] = []
        self._constraints: list[str] = []
        self._peak = 0
        self._bits_given: set[int] = set()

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

    def add_rows(self, sums: Polynomials, lower: Array, upper: Array) -> None:
        """Many at once, for linear sums over columns, in machine integers and with no constant."""
        self._peak = max(self._peak, sums.coefficients.peak)
        columns, sizes = sums.factors[-1].tolist(), sums.coefficients.integers.tolist()
        self._constraints += [
            f"linear{{vars:{columns[a:b]} coeffs:{sizes[a:b]} domain:[{low},{high}]}}"
            if low <= high
            else "bool_or{}"
            for (a, b), low, high in zip(
                pairwise(sums.starts.tolist()), lower.tolist(), upper.tolist()
            )
        ]

    def add_product(self, left: int, right: int) -> int:
        """A new column for the product of two that are never negative."""
        product = self.add_column(0, self.high[left] * self.high[right])
        target, first, second = map(_expression, (product, left, right))
        self._constraints.append(f"int_prod{{target{target} exprs{first} exprs{second}}}")
        return product

    def add_waivable_rows(self, sums: Polynomials, lower: Array, upper: Array, bits: Array) -> None:
        """Each row holds unless its bit is 1."""
        first = len(self._constraints)
        self.add_rows(sums, lower, upper)
        for at, bit in enumerate(bits.tolist(), first):
            self._constraints[at] = f"enforcement_literal:{~bit} {self._constraints[at]}"

    def add_unlike(self, columns: Sequence[int], values: Sequence[int]) -> None:
        literals = []
        for column, value in zip(columns, values):
            if (self.low[column], self.high[column]) == (0, 1):
                literals.append(~column if value else column)
            elif self.low[column] < self.high[column]:
                literals.append(self.add_column(0, 1))
                others = f"domain:[{NO_LOWER},{value - 1},{value + 1},{NO_UPPER}]"
                row = f"linear{{vars:{column} coeffs:1 {others}}}"
                self._constraints.append(f"enforcement_literal:{literals[-1]} {row}")
        self._constraints.append(f"bool_or{{literals:{literals}}}")

    def add_all_different(self, columns: Sequence[int]) -> None:
        values = "".join(f"exprs{_expression(each)}" for each in columns)
        self._constraints.append(f"all_diff{{{values}}}")

    def add_circuit(self, tails: Sequence[int], heads: Sequence[int], bits: Sequence[int]) -> None:
        arcs = f"tails:{list(tails)} heads:{list(heads)} literals:{list(bits)}"
        self._constraints.append(f"circuit{{{arcs}}}")

    def add_routes(self, tails: Sequence[int], heads: Sequence[int], bits: Sequence[int]) -> None:
        arcs = f"tails:{list(tails)} heads:{list(heads)} literals:{list(bits)}"
        self._constraints.append(f"routes{{{arcs}}}")

    def as_bit(self, column: int) -> int:
        if column in self._bits_given or self.low[column] < 0 or self.high[column] > 1:
            column = self._equal_column(column, 0, 1)
        self._bits_given.add(column)
        return column

    def add_interval(self, start: int, duration: int, is_present: int) -> int:
        size = self._not_negative(duration)
        if self.low[size] == self.high[size]:
            length = f"offset:{self.low[size]}"
            parts = f"size{{{length}}} end{{vars:{start} coeffs:1 {length}}}"
        else:
            end = self.add_column(*self.extremes([start, size], [1, 1]))
            self.add_row([start, size, end], [1, 1, -1], 0, 0)
            parts = f"size{_expression(size)} end{_expression(end)}"
        is_sure = self.low[is_present] == 1
        guard = "" if is_sure else f"enforcement_literal:{self.as_bit(is_present)} "
        self._constraints.append(f"{guard}interval{{start{_expression(start)} {parts}}}")
        return len(self._constraints) - 1

    def add_no_overlap(self, intervals: Sequence[int]) -> None:
        self._constraints.append(f"no_overlap{{intervals:{list(intervals)}}}")

    def add_cumulative(self, intervals: Sequence[int], uses: Sequence[int], capacity: int) -> None:
        demands = "".join(f"demands{_expression(self._not_negative(each))}" for each in uses)
        limit = f"capacity{_expression(self._not_negative(capacity))}"
        self._constraints.append(f"cumulative{{{limit} intervals:{list(intervals)} {demands}}}")

    def _not_negative(self, column: int) -> int:
        """A column that equals this one, and whose range says that it is not negative."""
        if self.low[column] >= 0:
            return column
        return self._equal_column(column, 0, max(self.high[column], 0))

    def _equal_column(self, column: int, low: int, high: int) -> int:
        twin = self.add_column(low, high)
        self.add_row([column, twin], [1, -1], 0, 0)
        return twin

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
        attempts = _Attempts(proto, list(columns), list(coefficients), hint)
        alone = f"{presolve} num_workers:1 linearization_level:2 max_deterministic_time:"
        if control.brief_work:
            attempts.run(f"{alone}{control.brief_work}", control)
            return attempts.best
        with control.share(_SHARE_ALONE, least_seconds=_WORK_ALONE) as part:
            attempts.run(f"{alone}{_WORK_ALONE}", part)
        if attempts.gap <= _NEAR_GAP:
            with control.share(_SHARE_WHEN_NEAR) as part:
                attempts.run(f"{alone}{_WORK_WHEN_NEAR}", part)
        threads = control.workers or max(available_cores(), _FEWEST_THREADS)
        # Taking turns gives the same one of several optima each time. But it is slower, and gives
        # up once a whole turn no longer fits in the time.
        takes_turns = control.seed is not None and control.time_limit is None
        team = f"{presolve} num_workers:{threads} interleave_search:{takes_turns}"
        attempts.run(team, control)
        return attempts.best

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


def _expression(column: int) -> str:
    return f"{{vars:{column} coeffs:1}}"


@dataclass(eq=False)
class _Attempts:
    """Runs on one model, each from the best point and the highest floor of those before it."""

    proto: Any
    columns: list[int]
    coefficients: list[int]
    hint: Array | None
    best: Run = field(default_factory=lambda: Run(Status.UNPROVED))

    def _cost(self, values: Array) -> int:
        return int(values[self.columns] @ np.array(self.coefficients, np.int64))

    @property
    def gap(self) -> float:
        if self.best.values is None or self.best.floor is None:
            return math.inf
        cost = self._cost(self.best.values)
        return (cost - self.best.floor) / max(abs(cost), 1)

    def run(self, settings: str, control: Control) -> None:
        before = self.best
        if before.status is not Status.UNPROVED or control.should_stop():
            return
        if before.floor is not None and self.columns:
            self.proto.objective.domain.clear()
            self.proto.objective.domain.extend([before.floor, _LARGEST_OBJECTIVE])
        hint = self.hint if before.values is None else before.values
        latest = _run(self.proto, hint, control, settings)
        found = [each.values for each in (latest, before) if each.values is not None]
        if latest.status is Status.INFEASIBLE and found:
            return
        floors = [each.floor for each in (latest, before) if each.floor is not None]
        values = min(found, key=self._cost, default=None)
        self.best = Run(latest.status, values, max(floors, default=None))


def _run(proto: Any, hint: Array | None, control: Control, settings: str) -> Run:
    from ortools.sat.python import cp_model_helper as sat

    proto.clear_solution_hint()
    if hint is not None and len(hint):
        proto.solution_hint.vars.extend(range(len(hint)))
        proto.solution_hint.values.extend(hint.tolist())
    parameters = sat.SatParameters()
    is_read = parameters.parse_text_format(settings)
    assert is_read, settings
    parameters.absolute_gap_limit = 0  # it is measured in floats
    # With this part of its presolve, CP-SAT 9.15 can prove a wrong optimum: OR-Tools issue 5293.
    parameters.presolve_inclusion_work_limit = 0
    parameters.catch_sigint_signal = False
    parameters.max_time_in_seconds = max(control.seconds_left, 1e-3)
    parameters.random_seed = 1 if control.seed is None else control.seeds(1)[0]
    solver, floors = sat.SolveWrapper(), list[float]()
    solver.set_parameters(parameters)
    solver.add_best_bound_callback(floors.append)
    with control.deferring_interrupts(), ThreadPoolExecutor(1) as pool:
        job = pool.submit(solver.solve, proto)
        try:
            with control.hearing_interrupts():  # a progress callback may raise one
                while not control.interrupted and wait([job], timeout=0.1).not_done:
                    control.report(0, 0)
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
