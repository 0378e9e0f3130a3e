"""A chip in software, with the errors and the temperature of a real one."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.chips.ranges import COUPLING_ERROR, FIELD_ERROR, TEMPERATURE
from qcomp.chips.topologies import Topology
from qcomp.solving.annealing import Schedule, anneal
from qcomp.support.control import Control

_SWEEPS = 500
_HOTTEST = 8.0
# Errors drift, so they are drawn anew after so many reads.
_READS_PER_ERROR = 25


class NoisyChip:
    """A sampler for problems on spins that are within the chip's ranges already. It flips one qubit
    at a time, so long chains hinder it more than they do a chip."""

    def __init__(self, topology: Topology, sweeps: int | None, control: Control) -> None:
        self.parameters: dict[str, Any] = {"num_reads": [], "seed": []}
        self.properties = topology.ranges
        self.name = f"a simulation of {topology.name}, with noise and temperature"
        self._sweeps, self._control = sweeps or _SWEEPS, control

    def sample(self, bqm: Any, num_reads: int, seed: int) -> Any:
        import dimod

        random, qubits = np.random.default_rng(seed), list(bqm.variables)
        fields, (rows, columns, couplings), _ = bqm.to_numpy_vectors(qubits)
        parts: list[Any] = []
        for done in range(0, num_reads, _READS_PER_ERROR):
            if parts and self._control.should_stop():
                break
            felt = dimod.BinaryQuadraticModel.from_numpy_vectors(
                random.normal(fields, FIELD_ERROR),
                (rows, columns, random.normal(couplings, COUPLING_ERROR)),
                0,
                dimod.SPIN,
            )
            reads = min(_READS_PER_ERROR, num_reads - done)
            schedule = Schedule(reads, self._sweeps, (1 / _HOTTEST, 1 / TEMPERATURE))
            control = Control(int(random.integers(2**31)), workers=self._control.workers)
            parts.append(anneal(felt, schedule, control))
            self._control.interrupted |= control.interrupted
        return dimod.SampleSet.from_samples((np.vstack(parts), qubits), dimod.BINARY, 0)
