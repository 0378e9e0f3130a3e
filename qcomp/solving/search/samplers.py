"""What reads a round's QUBO: the annealer, tabu search, or any dimod sampler."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from qcomp.chips.connection import without_tokens
from qcomp.columns.arrays import Array
from qcomp.errors import SolverError
from qcomp.model.matrices import bqm_of
from qcomp.solving.remote import awaited
from qcomp.solving.samples import sampled

_MOST_READS = 200
_READS_OF_OTHERS = 10
# As much as a few dozen rounds of our own, since another sampler's pace is not known.
_WORK_OF_OTHERS = 1e5

# The fields; and the two ends and the value of each coupling.
Ising = tuple[Array, Array, Array, Array]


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
    """Each read starts with no move made."""

    reads: int | None = None
    sweeps: int = 25

    def __call__(self, request: Request) -> tuple[Array, float]:
        matrix, size = request.matrix, len(request.matrix)
        rows, columns = (matrix != 0).nonzero()
        above = rows != columns
        rows, columns = rows[above], columns[above]
        couplings = matrix[rows, columns] / 4
        fields = np.bincount(rows, couplings, size) + np.bincount(columns, couplings, size)
        betas = (request.hot / request.cold) ** (np.arange(self.sweeps, 0, -1) / -self.sweeps)
        each = 0.3 * self.sweeps * (size + len(rows) / 50)
        reads = self.reads or int(min(max(request.work / each, 2), _MOST_READS))
        ising = matrix.diagonal() / 2 + fields, rows, columns, couplings
        anneal = _by_kernel if _has_kernel() else _by_public_call
        spins = anneal(ising, reads, betas / request.cold, request.seed)
        return spins > 0, reads * each + len(rows)


def _by_kernel(ising: Ising, reads: int, betas: Array, seed: int) -> Array:
    """Making a model and a sample set for dwave-samplers takes longer than the annealing does."""
    from dwave.samplers.sa.simulated_annealing import simulated_annealing

    start = np.full((reads, len(ising[0])), -1, np.int8)
    spins, _ = simulated_annealing(reads, *ising, 1, betas, seed, start, False, "Metropolis", None)
    return np.asarray(spins)


def _by_public_call(ising: Ising, reads: int, betas: Array, seed: int) -> Array:
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    fields, *couplers = ising
    samples = SimulatedAnnealingSampler().sample(
        dimod.BinaryQuadraticModel.from_numpy_vectors(fields, couplers, 0, dimod.SPIN),
        num_reads=reads,
        beta_schedule_type="custom",
        beta_schedule=betas,
        seed=seed,
        initial_states=np.full((reads, len(fields)), -1, np.int8),
    )
    return np.asarray(samples.record.sample[:, np.argsort(list(samples.variables))])


@cache
def _has_kernel() -> bool:
    """The kernel is no public part of dwave-samplers, so it must first solve a known problem."""
    ising = np.array([-3.0, 0, 0]), np.array([0, 1]), np.array([1, 2]), np.array([2.0, -1])
    try:
        spins = _by_kernel(ising, 2, np.geomspace(0.1, 50, 200), 1)
    except Exception:
        return False
    return bool(spins.tolist() == [[1, -1, -1]] * 2)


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
