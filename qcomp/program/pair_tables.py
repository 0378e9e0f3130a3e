"""The parts of an objective that look up a table by two choices, kept as tables.

Written out, `sum(dist[tour[t], tour[t + 1]] for t in ...)` has n^3 products. As a `PairTable` it
is the n^2 distances, and a note of which pairs of choices read them. The solvers work on that;
only a matrix needs the products.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.tensors.contraction import Contraction
from qcomp.columns.tensors.tensor import Axes, Axis, Tensor, axes_of, cells_of, product_over
from qcomp.columns.tensors.unexpanded import Unexpanded
from qcomp.program.program import Program

# With fewer products than this, writing them out is quick, and lets presolve and bounds see them.
MANY_PRODUCTS = 2**18
# A table must stand for at least so many products for each number that it holds.
_LEAST_SAVING = 4


@dataclass(frozen=True, eq=False)
class PairTable:
    """The sum, over links k and cells (i, j), of

        weights[k] * entries[i, j] * x[left[tails[k], i]] * x[right[heads[k], j]]

    A row of `left` or `right` is usually the options of one choice. No variable stands twice in
    `left`, or twice in `right`. `entries` is in row-major order.
    """

    left: Array
    right: Array
    tails: Array
    heads: Array
    weights: Numbers
    entries: Numbers

    @staticmethod
    def of(part: Contraction) -> PairTable | None:
        """None unless the contraction has this shape, and is far smaller in it."""
        if len(part.variables) != 2:
            return None
        part = part.reduced()
        left, right = part.variables
        for i, j in product(_own_axes(left, right), _own_axes(right, left)):
            link_axes = tuple(axis for axis in axes_of(part.variables) if axis not in (i, j))
            inner = [each for each in part.factors() if {i, j}.intersection(each.axes)]
            links, cells = cells_of(link_axes), i.size * j.size
            is_apart = all({i, j}.issuperset(each.axes) for each in inner)
            if is_apart and links * cells >= _LEAST_SAVING * (links + cells):
                outer = [each for each in part.factors() if each not in inner]
                lines = _lines(left, i, link_axes), _lines(right, j, link_axes)
                if lines[0] and lines[1]:
                    weights = _product(outer, link_axes)
                    used = np.flatnonzero(weights.nonzero())
                    (lefts, tails), (rights, heads) = lines[0], lines[1]
                    ends = tails[used], heads[used]
                    return PairTable(
                        lefts, rights, *ends, weights.take(used), _product(inner, (i, j))
                    )
        return None

    @property
    def products(self) -> int:
        """How many terms it would be, written out."""
        return len(self.tails) * len(self.entries)


def split_tables(program: Program, fewest_products: int) -> tuple[Polynomials, list[PairTable]]:
    """The objective as a polynomial plus tables. Only tables over declared variables are kept,
    and only those that stand for so many products."""
    objective = program.objective
    if not isinstance(objective, Unexpanded):
        return objective, []
    is_declared = program.is_declared
    tables, others = [], []
    for part in objective.contractions:
        is_large = cells_of(axes_of(part.variables)) >= fewest_products
        table = PairTable.of(part) if is_large else None
        if table and is_declared[table.left].all() and is_declared[table.right].all():
            tables.append(table)
        else:
            others.append(part)
    return (objective.with_contractions(others) if tables else objective), tables


def has_large_tables(program: Program) -> bool:
    """If so, nothing but a matrix may read the terms of its objective."""
    return bool(split_tables(program, MANY_PRODUCTS)[1])


def _own_axes(tensor: Tensor, other: Tensor) -> list[Axis]:
    return [axis for axis in reversed(tensor.axes) if axis not in other.axes]


def _lines(variables: Tensor, along: Axis, link_axes: Axes) -> tuple[Array, Array] | None:
    """The distinct runs of variables along an axis, and which run each link reads. None if two
    runs overlap."""
    across = tuple(axis for axis in variables.axes if axis is not along)
    grid = variables.over((*across, along)).integers.reshape(-1, along.size)
    _, first, line = np.unique(grid[:, 0], return_index=True, return_inverse=True)
    lines = grid[first]
    if (lines[line] != grid).any() or np.bincount(lines.ravel()).max() > 1:
        return None
    return lines, Tensor.of_integers(across, line).over(link_axes).integers


def _product(tables: list[Tensor], axes: Axes) -> Numbers:
    return product_over(tables, axes) if tables else Numbers.full(cells_of(axes), 1)
