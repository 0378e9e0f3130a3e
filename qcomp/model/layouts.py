"""Takes a solution, and lays out what reads best that way: grids, and the stops of routes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qcomp.columns.index import Index
from qcomp.columns.members import Members
from qcomp.model.solution import Solution, lets_of
from qcomp.program.globals.parts import Part
from qcomp.program.globals.routes import Routes, rounds_of

# So few entries are read as well from a list.
_MOST_LISTED = 8


class Layout(NamedTuple):
    """cells[r][c] is the value for rows[r] and columns[c], or None if there is no such entry."""

    rows: list[Any]
    columns: list[Any]
    cells: list[list[Any]]


def as_grid(index: Index, values: Sequence[Any]) -> Layout | None:
    """For a family with two indices, unless it is tiny, or would fill under a third of the grid."""
    if len(index.axes) != 2 or len(index) <= _MOST_LISTED:
        return None
    (down, row_of), (across, column_of) = (
        np.unique(column.positions, return_inverse=True) for column in index.columns()
    )
    if len(down) * len(across) > 3 * len(index):
        return None
    cells: list[list[Any]] = [[None] * len(across) for _ in down]
    for row, column, value in zip(row_of.tolist(), column_of.tolist(), values):
        cells[row][column] = value
    rows, columns = (Members(*each).values() for each in zip(index.axes, (down, across)))
    return Layout(rows, columns, cells)


class Fleet(NamedTuple):
    """The rounds of one `routes`. Each has the positions of its stops, without the depot."""

    name: str
    part: Part
    rounds: list[list[int]]

    @property
    def trips(self) -> list[list[Any]]:
        """The places of each round, from the depot and back."""
        places, depot = self.part.vertices.values(), self.part.depot
        return [[places[at] for at in (depot, *stops, depot)] for stops in self.rounds]


def fleets_in(solution: Solution) -> Iterator[Fleet]:
    """Routes that are broken are left out: their arcs may be no rounds at all."""
    lets = lets_of(solution)
    for rule in lets.program.hard if lets and solution.objective is not None else ():
        for instance, part in enumerate(rule.routes):
            assert lets is not None
            on = part.chosen.at(lets.point).nonzero()
            if Routes().fault(part, on) is None:
                name = rule.index.label(rule.name, instance) if rule.graph_conditions else "routes"
                yield Fleet(name, part, rounds_of(part, on))
