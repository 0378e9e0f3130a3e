"""One walk: episodes of its two tactics in turn, in epochs between which it hears of the others."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import Code, QcompError, SolverError
from qcomp.solving.search.landscape import Evaluation, Landscape
from qcomp.solving.search.neighbourhoods import Focus
from qcomp.solving.search.rounds import WalkState
from qcomp.solving.search.samplers import Sampler
from qcomp.solving.search.tactics import Breakout, Cooling
from qcomp.solving.search.tuning import TUNING


class Epoch(NamedTuple):
    """An order to walk on. `best` is the best point of any walk; all better ones are in `box`."""

    work: float
    seconds: float
    calls: float
    best: Array | None
    box: tuple[Array, Array]


class Report(NamedTuple):
    """`found` beats the epoch's best, and `point` is where the walk stands."""

    found: Array | None
    point: Array
    tally: Counter[str]
    largest: int
    failure: QcompError | None


def as_failure(error: Exception) -> QcompError:
    """An error that can be shown, and sent from one process to another."""
    if isinstance(error, QcompError):
        return error
    cause = "there is not enough memory" if isinstance(error, MemoryError) else repr(error)
    failure = SolverError(Code.SOLVER_FAILED, f"the search failed: {cause}")
    failure.__cause__ = error
    return failure


class Walk:
    def __init__(self, landscape: Landscape, sampler: Sampler, most_bits: int, seed: int) -> None:
        focus, random = Focus(landscape.incidence), np.random.default_rng(seed)
        self._shared = WalkState(landscape, landscape.units, focus, sampler, most_bits, random)
        self._breakout, self._cooling = Breakout(self._shared), Cooling(self._shared)
        # The objective of the best point that the walk has been told of.
        self._told, self._rounds = np.inf, self._all_rounds()

    def start_at(self, point: Array) -> None:
        """Instead of at random."""
        self._shared.best, self._shared.best_objective = None, np.inf
        for tactic in (self._breakout, self._cooling):
            tactic.rounds.go_to(np.append(point, 1.0))

    def go(self, epoch: Epoch) -> Report:
        """Runs rounds until the epoch's work, calls or seconds are used up. A failure is reported,
        and not raised, so that what was found comes back."""
        self._hear(epoch)
        tally, deadline = self._shared.tally, time.monotonic() + epoch.seconds
        try:
            while tally["work"] < epoch.work and tally["rounds"] < epoch.calls:
                if time.monotonic() >= deadline:
                    break
                next(self._rounds)
        except Exception as error:
            return self.report(as_failure(error))
        return self.report()

    def report(self, failure: QcompError | None = None) -> Report:
        shared = self._shared
        tally, shared.tally = shared.tally, Counter()
        found = shared.best if shared.best_objective < self._told else None
        return Report(found, self._breakout.rounds.place.point, tally, shared.largest, failure)

    def _hear(self, epoch: Epoch) -> None:
        """Takes over the best point of all walks. If that is news, both tactics move inside the box
        where better solutions must lie."""
        shared = self._shared
        if epoch.best is None:
            return
        place = Evaluation.at(np.append(epoch.best, 1.0), shared.landscape)
        shared.best, shared.best_objective = place.point, place.objective
        if place.objective != self._told:
            self._told, shared.units = place.objective, shared.landscape.units.within(*epoch.box)
            for tactic in (self._breakout, self._cooling):
                tactic.rounds.go_to(tactic.rounds.place.point)

    def _all_rounds(self) -> Iterator[None]:
        """Yields after each round. The tactic that is behind on its share of them goes next."""
        shared = self._shared
        tactics: list[Breakout | Cooling] = [self._cooling]
        if len(shared.landscape.rows):
            tactics.insert(0, self._breakout)
        owed, favourite = [0.0] * len(tactics), None
        while True:
            turn = int(np.argmax(owed))
            owed[turn] -= TUNING.overhead_of_an_episode
            known = shared.best_objective
            for _ in tactics[turn].episode():
                owed[turn] -= 1 / TUNING.favour if turn == favourite else 1
                favourite = turn if shared.best_objective < known else favourite
                yield
                known = shared.best_objective
