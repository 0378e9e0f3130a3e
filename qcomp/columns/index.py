"""The index of a family: which members each of its entries belongs to, and their labels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, distinct
from qcomp.columns.members import Interval, Members, Tuples, Universe, mixed_radix
from qcomp.columns.texts import show_member
from qcomp.errors import did_you_mean, listing


@dataclass(frozen=True, eq=False)
class Index:
    """The whole grid over `axes` in row-major order or, if `listed`, just those cells.

    With no axes it has the one entry of a scalar.
    """

    axes: tuple[Universe, ...] = ()
    listed: tuple[Array, ...] | None = None

    @staticmethod
    def of_columns(columns: Sequence[Members]) -> Index:
        axes = tuple(column.universe for column in columns)
        return Index(axes, tuple(column.positions for column in columns) or None)

    def __len__(self) -> int:
        return len(self.listed[0]) if self.listed else math.prod(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes)

    def columns(self, rows: Array | None = None) -> list[Members]:
        """One column of members per axis, for the given entries or for all."""
        rows = np.arange(len(self)) if rows is None else rows
        if self.listed:
            positions: Sequence[Array] = [cells[rows] for cells in self.listed]
        elif len(self.axes) < 2 or not len(rows):
            positions = [rows] * len(self.axes)
        else:
            positions = np.unravel_index(rows, self.shape)
        return [Members(axis, cells) for axis, cells in zip(self.axes, positions)]

    def find(self, positions: Sequence[Array]) -> Array:
        """The entry at each cell, given by its position on every axis; -1 if there is none."""
        if not self.listed:
            return mixed_radix(positions, self.shape)
        parts = [Members(axis, cells) for axis, cells in zip(self.axes, positions)]
        return self._cells.find_parts(parts)

    def keys(self, rows: Array | None = None) -> list[Any]:
        """The Python key of each entry: a member, a tuple of them, or () for a scalar."""
        columns = [column.values() for column in self.columns(rows)]
        if not columns:
            return [()] * (1 if rows is None else len(rows))
        return columns[0] if len(columns) == 1 else list(zip(*columns))

    def labels(self, name: str, rows: Array | None = None) -> list[str]:
        """`name[0,1]` for each entry, or just its member if there is no name. All differ."""
        columns = self.columns(rows)
        if not columns:
            return [name] * (1 if rows is None else len(rows))
        if not name:
            return member_texts(columns[0])
        if len(columns) == 1 and isinstance(columns[0].universe, Tuples):
            columns = list(columns[0].parts() or ())
        texts = [member_texts(column) for column in columns]
        return [f"{name}[{inner}]" for inner in map(",".join, zip(*texts))]

    def texts(self, rows: Array | None = None) -> list[str]:
        """Each entry's members, as they stand between the brackets of its label."""
        return [label[2:-1] for label in self.labels("_", rows)]

    def label(self, name: str, row: int) -> str:
        return self.labels(name, np.array([row]))[0]

    @cached_property
    def _cells(self) -> Tuples:
        return Tuples(tuple(self.columns()))


def member_texts(column: Members) -> list[str]:
    """Each member as it appears in a label: bare if that is unambiguous, else quoted."""
    universe = column.universe
    if isinstance(universe, Interval):
        return list(map(str, (column.positions + universe.first).tolist()))
    if isinstance(universe, Tuples):
        used, rank = distinct(column.positions)
        parts = [member_texts(part) for part in column.take(used).parts() or ()]
        texts = [f"({','.join(items)})" for items in zip(*parts)]
        return [texts[at] for at in rank.tolist()]
    return [universe.texts[at] for at in column.positions.tolist()]


def describe_set(universe: Universe, wanted: object) -> str:
    """A few members, or the one that was probably meant, to follow "is not in S"."""
    if not len(universe):
        return ", which is empty"
    if isinstance(wanted, str) and len(universe) <= 10_000:
        if guess := did_you_mean(wanted, (m for m in universe.members if isinstance(m, str))):
            return f": {guess}"
    if isinstance(universe.members, range):
        return f", which is {universe.members[0]}..{universe.members[-1]}"
    first = Members(universe, np.arange(min(len(universe), 5))).values()
    more = [f"{len(universe) - 5:,} more"] * (len(universe) > 5)
    return f", which holds {listing([*map(show_member, first), *more])}"
