"""Runs the walks epoch by epoch, shares the best solution among them, and decides when to stop."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.analysis.heuristics.covering import greedy_cover
from qcomp.analysis.heuristics.first_fit import first_fit
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import plain
from qcomp.compiler import Problem
from qcomp.model.judging import Judgement
from qcomp.model.model import Model, Result
from qcomp.model.reads import PointReads
from qcomp.program.pair_tables import MANY_PRODUCTS, split_tables
from qcomp.program.presolved import Presolved
from qcomp.solving.search.all_flips import AllFlips
from qcomp.solving.search.incumbent import Incumbent
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.rounds import MOST_BITS
from qcomp.solving.search.samplers import Sampler
from qcomp.solving.search.team import Team
from qcomp.solving.search.tuning import TUNING
from qcomp.solving.search.walk import Epoch, Report, as_failure
from qcomp.support.control import Control
from qcomp.support.cores import available_cores


@dataclass(frozen=True)
class SearchPlan:
    """Only our own samplers can be sent to other processes, and only the annealer takes a matrix
    of any size. `on_best` hears the objective of each better solution."""

    name: str
    sampler: Sampler
    most_bits: float = math.inf
    most_calls: float = math.inf
    is_portable: bool = False
    takes_any_size: bool = False
    on_best: Callable[[float], None] | None = None
    sweeps: int | None = None


class Search:
    def __init__(
        self, subject: Model | Problem, presolved: Presolved, plan: SearchPlan, control: Control
    ) -> None:
        self._subject, self._presolved = subject, presolved
        self._plan, self._control = plan, control
        self._incumbent = Incumbent(presolved)
        self._landscape = Landscape.of(presolved.program, *presolved.box)
        self._measured: tuple[object, float] = None, 0.0
        self._first_bits = self._open_bits
        self._tally, self._largest = Counter[str](), 0
        self._rounds_at_best, self._announced = 0, 0
        self._last_points: list[Array] = []
        # Each new best objective, after the rounds that had been run by then.
        self._improvements: list[tuple[int, float]] = []

    def run(self, start: Array | None) -> Result:
        """Walks from `start`, which is a point of the program and need not be feasible; or else
        from a constructed solution, or at random. An interrupt or a failure ends it with the best
        so far."""
        plan, control, incumbent = self._plan, self._control, self._incumbent
        cores = (control.workers or available_cores()) if plan.is_portable else 1
        walks = TUNING.walks if plan.is_portable and control.time_limit is None else cores
        most_bits = int(min(plan.most_bits, MOST_BITS))
        team = Team(self._landscape, plan.sampler, most_bits, control.seeds(walks), cores)
        with closing(team):
            try:
                team.start_at(start)
                if (known := self._presolved.flat.evidence) is not None:
                    incumbent.offer(known.point + self._presolved.flat.base)
                elif (fitted := self._constructed()) is not None:
                    incumbent.offer(fitted + self._presolved.flat.base)
                    if start is None:
                        team.start_at(incumbent.point)
                self._take(team.last_reports()[:1])  # the first walk may stand on a solution
                reason = self._walk(team)
            except KeyboardInterrupt:
                control.interrupted, reason = True, "it was interrupted"
                self._take(team.last_reports())
            except Exception as error:
                with suppress(Exception):
                    self._take(team.last_reports())
                # A user's sampler that fails at its first call is to be mended, so that is an
                # error; unless there is the user's own start to hand back.
                has_answer = incumbent.point is not None and (plan.is_portable or start is not None)
                if not self._tally["rounds"] and not has_answer:
                    raise as_failure(error) from error.__cause__
                reason = as_failure(error).message
        return self._result(reason)

    def _constructed(self) -> Array | None:
        """From a random point, rounds would take too long to settle so many variables."""
        program, flat = self._presolved.program, self._presolved.flat
        if self._first_bits < MOST_BITS:
            return None
        polynomial, tables = split_tables(program, MANY_PRODUCTS)
        if flat.variables.has_choices or tables:
            return first_fit(flat, polynomial if tables else flat.objective)
        return greedy_cover(flat)

    def _walk(self, team: Team) -> str:
        """Until there is a reason to stop."""
        plan, control, incumbent, tally = self._plan, self._control, self._incumbent, self._tally
        fits = plan.takes_any_size and len(self._landscape.units) <= plan.most_bits
        is_suited = fits and AllFlips.suits(self._landscape)
        all_flips = AllFlips(self._landscape, control) if is_suited else None
        is_timed = control.time_limit is not None
        while not (reason := self._reason_to_stop()):
            work = tally["work"]
            if all_flips and tally["rounds"] and all_flips.is_due(work):
                reads, spent = all_flips.run(incumbent, work)
                tally.update(rounds=1, reads=reads, work=int(spent))
                self._largest = max(self._largest, all_flips.bits)
                self._take([])
                continue
            if work > TUNING.work_before_processes:
                team.start_processes()
            is_alone = work < TUNING.work_alone or (is_timed and not team.is_ready())
            epoch = Epoch(
                TUNING.work_of_a_short_epoch
                if is_alone
                else math.inf
                if is_timed
                else TUNING.work_of_an_epoch,
                min(control.seconds_left, TUNING.seconds_of_an_epoch) if is_timed else math.inf,
                plan.most_calls - tally["rounds"],
                incumbent.point,
                incumbent.box,
            )
            self._take(team.go_alone(epoch) if is_alone else team.go(epoch))
            control.report(0, 0)
        return reason

    def _take(self, reports: list[Report]) -> None:
        """Adds up the walks' tallies, and offers what they found to the incumbent. A walk's failure
        is raised only after that, so that nothing is lost."""
        incumbent = self._incumbent
        for report in reports:
            self._tally += report.tally
            self._largest = max(self._largest, report.largest)
            if report.found is not None:
                incumbent.offer(self._landscape.whole_point(report.found))
        if not self._open_bits:
            units = self._landscape.units.within(*incumbent.box)
            incumbent.offer(self._landscape.whole_point(units.point_at(0 * units.sizes)))
        self._last_points = [report.point for report in reports] or self._last_points
        if len(incumbent.history) > self._announced and incumbent.objective is not None:
            self._rounds_at_best, self._announced = self._tally["rounds"], len(incumbent.history)
            objective = plain(self._presolved.program.sign * incumbent.objective)
            self._improvements.append((self._rounds_at_best, objective))
            if self._plan.on_best:
                self._plan.on_best(objective)
        for report in reports:
            if report.failure:
                raise report.failure

    def _reason_to_stop(self) -> str | None:
        """In words for the user; or None to go on."""
        control = self._control
        if self._incumbent.is_optimal:
            return "no better solution exists"
        if control.should_stop():
            return control.why_stopped
        if self._tally["rounds"] >= self._plan.most_calls:
            return f"the budget of {self._plan.most_calls:,} calls was used"
        if not self._open_bits:
            return "no variable was left to move"
        # Few points are soon all seen. With a time limit, nothing else ends the search.
        patience = TUNING.least_patience + 2 ** min(self._first_bits, 60) / 2
        if control.time_limit is None and math.isinf(self._plan.most_calls):
            if self._tally["work"] >= TUNING.most_work:
                return "the usual amount of work was done; a time limit can allow more"
            patience = min(patience, 2 * TUNING.least_patience + self._first_bits**3 / 100)
        patience *= TUNING.patience_without_a_solution if self._incumbent.point is None else 1
        is_idle = self._tally["tries"] > TUNING.most_tries_for_a_round * (self._tally["rounds"] + 1)
        waited = self._tally["rounds"] - self._rounds_at_best
        if is_idle or waited > max(patience, self._rounds_at_best):
            return "it had stopped improving"
        return None

    @property
    def _open_bits(self) -> float:
        """The logarithm of the number of points among which a better solution may be."""
        if self._measured[0] is not (box := self._incumbent.box):
            self._measured = box, float(np.log2(self._landscape.units.within(*box).sizes).sum())
        return self._measured[1]

    def _result(self, reason: str) -> Result:
        incumbent, tally = self._incumbent, self._tally
        before, after = self._first_bits, self._open_bits
        info: dict[str, Any] = {
            "stopped": reason,
            "rounds": tally["rounds"],
            "improvements": self._improvements,
            "sampler_reads": tally["reads"],
            "largest_qubo": self._largest,
            "repaired_fraction": tally["repaired"] / max(tally["reads"], 1),
            "propagated_fraction": 1 - after / before if before else 0.0,
            "sweeps": self._plan.sweeps,
        }
        name = f"search, with {self._plan.name}"
        floor = None
        with suppress(MemoryError):  # the answer is worth more than its bound
            floor = incumbent.floor(self._control)
        return Result(name, self._reads(), info, floor)

    def _reads(self) -> PointReads:
        """Each solution that was the best in its time; or else where the walks ended."""
        if not (history := self._incumbent.history):
            points = [self._landscape.whole_point(point) for point in self._last_points]
            return PointReads.of(self._subject, self._presolved, points)
        judged = Judgement.of(np.array([float(objective) for _, objective in history]), {})
        return PointReads(self._subject, self._presolved, [point for point, _ in history], judged)
