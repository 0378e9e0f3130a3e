"""What reads a round's QUBO: the annealer, tabu search, or any dimod sampler."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.errors import SolverError
from qcomp.model.matrices import bqm_of
from qcomp.solving.remote import awaited, without_tokens
from qcomp.solving.samples import sampled

_MOST_READS = 200
_READS_OF_OTHERS = 10
# As much as a few dozen rounds of our own, since another sampler's pace is not known.
_WORK_OF_OTHERS = 1e5


class Request(NamedTuple):
    """An upper-triangular matrix, and hints: the work to spend, and the temperatures that suit."""

    matrix: Array
    work: float
    hot: float
    cold: float
    seed: int


class Sampler(Protocol):
    def __call__(self, request: Request) -> tuple[Array, float]:
        """A row of bits for each read, and the work that they took."""


@dataclass(frozen=True)
class Annealer:
    """Each read starts with no move made. dwave-samplers' kernel is called directly, since making
    a model and a sample set for it would take longer than the annealing does."""

    reads: int | None = None
    sweeps: int = 25

    def __call__(self, request: Request) -> tuple[Array, float]:
        from dwave.samplers.sa.simulated_annealing import simulated_annealing

        matrix, size = request.matrix, len(request.matrix)
        rows, columns = (matrix != 0).nonzero()
        above = rows != columns
        rows, columns = rows[above], columns[above]
        couplings = matrix[rows, columns] / 4
        fields = np.bincount(rows, couplings, size) + np.bincount(columns, couplings, size)
        betas = (request.hot / request.cold) ** (np.arange(self.sweeps, 0, -1) / -self.sweeps)
        each = 0.3 * self.sweeps * (size + len(rows) / 50)
        reads = self.reads or int(min(max(request.work / each, 2), _MOST_READS))
        spins, _ = simulated_annealing(
            *(reads, matrix.diagonal() / 2 + fields, rows, columns, couplings),
            *(1, betas / request.cold, request.seed, np.full((reads, size), -1, np.int8)),
            *(False, "Metropolis", None),
        )
        return spins > 0, reads * each + len(rows)


@dataclass(frozen=True)
class Tabu:
    reads: int | None = None

    def __call__(self, request: Request) -> tuple[Array, float]:
        from dwave.samplers import TabuSampler

        size, reads = len(request.matrix), self.reads or 2
        settings = {
            "num_reads": reads,
            "timeout": 10**6,  # limited by work instead, so that a seed repeats
            "num_restarts": 0,
            "coefficient_z_first": 1,
            "lower_bound_z": 50 * size + int(request.work),
        }
        bits, _ = AnySampler(TabuSampler(), settings)(request)
        return bits, reads * (request.work + size**2)


@dataclass(frozen=True)
class AnySampler:
    """`settings` go to every call. So does a seed, if the sampler knows one."""

    sampler: Any
    settings: dict[str, Any] = field(default_factory=dict)
    work: float = _WORK_OF_OTHERS

    def __call__(self, request: Request) -> tuple[Array, float]:
        known = getattr(self.sampler, "parameters", None) or {}
        wishes = {"num_reads": _READS_OF_OTHERS, "seed": request.seed}
        arguments = {key: value for key, value in wishes.items() if key in known} | self.settings
        matrix = sparse.csr_array(request.matrix)
        job = partial(self.sampler.sample, bqm_of(matrix, 0.0), **arguments)
        name, variables = type(self.sampler).__name__, range(len(request.matrix))
        try:
            bits, _ = awaited(self.sampler, partial(sampled, name, job, variables))
        except SolverError as error:
            raise SolverError(error.code, without_tokens(error.message, self.sampler)) from None
        if len(bits) > _MOST_READS:
            energies = ((bits @ matrix) * bits).sum(axis=1)
            bits = bits[np.argsort(energies, kind="stable")[:_MOST_READS]]
        return bits > 0, self.work
