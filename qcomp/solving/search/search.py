"""Runs the walks epoch by epoch, shares the best solution among them, and decides when to stop."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qcomp.analysis.heuristics.covering import greedy_cover
from qcomp.analysis.heuristics.first_fit import first_fit
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import plain
from qcomp.compiler import Problem
from qcomp.errors import Code, InfeasibleError, QcompError, SolverError
from qcomp.model.judging import Judgement
from qcomp.model.model import Model, Result
from qcomp.model.reads import PointReads
from qcomp.program.pair_tables import has_large_tables
from qcomp.program.presolved import Presolved
from qcomp.solving.search.incumbent import Incumbent
from qcomp.solving.search.kernel.machine_code import COMPILER
from qcomp.solving.search.kernel.rounds import has_tried_every_point
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.layout import layout_of
from qcomp.solving.search.samplers import Sampler
from qcomp.solving.search.team import Team
from qcomp.solving.search.tuning import TUNING
from qcomp.solving.search.walk import Manner, Walk
from qcomp.support.control import Control
from qcomp.support.cores import available_cores

# Rules of presolve that close options only because others would do as well. Moves need those.
_RULES_OF_SYMMETRY = {"symmetry", "fewest used"}
_SEARCH = "search"


@dataclass(frozen=True)
class SearchPlan:
    """With no `sampler`, the kernel's annealer reads the rounds. `on_best` hears the objective of
    each better solution."""

    name: str
    manner: Manner = field(default_factory=Manner)
    sampler: Sampler | None = None
    most_calls: float = math.inf
    on_best: Callable[[float], None] | None = None
    solutions: int = 1


class Search:
    """Its `incumbent` holds the best solution, whoever has found it."""

    def __init__(
        self, subject: Model | Problem, presolved: Presolved, plan: SearchPlan, control: Control
    ) -> None:
        self._subject, self.presolved = subject, presolved
        self._plan, self.control, self.has_bits = plan, control, isinstance(subject, Model)
        self.incumbent = Incumbent(presolved)
        self._landscape = Landscape.of(presolved.program, *self._box())
        self._cores = control.workers or available_cores()
        self._team = self._new_team()
        self._work_at_best = self._seconds_of_judging = 0.0
        self._first: float | None = None
        self._announced, self._finder = 0, _SEARCH
        self._alternatives: dict[int, tuple[float, Array]] = {}
        # Each new best objective, after the rounds that had been run by then.
        self._improvements: list[tuple[int, float]] = []

    def _box(self) -> tuple[Array, Array]:
        """A model's bits can only say what presolve has left."""
        flat, span = self.presolved.flat, self.presolved.program.variables.span
        is_symmetric = any(name in _RULES_OF_SYMMETRY for name, _, _ in flat.reductions)
        return (0 * span, span) if is_symmetric and not self.has_bits else self.presolved.box

    def _new_team(self) -> Team:
        plan, layout = self._plan, layout_of(self._landscape)
        if len(layout["x"]) + len(layout["term_size"]) > TUNING.work_as_python / 100:
            COMPILER.begin()
        count, manner = (
            TUNING.walks if self.control.time_limit is None else self._cores,
            plan.manner,
        )
        if plan.sampler:
            tiles = min(len(self._landscape.units) // TUNING.units_for_a_tile, plan.sampler.width)
            count = plan.sampler.width // max(tiles, 1)
            bits = plan.sampler.width // count * plan.sampler.size
            manner = replace(manner, most_bits=bits, is_own=False, has_few_calls=True)
        elif math.isfinite(plan.most_calls):
            bits = int(min(manner.most_bits, TUNING.bits_for_few_calls))
            count, manner = 1, replace(manner, most_bits=bits, has_few_calls=True)
        seed, *seeds = self.control.seeds(count + 1)
        return Team(
            [Walk(self._landscape, layout, manner, each) for each in seeds], plan.sampler, seed
        )

    def run(self, start: Array | None, drive: Callable[[Search], str | None]) -> Result:
        """Begins at `start`, which is a point of the program and need not be feasible. An interrupt
        or a failure ends it with the best so far."""
        try:
            self._begin(start)
            reason = drive(self)
            self._look_for_alternatives()
        except InfeasibleError:
            raise
        except KeyboardInterrupt:
            self.control.interrupted, reason = True, "it was interrupted"
            self._take_news()
        except Exception as error:
            with suppress(Exception):
                self._take_news()
            # A user's sampler that fails at its first call is to be mended, so that is an error;
            # unless there is the user's own start to hand back.
            is_ours = self._plan.sampler is None or start is not None
            if not self._team.calls and not (is_ours and self.incumbent.point is not None):
                raise _as_failure(error) from error.__cause__
            reason = _as_failure(error).message
        return self._result(reason)

    def _begin(self, start: Array | None) -> None:
        """The first walk starts at the user's point, or else at one that was constructed."""
        first, *others = self._team.walks
        known = self._constructed()
        for point in (start, known):
            if point is not None:
                self.incumbent.offer(point)
        first.go_to(known if start is None and self.incumbent.point is not None else start)
        for walk in others if self._plan.sampler else ():
            walk.go_to(start)
        self._take_news()
        self._first = self._improvements[-1][1] if self._improvements else None

    def _constructed(self) -> Array | None:
        """Presolve's solution; or for a large problem a first fit, or a greedy cover. The starts of
        tours, routes and graphs are good ones anyway."""
        flat, landscape = self.presolved.flat, self._landscape
        if flat.evidence is not None:
            return np.asarray(flat.evidence.point + flat.base)
        has_structure = landscape.routes or landscape.orders or landscape.graphs.parts
        if has_structure or has_large_tables(self.presolved.program) or len(landscape.units) < 100:
            return None
        point = (
            first_fit(flat, flat.objective) if flat.variables.has_choices else greedy_cover(flat)
        )
        return None if point is None else np.asarray(point + flat.base)

    def walk(self, should_pause: Callable[[], bool] = lambda: False) -> str | None:
        """Says why it has stopped, unless it has only paused."""
        while not (reason := self._reason_to_stop()) and not should_pause():
            self._epoch()
        return reason

    def hear_of(self, point: Array, finder: str) -> None:
        """If it is the best solution so far, the first walk goes on from there."""
        self.incumbent.offer(point)
        if len(self.incumbent.history) > self._announced:
            self._spread_the_best(finder)
            self._team.walks[0].go_to(self.incumbent.point)

    def _look_for_alternatives(self) -> None:
        """Solutions near the best. No other sampler is called for them."""
        best, count, control = self.incumbent.point, self._plan.solutions, self.control
        if count == 1 or best is None or not self._landscape.open_bits:
            return
        found = self._alternatives
        for objective, point in self._team.walks[0].strolls(best, TUNING.strolls_for_one * count):
            found[hash(point.tobytes())] = objective, point
            if len(found) > count:
                del found[max(found, key=lambda key: found[key][0])]
            if control.interrupted or control.seconds_left < -TUNING.seconds_of_strolls:
                break

    @property
    def work(self) -> float:
        return self._team.work

    def _epoch(self) -> None:
        control, team, began = self.control, self._team, time.monotonic()
        is_alone = team.work < TUNING.work_alone or team.walks[0].state.points
        is_timed = control.time_limit is not None
        walks = len(team.walks) if self._plan.sampler or not is_timed else self._cores
        walks = 1 if is_alone and not self._plan.sampler else min(walks, len(team.walks))
        least, most = TUNING.work_of_an_epoch
        work = min(max(TUNING.share_of_an_epoch * team.walks[0].clock, least), most)
        seconds = max(
            TUNING.seconds_of_an_epoch, self._seconds_of_judging / TUNING.share_of_judging
        )
        seconds = min(seconds, control.seconds_left) if is_timed else math.inf
        clocks = [walk.clock for walk in team.walks]
        team.go(
            walks,
            self._cores,
            math.inf if is_timed and not is_alone else work,
            seconds,
            self._plan.most_calls,
        )
        ended = time.monotonic()
        for walk, clock in zip(team.walks[:walks], clocks):
            walk.work_left = self._work_left((walk.clock - clock) / max(ended - began, 1e-6))
        self._take_news()
        self._seconds_of_judging = time.monotonic() - ended
        control.report(0, 0)

    def _work_left(self, pace: float) -> float:
        """Of one walk, as far as can be told."""
        if math.isfinite(calls := self._plan.most_calls - self._team.calls):
            each = (
                TUNING.work_of_a_call
                if self._plan.sampler
                else self.work / max(self._team.calls, 1)
            )
            return calls * each
        if self.control.time_limit is None:
            return (TUNING.most_work - self.work) / len(self._team.walks)
        return pace * self.control.seconds_left if COMPILER.entry else math.inf

    def _take_news(self) -> None:
        found = [news for walk in self._team.walks if (news := walk.news())]
        for _, point in sorted(found, key=lambda news: news[0]):
            if self.incumbent.offer(point) is not None:
                break
        self._spread_the_best(_SEARCH)

    def _spread_the_best(self, finder: str) -> None:
        """Tells the walks, and whoever listens."""
        incumbent = self.incumbent
        for walk in self._team.walks:
            walk.hear(
                incumbent.point,
                math.inf if incumbent.objective is None else float(incumbent.objective),
            )
        if incumbent.objective is not None and len(incumbent.history) > self._announced:
            objective = plain(self.presolved.program.sign * incumbent.objective)
            self._work_at_best, self._announced = self.work, len(incumbent.history)
            self._finder = finder
            self._improvements.append((self._team.calls, objective))
            if self._plan.on_best:
                self._plan.on_best(objective)

    def _reason_to_stop(self) -> str | None:
        """In words for the user; or None to go on."""
        control, bits = self.control, self._landscape.open_bits
        if self.incumbent.is_optimal:
            return "no better solution exists"
        if control.should_stop():
            return control.why_stopped
        if self._team.calls >= self._plan.most_calls:
            return f"the budget of {self._plan.most_calls:,} calls was used"
        if not bits:
            return "no variable was left to move"
        if any(has_tried_every_point(walk.state) for walk in self._team.walks):
            return "its rounds had gone through every point"
        # Few points are soon all seen. With a limit, nothing else ends the search.
        patience = TUNING.patience_for_a_point * 2 ** min(bits, 60)
        if control.time_limit is None and math.isinf(self._plan.most_calls):
            if self.work >= TUNING.most_work / (
                TUNING.others_are_slower if self._plan.sampler else 1
            ):
                return "the usual amount of work was done; a time limit can allow more"
            patience = min(patience, TUNING.patience_for_a_cubed_bit * bits**3)
        patience = (TUNING.least_patience + patience) * (
            self._plan.sampler.width if self._plan.sampler else 1
        )
        patience *= TUNING.patience_without_a_solution if self.incumbent.point is None else 1
        is_idle = self._team.total("tries") > TUNING.most_tries_for_a_round * (self._team.calls + 1)
        if is_idle or self.work - self._work_at_best > max(patience, self._work_at_best):
            return "it had stopped improving"
        return None

    def _result(self, reason: str | None) -> Result:
        team, span = self._team, self.presolved.program.variables.span
        is_declared = ~self.presolved.flat.is_helper
        before, after = (
            np.log2(each[is_declared] + 1.0).sum()
            for each in (span, self.presolved.flat.variables.span)
        )
        info: dict[str, Any] = {
            "stopped": reason,
            "rounds": team.calls,
            "first": self._first,
            "found_by": self._finder if self._improvements else None,
            "improvements": self._improvements,
            "moves_judged": team.total("judged"),
            "sampler_reads": team.reads,
            "largest_qubo": team.largest_qubo,
            "repaired_fraction": 0.0,
            "propagated_fraction": float(1 - after / before) if before else 0.0,
            "sweeps": self._plan.manner.sweeps,
        }
        floor = None
        with suppress(MemoryError):  # the answer is worth more than its bound
            floor = self.incumbent.floor(self.control)
        name = f"search, with {self._plan.name}"
        name = name if self._finder == _SEARCH else f"{self._finder}, in turns with the search"
        return Result(name, self._reads(), info, floor)

    def _reads(self) -> PointReads:
        """Each solution that was the best in its time, or the best and its alternatives; or else
        where the walks ended."""
        if not (history := self.incumbent.history):
            points = [walk.point for walk in self._team.walks if walk.is_placed]
            return PointReads.of(self._subject, self.presolved, points)
        if self._alternatives:
            points = [
                history[-1][0].toarray()[0],
                *(each for _, each in self._alternatives.values()),
            ]
            return PointReads.of(self._subject, self.presolved, points)
        judged = Judgement.of(np.array([float(objective) for _, objective in history]), {})
        return PointReads(self._subject, self.presolved, [point for point, _ in history], judged)


def _as_failure(error: Exception) -> QcompError:
    """An error that can be shown."""
    if isinstance(error, QcompError):
        return error
    cause = "there is not enough memory" if isinstance(error, MemoryError) else repr(error)
    failure = SolverError(Code.SOLVER_FAILED, f"the search failed: {cause}")
    failure.__cause__ = error
    return failure
