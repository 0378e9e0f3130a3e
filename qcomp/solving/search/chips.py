"""Rounds on a chip, or on its simulation. One call holds many small QUBOs, each on its own clique
and at its own scale."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qcomp.chips.embedding import Embedding
from qcomp.chips.placement import Placement
from qcomp.chips.topologies import topology_of
from qcomp.chips.wiring import Ising
from qcomp.columns.arrays import Array
from qcomp.model.model import Model
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from qcomp.solving.hardware.service import sample_in_jobs
from qcomp.solving.hardware.simulation import NoisyChip
from qcomp.solving.search.tiles import cliques_on
from qcomp.solving.search.tuning import TUNING
from qcomp.support.control import Control

_READS = 50
# What a bit that is settled anyway keeps of its lead, against the median gain of a move.
_MARGIN = 0.7


class Chip:
    """With no `sampler`, the `topology` is simulated, with noise."""

    def __init__(
        self,
        sampler: Any,
        topology: Any,
        most_bits: float,
        reads: int | None,
        settings: Settings,
        control: Control,
    ) -> None:
        self._target = topology_of(topology if sampler is None else sampler)
        self._sampler = NoisyChip(self._target, None, control) if sampler is None else sampler
        self._reads, self._settings, self._control = reads or _READS, settings, control
        self._cliques = cliques_on(
            self._target, int(min(most_bits, TUNING.bits_of_a_tile)), control
        )
        self.width, self.size = len(self._cliques), len(self._cliques[0])
        self.name = self._target.name

    def __call__(self, matrices: list[sparse.csr_array], seed: int) -> list[Array]:
        sizes = [each.shape[0] for each in matrices]
        chains = [chain for clique, size in zip(self._cliques, sizes) for chain in clique[:size]]
        placement = Placement(self._target, chains)
        whole = sparse.csr_array(sparse.block_diag([narrowed(each.toarray()) for each in matrices]))
        whole.eliminate_zeros()
        model = Model(_evenly_scaled(whole, placement), 0.0)
        embedding = Embedding(dict(zip(model.labels, chains)), self.name)
        embedded = EmbeddedModel(model, embedding, self._target, self._settings, placement, 1)
        control = Control(seed, workers=self._control.workers)
        physical = sample_in_jobs(self._sampler, embedded, self._reads, self._settings, control, 1)
        if control.interrupted:
            raise KeyboardInterrupt
        return np.split(embedded.unembedded(physical)[0] > 0, np.cumsum(sizes)[:-1], axis=1)


def narrowed(matrix: Array) -> Array:
    """With the same lowest reads, and entries of more even size, so that noise hides less.

    A coupler need only outweigh what the weaker of its bits could gain. A field need only outweigh
    the couplers that oppose it.
    """
    fields, upper = matrix.diagonal(), np.triu(matrix, 1)
    gains = -fields[fields < 0] if (fields < 0).any() else abs(fields)
    margin = _MARGIN * float(np.median(gains)) or 1.0
    couplers = upper + upper.T
    help_given = -np.minimum(couplers, 0).sum(axis=1)
    is_hopeless = fields > help_given
    couplers[is_hopeless] = couplers[:, is_hopeless] = 0
    potential = np.maximum(help_given - fields, 0)
    couplers = np.minimum(couplers, np.minimum.outer(potential, potential) + margin)
    least = -np.maximum(couplers, 0).sum(axis=1) - margin
    fields = np.clip(fields, least, help_given * ~is_hopeless + margin)
    return np.asarray(np.triu(couplers) + np.diag(fields))


def _evenly_scaled(matrix: sparse.csr_array, placement: Placement) -> sparse.csr_array:
    """A chip scales all that it is given at once. So first each set of coupled bits is made to
    fill the same range: that of its chains' strength, or of its qubits' fields."""
    problem = Ising.of(matrix)
    strengths = placement.strengths(problem, problem.mean_spins())
    reach = np.maximum(strengths, abs(problem.fields) / placement.wiring.lengths)
    count, component = connected_components(matrix, directed=False)
    widest = np.zeros(count)
    np.maximum.at(widest, component, reach)
    scales = 1 / np.where(widest > 0, widest, 1)[component]
    return sparse.csr_array(sparse.diags_array(scales) @ matrix)
