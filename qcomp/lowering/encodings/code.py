"""What every variable encoding provides."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.program.rows import Rows


class Coded(NamedTuple):
    """Variable k takes counts[k] bits, numbered on from those of the one before.

    `values` has each number's value or, for choices, each option's indicator. `validity` has
    one row per variable: a linear equality, or a polynomial that is never negative and must be 0.
    """

    counts: Array
    values: Polynomials
    validity: Rows | None = None


class Encoding(Protocol):
    """Encodes the integers 0..span; for a choice, that is the position of its option."""

    def code(self, span: Array) -> Coded: ...

    def bits_for(self, span: Array, values: Array) -> Array: ...
