"""Finds the options with which today's lowering makes a model's matrix.

Checking and explaining a matrix both lower its problem again. A saved model may come from a version
that chose other forms and weights, so that its own options no longer lead to it.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.limits import lifted
from qcomp.lowering.lower import lower
from qcomp.lowering.options import Options
from qcomp.model.model import Model, compiled_of

MADE_OTHERWISE = "this qcomp chooses other penalties than the saved matrix has"


def options_that_repeat(model: Model) -> Options | None:
    """Its own; or else plain squares under the weights that it lists, if those give its matrix."""
    compiled = compiled_of(model)
    if not compiled.is_from_a_file or not compiled.options.level:
        return compiled.options
    for options in (compiled.options, replace(compiled.options, floors=_listed_weights(model))):
        with lifted():
            matrix = lower(compiled.layout.problem, compiled.program.declared, options).matrix
        if matrix.shape == model._quadratic.shape and not (matrix != model._quadratic).nnz:
            return options
    return None


def _listed_weights(model: Model) -> Array:
    flat = compiled_of(model).layout.lowered
    weights = np.zeros(len(flat.rows))
    for family, (start, end) in zip(flat.families, pairwise(flat.family_starts.tolist())):
        penalty = model.penalties.get(family.name)
        if penalty and len(penalty.weights) == end - start:
            weights[start:end] = penalty.weights
    return weights
