"""What a run may use: time, cores and a seed; and how it reports progress or is stopped."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from qcomp.errors import Code, SpecError
from qcomp.support.signals import deferring_interrupts


def positive(name: str, value: Any, whole: bool = False) -> None:
    """Refuse an option that is given, but is not a number above zero."""
    if value is not None and not (
        isinstance(value, Integral if whole else Real) and float(value) > 0
    ):
        kind = "whole number" if whole else "number"
        raise SpecError(Code.BAD_OPTION, f"`{name}` must be a {kind} above zero, not {value!r}")


@dataclass(eq=False)
class Control:
    seed: int | None = None
    time_limit: float | None = None
    workers: int | None = None
    # Called with the work done and the work planned.
    progress: Callable[[int, int], None] | None = None
    interrupted: bool = False
    # If given, CP-SAT makes just one run, of so much of its own measure of work. A unit of that
    # takes about a second, and is the same on any machine.
    brief_work: float | None = None
    # When the time limit began to count, by `time.monotonic`.
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        positive("time_limit", self.time_limit)
        positive("workers", self.workers, whole=True)
        if self.seed is not None and not (isinstance(self.seed, Integral) and int(self.seed) >= 0):
            raise SpecError(
                Code.BAD_OPTION, f"`seed` must be a whole number, zero or more, not {self.seed!r}"
            )

    @property
    def seconds_left(self) -> float:
        return (
            math.inf
            if self.time_limit is None
            else self.started + self.time_limit - time.monotonic()
        )

    def should_stop(self) -> bool:
        return self.interrupted or self.seconds_left <= 0

    @property
    def why_stopped(self) -> str | None:
        if self.interrupted:
            return "it was interrupted"
        return "the time limit was reached" if self.should_stop() else None

    @contextmanager
    def share(
        self, fraction: float, most_seconds: float = math.inf, least_seconds: float = 1e-9
    ) -> Iterator[Control]:
        """A control for one step, with a part of the time that is left."""
        left = max(self.seconds_left, 1e-9)
        seconds = min(max(fraction * left, least_seconds), most_seconds, left)
        limit = max(seconds, 1e-9) if math.isfinite(seconds) else None
        part = replace(self, time_limit=limit, started=time.monotonic())
        try:
            yield part
        finally:
            self.interrupted |= part.interrupted

    @contextmanager
    def hearing_interrupts(self) -> Iterator[None]:
        """Ctrl-C ends this step alone, so that what was found before it is kept."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True

    def deferring_interrupts(self) -> AbstractContextManager[None]:
        """For waiting on threads: Ctrl-C only sets `interrupted`, which they are to watch."""
        return deferring_interrupts(lambda: setattr(self, "interrupted", True))

    def seeds(self, count: int) -> list[int]:
        """Below 2^31, which is what dwave-samplers accepts."""
        entropy = None if self.seed is None else int(self.seed)
        return list((np.random.SeedSequence(entropy).generate_state(count) >> 1).tolist())

    def report(self, done: int, planned: int) -> None:
        if self.progress:
            self.progress(done, planned)
