"""Sends an embedded model to a chip, in as many jobs as its limits call for."""

from __future__ import annotations

import warnings
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from qcomp.chips.connection import without_tokens
from qcomp.chips.ranges import worst_overshoot
from qcomp.columns.arrays import Array
from qcomp.errors import Code, QcompWarning, SolverError, SpecError
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from qcomp.solving.remote import awaited
from qcomp.solving.samples import sampled
from qcomp.support.control import Control

# Used where a solver gives no estimate: more than any published chip takes, in microseconds.
_PROGRAMMING = 50_000
_DELAY_AND_READOUT = 400
# Each spin reversal is a job, and programming a chip takes as long as about a hundred reads.
_REVERSALS, _FEWEST_READS_PER_REVERSAL = 8, 100


def sample_in_jobs(
    sampler: Any,
    embedded: EmbeddedModel,
    reads: int,
    settings: Settings,
    control: Control,
    most_jobs: int | None = None,
) -> Array:
    """As many jobs as the solver's limits call for. If one fails, the earlier reads are kept."""
    properties, name = getattr(sampler, "properties", None) or {}, type(sampler).__name__
    known = getattr(sampler, "parameters", None) or {}
    wishes = {
        "auto_scale": not settings.is_scaled_by_hand,
        "answer_mode": "raw",
        **_checked_times(settings, properties),
    }
    per_job = _reads_per_job(sampler, properties, len(embedded.qubits), settings.times)
    if embedded.reverses_spins and most_jobs is None:
        per_job = min(per_job, max(-(-reads // _REVERSALS), _FEWEST_READS_PER_REVERSAL))
    sizes = [min(per_job, reads - done) for done in range(0, reads, per_job)][:most_jobs]
    batches: list[Array] = []
    for size, seed in zip(sizes, control.seeds(len(sizes))):
        arguments = {
            key: value
            for key, value in (wishes | {"num_reads": size, "seed": seed}).items()
            if key in known
        }
        is_reversed = embedded.reversals(seed)
        bqm = _within_ranges(embedded.with_reversed(is_reversed), embedded.chip, sampler, settings)
        job = partial(sampler.sample, bqm, **arguments)
        try:
            bits, counts = awaited(sampler, partial(sampled, name, job, embedded.qubits))
        except SolverError as error:
            message = without_tokens(error.message, sampler)
            if not batches:
                raise SolverError(error.code, message) from None
            kept = f"kept the {sum(map(len, batches)):,} reads of the jobs before it"
            warnings.warn(
                f"job {len(batches) + 1} of {len(sizes)}: {message}; {kept}",
                QcompWarning,
                stacklevel=6,
            )
            break
        except KeyboardInterrupt:
            if not batches:
                raise
            control.interrupted = True
        else:
            batches.append(np.repeat(bits ^ is_reversed, counts, axis=0))
        control.report(sum(map(len, batches)), reads)
        if control.should_stop():
            break
    return np.vstack(batches)


def _within_ranges(bqm: Any, chip: Any, sampler: Any, settings: Settings) -> Any:
    overshoot, tightest = worst_overshoot(bqm, chip, getattr(sampler, "properties", None) or {})
    if not settings.is_scaled_by_hand:
        bqm.scale((1 - 1e-12) / overshoot)
    elif overshoot > 1:
        name = type(sampler).__name__
        raise SpecError(
            Code.BAD_OPTION,
            f"these scale factors exceed the ranges of {name} {overshoot:.3g} times",
            note=f"the tightest is its `{tightest}`; lower `ising_scale` or `problem_scale`",
        )
    return bqm


def _checked_times(settings: Settings, properties: Any) -> dict[str, float]:
    for name, value in settings.times.items():
        low, high = properties.get(f"{name}_range", (0, np.inf))
        if not isinstance(value, int | float) or not low <= value <= high:
            raise SpecError(
                Code.BAD_OPTION,
                f"`{name}` must be from {low:g} to {high:g} microseconds on this solver",
            )
    return settings.times


def _reads_per_job(sampler: Any, properties: Any, qubits: int, times: dict[str, float]) -> int:
    """Both the number of reads and the run time are limited."""
    most_reads = int(properties.get("num_reads_range", (1, 10**9))[1])
    longest = properties.get("problem_run_duration_range", (0, np.inf))[1]
    fixed = _PROGRAMMING + times.get("programming_thermalization", 1000)
    each = (
        _DELAY_AND_READOUT
        + times.get("annealing_time", 20)
        + times.get("readout_thermalization", 0)
    )
    with suppress(AttributeError, KeyError, TypeError, ValueError):
        one, two = (
            sampler.solver.estimate_qpu_access_time(qubits, num_reads=count, **times)
            for count in (1, 2)
        )
        fixed, each = 2 * one - two, two - one
    return max(1, int(min(most_reads, 0.98 * (longest - fixed) / each)))
