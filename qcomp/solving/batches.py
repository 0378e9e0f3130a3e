"""Spreads reads over threads. Batches and their seeds never depend on the number of threads."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.support.control import Control
from qcomp.support.cores import available_cores


def in_batches(
    draw: Callable[[int, int], Array], reads: int, batches: int, control: Control
) -> Array:
    """`draw(reads, seed)` gives rows of bits, and releases the interpreter lock while it works."""
    batches = max(1, min(batches, reads))
    sizes = [(reads + at) // batches for at in range(batches)]

    def run(at: int, seed: int) -> Array | None:
        return None if at and control.should_stop() else draw(sizes[at], seed)

    seeds, threads = control.seeds(batches), control.workers or available_cores()
    with control.deferring_interrupts(), ThreadPoolExecutor(threads) as pool:
        jobs = [pool.submit(run, at, seed) for at, seed in enumerate(seeds)]
        with control.hearing_interrupts():  # a progress callback may raise one
            while wait(jobs, timeout=0.1).not_done:
                control.report(sum(size for size, job in zip(sizes, jobs) if job.done()), reads)
    return np.vstack([bits for job in jobs if (bits := job.result()) is not None])
