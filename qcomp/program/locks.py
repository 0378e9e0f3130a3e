"""Which ways a variable cannot move without taking some row towards one of its limits."""

from __future__ import annotations

from typing import NamedTuple

from qcomp.columns.arrays import Array
from qcomp.program.definitions import Pressure
from qcomp.program.rows import Rows


class Locks(NamedTuple):
    up: Array
    down: Array


def locks(rows: Rows, variables: int) -> Locks:
    """A row that would gain from a variable's being lower is one that blocks its going up."""
    pressure = Pressure.none(variables)
    pressure.add_rows(rows)
    return Locks(up=pressure.down[:-1], down=pressure.up[:-1])
