"""Rounds on a chip, or on its simulation. One clique is embedded, and every QUBO fits into it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.chips.embedding import Embedding
from qcomp.chips.topologies import topology_of
from qcomp.columns.arrays import Array
from qcomp.errors import Code, SolverError
from qcomp.model.model import Model
from qcomp.solving.annealing import Schedule, anneal
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from qcomp.solving.hardware.embed import embed
from qcomp.solving.hardware.service import sample_in_jobs
from qcomp.solving.search.samplers import Request
from qcomp.support.control import Control

_READS = 50
_SWEEPS = 200
# A call costs the same whatever its size, and far more than compiling does.
WORK_OF_A_CALL = 1e6


class Chip:
    """With no `sampler`, the `topology` is annealed in software. It takes `size` bits."""

    def __init__(
        self,
        sampler: Any,
        topology: Any,
        most_bits: int,
        reads: int | None,
        settings: Settings,
        control: Control,
    ) -> None:
        self._sampler, self._settings, self._control = sampler, settings, control
        self._target = topology_of(topology if sampler is None else sampler)
        self._reads = reads or _READS
        self._chains = list(self._clique(most_bits).chains.values())
        self.size, self.name = len(self._chains), self._target.name

    def _clique(self, most_bits: int) -> Embedding:
        """A chip holds a clique of about 0.8 sqrt(couplers) bits. A smaller has shorter chains."""
        size = min(most_bits, max(1, math.isqrt(self._target.graph.number_of_edges()) // 2))
        while True:
            seconds = max(min(30, self._control.seconds_left / 2), 2)
            try:
                return embed(
                    _complete(size),
                    self._target,
                    seed=self._control.seed,
                    time_limit=seconds,
                    tries=1,
                )
            except SolverError as error:
                if error.code != Code.NO_EMBEDDING or size == 1 or self._control.should_stop():
                    raise
                size = size * 2 // 3

    def __call__(self, request: Request) -> tuple[Array, float]:
        model = Model(sparse.csr_array(request.matrix), 0.0)
        embedding = Embedding(dict(zip(model.labels, self._chains)), self.name)
        embedded = EmbeddedModel(model, embedding, self._target, self._settings)
        control = Control(request.seed, workers=self._control.workers)
        if self._sampler is None:
            hot = max(request.hot, 4 * embedded.chain_strength)
            beta = 1 / hot / embedded.scale, 1 / request.cold / embedded.scale
            physical = anneal(embedded.bqm, Schedule(self._reads, _SWEEPS, beta), control)
        else:
            physical = sample_in_jobs(
                self._sampler, embedded, self._reads, self._settings, control, most_jobs=1
            )
        if control.interrupted:
            raise KeyboardInterrupt
        return embedded.unembedded(physical)[0] > 0, WORK_OF_A_CALL


def _complete(size: int) -> Model:
    return Model(sparse.csr_array(np.triu(np.ones((size, size)))), 0.0)
