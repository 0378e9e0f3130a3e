"""Runs an embedded model: on a sampler with a structure, or annealed in software."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qcomp.chips.composites import is_chip
from qcomp.chips.connection import connected
from qcomp.chips.embedding import fitted, saved_topology
from qcomp.chips.placement import Placement
from qcomp.chips.ranges import worst_overshoot
from qcomp.chips.topologies import Topology, topology_of
from qcomp.errors import Code, QcompWarning, SolverError, SpecError
from qcomp.model.model import Model, Result
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.hardware.chains import MOST_TILES, EmbeddedModel, Settings
from qcomp.solving.hardware.embed import embed
from qcomp.solving.hardware.service import sample_in_jobs
from qcomp.solving.hardware.simulation import NoisyChip
from qcomp.solving.samplers import nothing_to_sample, with_sampler
from qcomp.support.control import Control

_READS, _FEWEST_READS_OF_TILES = 1000, 100
_SWEEPS = 1000
_SECONDS_TO_EMBED = 60


def run_on_hardware(
    model: Model,
    solver: Any,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    control: Control,
    given: dict[str, Any],
) -> Result:
    if solver == "simulate":
        return _simulate(model, reads, sweeps, topology, control, Settings.of(given))
    has_chip = solver == "qpu" or is_chip(solver)
    saved = saved_topology(given.get("embedding"))
    topology = saved if topology is None and solver == "anneal" else topology
    if (topology is not None) != (solver == "anneal") or not (
        has_chip or solver in ("anneal", "hybrid")
    ):
        note = (
            "a topology is simulated by the annealer; a QPU has its own, and other solvers have "
            "none"
        )
        raise SpecError(Code.BAD_OPTION, "this solver and topology do not go together", note=note)
    settings = Settings.of({} if solver == "hybrid" else given)
    topology = None if topology is None else topology_of(topology)
    if not model.num_variables:
        return nothing_to_sample(model)
    if solver not in ("qpu", "hybrid"):
        return _run_embedded(
            model,
            solver if has_chip else None,
            topology,
            reads,
            sweeps or _SWEEPS,
            settings,
            control,
        )
    with connected(solver, control) as sampler:
        if solver == "qpu":
            return _run_embedded(model, sampler, None, reads, _SWEEPS, settings, control)
        return with_sampler(model, sampler, {"time_limit": control.time_limit}, given)


def _simulate(
    model: Model,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    control: Control,
    settings: Settings,
) -> Result:
    if topology is None and model._placement is None:
        note = "compile it with a chip as its target, or give a topology"
        raise SpecError(Code.BAD_OPTION, "there is no chip to simulate", note=note)
    chip = (
        model._placement.topology
        if topology is None and model._placement
        else topology_of(topology)
    )
    if not model.num_variables:
        return nothing_to_sample(model)
    return _run_embedded(model, NoisyChip(chip, sweeps, control), chip, reads, 0, settings, control)


def placement_on(model: Model, chip: Topology) -> Placement | None:
    """The model's own chains, if they fit this chip."""
    if model._placement is None or model._placement.topology is chip:
        return model._placement
    with suppress(SolverError):
        fitted(model._placement.chains, model, chip)
        return replace(model._placement, topology=chip)
    return None


def _run_embedded(
    model: Model,
    sampler: Any,
    topology: Any,
    reads: int | None,
    sweeps: int,
    settings: Settings,
    control: Control,
) -> Result:
    target = topology_of(sampler if topology is None else topology)
    placement = placement_on(model, target) if settings.embedding is None else None
    if placement:
        embedding = placement.embedding(model.labels)
    elif settings.embedding is None:
        seconds = max(min(_SECONDS_TO_EMBED, control.seconds_left * 0.75), 0.01)
        embedding = embed(
            model, target, seed=control.seed, time_limit=seconds, workers=control.workers
        )
    else:
        embedding = fitted(settings.embedding, model, target)
    if model._placement and not placement:
        chains = list(embedding.chains.values())
        placement = Placement(target, chains, model._placement.chain_factor)
    # Annealing with no noise, on the chip's graph alone, gains nothing from copies.
    embedded = EmbeddedModel(
        model, embedding, target, settings, placement, 1 if sampler is None else MOST_TILES
    )
    reads = reads or max(_READS // embedded.tiles, _FEWEST_READS_OF_TILES)
    overshoot = 1.0
    if not settings.is_scaled_by_hand:
        properties = getattr(sampler, "properties", None) or {}
        overshoot, _ = worst_overshoot(embedded.bqm, target.graph, properties)
    if warning := embedded.precision_warning(overshoot):
        warnings.warn(warning, QcompWarning, stacklevel=5)
    if sampler is None:
        hot, cold = temperatures(model)
        beta = min(hot, 0.25 / embedded.chain_strength) / embedded.scale, cold / embedded.scale
        physical = anneal(embedded.bqm, Schedule(reads, sweeps, beta), control)
        name = f"a simulation: annealing in software on {target.name}"
    else:
        physical, name = sample_in_jobs(sampler, embedded, reads, settings, control), target.name
        name = sampler.name if isinstance(sampler, NoisyChip) else name
    bits, info = embedded.unembedded(physical)
    return Result.of_bits(
        model,
        name,
        bits,
        info=info | {"simulated": sampler is None or isinstance(sampler, NoisyChip)},
        discarded=len(physical) * embedded.tiles - len(bits),
    )
