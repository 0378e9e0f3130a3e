"""How a global constraint is handed to a solver that knows it, in place of its rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from qcomp.columns.polynomials import Polynomials


class Solver(Protocol):
    """What a global constraint may ask for. Variables are known by their columns."""

    def add_column(self, low: int, high: int) -> int: ...

    def add_row(
        self, columns: Sequence[int], coefficients: Sequence[int], lower: int, upper: int
    ) -> None: ...

    def add_unlike(self, columns: Sequence[int], values: Sequence[int]) -> None:
        """Some column does not have its value."""

    def add_all_different(self, columns: Sequence[int]) -> None: ...

    def add_circuit(self, tails: Sequence[int], heads: Sequence[int], bits: Sequence[int]) -> None:
        """The arcs whose bits are 1 are one cycle through every node. None may be a loop."""

    def add_routes(self, tails: Sequence[int], heads: Sequence[int], bits: Sequence[int]) -> None:
        """As a circuit, but there may be several cycles, each through node 0."""

    def as_bit(self, column: int) -> int:
        """A column from 0 to 1 that equals this one, and that no other caller gets."""

    def add_interval(self, start: int, duration: int, is_present: int) -> int:
        """Its number. The duration is never negative, and is above zero where it is present."""

    def add_no_overlap(self, intervals: Sequence[int]) -> None: ...

    def add_cumulative(self, intervals: Sequence[int], uses: Sequence[int], capacity: int) -> None:
        """No use is ever negative."""


class Native(Protocol):
    @property
    def arguments(self) -> Polynomials:
        """The values that it constrains, in whole numbers."""

    def post(self, solver: Solver, columns: list[int]) -> None:
        """Column k holds the value of argument k."""
