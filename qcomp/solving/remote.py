"""Samplers that run on a service: their limits, and waiting for their answers."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from qcomp.errors import Code, SpecError
from qcomp.model.model import Model

_Answer = TypeVar("_Answer")


def check_hybrid_limits(sampler: Any, model: Model, time_limit: float | None) -> None:
    """Ocean's sampler uploads the whole model before the service checks any of its maxima."""
    properties = getattr(sampler, "properties", None) or {}
    sizes = {"variables": model.num_variables, "biases": model.num_variables + model.num_couplers}
    for kind, size in sizes.items():
        most = properties.get(f"maximum_number_of_{kind}") or math.inf
        if size > most:
            raise SpecError(
                Code.BAD_OPTION,
                f"the hybrid solver takes at most {most:,} {kind}, and this model has {size:,}",
                note=f"the limit is its `maximum_number_of_{kind}`; "
                "a higher -O or another encoding may make the model smaller",
            )
    if time_limit is None:
        return
    longest = 3600 * (properties.get("maximum_time_limit_hrs") or math.inf)
    if time_limit > longest:
        raise SpecError(
            Code.BAD_OPTION,
            f"the hybrid solver takes a time limit of at most {longest:g} s, not {time_limit:g} s",
            note="the limit is its `maximum_time_limit_hrs`",
        )
    shortest = sampler.min_time_limit(model.to_bqm()) if hasattr(sampler, "min_time_limit") else 0
    if time_limit < shortest:
        raise SpecError(
            Code.BAD_OPTION,
            f"the hybrid solver needs a time limit of at least {shortest:g} s for this model",
        )


def awaited(sampler: Any, job: Callable[[], _Answer]) -> _Answer:
    """Ocean's client waits without a timeout, and on Windows such a wait does not hear Ctrl-C.

    So a job of a sampler with a client gets a thread, which the process need not wait for.
    """
    if not hasattr(sampler, "client"):
        return job()
    answer: Future[_Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(job())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not answer.done():
        wait([answer], timeout=0.1)
    return answer.result()
