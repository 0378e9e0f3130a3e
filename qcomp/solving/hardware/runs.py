"""Runs an embedded model: on a sampler with a structure, or annealed in software."""

from __future__ import annotations

import warnings
from typing import Any

from qcomp.chips.composites import is_chip
from qcomp.chips.embed import embed
from qcomp.chips.embedding import fitted, saved_topology
from qcomp.chips.topologies import topology_of
from qcomp.errors import Code, QcompWarning, SpecError
from qcomp.model.model import Model, Result
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from qcomp.solving.hardware.ranges import worst_overshoot
from qcomp.solving.hardware.service import connected, sample_in_jobs
from qcomp.solving.samplers import nothing_to_sample, with_sampler
from qcomp.support.control import Control

_READS = 1000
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
            reads or _READS,
            sweeps or _SWEEPS,
            settings,
            control,
        )
    with connected(solver, control) as sampler:
        if solver == "qpu":
            return _run_embedded(model, sampler, None, reads or _READS, _SWEEPS, settings, control)
        return with_sampler(model, sampler, {"time_limit": control.time_limit}, given)


def _run_embedded(
    model: Model,
    sampler: Any,
    topology: Any,
    reads: int,
    sweeps: int,
    settings: Settings,
    control: Control,
) -> Result:
    target = topology_of(topology if sampler is None else sampler)
    if settings.embedding is None:
        seconds = max(min(_SECONDS_TO_EMBED, control.seconds_left * 0.75), 0.01)
        embedding = embed(
            model, target, seed=control.seed, time_limit=seconds, workers=control.workers
        )
    else:
        embedding = fitted(settings.embedding, model, target)
    embedded = EmbeddedModel(model, embedding, target, settings)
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
    bits, info = embedded.unembedded(physical)
    return Result.of_bits(
        model,
        name,
        bits,
        info=info | {"simulated": sampler is None},
        discarded=len(physical) - len(bits),
    )
