"""From dimod's ConstrainedQuadraticModel to a `ForeignModel`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qcomp.columns.polynomials import PAD
from qcomp.errors import Code, DataError
from qcomp.foreign.foreign import ENDLESS_LIMIT, ForeignModel, Price, Triplets, endless_beyond

_KINDS = {"BINARY": "binary", "SPIN": "spin", "INTEGER": "int", "REAL": "real"}
# dimod has no infinite bound: an integer stops at 2^53 - 1.
_UNBOUNDED = 2**53 - 1


def from_cqm(cqm: Any) -> ForeignModel:
    variables = list(cqm.variables)
    position = {variable: at for at, variable in enumerate(variables)}
    constraints = list(cqm.constraints.values())
    sides = np.array([each.rhs for each in constraints], float)
    if np.isnan(sides).any():
        raise DataError(Code.BAD_VALUE, "a constraint's limit must be a number, but it is nan")
    sides = endless_beyond(sides, ENDLESS_LIMIT)
    senses = np.array([each.sense.value for each in constraints], str)
    return ForeignModel(
        "cqm",
        "minimize",
        variables,
        np.array([_KINDS[cqm.vartype(variable).name] for variable in variables], str),
        endless_beyond([cqm.lower_bound(variable) for variable in variables], _UNBOUNDED),
        endless_beyond([cqm.upper_bound(variable) for variable in variables], _UNBOUNDED),
        _terms([cqm.objective], position),
        list(cqm.constraints),
        _terms([each.lhs for each in constraints], position),
        np.where(senses == "<=", -np.inf, sides),
        np.where(senses == ">=", np.inf, sides),
        {
            row: Price(float(each.lhs.weight()), 2 if each.lhs.penalty() == "quadratic" else 1)
            for row, each in enumerate(constraints)
            if each.lhs.is_soft()
        },
    )


def _terms(expressions: Sequence[Any], position: Mapping[Any, int]) -> Triplets:
    terms = []
    for row, each in enumerate(expressions):
        terms.append((row, each.offset, PAD, PAD))
        terms += [(row, bias, PAD, position[v]) for v, bias in each.iter_linear()]
        terms += [(row, bias, position[u], position[v]) for u, v, bias in each.iter_quadratic()]
    rows, values, *factors = np.array(terms, float).reshape(-1, 4).T
    for value in values[~np.isfinite(values)]:
        raise DataError(Code.BAD_VALUE, f"a coefficient must be a finite number, but it is {value}")
    return Triplets.of(rows, values, *factors)
