"""A model spread over chains, as in Dinneen and Wang's Appendix D, and the way back from them."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from qcomp.chips.embedding import Embedding
from qcomp.chips.lattice import tiles_of
from qcomp.chips.placement import Placement
from qcomp.chips.ranges import COUPLING_ERROR
from qcomp.chips.topologies import Topology
from qcomp.chips.wiring import Ising, Wiring
from qcomp.columns.arrays import Array, starts_of
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.model.machine_facts import typical_cost
from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model, compiled_of
from qcomp.support.control import positive

TREATMENTS = ("vote", "discard", "minimize")
# A share of Ocean's default strength; benchmarks/chain_strength.py measures the alternatives.
CHAIN_FACTOR = 0.7
# More copies of a small model would add little but the time to decode their reads.
MOST_TILES = 64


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
    """`bqm` is over the qubits' spins. It is the model's Ising form times `scale`, with chains.

    With a `placement` it is made as well as we can: a strength for each chain, fields that spare
    the chains, up to `most_tiles` copies, and spin reversals. Otherwise it is made as Ocean does.
    """

    def __init__(
        self,
        model: Model,
        embedding: Embedding,
        target: Topology,
        settings: Settings,
        placement: Placement | None = None,
        most_tiles: int = MOST_TILES,
    ) -> None:
        self._model, self._embedding, self._settings = model, embedding, settings
        self.chip, self.reverses_spins = target.graph, placement is not None
        chains = list(embedding.chains.values())
        self._wiring = wiring = placement.wiring if placement else Wiring(chains, target.graph)
        problem, self.scale = Ising.of(model.matrix), 1.0
        means = problem.mean_spins() if placement else None
        if settings.is_scaled_by_hand:
            largest = float(np.abs(np.append(problem.fields, problem.couplings.data)).max()) or 1.0
            self.scale = (settings.ising_scale or 1.0) * (settings.problem_scale or 0.9) / largest
            strengths = np.full(len(chains), 1 / self.scale)
        elif placement and means is not None and not settings.chain_strength:
            strengths = placement.strengths(problem, means)
        else:
            strengths = np.full(len(chains), settings.chain_strength or _usual_strength(model))
        held = strengths[wiring.lengths > 1]
        self.chain_strength = float((held if len(held) else strengths).max()) or 1.0
        fields, couplers, values = wiring.spread(problem, strengths, means)
        tiles = tiles_of(target.graph, wiring.qubits, couplers, most_tiles if placement else 1)
        self.tiles, self.qubits = len(tiles), [qubit for tile in tiles for qubit in tile]
        self._fields, self._values = (np.tile(self.scale * x, len(tiles)) for x in (fields, values))
        self._couplers = np.hstack([couplers + at * len(fields) for at in range(len(tiles))])

    @cached_property
    def bqm(self) -> Any:
        return self.with_reversed(np.zeros(len(self.qubits), bool))

    def reversals(self, seed: int) -> Array:
        """Flags for the qubits whose spins one job is to reverse, which evens out a chip's biases.
        A chain goes as a whole, since only negative couplers have the extended range."""
        chains = np.random.default_rng(seed).random((self.tiles, len(self._wiring.lengths))) < 0.5
        return np.asarray(chains[:, self._wiring.owner].ravel() & self.reverses_spins)

    def with_reversed(self, flags: Array) -> Any:
        import dimod

        signs = 1 - 2 * flags
        couplings = *self._couplers, self._values * signs[self._couplers].prod(axis=0)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self._fields * signs, couplings, 0, dimod.SPIN, variable_order=self.qubits
        )

    def precision_warning(self, overshoot: float) -> str | None:
        on_chip = typical_cost(compiled_of(self._model)) / 2 * self.scale / overshoot
        if on_chip >= COUPLING_ERROR:
            return None
        return (
            f"on a chip a typical term of the objective would be {on_chip:.2g}, "
            f"below its precision of about {COUPLING_ERROR}; "
            "lower weights (-O1), shorter chains or smaller coefficients would help"
        )

    def unembedded(self, bits: Array) -> tuple[Array, dict[str, Any]]:
        """From reads of the qubits to reads of the model, with figures on the broken chains."""
        lengths, starts = self._wiring.lengths, starts_of(self._wiring.lengths)
        bits = bits.reshape(-1, starts[-1])
        ones = np.add.reduceat(bits, starts[:-1], axis=1, dtype=np.int32)
        is_broken, logical = (ones > 0) & (ones < lengths), 2 * ones >= lengths
        if self._settings.chain_breaks == "discard":
            logical = logical[~is_broken.any(axis=1)]
        elif self._settings.chain_breaks == "minimize":
            logical = self._by_least_energy(bits, starts)
        tiles = {"tiles": self.tiles} if self.reverses_spins else {}
        return logical.astype(np.int8), tiles | {
            "topology": self._embedding.topology,
            "physical_qubits": self._embedding.num_qubits,
            "max_chain": self._embedding.max_chain,
            "chain_strength": self.chain_strength,
            "chain_break_fraction": float(is_broken.mean()),
            "reads_with_breaks": float(is_broken.any(axis=1).mean()),
        }

    def _by_least_energy(self, bits: Array, starts: Array) -> Array:
        from dwave.embedding.chain_breaks import MinimizeEnergy

        chains = [list(range(first, end)) for first, end in pairwise(starts.tolist())]
        logical = bqm_of(self._model.matrix, 0).change_vartype("SPIN", inplace=False)
        treat = MinimizeEnergy(logical, dict(enumerate(chains)))
        spins, _ = treat(2 * bits.astype(np.int8) - 1, chains)
        return np.asarray(np.reshape(spins, (-1, len(chains))) > 0)


def _usual_strength(model: Model) -> float:
    from dwave.embedding.chain_strength import uniform_torque_compensation

    logical = bqm_of(model.matrix, 0).change_vartype("SPIN", inplace=False)
    return CHAIN_FACTOR * float(uniform_torque_compensation(logical))
