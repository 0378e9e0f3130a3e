"""Takes a large, full table of plain numbers, and yields it as one array, with no object per cell.

Anything less regular yields None, and is read cell by cell, which also finds the faults.
"""

from __future__ import annotations

from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.data.frames import cells_of, is_frame, numeric_columns
from qcomp.data.scalars import as_array, as_member

FEWEST_CELLS = 1024


class Rectangle(NamedTuple):
    values: Array
    # The keys along each axis. Nested lists have none.
    keys: list[list[Any]] | None = None


def rectangle_of(raw: Any, rank: int) -> Rectangle | None:
    if is_frame(raw):
        return _of_frame(raw) if rank == 2 else None
    shape, cells = [], [raw]
    for _ in range(rank):
        if not set(map(type, cells)) <= {list, tuple} or len(set(map(len, cells))) != 1:
            return None
        shape.append(len(cells[0]))
        cells = list(chain.from_iterable(cells))
    values = as_array(cells) if len(cells) >= FEWEST_CELLS else None
    return None if values is None else Rectangle(values.reshape(shape))


def _of_frame(frame: Any) -> Rectangle | None:
    sides = frame.index, frame.columns
    if frame.size < FEWEST_CELLS or any(side.nlevels > 1 for side in sides):
        return None
    if len(set(frame.dtypes)) > 1 or numeric_columns(frame.iloc[:, :1]) is None:
        return None
    values = frame.to_numpy()
    keys = [[as_member(key) for key in cells_of(side)] for side in sides]
    return Rectangle(values, keys) if np.isfinite(values).all() else None
