"""A model's place on a chip: its chains, and how strongly each is held together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.chips.embedding import Embedding
from qcomp.chips.topologies import Topology
from qcomp.chips.wiring import Ising, Wiring
from qcomp.columns.arrays import Array

# A chain is at least so many times as strong as its largest coupling.
_MARGIN = 1.3


@dataclass(frozen=True, eq=False)
class Placement:
    topology: Topology
    chains: Sequence[Sequence[Any]]
    # Every chain's strength is multiplied by this. Tuning changes it.
    chain_factor: float = 1.0

    @cached_property
    def wiring(self) -> Wiring:
        return Wiring(self.chains, self.topology.graph)

    def embedding(self, labels: Sequence[str]) -> Embedding:
        chains = {label: list(chain) for label, chain in zip(labels, self.chains)}
        return Embedding(chains, self.topology.name, self.topology.graph)

    def for_matrix(self, matrix: sparse.csr_array) -> Placement | None:
        """Itself, if its chains have every coupler of this matrix too."""
        return self if self.wiring.fits(matrix) else None

    def with_chain_factor(self, factor: float) -> Placement:
        changed = replace(self, chain_factor=factor)
        vars(changed)["wiring"] = self.wiring
        return changed

    def strengths(self, problem: Ising, means: Array) -> Array:
        """By bit, in the units of the Ising form. A chain must hold against its largest coupling,
        and against the spread of what all its neighbours' spins add up to."""
        spread = np.sqrt(problem.couplings.power(2) @ (1 - means**2))
        return np.asarray(self.chain_factor * np.maximum(_MARGIN * problem.strongest, spread))
