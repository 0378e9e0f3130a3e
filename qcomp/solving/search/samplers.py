"""What reads a round, if not the kernel's own annealer: tabu search, or any dimod sampler."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from scipy import sparse

from qcomp.chips.connection import without_tokens
from qcomp.columns.arrays import Array
from qcomp.errors import SolverError
from qcomp.model.matrices import bqm_of
from qcomp.solving.remote import awaited
from qcomp.solving.samples import sampled

_READS_OF_OTHERS = 10


class Sampler(Protocol):
    @property
    def width(self) -> int:
        """How many QUBOs one call can take."""

    @property
    def size(self) -> int:
        """The most bits of each."""

    def __call__(self, matrices: list[sparse.csr_array], seed: int) -> list[Array]:
        """For each upper-triangular matrix, a row of bits for each read."""


@dataclass(frozen=True)
class AnySampler:
    """`settings` go to every call. So does a seed, if the sampler knows one."""

    sampler: Any
    size: int
    settings: dict[str, Any] = field(default_factory=dict)
    width: int = 1

    def __call__(self, matrices: list[sparse.csr_array], seed: int) -> list[Array]:
        (matrix,), known = matrices, getattr(self.sampler, "parameters", None) or {}
        wishes = {"num_reads": _READS_OF_OTHERS, "seed": seed}
        arguments = {key: value for key, value in wishes.items() if key in known} | self.settings
        job = partial(self.sampler.sample, bqm_of(matrix, 0.0), **arguments)
        name, variables = type(self.sampler).__name__, range(matrix.shape[0])
        try:
            bits, _ = awaited(self.sampler, partial(sampled, name, job, variables))
        except SolverError as error:
            raise SolverError(error.code, without_tokens(error.message, self.sampler)) from None
        return [bits > 0]


def tabu(size: int, reads: int | None) -> AnySampler:
    """Limited by work and not by time, so that a seed repeats."""
    from dwave.samplers import TabuSampler

    limits = {
        "timeout": 10**6,
        "num_restarts": 0,
        "coefficient_z_first": 1,
        "lower_bound_z": 10_000,
    }
    return AnySampler(TabuSampler(), size, {"num_reads": reads or 1, **limits})
