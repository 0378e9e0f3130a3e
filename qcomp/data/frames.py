"""pandas objects, read by the names of their axes and with each column in its own type."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.data.sheets.headings import edge_columns, stands_for


@dataclass(frozen=True)
class Keyed:
    """Values by key, as a Series holds them: a repeated key is kept, so that it can be refused."""

    index: Sequence[Any]
    values: Sequence[Any]

    def items(self) -> Iterable[tuple[Any, Any]]:
        return zip(self.index, self.values)


def is_frame(raw: Any) -> bool:
    return hasattr(raw, "iterrows")


def is_pandas(raw: Any) -> bool:
    return hasattr(raw, "iloc")


def items_of(table: Any) -> Iterable[tuple[Any, Any]]:
    """A Series' values by key, or a DataFrame's rows."""
    if not is_frame(table):
        return zip(cells_of(table.index), cells_of(table))
    columns = cells_of(table.columns)
    return zip(cells_of(table.index), (Keyed(columns, row) for row in rows_of(table)))


def rows_of(frame: Any) -> list[tuple[Any, ...]]:
    """pandas would bring a row to one type, which rounds long integers."""
    columns = [cells_of(frame.iloc[:, at]) for at in range(frame.shape[1])]
    return list(zip(*columns)) if columns else [()] * len(frame)


def numeric_columns(frame: Any) -> list[Array] | None:
    """Each column as an array, if all hold nothing but finite numbers of NumPy's own types."""
    if not all(isinstance(each, np.dtype) and each.kind in "iuf" for each in frame.dtypes):
        return None
    columns = [frame.iloc[:, at].to_numpy() for at in range(frame.shape[1])]
    return columns if all(np.isfinite(each).all() for each in columns) else None


def cells_of(column: Any) -> list[Any]:
    """pandas would widen short floats, which changes their shortest decimals."""
    is_short = str(column.dtype).lower() in ("float32", "float16")
    return list(column.array if is_short else column.tolist())


def in_order_of(axes: Sequence[str], table: Any) -> Any:
    """The table with its keys in the order of the axes, if its own axes are named after them."""
    sides = [table.index, table.columns] if is_frame(table) else [table.index]
    order = _order([name for side in sides for name in side.names], axes)
    if order == sorted(order):
        return table

    def levels(key: Any, side: Any) -> tuple[Any, ...]:
        return tuple(key) if side.nlevels > 1 else (key,)

    cells = [(levels(key, sides[0]), value) for key, value in items_of(table)]
    if is_frame(table):
        cells = [
            ((*outer, *levels(key, sides[1])), value)
            for outer, row in cells
            for key, value in row.items()
        ]
    return Keyed([tuple(key[at] for at in order) for key, _ in cells], [each for _, each in cells])


def tuples_of(frame: Any, sets: Sequence[str]) -> list[tuple[Any, ...]]:
    """The rows as members of a `set of (S, T)`, each column going to the set that it names."""
    return rows_of(frame.iloc[:, _order(list(frame.columns), sets)])


def _order(names: Sequence[Any], axes: Sequence[str]) -> list[int]:
    """The level for each axis: the one that is named after it, or else the next one left."""
    if len(axes) == 1 and len(names) == 2:  # edges
        return list(edge_columns(names, ()) or ())
    if len(names) != len(axes):
        return []
    left = list(range(len(names)))
    named: dict[int, int] = {}
    for place, axis in enumerate(axes):
        alike = [at for at in left if names[at] is not None and stands_for(names[at], axis)]
        if alike:
            # A name that two axes share says nothing against the level that stands in place.
            level = place if place in alike else alike[0]
            if axes[level] != axis or level == place:
                named[place] = level
                left.remove(level)
    return [named[place] if place in named else left.pop(0) for place in range(len(axes))]
