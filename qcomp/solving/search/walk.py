"""One walk: a point, a weight for each row, and round after round of moves from a sampler.

A round's best read is taken if it lowers the objective plus the weighted misses. Each move gets a
random bonus first, which lets the walk climb as if it had a temperature, whatever the sampler.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import SolverError
from qcomp.solving.search.expansion import TooMuchWorkError
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.neighbourhoods import Focus, Kind, Moves, kinds_for
from qcomp.solving.search.round_qubo import Place, RoundQubo
from qcomp.solving.search.samplers import Request, Sampler
from qcomp.solving.search.steering import Bandit

# Work stands in for time, so that a run repeats exactly. A core does about ten million a second.
WORK_OF_A_ROUND = 10_000
MOST_BITS = 500
P = {
    "inc": 0.3,
    "decay": 0.002,
    "eta": 0.03,
    "theta": 0.1,
    "work": 1.0,
    "plateau": 0.1,
    "regime": -1,
    "ep": 400,
}


class Leg(NamedTuple):
    """An order to walk on. `best` is the best point of any walk; all better ones are in `box`."""

    work: float
    seconds: float
    calls: float
    best: Array | None
    box: tuple[Array, Array] | None


class Report(NamedTuple):
    """`found` beats the leg's best, and `point` is where the walk stands."""

    found: Array | None
    point: Array
    tally: Counter[str]
    largest: int
    failure: SolverError | None


@dataclass(frozen=True)
class _Style:
    """With `few`, the QUBO favours making one or two moves, for which it is exact."""

    kind: Kind
    bits: int
    few: bool


