"""Candidates with their reads so far, and which of them is better.

A user keeps the best of many reads, so a read is worth more the fewer of all reads beat it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.model.model import Model, compiled_of
from qcomp.program.batch import whole_values
from qcomp.program.flat import Role
from qcomp.program.rows import Rows
from qcomp.solving.tuning.readers import Reader
from qcomp.support.control import Control

# A read that so many others beat is worth half as much as the best.
_HALF_WORTH = 4
# An infeasible read only shows the way, however few others are better.
_WORTH_IF_INFEASIBLE = 1 / 4


class OutOfReads(Exception):
    """Or out of time."""


class Batch(NamedTuple):
    """By read. `misses` has a line for each lowered row: how far its sum is above its limits, or,
    with a minus, below them."""

    is_feasible: Array
    # The objective, or for an infeasible read the number of broken rows.
    costs: Array
    misses: Array


@dataclass(eq=False)
class Candidate:
    model: Model
    # The lowered rows, over the bits as they were made.
    rows: Rows
    batches: list[Batch] = field(default_factory=list)

    @property
    def best(self) -> float:
        """Its lowest objective; infinite if it has had no feasible read."""
        return min(float(e.costs[e.is_feasible].min(initial=np.inf)) for e in self.batches)


class Trials:
    """Spends the budget of reads, and remembers how good each read was."""

    def __init__(self, reader: Reader, reads: int, control: Control) -> None:
        self.reader, self.planned, self.spent, self._control = reader, reads, 0, control
        self._random = np.random.default_rng(control.seed)
        self._all: list[Batch] = []

    @property
    def left(self) -> int:
        return self.planned - self.spent

    def run(self, candidate: Candidate, reads: int) -> Batch:
        if (reads := min(reads, self.left)) < 1 or self._control.should_stop():
            raise OutOfReads
        self.spent += reads
        control = Control(int(self._random.integers(2**31)), workers=self._control.workers)
        batch = _judged(candidate, self.reader.read(candidate.model, reads, control))
        for batches in (candidate.batches, self._all):
            batches.append(batch._replace(misses=np.zeros(0)))
        self._control.report(self.spent, self.planned)
        return batch

    def merits(self, candidates: Sequence[Candidate]) -> list[float]:
        """The mean worth of each one's reads, among all reads so far."""
        pool = _Pool(self._all)
        return [float(pool.worth(each.batches).mean()) for each in candidates]

    def race(self, candidates: list[Candidate], reads: int) -> Candidate:
        """Successive halving: each round gives its share of the reads to those still in."""
        rounds = math.ceil(math.log2(len(candidates)))
        while len(candidates) > 1:
            for each in candidates:
                self.run(each, max(reads // rounds // len(candidates), 1))
            order = np.argsort(-np.array(self.merits(candidates)), kind="stable")
            candidates = [candidates[at] for at in order[: (len(order) + 1) // 2]]
        return candidates[0]


def lead_in_errors(challenger: Sequence[Batch], holder: Sequence[Batch]) -> float:
    """By how many standard errors the challenger's reads are worth more."""
    pool = _Pool([*challenger, *holder])
    new, old = pool.worth(challenger), pool.worth(holder)
    error = math.sqrt(np.append(new, old).var() * (1 / len(new) + 1 / len(old)))
    return float(new.mean() - old.mean()) / error if error > 1e-9 else 0.0


def joined(batches: Sequence[Batch]) -> tuple[Array, Array]:
    """The flags and the costs of all their reads."""
    return (
        np.concatenate([each.is_feasible for each in batches]),
        np.concatenate([each.costs for each in batches]),
    )


class _Pool:
    def __init__(self, batches: Sequence[Batch]) -> None:
        is_feasible, costs = joined(batches)
        self._objectives, self._broken = np.sort(costs[is_feasible]), np.sort(costs[~is_feasible])

    def worth(self, batches: Sequence[Batch]) -> Array:
        is_feasible, costs = joined(batches)
        better = np.where(
            is_feasible,
            np.searchsorted(self._objectives, costs - 1e-12 * np.abs(costs)),
            len(self._objectives) + np.searchsorted(self._broken, costs),
        )
        return np.where(is_feasible, 1, _WORTH_IF_INFEASIBLE) / (1 + better / _HALF_WORTH)


def _judged(candidate: Candidate, bits: Array) -> Batch:
    compiled, rows = compiled_of(candidate.model), candidate.rows
    layout, judgement = compiled.layout, compiled.judge(bits)
    size = layout.codebook.size
    own = bits[:, :size] if layout.position is None else bits[:, layout.position[:size]]
    sums = whole_values(rows.sums, own.T.astype(np.int64))
    misses = np.maximum(sums - rows.upper[:, None], 0) * rows.upper_binds[:, None]
    misses -= np.maximum(rows.lower[:, None] - sums, 0) * rows.lower_binds[:, None]
    # Decoding passes over some misses, such as a second option. Those of helpers and walls still
    # let the energy cheat on the objective.
    is_inner = layout.lowered.rows_with(Role.HELPER, Role.WALL)
    misses *= is_inner[:, None] | ~judgement.feasible
    costs = np.where(judgement.feasible, judgement.objective, np.count_nonzero(misses, axis=0))
    return Batch(judgement.feasible, costs, misses)
