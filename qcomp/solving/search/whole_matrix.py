"""The largest neighbourhood of all: the model's own matrix, annealed whole.

Where single flips are sensible moves, as in a cut or a cover, that beats any number of rounds. So
it is tried briefly, and gets twice the work for as long as it keeps up with them.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.search.incumbent import Incumbent
from qcomp.solving.search.rounds import WORK_PER_SECOND
from qcomp.support.control import Control

# A unit of the search's work, in the annealer's visits to a bit.
_VISITS = 8
_FIRST_WORK, _MOST_WORK = 1e6, 6e7
_FEWEST_SWEEPS = 30


class WholeMatrix:
    def __init__(self, model: Model, control: Control) -> None:
        self._model, self._control = model, control
        self._sweep = model.num_variables + model.num_couplers / 8 + 10
        self._work = max(_FIRST_WORK, 2 * _FEWEST_SWEEPS * self._sweep / _VISITS)
        # Handing the matrix to the annealer takes this much, however short the run.
        self._overhead = 5 * model.num_couplers
        self._due, self._runs = float(self._overhead), 0

    @cached_property
    def _setting(self) -> tuple[Any, tuple[float, float]]:
        return bqm_of(self._model.matrix, self._model.offset), temperatures(self._model)

    def is_due(self, work_done: float) -> bool:
        seconds = (self._work + self._overhead) / WORK_PER_SECOND
        return work_done >= self._due and seconds < self._control.seconds_left

    def run(self, incumbent: Incumbent, work_done: float) -> tuple[int, float]:
        """The number of reads, and their work."""
        (bqm, beta), work = self._setting, self._work
        usual = Schedule.fitted(bqm, beta, None, None, None)
        sweeps = int(min(usual.sweeps, work * _VISITS / self._sweep / 2))
        reads = max(2, min(usual.reads, int(work * _VISITS / self._sweep / sweeps)))
        self._runs += 1
        with self._control.share(1) as part:
            part.seed, part.progress = self._control.seeds(self._runs)[-1], None
            bits = anneal(bqm, Schedule(reads, sweeps, beta, usual.pace), part)
        before, reached = incumbent.objective, incumbent.offer(bits)
        keeps_up = before is None or (reached is not None and reached <= before)
        is_ahead = reached is not None and reached != before and keeps_up
        self._work = min(2 * work, max(_MOST_WORK, work))
        pause = (self._work + self._overhead) * (0.25 if is_ahead else 1 if keeps_up else 12)
        self._due = work_done + work + self._overhead + pause
        return len(bits), work + self._overhead
