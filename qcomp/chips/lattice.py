"""Where the qubits of a Chimera, Pegasus or Zephyr graph lie, and copies of chains moved across it.

In all three a qubit is a short horizontal or vertical wire, and the graph repeats in cells.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qcomp.chips.topologies import family_of
from qcomp.columns.arrays import Array, distinct, joint_keys


class Lattice(NamedTuple):
    """By qubit, in the order of the graph's nodes."""

    is_vertical: Array
    # Its place within its cell, and the cell.
    kind: Array
    x: Array
    y: Array

    @property
    def tracks(self) -> Array:
        """Qubits with the same number lie end to end."""
        return distinct(joint_keys([self.kind, np.where(self.is_vertical, self.x, self.y)]))[1]


def lattice_of(graph: Any) -> Lattice | None:
    if (family := family_of(graph)) is None:
        return None
    qubits, shape = np.array(list(graph), np.int64), family["shape"]
    size = shape[0]
    if family["type"] == "chimera":
        y, x, way, wire = np.unravel_index(qubits, (size, shape[1], 2, shape[2]))
        return Lattice(way == 0, 2 * wire + way, x, y)
    if family["type"] == "pegasus":
        way, across, wire, along = np.unravel_index(qubits, (2, size, 12, size - 1))
    else:
        way, across, wire, along = np.unravel_index(qubits, (2, 2 * size + 1, 2 * shape[1], size))
        across, wire = across // 2, 2 * wire + across % 2
    return Lattice(
        way == 0, 2 * wire + way, np.where(way, along, across), np.where(way, across, along)
    )


def tiles_of(graph: Any, qubits: Sequence[Any], couplers: Array, most: int) -> list[list[Any]]:
    """Up to so many copies of these qubits that share none, themselves first. Each copy has all the
    `couplers`, which are two rows of places among the qubits."""
    tiles, lattice = [list(qubits)], lattice_of(graph)
    if lattice is None or not qubits:
        return tiles
    nodes, (_, kind, x, y) = np.array(list(graph)), lattice
    own = np.argsort(nodes)[np.searchsorted(np.sort(nodes), qubits)]
    at = np.full((kind.max() + 1, x.max() + 1, y.max() + 1), -1)
    at[kind, x, y] = np.arange(len(nodes))
    is_free = np.append(np.ones(len(nodes), bool), False)
    is_free[own] = False
    for right in range(-x[own].min(), x.max() - x[own].max() + 1):
        for down in range(-y[own].min(), y.max() - y[own].max() + 1):
            moved = at[kind[own], x[own] + right, y[own] + down]
            if len(tiles) < most and is_free[moved].all():
                if all(map(graph.has_edge, *nodes[moved][couplers].tolist())):
                    tiles.append(nodes[moved].tolist())
                    is_free[moved] = False
    return tiles
