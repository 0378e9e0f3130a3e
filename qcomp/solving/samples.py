"""Checks what a dimod sampler returns, and turns it into rows of bits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import Code, QcompError, SolverError, listing


def sampled(name: str, sample: Callable[[], Any], variables: Sequence[Any]) -> tuple[Array, Array]:
    """Bits in the order of `variables`, and how often each row occurred."""
    try:
        samples = sample()
        if not hasattr(samples, "record"):
            raise SolverError(
                Code.SOLVER_FAILED, f"{name} returned {type(samples).__name__}, not a sample set"
            )
        record = samples.record  # a lazy result may only fail here
    except QcompError:
        raise
    except Exception as error:
        raise SolverError(
            Code.SOLVER_FAILED, f"{name} failed: {type(error).__name__}: {error}"
        ) from error
    if not len(record):
        raise SolverError(Code.SOLVER_FAILED, f"{name} returned no samples")
    column = {variable: at for at, variable in enumerate(samples.variables)}
    if column.keys() != set(variables):
        odd = sorted(map(str, column.keys() ^ set(variables)))
        raise SolverError(
            Code.SOLVER_FAILED,
            f"{name} returned other variables than it was given: {listing(odd, most=4)}",
        )
    values = record.sample[:, [column[variable] for variable in variables]]
    if not ((values == 1) | (values == (-1 if samples.vartype.name == "SPIN" else 0))).all():
        raise SolverError(
            Code.SOLVER_FAILED,
            f"{name} returned values that are not {samples.vartype.name.lower()}",
        )
    return (values > 0).astype(np.int8), np.asarray(record.num_occurrences, np.int64)
