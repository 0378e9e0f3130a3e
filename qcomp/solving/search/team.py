"""Several walks. What each finds does not depend on the thread that it runs in."""

from __future__ import annotations

import math
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from qcomp.columns.arrays import Array
from qcomp.solving.search.samplers import Sampler
from qcomp.solving.search.walk import Walk


class Team:
    """With our own annealer, walks run side by side. With another `sampler`, each call takes a QUBO
    from every walk."""

    def __init__(self, walks: list[Walk], sampler: Sampler | None, seed: int) -> None:
        self.walks, self._sampler, self._random = walks, sampler, np.random.default_rng(seed)
        self._calls = self._reads = self._largest = 0
        self._is_called_off = False

    @property
    def work(self) -> float:
        return sum(walk.clock for walk in self.walks)

    def total(self, name: str) -> int:
        return sum(getattr(walk.state, name) for walk in self.walks)

    @property
    def calls(self) -> int:
        return self._calls if self._sampler else self.total("rounds")

    @property
    def reads(self) -> int:
        return self._reads if self._sampler else self.calls * self.walks[0].state.reads

    @property
    def largest_qubo(self) -> int:
        return self._largest if self._sampler else max(walk.state.largest for walk in self.walks)

    def go(self, walks: int, threads: int, work: float, seconds: float, most_calls: float) -> None:
        """One epoch of the first so many walks, each for so much work or time."""
        deadline, own = time.monotonic() + seconds, self.walks[:walks]

        def should_stop() -> bool:
            return self._is_called_off or time.monotonic() >= deadline

        if self._sampler:
            ends = [walk.clock + work for walk in own]
            while self._calls < most_calls:
                ready = [walk for walk, end in zip(own, ends) if walk.run(end, should_stop)]
                if not ready:
                    break
                self._call(self._sampler, ready)
            return
        if math.isfinite(most_calls):
            own[0].state.most_rounds = most_calls
        if min(threads, len(own)) == 1:
            for walk in own:
                walk.run(walk.clock + work, should_stop)
            return
        with ThreadPoolExecutor(threads) as pool:
            try:
                list(pool.map(lambda walk: walk.run(walk.clock + work, should_stop), own))
            except BaseException:
                self._is_called_off = True
                raise

    def _call(self, sampler: Sampler, walks: list[Walk]) -> None:
        """Each part of a round is a QUBO of its own, and the lowest of its reads is taken."""
        rounds = [walk.qubo() for walk in walks]
        parts = [_parts_of(matrix, sampler.size) for matrix in rounds]
        matrices = [matrix[each][:, each] for matrix, own in zip(rounds, parts) for each in own]
        every = sampler(matrices, int(self._random.integers(2**31)))
        self._calls, self._reads = self._calls + 1, self._reads + len(every[0])
        self._largest = max(self._largest, *(each.shape[0] for each in matrices))
        lowest = map(_lowest, matrices, every)
        for walk, own in zip(walks, parts):
            walk.take([moves[next(lowest)] for moves in own])


def _parts_of(matrix: sparse.csr_array, size: int) -> list[Array]:
    """Moves that are coupled stay together, as far as they can."""
    if (count := matrix.shape[0]) <= size:
        return [np.arange(count)]
    order = reverse_cuthill_mckee(sparse.csr_array(abs(matrix) + abs(matrix.T)), True)
    return [np.sort(each) for each in np.array_split(order, -(-count // size))]


def _lowest(matrix: sparse.csr_array, reads: Array) -> Array:
    if not len(reads):  # all had a broken chain, and were discarded
        return np.zeros(matrix.shape[0], bool)
    return np.asarray(reads[((reads @ matrix) * reads).sum(axis=1).argmin()], bool)
