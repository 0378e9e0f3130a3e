"""D-Wave's service, through the user's own Ocean configuration. Tokens stay out of all text."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import Code, QcompWarning, SolverError, SpecError
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from qcomp.solving.hardware.ranges import worst_overshoot
from qcomp.solving.remote import awaited, without_tokens
from qcomp.solving.samples import sampled
from qcomp.support.control import Control

# Used where a solver gives no estimate: more than any published chip takes, in microseconds.
_PROGRAMMING = 50_000
_DELAY_AND_READOUT = 400
_SECONDS_TO_CLOSE = 0.2


@contextmanager
def connected(solver: str, control: Control | None = None) -> Iterator[Any]:
    """The default `qpu` or `hybrid` sampler, closed afterwards."""
    import dwave.system

    try:
        sampler = (
            dwave.system.DWaveSampler() if solver == "qpu" else dwave.system.LeapHybridSampler()
        )
    except Exception as error:
        cause = without_tokens(f"{type(error).__name__}: {error}")
        if "token" in cause.lower() and isinstance(error, ValueError):
            cause = "no API token is configured"
        note = (
            "`dwave setup` stores a token; `--solver anneal --topology pegasus:16` needs no account"
        )
        raise SolverError(
            Code.NO_ACCESS, f"cannot use a D-Wave {solver} solver: {cause}", note=note
        ) from None
    is_interrupted = False
    try:
        yield sampler
    except KeyboardInterrupt:
        is_interrupted = True
        raise
    except SolverError as error:
        raise SolverError(
            error.code, without_tokens(error.message, sampler), note=error.note
        ) from None
    finally:
        if is_interrupted or (control and control.interrupted):
            _abandon(sampler)
        else:
            with suppress(Exception):
                sampler.close()


def _abandon(sampler: Any) -> None:
    """A sampler's `close` waits for its jobs. Its client can be told not to, but even then it
    finishes the request that it is making, so that is left to a thread."""

    def close() -> None:
        with suppress(Exception):
            sampler.client.close(wait=False)
        with suppress(Exception):
            sampler.close()

    closing = threading.Thread(target=close, daemon=True)
    closing.start()
    closing.join(_SECONDS_TO_CLOSE)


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
    bqm = embedded.bqm.copy()
    overshoot, tightest = worst_overshoot(bqm, embedded.chip, properties)
    if not settings.is_scaled_by_hand:
        bqm.scale((1 - 1e-12) / overshoot)
    elif overshoot > 1:
        raise SpecError(
            Code.BAD_OPTION,
            f"these scale factors exceed the ranges of {name} {overshoot:.3g} times",
            note=f"the tightest is its `{tightest}`; lower `ising_scale` or `problem_scale`",
        )
    per_job = _reads_per_job(sampler, properties, len(embedded.qubits), settings.times)
    sizes = [min(per_job, reads - done) for done in range(0, reads, per_job)][:most_jobs]
    batches: list[Array] = []
    for size, seed in zip(sizes, control.seeds(len(sizes))):
        arguments = {
            key: value
            for key, value in (wishes | {"num_reads": size, "seed": seed}).items()
            if key in known
        }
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
            batches.append(np.repeat(bits, counts, axis=0))
        control.report(sum(map(len, batches)), reads)
        if control.should_stop():
            break
    return np.vstack(batches)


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
