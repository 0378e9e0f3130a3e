"""dimod's ConstrainedQuadraticModel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qcomp.columns.arrays import starts_of
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.data.scalars import numbers_of
from qcomp.foreign.foreign import ForeignModel

_KINDS = {"BINARY": "binary", "SPIN": "spin", "INTEGER": "int", "REAL": "real"}
# dimod has no infinite bound: an integer stops at 2^53 - 1.
_UNBOUNDED = 2**53 - 1


def from_cqm(cqm: Any, name: str, sense: str) -> ForeignModel:
    variables = list(cqm.variables)
    position = {variable: at for at, variable in enumerate(variables)}
    constraints = list(cqm.constraints.values())
    low, high = (
        np.array([bound(v) for v in variables], float)
        for bound in (cqm.lower_bound, cqm.upper_bound)
    )
    return ForeignModel(
        name,
        sense,
        variables,
        [_KINDS[cqm.vartype(variable).name] for variable in variables],
        np.where(low <= -_UNBOUNDED, -np.inf, low),
        np.where(high >= _UNBOUNDED, np.inf, high),
        _polynomials([cqm.objective], position),
        list(cqm.constraints),
        _polynomials([each.lhs for each in constraints], position),
        np.array(
            [-np.inf if each.sense.value == "<=" else each.rhs for each in constraints], float
        ),
        np.array([np.inf if each.sense.value == ">=" else each.rhs for each in constraints], float),
        {
            row: (each.lhs.weight(), 2 if each.lhs.penalty() == "quadratic" else 1)
            for row, each in enumerate(constraints)
            if each.lhs.is_soft()
        },
    )


def _polynomials(expressions: Sequence[Any], position: Mapping[Any, int]) -> Polynomials:
    rows = [
        [(PAD, position[v], bias) for v, bias in each.iter_linear()]
        + [(position[u], position[v], bias) for u, v, bias in each.iter_quadratic()]
        for each in expressions
    ]
    terms = [term for row in rows for term in row]
    return Polynomials(
        numbers_of([float(each.offset) for each in expressions], "real", lambda _: "a constant"),
        starts_of(np.array([len(row) for row in rows], np.int64)),
        np.array([term[:2] for term in terms], np.int64).reshape(-1, 2).T,
        numbers_of([float(term[2]) for term in terms], "real", lambda _: "a coefficient"),
    )
