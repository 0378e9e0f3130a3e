"""Simulated annealing from dwave-samplers, with effort and temperatures fitted to the model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.model.matrices import couplers_of, ising_fields_of
from qcomp.model.model import Model, compiled_of
from qcomp.solving.batches import in_batches
from qcomp.solving.samples import sampled
from qcomp.support.control import Control

# Work is counted in visits to a bit. A core does about this many a second.
_VISITS_PER_SECOND = 8e7
_MOST_WORK = 1.4e9
_LONGEST_READ = 6e7
_MOST_BITS_KEPT = 10**7
# Over so wide a range of temperatures, the bits freeze before the objective is felt. Then longer
# reads gain little, and more of them gain much.
_RUGGED = 2000
# Otherwise the outcome is settled at the middle temperatures, so cooling slows to this pace there.
_MIDDLE_PACE = 0.4


@dataclass(frozen=True)
class Schedule:
    reads: int
    sweeps: int
    # Inverse temperatures, at the start and at the end.
    beta: tuple[float, float]
    # How fast the middle is crossed, against geometric cooling.
    pace: float = 1.0

    @staticmethod
    def fitted(
        bqm: Any,
        beta: tuple[float, float],
        reads: int | None,
        sweeps: int | None,
        seconds: float | None,
    ) -> Schedule:
        """A small model is done at once, and a large one gets fewer, longer reads."""
        bits, is_rugged = bqm.num_variables, beta[1] > _RUGGED * beta[0]
        sweep = bits + bqm.num_interactions / 8 + 10
        if sweeps is None:
            longest = min(_LONGEST_READ, (seconds or np.inf) * _VISITS_PER_SECOND / 8)
            wanted = max(3 * bits, 100) if is_rugged else max(60 * bits, 500)
            sweeps = int(
                max(min(wanted, longest / sweep, max(1000, _MOST_WORK / (reads or 1) / sweep)), 10)
            )
        work = min(_MOST_WORK, (1e6 if is_rugged else 1e5) * bits**2)
        reads = reads or max(8, int(min(work / (sweeps * sweep), _MOST_BITS_KEPT / bits)))
        return Schedule(reads, sweeps, beta, 1.0 if is_rugged else _MIDDLE_PACE)

    def betas(self) -> Array:
        """One for each sweep. The last is the coldest, even if it is the only one."""
        hot, cold = self.beta
        time = np.linspace(1, -1, self.sweeps)[::-1]
        progress = (1 + self.pace * time + (1 - self.pace) * time**5) / 2
        return np.asarray(hot * (cold / hot) ** progress)


def temperatures(model: Model) -> tuple[float, float]:
    objective = compiled_of(model).layout.flat.objective
    costs = objective.coefficients.floats() * model.scale
    weights = [each.weights for each in model.penalties.values()]
    return temperatures_of(model.matrix, np.concatenate([costs, *weights]))


def temperatures_of(matrix: sparse.csr_array, costs: Array) -> tuple[float, float]:
    """Inverse temperatures: hot enough to cross a typical barrier, and cold enough to feel the
    smallest of the `costs`, which are the objective's coefficients and the weights."""
    rows, columns, values = couplers_of(matrix)
    barriers = np.abs(ising_fields_of(matrix, 0)[0]) + np.sqrt(
        sum(np.bincount(ends, (values / 4) ** 2, matrix.shape[0]) for ends in (rows, columns))
    )
    if not barriers.any():
        return 1.0, 1.0
    costs = np.abs(costs)
    costs = costs[costs > 0] if costs.any() else barriers[barriers > 0]
    hot, cold = 2 / np.quantile(barriers[barriers > 0], 0.9), 24 / np.quantile(costs, 0.1)
    return float(min(hot, cold / 16)), float(cold)


def anneal(bqm: Any, schedule: Schedule, control: Control) -> Array:
    from dwave.samplers import SimulatedAnnealingSampler

    spins, variables = bqm.change_vartype("SPIN", inplace=False), list(bqm.variables)
    betas = schedule.betas()

    def draw(reads: int, seed: int) -> Array:
        def sample() -> Any:
            return SimulatedAnnealingSampler().sample(
                spins,
                beta_schedule_type="custom",
                beta_schedule=betas,
                num_reads=reads,
                num_sweeps=schedule.sweeps,
                seed=seed,
                interrupt_function=control.should_stop,
            )

        bits, _ = sampled("the annealer", sample, variables)
        return bits

    visits = schedule.reads * schedule.sweeps * len(variables)
    return in_batches(draw, schedule.reads, int(np.clip(visits / 2e7, 2, 64)), control)
