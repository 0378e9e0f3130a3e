"""Several walks, spread over processes. What each finds does not depend on where it runs."""

from __future__ import annotations

import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from qcomp.columns.arrays import Array
from qcomp.errors import Code, SolverError
from qcomp.solving.search.landscape import Landscape
from qcomp.solving.search.samplers import Sampler
from qcomp.solving.search.walk import Epoch, Report, Walk
from qcomp.support.cores import child_environment


class Team:
    """Walk k runs in process k % `processes`, of which this one is the first.

    The others are plain subprocesses: `multiprocessing` would import the user's script again.
    """

    def __init__(
        self,
        landscape: Landscape,
        sampler: Sampler,
        most_bits: int,
        seeds: list[int],
        processes: int,
    ) -> None:
        self._setting = landscape, sampler, most_bits
        self._seeds, self._processes = seeds, min(processes, len(seeds))
        self._own = [Walk(*self._setting, seed) for seed in seeds[:: self._processes]]
        self._children: list[subprocess.Popen[bytes]] = []
        self._pool = ThreadPoolExecutor(self._processes)
        self._briefed: list[Future[Any]] = []

    def start_processes(self) -> None:
        """They take a second to start, which the first walk need not wait for."""
        for number in range(1 + len(self._children), self._processes):
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", "qcomp.solving.search.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=child_environment(),
            )
            self._children.append(child)
            # Pickled here, since this thread's walk goes on changing what the landscape caches.
            briefing = pickle.dumps((*self._setting, self._seeds[number :: self._processes]))
            self._briefed.append(self._pool.submit(_exchange, child, briefing))

    def is_ready(self) -> bool:
        return len(self._briefed) == self._processes - 1 and all(
            job.done() for job in self._briefed
        )

    def start_at(self, point: Array | None) -> None:
        """Only the first walk starts there. The others hear of it if it is the best."""
        if point is not None:
            self._own[0].start_at(point)

    def go_alone(self, epoch: Epoch) -> list[Report]:
        return [self._own[0].go(epoch)]

    def go(self, epoch: Epoch) -> list[Report]:
        """A report from each walk, in their order."""
        self.start_processes()
        for job in self._briefed:
            job.result()
        jobs = [
            self._pool.submit(_exchange, child, pickle.dumps(epoch)) for child in self._children
        ]
        replies = [[walk.go(epoch) for walk in self._own], *(job.result() for job in jobs)]
        count = self._processes
        return [replies[walk % count][walk // count] for walk in range(len(self._seeds))]

    def last_reports(self) -> list[Report]:
        """Of the walks in this process, whose epoch was cut short."""
        return [walk.report() for walk in self._own]

    def close(self) -> None:
        for child in self._children:
            child.kill()
        self._pool.shutdown()
        for child in self._children:
            with suppress(OSError), child:
                pass


def _exchange(child: subprocess.Popen[bytes], message: bytes) -> Any:
    """Sends a worker one pickled order, and waits for its reply."""
    assert child.stdin and child.stdout
    try:
        child.stdin.write(message)
        child.stdin.flush()
        return pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise SolverError(
            Code.SOLVER_FAILED,
            "a worker process died, perhaps for want of memory",
            note="--jobs 1 uses none",
        ) from None
