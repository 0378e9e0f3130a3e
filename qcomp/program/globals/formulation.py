"""Collects the rows and the auxiliary variables to which a word is lowered.

Nearly every row is a *window*, 0 <= sum <= 1, which the paired penalty takes with no slack.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.native import Native
from qcomp.program.globals.parts import Fault, Part


@dataclass(frozen=True, eq=False)
class Auxiliaries:
    """Variables that take the entries `at` of the witness's array `source`; or, with `against`,
    whether those are less than these entries."""

    variables: Array
    source: str
    at: Array
    against: Array | None = None

    def values(self, witness: Mapping[str, Array]) -> Array:
        own: Array = witness[self.source][self.at]
        return own if self.against is None else np.less(own, witness[self.source][self.against])


class Formulation:
    def __init__(self, new_variables: Callable[[Array], Array]) -> None:
        self._new_variables = new_variables
        self.auxiliaries: list[Auxiliaries] = []
        # Sums, with their lower and upper limits.
        self.rows: list[tuple[Polynomials, Numbers, Numbers]] = []
        # For `explain`: what the variables and rows stand for.
        self.sentences: list[str] = []
        self.why_impossible: str | None = None

    def new(
        self, source: str, at: Array, against: Array | None = None, most: int = 1
    ) -> Polynomials:
        """A variable from 0 to `most` for each entry of `at`."""
        variables = self._new_variables(np.full(len(at), most, np.int64))
        self.auxiliaries.append(Auxiliaries(variables, source, at, against))
        return Polynomials.monomials(variables)

    def between(self, sums: Polynomials, lower: Array | int, upper: Array | int) -> None:
        low, high = (Numbers(np.full(len(sums), limit, np.int64)) for limit in (lower, upper))
        self.rows.append((sums, low, high))

    def window(self, sums: Polynomials) -> None:
        self.between(sums, 0, 1)

    def equal(self, sums: Polynomials, value: int) -> None:
        self.between(sums, value, value)


class Word(ABC):
    """The rows can be satisfied just where there is no fault, and then the witness does so."""

    @abstractmethod
    def fault(self, part: Part, on: Array) -> Fault | None: ...

    @abstractmethod
    def lower(self, part: Part, rows: Formulation) -> None: ...

    @abstractmethod
    def witness(self, part: Part, on: Array) -> Mapping[str, Array]:
        """The arrays from which the auxiliary variables take their values."""

    def native(self, part: Part) -> Native | None:
        """The same condition for CP-SAT, if that knows a better way than the rows."""
        return None
