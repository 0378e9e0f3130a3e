"""A model spread over chains, as in Dinneen and Wang's Appendix D, and the way back from them."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from qcomp.chips.embedding import Embedding
from qcomp.chips.topologies import Topology
from qcomp.columns.arrays import Array
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model, compiled_of
from qcomp.support.control import positive

TREATMENTS = ("vote", "discard", "minimize")
# A share of Ocean's default strength; benchmarks/chain_strength.py measures the alternatives.
CHAIN_FACTOR = 0.7
# About how finely a chip sets a field or a coupling, as a share of the range of couplings.
_PRECISION = 0.01


@dataclass(frozen=True)
class Settings:
    """`chain_strength` is in the units of the model's Ising form. Appendix D sets it by its two
    scale factors instead: `ising_scale` is the largest entry, and `problem_scale` multiplies all
    but the chain couplers, which stay at -1. Times are in microseconds."""

    embedding: Any = None
    chain_strength: float | None = None
    chain_breaks: str = "vote"
    ising_scale: float | None = None
    problem_scale: float | None = None
    annealing_time: float | None = None
    programming_thermalization: float | None = None
    readout_thermalization: float | None = None

    @staticmethod
    def of(given: dict[str, Any]) -> Settings:
        names = [each.name for each in fields(Settings)]
        for name in given.keys() - set(names):
            note = did_you_mean(name, names) or f"the settings are {listing(names)}"
            raise SpecError(Code.BAD_OPTION, f"there is no setting `{name}`", note=note)
        settings = Settings(**given)
        for name in ("chain_strength", "ising_scale", "problem_scale", "annealing_time"):
            positive(name, getattr(settings, name))
        if settings.chain_breaks not in TREATMENTS:
            raise SpecError(
                Code.BAD_OPTION,
                f"`chain_breaks` is {listing(TREATMENTS, 'or')}, not {settings.chain_breaks!r}",
            )
        if settings.chain_strength and settings.is_scaled_by_hand:
            raise SpecError(
                Code.BAD_OPTION,
                "the two scale factors fix the chain strength: give them or it, not both",
            )
        return settings

    @property
    def is_scaled_by_hand(self) -> bool:
        return self.ising_scale is not None or self.problem_scale is not None

    @property
    def times(self) -> dict[str, float]:
        names = ("annealing_time", "programming_thermalization", "readout_thermalization")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


class EmbeddedModel:
    """`bqm` is over the qubits' spins. It is the model's Ising form times `scale`, with chains."""

    def __init__(
        self, model: Model, embedding: Embedding, target: Topology, settings: Settings
    ) -> None:
        from dwave.embedding import embed_bqm
        from dwave.embedding.chain_strength import uniform_torque_compensation

        self._model, self._embedding, self._settings = model, embedding, settings
        self._logical = logical = bqm_of(model.matrix, model.offset).change_vartype(
            "SPIN", inplace=False
        )
        self._chains = dict(enumerate(embedding.chains.values()))
        linear, (_, _, couplings), _ = logical.to_numpy_vectors()
        largest = float(np.abs(np.append(linear, couplings)).max(initial=0)) or 1.0
        if settings.is_scaled_by_hand:
            self.scale = (settings.ising_scale or 1.0) * (settings.problem_scale or 0.9) / largest
            self.chain_strength = 1 / self.scale
        else:
            usual = CHAIN_FACTOR * float(uniform_torque_compensation(logical))
            self.scale, self.chain_strength = 1.0, float(settings.chain_strength or usual)
        self.bqm = embed_bqm(
            logical, self._chains, target.graph.adj, chain_strength=self.chain_strength
        )
        self.bqm.scale(self.scale)
        self.bqm.offset = 0
        self.qubits, self.chip = list(self.bqm.variables), target.graph

    def precision_warning(self, overshoot: float) -> str | None:
        costs = np.abs(compiled_of(self._model).layout.flat.objective.coefficients.floats())
        on_chip = float(np.median(costs)) / 2 * self.scale / overshoot if len(costs) else np.inf
        if on_chip >= _PRECISION:
            return None
        return (
            f"on a chip a typical term of the objective would be {on_chip:.2g}, "
            f"below its precision of about {_PRECISION}; "
            "lower weights (-O1), shorter chains or smaller coefficients would help"
        )

    def unembedded(self, bits: Array) -> tuple[Array, dict[str, Any]]:
        """From reads of the qubits to reads of the model, with figures on the broken chains."""
        from dwave.embedding import chain_breaks

        column = {qubit: at for at, qubit in enumerate(self.qubits)}
        chains = [[column[qubit] for qubit in chain] for chain in self._chains.values()]
        spins, broken = 2 * bits.astype(np.int8) - 1, chain_breaks.broken_chains(bits, chains)
        treatments = {"vote": chain_breaks.majority_vote, "discard": chain_breaks.discard}
        treat = treatments.get(self._settings.chain_breaks) or chain_breaks.MinimizeEnergy(
            self._logical, dict(enumerate(chains))
        )
        logical, _ = treat(spins, chains)
        return (np.reshape(logical, (-1, len(chains))) > 0).astype(np.int8), {
            "topology": self._embedding.topology,
            "physical_qubits": self._embedding.num_qubits,
            "max_chain": self._embedding.max_chain,
            "chain_strength": self.chain_strength,
            "chain_break_fraction": float(broken.mean()),
            "reads_with_breaks": float(broken.any(axis=1).mean()),
        }
