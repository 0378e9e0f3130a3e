"""Restates a condition with the limits from which `per unit` measures a miss."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.builder.attained import highest_values
from qcomp.builder.conditions import Comparison, Condition, Junction, Shared
from qcomp.builder.helpers import Helpers
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import scale

_DOUBT = (
    "this has too many values to find the nearest that meets its strict limit, so `per unit` "
    "measures to the nearest step of its coefficients; `<=` or `>=` leaves no doubt"
)


def as_measured(condition: Condition, helpers: Helpers, doubts: list[str]) -> Condition:
    """It holds at the same points, but has no strict limit and none that others imply."""
    if isinstance(condition, Shared):
        return as_measured(condition.written_out(), helpers, doubts)
    if isinstance(condition, Junction) and not condition.is_any:
        parts = tuple((rows, as_measured(part, helpers, doubts)) for rows, part in condition.parts)
        return replace(condition, parts=parts)
    if not isinstance(condition, Comparison) or condition.outside:
        return condition
    value, lower, upper = condition.value, condition.lower, condition.upper
    if condition.lower_is_implied:
        lower = None
    if lower is not None and condition.strict[0]:
        lower = -_nearest_below(-value, -lower, helpers, doubts)
    if upper is not None and condition.strict[1]:
        upper = _nearest_below(value, upper, helpers, doubts)
    return Comparison(value, lower, upper)


def _nearest_below(
    value: Polynomials, limit: Numbers, helpers: Helpers, doubts: list[str]
) -> Numbers:
    """The highest value below the limit; if there is none, the next step below it."""
    scaled = scale(value, helpers.variables, upper=limit, strict=(False, True))
    rows = scaled.rows
    open_ = np.flatnonzero(rows.upper_binds & ~rows.never)
    gaps: Array = np.zeros(len(rows), np.int64)
    highest, is_sure = highest_values(rows.sums.take(open_), rows.upper[open_], helpers)
    gaps[open_] = rows.upper[open_] - highest
    if not is_sure:
        doubts.append(_DOUBT)
    constant = helpers.variables.simplify(value).constant
    return constant + scaled.stated_upper - Numbers(gaps) * scaled.unit
