"""Takes a program and a solution, and yields what the answer looks like: a route or a grid.

The shape is read from the indices, the values and the data, never from a problem's name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.members import Universe
from qcomp.columns.numbers import Numbers
from qcomp.model.solution import Solution, lets_of
from qcomp.program.program import ChoiceFamily, DataTable, NumberFamily, Program

Family = NumberFamily | ChoiceFamily

_ACROSS = re.compile(r"(?i)\w?_?x|x_?(coord|pos)\w*|(coord|pos)\w*x|lon|lng|long|longitude|east\w*")
_UP = re.compile(r"(?i)\w?_?y|y_?(coord|pos)\w*|(coord|pos)\w*y|lat|latitude|north\w*")
_POSITION = re.compile(r"(?i)(xy|coord|pos|loc|point|place)\w*")
_MOST_CELLS = 10**6


@dataclass(frozen=True, eq=False)
class Route:
    """Leg k goes from places[legs[k, 0]] to places[legs[k, 1]]. Without coordinates in the data,
    the `points` only keep the distances as well as a plane can."""

    places: Sequence[Any]
    points: Array
    legs: Array
    has_coordinates: bool


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` holds the values by (row, column), without the empty cells.

    If `is_ticked`, the only value is 1. `headings` name the sets of the rows and of the columns.
    """

    name: str
    headings: tuple[str, str]
    rows: Sequence[Any]
    columns: Sequence[Any]
    cells: dict[tuple[Any, Any], Any]
    is_ticked: bool


def coordinates_of(program: Program, places: Universe) -> Array | None:
    """From two tables named like x and y, or from one with two columns."""
    across = up = None
    for table, values in _tables_over(program, places):
        if values.ndim == 1 and _ACROSS.fullmatch(table.name):
            across = values
        elif values.ndim == 1 and _UP.fullmatch(table.name):
            up = values
        elif values.shape[1:] == (2,) and _POSITION.fullmatch(table.name):
            first = str(table.index.axes[1].members[0])
            return values[:, ::-1] if _UP.fullmatch(first) else values
    return None if across is None or up is None else np.column_stack([across, up])


def map_of(program: Program, places: Universe) -> tuple[Array | None, bool]:
    """Where to draw the places, and whether that is by their coordinates or by their distances."""
    if (points := coordinates_of(program, places)) is not None:
        return points, True
    squares = _squares_over(program, places)
    return _scaled_to_plane(squares[0]) if squares and len(places) > 2 else None, False


def _squares_over(program: Program, places: Universe) -> list[Array]:
    return [
        values
        for table, values in _tables_over(program, places)
        if values.ndim == 2 and _are_alike(table.index.axes[1], places)
    ]


def route_in(program: Program, solution: Solution) -> Route | None:
    """An order of places is a route if its length is the objective, or if the places have
    coordinates and nothing else but their distances. So an assignment is not taken for one."""
    for family in program.whole_families:
        for places, readings in _possible_legs(family, solution):
            points, squares = coordinates_of(program, places), _squares_over(program, places)
            objective = solution.objective or 0
            for distances, legs in product(squares, readings):
                if objective and np.isclose(distances[*legs.T].sum(), objective):
                    spread = _scaled_to_plane(distances) if points is None else points
                    return Route(places.members, spread, legs, points is not None)
            if points is not None and len(squares) <= 1:
                lengths = [np.hypot(*(points[e[:, 0]] - points[e[:, 1]]).T).sum() for e in readings]
                legs = readings[int(np.abs(np.subtract(lengths, objective)).argmin())]
                return Route(places.members, points, legs, True)
    return None


def _possible_legs(family: Family, solution: Solution) -> Iterator[tuple[Universe, list[Array]]]:
    """The places, and each way to read the family as legs between them: as successors if both
    sides are one set, or as an order of visits that is closed or open."""
    axes = family.index.axes
    if isinstance(family, ChoiceFamily) and len(axes) == 1:
        sides, pairs = (axes[0], family.options.universe), list(solution[family.name].items())
    elif family.kind == "binary" and len(axes) == 2:
        sides, pairs = (axes[0], axes[1]), solution.chosen(family.name)
    else:
        return
    if len(pairs) < 3:
        return
    ends = np.column_stack([side.find_values(part) for side, part in zip(sides, zip(*pairs))])
    for place, step in ((1, 0), (0, 1)):
        readings = [ends] if _are_alike(*sides) else []
        if len(np.unique(ends[:, 0])) == len(np.unique(ends[:, 1])) == len(ends):
            order = ends[np.argsort(ends[:, step]), place]
            closed = np.column_stack([order, np.roll(order, -1)])
            readings += [closed, closed[:-1]]
        if readings:
            yield sides[place], readings


def _tables_over(program: Program, places: Universe) -> Iterator[tuple[DataTable, Array]]:
    """The full tables of numbers whose first index is these places, in the shape of their index."""
    for table in program.data:
        index = table.index
        is_over = index.axes and not index.listed and _are_alike(index.axes[0], places)
        if is_over and isinstance(table.values, Numbers):
            if table.missing is None or len(index.axes) == 2:
                yield table, table.values.floats().reshape(index.shape)


def _are_alike(left: Universe, right: Universe) -> bool:
    return left is right or (len(left) == len(right) and list(left.members) == list(right.members))


def _scaled_to_plane(distances: Array) -> Array:
    """Classical multidimensional scaling. A diagonal that only forbids staying is ignored."""
    squares = ((distances + distances.T) / 2) ** 2
    np.fill_diagonal(squares, 0)
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return np.asarray(vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0)))


def grid_in(program: Program, solution: Solution) -> Grid | None:
    """That of the largest family that has one."""
    families = sorted(program.whole_families, key=lambda each: -len(each.variables))
    grids = (_as_grid(each, solution) for each in families if each.name and len(each.index))
    return next(filter(None, grids), None)


def _as_grid(family: Family, solution: Solution) -> Grid | None:
    lets, axes, values = lets_of(solution), family.index.axes, solution[family.name]
    headings = lets.axis_names(family.name) if lets else ("",) * len(axes)
    cells: dict[tuple[Any, Any], Any]
    if isinstance(family, ChoiceFamily) and len(axes) == 1:
        axes, headings = (*axes, family.options.universe), (*headings, family.name)
        cells, is_ticked = dict.fromkeys(values.items(), 1), True
    elif family.kind == "binary" and len(axes) == 3:
        listed: dict[tuple[Any, Any], list[Any]] = {}
        for row, column, member in solution.chosen(family.name):
            listed.setdefault((row, column), []).append(member)
        cells = {at: each[0] if len(each) == 1 else tuple(each) for at, each in listed.items()}
        is_ticked = False
    elif len(axes) == 2:
        is_ticked = family.kind == "binary"
        cells = {at: value for at, value in values.items() if value or not is_ticked}
    else:
        return None
    if len(axes[0]) * len(axes[1]) > _MOST_CELLS:
        return None
    rows, columns = axes[0].members, axes[1].members
    return Grid(family.name, (headings[0], headings[1]), rows, columns, cells, is_ticked)
