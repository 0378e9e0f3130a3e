"""Runs a sweep's tasks here, on local processes or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from qcomp.errors import Code, SolverError, SpecError
from qcomp.solving.sweeps.row import Task, run_task
from qcomp.support.cores import available_cores

_RESUME = "the finished rows are saved: run the same command again to go on"
# ProcessPoolExecutor refuses more, since Windows can wait for only so many handles at once.
_MOST_ON_WINDOWS = 61


def finished_rows(
    tasks: Sequence[Task], jobs: int | None, scheduler: str | None
) -> Iterator[dict[str, Any]]:
    jobs = min(jobs or available_cores(), len(tasks))
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    if scheduler and tasks:
        return _on_dask(tasks, scheduler)
    return map(run_task, tasks) if jobs <= 1 else _on_processes(tasks, jobs)


def _on_processes(tasks: Sequence[Task], jobs: int) -> Iterator[dict[str, Any]]:
    before = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        for job in as_completed([pool.submit(run_task, task) for task in tasks]):
            yield job.result()
    except BrokenProcessPool:
        raise SolverError(
            Code.SOLVER_FAILED, "a worker process died, perhaps for want of memory", note=_RESUME
        ) from None
    finally:
        for child in set(multiprocessing.active_children()) - before:
            child.terminate()
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait_and_exit() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait_and_exit, daemon=True).start()


def _on_dask(tasks: Sequence[Task], scheduler: str) -> Iterator[dict[str, Any]]:
    try:
        import distributed
    except ImportError:
        note = 'in a checkout: pip install ".[dask]"'
        raise SpecError(
            Code.BAD_OPTION, "--scheduler needs Dask, which is an extra", note=note
        ) from None
    try:
        with distributed.Client(scheduler, timeout=10, set_as_default=False) as client:
            for job in distributed.as_completed(
                client.map(run_task, tasks, pure=False), loop=client.loop
            ):
                yield job.result()
    except Exception as error:
        raise SolverError(
            Code.SOLVER_FAILED, f"the Dask cluster at {scheduler} failed: {error}", note=_RESUME
        ) from None
