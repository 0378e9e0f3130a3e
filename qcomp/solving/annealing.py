"""Simulated annealing from dwave-samplers, with effort and temperatures fitted to the model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.model import Model
from qcomp.solving.batches import in_batches
from qcomp.solving.control import Control
from qcomp.solving.samples import sampled

# Work is counted in visits to a bit. A core does about this many a second.
_VISITS_PER_SECOND = 1e8
_MOST_WORK = 2.5e9
_LONGEST_READ = 4e7


@dataclass(frozen=True)
class Schedule:
    reads: int
    sweeps: int
    # Inverse temperatures, at the start and at the end.
    beta: tuple[float, float]


def effort(
    bits: int, couplers: int, reads: int | None, sweeps: int | None, seconds: float
) -> tuple[int, int]:
    """A small model is done at once, and a large one gets fewer, longer reads."""
    sweep = bits + couplers / 8 + 10
    if sweeps is None:
        longest = min(_LONGEST_READ, seconds * _VISITS_PER_SECOND / 8)
        sweeps = int(max(min(max(30 * bits, 1000), longest / sweep), 10))
        sweeps = (
            sweeps if reads is None else min(sweeps, max(1000, int(_MOST_WORK / (reads * sweep))))
        )
    work = min(_MOST_WORK, 2e5 * bits**2)
    return reads or int(np.clip(work / (sweeps * sweep), 8, 4000)), sweeps


def temperatures(model: Model) -> tuple[float, float]:
    """Hot enough to cross a typical barrier, and cold enough to feel the smallest cost."""
    rows, columns, values = model._couplers()
    barriers = np.abs(model._ising_fields()[0]) + np.sqrt(
        sum(np.bincount(ends, (values / 4) ** 2, model.num_variables) for ends in (rows, columns))
    )
    if not barriers.any():
        return 1.0, 1.0
    objective = model._decoder.layout.flat.objective
    weights = [each.weights for each in model.penalties.values()]
    costs = np.abs(np.concatenate([objective.coefficients.floats(), *weights]))
    costs = costs[costs > 0] if costs.any() else barriers[barriers > 0]
    hot, cold = 0.5 / np.quantile(barriers[barriers > 0], 0.9), 16 / np.quantile(costs, 0.1)
    return float(min(hot, cold / 16)), float(cold)


def anneal(bqm: Any, schedule: Schedule, control: Control) -> Array:
    from dwave.samplers import SimulatedAnnealingSampler

    spins, variables = bqm.change_vartype("SPIN", inplace=False), list(bqm.variables)

    def draw(reads: int, seed: int) -> Array:
        def sample() -> Any:
            return SimulatedAnnealingSampler().sample(
                spins,
                beta_range=schedule.beta,
                num_reads=reads,
                num_sweeps=schedule.sweeps,
                seed=seed,
                interrupt_function=control.should_stop,
            )

        bits, _ = sampled("the annealer", sample, variables)
        return bits

    visits = schedule.reads * schedule.sweeps * len(variables)
    return in_batches(draw, schedule.reads, int(np.clip(visits / 2e7, 2, 64)), control)
