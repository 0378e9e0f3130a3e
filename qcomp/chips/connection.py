"""D-Wave's service, through the user's own Ocean configuration. Tokens stay out of all text."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from qcomp.errors import Code, SolverError
from qcomp.support.control import Control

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


def without_tokens(text: str, sampler: Any = None) -> str:
    known = [
        os.environ.get("DWAVE_API_TOKEN"),
        getattr(getattr(getattr(sampler, "client", None), "config", None), "token", None),
    ]
    for token in filter(None, known):
        text = text.replace(str(token), "***")
    return re.sub(r"\b\w{3,4}-[0-9a-f]{32,}\b", "***", text)
