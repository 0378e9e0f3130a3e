"""Runs a model on any dimod sampler."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any

import numpy as np

from qcomp.errors import Code, QcompWarning, SpecError, did_you_mean
from qcomp.model.model import Model, Result, compiled_of
from qcomp.solving.remote import awaited, check_hybrid_limits
from qcomp.solving.samples import sampled


def nothing_to_sample(model: Model) -> Result:
    return Result.of_bits(
        model,
        "presolve alone" if compiled_of(model).options.level else "no solver",
        np.zeros((1, 0), np.int8),
    )


def with_sampler(
    model: Model, sampler: Any, wishes: dict[str, Any], settings: dict[str, Any]
) -> Result:
    """Pass on the wishes that the sampler knows; many ignore other keywords without a word."""
    name, known = type(sampler).__name__, getattr(sampler, "parameters", None) or {}
    wishes = {key: value for key, value in wishes.items() if value is not None}
    check_hybrid_limits(sampler, model, wishes.get("time_limit"))
    if "time_limit" in wishes.keys() - known:
        warnings.warn(f"{name} takes no time limit, so none is kept", QcompWarning, stacklevel=5)
    for key in settings.keys() - known if known else ():
        raise SpecError(
            Code.BAD_OPTION, f"{name} has no setting `{key}`", note=did_you_mean(key, known)
        )
    arguments = {key: value for key, value in wishes.items() if key in known} | settings
    if hasattr(sampler, "sample_poly") and (model._higher_terms or not hasattr(sampler, "sample")):
        job = partial(sampler.sample_poly, model.to_polynomial(), **arguments)
    else:
        job = partial(sampler.sample, model.to_bqm(), **arguments)
    return Result.of_bits(model, name, *awaited(sampler, partial(sampled, name, job, model.labels)))
