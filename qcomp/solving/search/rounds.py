"""A point, and the rounds that move it: propose moves, compile them, sample, judge, and step.

A round's best read is taken if it lowers the objective plus the weighted misses. Each move gets a
random bonus first, which lets the point climb as if it had a temperature, whatever the sampler.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.solving.search.expansion import TooMuchWorkError
from qcomp.solving.search.landscape import Evaluation, Landscape
from qcomp.solving.search.neighbourhoods import (
    Focus,
    Kind,
    Moves,
    Origin,
    kinds_for,
    other_values,
)
from qcomp.solving.search.round_qubo import RoundQubo
from qcomp.solving.search.samplers import Request, Sampler
from qcomp.solving.search.steering import Bandit
from qcomp.solving.search.tuning import TUNING
from qcomp.solving.search.units import Units

# Work stands in for time, so that a run repeats exactly. A core does about this much.
WORK_PER_SECOND = 1e7
MOST_BITS = 500


@dataclass(eq=False)
class WalkState:
    """What the rounds of one walk have in common. `best` is the best feasible point known."""

    landscape: Landscape
    units: Units
    focus: Focus
    sampler: Sampler
    most_bits: int
    random: Generator
    best: Array | None = None
    best_objective: float = math.inf
    tally: Counter[str] = field(default_factory=Counter)
    largest: int = 0

    def is_beaten_by(self, objective: float) -> bool:
        return objective + 1e-13 * abs(objective) < self.best_objective

    def note(self, point: Array, objective: float, misses: Array) -> bool:
        """Whether the point is a new best."""
        if not self.is_beaten_by(objective) or misses.any():
            return False
        self.best, self.best_objective = point.copy(), objective
        return True


class Weighting(NamedTuple):
    """The objective's `price`, and the rows' `weights`; without these, no row may break.

    The mean bonus of a move is `temperature` times what a small move changes.
    """

    price: float
    weights: Array | None
    temperature: float


@dataclass(frozen=True)
class _Style:
    """With `few`, the QUBO favours making one or two moves, for which it is exact."""

    kind: Kind
    bits: int
    few: bool


class Rounds:
    def __init__(self, shared: WalkState, point: Array, efforts: Sequence[float]) -> None:
        """Sets up a bandit for each choice that a round has: its style, which is a kind and a
        number of moves; where it frees units; how hot the sampler starts; how narrow the parabolas
        of crowded rows are; and the sampler's effort, which is its work for each unit of the rest
        of a round."""
        self._shared = shared
        styles = _styles(shared.units, shared.most_bits)
        landscape = shared.landscape
        size = len(point) + landscape.incidence.nnz / 2 + landscape.quadratic.nnz / 20
        # The work of a round, however few its moves are.
        self._overhead = TUNING.work_of_a_round + size
        self._most_judged = 2 + int(TUNING.work_of_judging / size)
        self._styles = Bandit(styles, [self._overhead + each.bits**2 for each in styles])
        self._centres = Bandit(["all broken rows", "one place", "anywhere"])
        self._heats, self._sharpness = Bandit(TUNING.heats), Bandit(TUNING.sharpnesses)
        self._efforts = Bandit(efforts)
        # Running geometric means: of what a small move changes, and of what a good round gains.
        self._small_change = self._usual_gain = 1.0
        self.go_to(point)

    def go_to(self, point: Array) -> None:
        """Stands at this point. A value that bounds have ruled out is replaced by the nearest that
        is left."""
        shared = self._shared
        self._ranks = shared.units.ranks_at(point)
        self.place = Evaluation.at(shared.units.point_at(self._ranks), shared.landscape)
        shared.note(self.place.point, self.place.objective, self.place.misses)

    def run_one(self, weighting: Weighting) -> float | None:
        """One round. The result is by how much the weighted objective rose, or None if no step was
        taken.

        Bandits pick where to free units and which style of moves to offer. A style may favour
        making only one or two moves, and then has no parabolas; otherwise one more bandit picks how
        sharp they are. Each bandit that had a say is credited with the round's gain and work.
        """
        shared, random = self._shared, self._shared.random
        style, centre = self._styles.pick(random), self._centres.pick(random)
        picked: list[Bandit[Any]] = [self._styles, self._centres]
        if (
            np.count_nonzero(self.place.misses) > TUNING.many_broken_rows
            and random.random() < TUNING.share_of_repairs
        ):
            style = _Style(other_values, shared.most_bits, few=False)
            centre, picked = "all broken rows", []
        rise, gain, work, best = None, 0.0, self._overhead / 3, shared.best
        try:
            free = self._free_units(centre, style.bits)
            origin = Origin(shared.units, self._ranks, self.place.gradient, free)
            moves = Moves.of(style.kind(origin, style.bits, random), origin, style.bits)
            if moves.count:
                sharpness = None if style.few else self._sharpness.pick(random)
                weights = (
                    np.ones(len(self.place.sums))
                    if weighting.weights is None
                    else weighting.weights
                )
                qubo = RoundQubo(shared.landscape, self.place, moves, weights, sharpness)
                reads, bonus, work = self._sample(qubo, moves, weighting, style.few)
                rise = self._step(qubo, reads, bonus, weighting) if reads.shape[1] else None
                work += self._overhead + qubo.work
                gain = self._gain(rise) + (shared.best is not best)
                picked += [self._heats, self._efforts, *[self._sharpness] * (not style.few)]
        except TooMuchWorkError:
            work = TUNING.work_of_a_failed_round + self._overhead
        for bandit in picked:
            bandit.credit(gain, work)
        shared.tally["work"] += int(work)
        shared.tally["tries"] += 1
        return rise

    def _free_units(self, centre: str, count: int) -> Array:
        """Up to `count` units that may move in this round: near all broken rows, near one of them,
        or anywhere with equal chances. If no row is broken, "near" means near a random unit."""
        focus, units, random = self._shared.focus, self._shared.units, self._shared.random
        if centre == "anywhere":
            return focus.by_chance(1.0, units, count, random)
        broken = self.place.misses.nonzero()[0]
        if centre == "one place" and len(broken):
            broken = broken[random.integers(len(broken), size=1)]
        return focus.around(broken, units, count, random)

    def _sample(
        self, qubo: RoundQubo, moves: Moves, weighting: Weighting, few: bool
    ) -> tuple[Array, Array, float]:
        """A column for each distinct read, each move's bonus, and the sampler's work."""
        shared, random = self._shared, self._shared.random
        matrix = weighting.price * qubo.costs
        if weighting.weights is None:
            middle = self._typical_of(matrix.diagonal(), qubo.penalties.diagonal() <= 0)
            matrix += qubo.penalties * (middle * random.uniform(*TUNING.weights_while_feasible))
        else:
            matrix += qubo.penalties
            middle = self._typical_of(matrix.diagonal(), True)
        bonus = (
            weighting.temperature * self._small_change * random.standard_exponential(moves.count)
        )
        hot = middle * self._heats.pick(random)
        matrix = _finished(matrix, bonus, moves.clash[:-1, :-1], hot, TUNING.damping * middle * few)
        effort = self._efforts.pick(random) * (qubo.work + self._overhead)
        cold, seed = TUNING.last_heat * min(hot, self._small_change), int(random.integers(1, 2**31))
        reads, work = shared.sampler(Request(matrix, effort, hot, cold, seed))
        shared.tally["rounds"] += 1
        shared.tally["reads"] += len(reads)
        shared.tally["repaired"] += _drop_clashes(reads, moves.clash)
        shared.largest = max(shared.largest, moves.count)
        # Random bonuses add up differently for different reads.
        totals, first = np.unique(np.einsum("rk,k->r", reads, bonus), return_index=True)
        reads, most = reads[first[totals > 0]], self._most_judged
        if len(reads) > most:
            energies = ((sparse.csr_array(reads) @ matrix) * reads).sum(axis=1)
            reads = reads[energies.argsort(kind="stable")[:most]]
        return np.asarray(reads.T, float, order="C"), bonus, work

    def _typical_of(self, changes: Array, counts: Array | bool) -> float:
        """The median size of the changes that count, or of all. The small ones are noted."""
        sizes = np.abs(changes)
        matters = sizes > 1e-9 * self._small_change
        is_counted = matters & counts
        sizes = np.sort(sizes[is_counted if is_counted.any() else matters])
        if not len(sizes):
            return self._small_change
        if is_counted.any():
            self._small_change *= (
                sizes[len(sizes) // 10] / self._small_change
            ) ** TUNING.adaptation
        return float(sizes[len(sizes) // 2])

    def _step(
        self, qubo: RoundQubo, reads: Array, bonus: Array, weighting: Weighting
    ) -> float | None:
        """Judges the reads by the program itself, and notes the cheapest feasible one. Then steps
        to the read that is lowest with its bonus, if that is below zero. The result is as for
        `run_one`."""
        place = self.place
        points, misses, costs = qubo.judge(reads)
        rises = np.where(misses.any(axis=1), np.inf, costs)
        cheapest = rises.argmin()
        self._shared.note(points[:, cheapest], place.objective + costs[cheapest], misses[cheapest])
        rises *= weighting.price
        if weighting.weights is not None:
            penalties = np.einsum("rc,c->r", misses - place.misses, weighting.weights)
            rises = weighting.price * costs + penalties
        with_bonus = rises - np.einsum("kr,k->r", reads, bonus)
        best = with_bonus.argmin()
        if with_bonus[best] >= 0:
            return None
        self.go_to(points[:, best])
        return float(rises[best]) if abs(rises[best]) > 1e-9 * self._small_change else 0.0

    def _gain(self, rise: float | None) -> float:
        """What a round was worth, for steering. Any step is worth a little."""
        if rise is None or rise >= 0:
            return TUNING.worth_of_a_step * (rise is not None)
        ratio = -rise / self._usual_gain
        self._usual_gain *= ratio**TUNING.adaptation
        return float(min(ratio**0.5, TUNING.most_worth))


def _styles(units: Units, most_bits: int) -> list[_Style]:
    """Each kind of move that these units allow, in each size of round that they can fill."""
    useful = max(np.minimum(units.sizes - 1, MOST_BITS).sum(), len(units) ** 2 / 4, 12)
    sizes = sorted({min(size, most_bits) for size in TUNING.sizes_of_rounds if size < 2.5 * useful})
    return [
        _Style(kind, size, few)
        for (kind, largest), size, few in product(kinds_for(units), sizes, (False, True))
        if size <= (TUNING.most_bits_for_few_moves if few else largest)
    ]


def _finished(matrix: Array, bonus: Array, clash: Array, hot: float, damping: float) -> Array:
    """With the bonus; a penalty on clashes; and `damping` (t - 1)(t - 2) / 2 for making t moves."""
    diagonal, is_above = matrix.diagonal() - bonus - damping, ~np.tri(len(matrix), dtype=bool)
    clash = clash & is_above
    matrix += damping
    matrix *= is_above ^ clash
    if clash.any():
        gains = np.minimum(matrix, 0)
        # Undoing a move loses at most this, so no ground state has a clash.
        worth = np.maximum(-diagonal, 0) - gains.sum(axis=0) - gains.sum(axis=1) + 3 * hot
        matrix += clash * np.minimum(worth[:, None], worth)
    np.fill_diagonal(matrix, diagonal)
    return matrix


def _drop_clashes(reads: Array, clash: Array) -> int:
    """Of two moves that clash, the later is not made. Gives the number of reads so repaired."""
    made = np.flatnonzero(reads.any(axis=0))
    earlier, later = (made[each] for each in clash[made[:, None], made].nonzero())
    earlier, later = earlier[earlier < later], later[earlier < later]
    read, pair = (reads[:, earlier] & reads[:, later]).nonzero()
    reads[read, later[pair]] = False
    return len(set(read.tolist()))
