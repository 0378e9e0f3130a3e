"""A model as other tools hold it, in floats."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials


@dataclass(frozen=True, eq=False)
class ForeignModel:
    """Minimise `objective` subject to lower <= sums <= upper. Absent limits are infinite.

    A kind is `binary`, `spin`, `int` or `real`. `soft` gives some rows a price and an exponent.
    """

    name: str
    sense: str
    variables: list[Any]
    kinds: list[str]
    low: Array
    high: Array
    objective: Polynomials
    rows: list[Any]
    sums: Polynomials
    lower: Array
    upper: Array
    soft: dict[int, tuple[float, int]] = field(default_factory=dict)