class Walk:
    def __init__(self, landscape: Landscape, sampler: Sampler, most_bits: int, seed: int) -> None:
        self._landscape, self._sampler = landscape, sampler
        self._random, self._units = np.random.default_rng(seed), landscape.units
        self._focus = Focus(landscape.incidence)
        styles = _styles(landscape, most_bits)
        self._styles = Bandit(styles, [WORK_OF_A_ROUND + each.bits**2 for each in styles])
        self._centres = Bandit(["all broken rows", "one place", "anywhere"])
        self._heats, self._sharpness = Bandit([0.1, 0.3, 1.0]), Bandit([0.1, 0.3, 1.0])
        self._efforts = Bandit([0.3, 1.0])
        self._best: Array | None = None
        self._best_objective = math.inf
        # Running geometric means: of what a small move changes, and of what a good round gains.
        self._small_change = self._usual_gain = 1.0
        self._tally, self._largest = Counter[str](), 0
        self._episode = self._age = 0
        self._go_to(self._units.point_at(self._random.integers(self._units.sizes)))
        self._weights = np.ones(len(landscape.rows))
        self._price = 0.3 / landscape.typical_cost
        self._begin_episode()

    def start_at(self, point: Array) -> None:
        self._go_to(np.append(point, 1.0))

    def go(self, leg: Leg) -> Report:
        self._take_news(leg)
        known, deadline, failure = self._best, time.monotonic() + leg.seconds, None
        try:
            while self._tally["work"] < leg.work and self._tally["rounds"] < leg.calls:
                if time.monotonic() >= deadline:
                    break
                self._round()
        except SolverError as error:
            failure = error
        return self.report(known, failure)

    def report(self, known: Array | None = None, failure: SolverError | None = None) -> Report:
        self._note_if_best(self._place.point, self._place.objective, self._place.misses)
        tally, self._tally = self._tally, Counter()
        found = None if self._best is known else self._best
        return Report(found, self._place.point, tally, self._largest, failure)

    def _take_news(self, leg: Leg) -> None:
        if leg.best is not None:
            place = Place.at(np.append(leg.best, 1.0), self._landscape)
            if place.objective < self._best_objective and not self._age:
                self._go_to(place.point)
            self._best, self._best_objective = place.point, place.objective
        if leg.box is not None:
            self._units = self._landscape.units.within(*leg.box)
            self._go_to(self._place.point)

    def _go_to(self, point: Array) -> None:
        """Or to the nearest point that is still open."""
        self._ranks = self._units.ranks_at(point)
        self._place = Place.at(self._units.point_at(self._ranks), self._landscape)

    def _begin_episode(self) -> None:
        self._episode, self._age = self._episode + 1, 0
        self._regime = P["regime"] if P["regime"] >= 0 else self._episode % 2

    def _round(self) -> None:
        random, style = self._random, self._styles.pick(self._random)
        self._age += 1
        if self._age > P["ep"]:
            self._begin_episode()
        self._note_if_best(self._place.point, self._place.objective, self._place.misses)
        gain, work = 0.0, WORK_OF_A_ROUND / 3
        picked: list[Bandit[Any]] = [self._styles, self._centres]
        try:
            proposal = style.kind(
                self._units, self._ranks, self._free(style.bits), style.bits, random
            )
            moves = Moves.of(proposal, self._units, self._ranks, style.bits)
            if moves.count:
                sharpness = None if style.few else self._sharpness.pick(random)
                qubo = RoundQubo(self._landscape, self._place, moves, self._weights, sharpness)
                gain, work = self._sample_and_move(qubo, moves, style.few)
                picked += [self._heats, self._efforts, *[self._sharpness] * (not style.few)]
                self._reweigh()
        except TooMuchWorkError:
            work = 100 * WORK_OF_A_ROUND
        for bandit in picked:
            bandit.credit(gain, work)
        self._tally.update(work=int(work), tries=1)

    def _free(self, count: int) -> Array:
        random, centre = self._random, self._centres.pick(self._random)
        if centre == "anywhere":
            return self._focus.by_chance(1.0, self._units, count, random)
        broken = self._place.misses.nonzero()[0]
        if centre == "one place" and len(broken):
            broken = broken[random.integers(len(broken), size=1)]
        return self._focus.around(broken, self._units, count, random)

    def _sample_and_move(self, qubo: RoundQubo, moves: Moves, few: bool) -> tuple[float, float]:
        """The gain, for steering, and the work."""
        random, place = self._random, self._place
        matrix = self._price * qubo.costs + qubo.penalties
        changes = np.sort(np.abs(matrix.diagonal()))
        changes = changes[changes > 1e-9 * self._small_change]
        middle = changes[len(changes) // 2] if len(changes) else self._small_change
        if len(changes):
            self._small_change *= (changes[len(changes) // 10] / self._small_change) ** 0.05
        warmth = P["theta"] * (1 if self._regime else 3 * (1 - self._age / P["ep"]) + 0.1)
        bonus = warmth * self._small_change * random.standard_exponential(moves.count)
        hot = middle * self._heats.pick(random)
        matrix = _finished(matrix, bonus, moves.clash[:-1, :-1], hot, 0.7 * middle * few)
        effort = P["work"] * self._efforts.pick(random) * (qubo.work + WORK_OF_A_ROUND)
        cold, seed = 0.05 * min(hot, self._small_change), int(random.integers(1, 2**31))
        reads, work = self._sampler(Request(matrix, effort, hot, cold, seed))
        self._tally.update(rounds=1, reads=len(reads))
        self._largest = max(self._largest, moves.count)
        reads = self._distinct_without_clashes(reads, moves.clash, bonus)
        if not reads.shape[1]:
            return 0.0, WORK_OF_A_ROUND + qubo.work + work
        points, misses, changes = qubo.judge(reads)
        cheapest = np.where(misses.any(axis=1), np.inf, changes).argmin()
        objective = place.objective + changes[cheapest]
        gain = float(self._note_if_best(points[:, cheapest], objective, misses[cheapest]))
        changes = self._price * changes + np.einsum("rc,c->r", misses - place.misses, self._weights)
        with_bonus = changes - np.einsum("kr,k->r", reads, bonus)
        best = with_bonus.argmin()
        if with_bonus[best] < 0:
            self._go_to(points[:, best])
            if changes[best] < -1e-9 * self._small_change:
                ratio = -changes[best] / self._usual_gain
                gain, self._usual_gain = gain + min(ratio**0.5, 3), self._usual_gain * ratio**0.05
            else:
                gain += P["plateau"]
        return gain, WORK_OF_A_ROUND + qubo.work + work

    def _distinct_without_clashes(self, reads: Array, clash: Array, tags: Array) -> Array:
        """A column for each read that makes a move. Of two that clash, the later is dropped."""
        made = np.flatnonzero(reads.any(axis=0))
        earlier, later = clash[made[:, None], made].nonzero()
        if len(earlier):
            earlier, later = made[earlier[earlier < later]], made[later[earlier < later]]
            read, pair = (reads[:, earlier] & reads[:, later]).nonzero()
            reads[read, later[pair]] = False
            self._tally["repaired"] += len(set(read.tolist()))
        sums, first = np.unique(np.einsum("rk,k->r", reads, tags), return_index=True)
        return np.asarray(reads[first[sums > 0]].T, float, order="C")

    def _note_if_best(self, point: Array, objective: float, misses: Array) -> bool:
        if misses.any() or not self._beats_best(objective):
            return False
        self._best, self._best_objective = point.copy(), objective
        return True

    def _beats_best(self, objective: float) -> bool:
        return objective + 1e-13 * abs(objective) < self._best_objective

    def _reweigh(self) -> None:
        place, weights, typical = self._place, self._weights, self._landscape.typical_cost
        if not len(weights):
            return
        is_broken = place.misses > 0
        weights += P["decay"] * (1 - weights)
        weights[is_broken] += P["inc"]
        if self._regime:
            change = -1.0 if self._beats_best(place.objective) else 1.0
        else:
            change = -1.0 if is_broken.any() else 0.2
        price = self._price * math.exp(P["eta"] * change)
        self._price = min(max(price, 1e-2 / typical), 1e3 / typical)


def _styles(landscape: Landscape, most_bits: int) -> list[_Style]:
    units = landscape.units
    useful = max(np.minimum(units.sizes - 1, MOST_BITS).sum(), len(units) ** 2 / 4, 12)
    sizes = sorted({min(size, most_bits) for size in (12, 30, 80, 200, 500) if size < 2.5 * useful})
    return [
        _Style(kind, size, few)
        for (kind, largest), size, few in product(kinds_for(units), sizes, (False, True))
        if size <= (80 if few else largest)
    ]


def _finished(matrix: Array, bonus: Array, clash: Array, hot: float, damping: float) -> Array:
    """With the bonus; a penalty on clashes; and `damping` (t - 1)(t - 2) / 2 for making t moves."""
    diagonal, is_above = matrix.diagonal() - bonus - damping, ~np.tri(len(matrix), dtype=bool)
    matrix = (matrix + damping) * (is_above & ~clash)
    gains = np.minimum(matrix, 0)
    # Undoing a move loses at most this, so no ground state has a clash.
    worth = np.maximum(-diagonal, 0) - gains.sum(axis=0) - gains.sum(axis=1)
    rows, columns = (clash & is_above).nonzero()
    matrix[rows, columns] = np.minimum(worth[rows], worth[columns]) + 3 * hot
    np.fill_diagonal(matrix, diagonal)
    return np.asarray(matrix)
