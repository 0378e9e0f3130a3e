"""What reads a candidate's matrix: a sampler that takes any, or a chip."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.chips.composites import is_chip, with_its_chip
from qcomp.chips.connection import connected
from qcomp.chips.topologies import Topology, topology_of
from qcomp.columns.arrays import Array
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.model.model import Model
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from qcomp.solving.hardware.service import sample_in_jobs
from qcomp.solving.hardware.simulation import NoisyChip
from qcomp.solving.solve import solve_under
from qcomp.support.control import Control

SAMPLERS = ("anneal", "tabu", "qpu")
_SWEEPS = 1000
# Copies on a chip give more reads for the budget, but each read must be judged.
_MOST_TILES = 12


@dataclass(frozen=True)
class Reader:
    sampler: Any
    name: str
    # If the sampler is a chip, every model that it reads must have its place on this.
    chip: Topology | None = None

    def read(self, model: Model, reads: int, control: Control) -> Array:
        """A row of bits for each read. A chip gives one for each copy of the model too."""
        if self.chip is None:
            sweeps = _SWEEPS if self.sampler == "anneal" else None
            found = solve_under(control, model, self.sampler, reads, sweeps, None, {})._reads
            return np.repeat(found.bits, found.occurrences, axis=0)
        embedding, settings = model.embedding, Settings()
        assert embedding
        embedded = EmbeddedModel(
            model, embedding, self.chip, settings, model._placement, _MOST_TILES
        )
        physical = sample_in_jobs(self.sampler, embedded, reads, settings, control)
        if control.interrupted:
            raise KeyboardInterrupt
        return embedded.unembedded(physical)[0]


@contextmanager
def reader_for(model: Model, sampler: Any, reads: int, control: Control) -> Iterator[Reader]:
    """A connection to a service stays open for as long as the reader is in use."""
    sampler = with_its_chip("anneal" if sampler is None else sampler, for_many_problems=True)
    if isinstance(sampler, str) and sampler == "qpu":
        with connected("qpu", control) as chip:
            yield _paid(chip, reads)
    elif isinstance(sampler, str) and sampler == "anneal" and model._placement:
        noisy = NoisyChip(model._placement.topology, None, control)
        yield Reader(noisy, noisy.name, model._placement.topology)
    elif isinstance(sampler, str) and sampler in SAMPLERS:
        yield Reader(sampler, "simulated annealing" if sampler == "anneal" else "tabu search")
    elif hasattr(sampler, "sample") or hasattr(sampler, "sample_poly"):
        is_paid = is_chip(sampler) or hasattr(sampler, "client")
        yield _paid(sampler, reads) if is_paid else Reader(sampler, type(sampler).__name__)
    elif sampler == "hybrid":
        note = "it gives one read a call, and does its own tuning"
        raise SpecError(Code.BAD_OPTION, "the hybrid solver cannot guide `tune`", note=note)
    else:
        note = (
            did_you_mean(sampler, SAMPLERS)
            or f"it is {listing(SAMPLERS, 'or')}, or a dimod sampler"
        )
        raise SpecError(Code.BAD_OPTION, f"there is no sampler {sampler!r}", note=note)


def _paid(sampler: Any, reads: int) -> Reader:
    chip = topology_of(sampler) if is_chip(sampler) else None
    name = chip.name if chip else type(sampler).__name__
    logging.getLogger("qcomp").warning(
        f"tuning will ask {name} for at most {reads:,} reads, in about a hundred calls; "
        "--reads changes that"
    )
    return Reader(sampler, name, chip)
