"""Tabu search from dwave-samplers, limited by work so that a seed repeats."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import Code, SolverError
from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model
from qcomp.solving.batches import in_batches
from qcomp.solving.samples import sampled
from qcomp.support.control import Control

# It holds the matrix densely, several times over.
_MOST_BITS = 5000
_MOST_WORK = 3e9
# Of the settings tried on tours and assignments, these did best for the work.
_RESTARTS = 3
_TENURE = 8


def tabu_search(model: Model, reads: int | None, control: Control) -> Array:
    from dwave.samplers import TabuSampler

    size = model.num_variables
    if size > _MOST_BITS:
        message = (
            f"tabu search needs a dense matrix, and {size:,} bits are more than its {_MOST_BITS:,}"
        )
        raise SolverError(
            Code.SOLVER_FAILED, message, note="use the annealer, which is the default"
        )
    bqm, updates = bqm_of(model.matrix, model.offset), 3000 * size

    def draw(count: int, seed: int) -> Array:
        def sample() -> Any:
            return TabuSampler().sample(
                bqm,
                num_reads=count,
                seed=seed,
                timeout=int(1000 * np.clip(control.seconds_left / count, 0.001, 1e6)),
                tenure=min(_TENURE, size // 4),
                num_restarts=_RESTARTS,
                coefficient_z_first=1,
                coefficient_z_restart=1,
                lower_bound_z=updates,
            )

        bits, _ = sampled("tabu search", sample, range(size))
        return bits

    per_read = updates * (_RESTARTS + 1) + size**2 * 10
    reads = reads or int(np.clip(min(_MOST_WORK, 1e5 * size**2) / per_read, 8, 4000))
    return in_batches(draw, reads, max(2, int(reads * per_read / 2e7)), control)
