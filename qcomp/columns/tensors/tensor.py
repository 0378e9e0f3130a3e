"""Arrays of exact numbers whose axes are known by identity, and not by their order."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from qcomp.columns.arrays import Array, is_identity, is_increasing
from qcomp.columns.estimates import for_products
from qcomp.columns.numbers import Numbers
from qcomp.columns.tensors.matrices import matrix_product
from qcomp.limits import check_limit


@dataclass(frozen=True, eq=False)
class Axis:
    size: int


Axes: TypeAlias = tuple[Axis, ...]


def shape_of(axes: Iterable[Axis]) -> tuple[int, ...]:
    return tuple(axis.size for axis in axes)


def cells_of(axes: Iterable[Axis]) -> int:
    return math.prod(shape_of(axes))


def checked_cells(axes: Iterable[Axis]) -> int:
    cells = cells_of(axes)
    check_limit("terms", cells, "this expands to {} terms")
    return cells


def axes_of(tensors: Iterable[Tensor]) -> Axes:
    """In order of first appearance."""
    return tuple(dict.fromkeys(axis for tensor in tensors for axis in tensor.axes))


@dataclass(frozen=True, eq=False)
class Tensor:
    """One value for each cell of the grid over `axes`, in row-major order."""

    axes: Axes
    values: Numbers

    @staticmethod
    def of_integers(axes: Axes, values: Array) -> Tensor:
        return Tensor(axes, Numbers(values.ravel()))

    def view(self, cells: Array, axes: Axes) -> Array:
        """An array with one entry per cell, shaped to broadcast over the grid of `axes`."""
        return _viewed(*self._layout(axes), cells)

    def over(self, axes: Axes) -> Numbers:
        """The value at each cell of a grid that has these axes among others, in any order."""
        if axes == self.axes:
            return self.values
        if not self.axes and not self.values.is_estimated and not self.values.approximate:
            return Numbers.full(checked_cells(axes), self.values.item(0))
        checked_cells(axes)
        return self.values.rearranged(partial(_spread, *self._layout(axes), shape_of(axes)))

    def _layout(self, axes: Axes) -> tuple[tuple[int, ...], list[int], list[int]]:
        order = [self.axes.index(axis) for axis in axes if axis in self.axes]
        return shape_of(self.axes), order, [axis.size if axis in self.axes else 1 for axis in axes]

    def picked(self, picks: Mapping[Axis, Tensor]) -> Tensor:
        """Subscript some axes, each by a tensor of positions on it, whose axes take its place."""
        if not any(axis in picks for axis in self.axes):
            return self
        subscripts = [picks.get(axis) or positions_on(axis) for axis in self.axes]
        axes = axes_of(subscripts)
        if len(axes) == len(self.axes) and all(map(_only_renames, self.axes, subscripts)):
            return Tensor(axes, self.values)
        if len(subscripts) == 1 and self.values.is_integer_array:
            if is_identity(self.values.integers, len(self.values)):
                return subscripts[0]
        checked_cells(axes)
        index = tuple(each.view(each.values.integers, axes) for each in subscripts)
        return Tensor(axes, self.values.rearranged(partial(_picked, shape_of(self.axes), index)))

    def ascending(self) -> Tensor:
        """A tensor of integers, with first the axis along which it takes the longest steps."""
        if len(self.axes) < 2:
            return self
        cells = self.values.integers.reshape(shape_of(self.axes))
        corner = cells[(slice(2),) * cells.ndim]
        steps = [abs(corner.take(-1, k).flat[0] - corner.flat[0]) for k in range(cells.ndim)]
        axes = tuple(self.axes[place] for place in np.argsort(steps, kind="stable")[::-1])
        return Tensor(axes, self.over(axes))

    def squeezed(self) -> Tensor:
        """A tensor of integers, without the axes along which it does not change."""
        cells, axes = self.values.integers.reshape(shape_of(self.axes)), list(self.axes)
        for place in reversed(range(len(axes))):
            first = cells.take([0], place)
            if (cells.take([-1], place) == first).all() and (cells == first).all():
                cells = first.squeeze(place)
                del axes[place]
        return Tensor.of_integers(tuple(axes), cells)


def positions_on(axis: Axis, under: Axis | None = None) -> Tensor:
    """0, 1, 2, ... as the subscript that leaves an axis as it is, or puts it `under` a new one."""
    return Tensor.of_integers((under or axis,), np.arange(axis.size))


def fusing(axes: Axes, cells: Array) -> tuple[Axis, dict[Axis, Tensor]]:
    """One axis that runs over some cells of a grid, and the picks that move tensors onto it."""
    fused = Axis(len(cells))
    positions = np.unravel_index(cells, shape_of(axes)) if len(axes) > 1 else [cells]
    return fused, {axis: Tensor.of_integers((fused,), at) for axis, at in zip(axes, positions)}


def multiplied(left: Tensor, right: Tensor, summed: Collection[Axis] = ()) -> Tensor:
    """The product, added up along those of the `summed` axes that both have."""
    shared = tuple(axis for axis in left.axes if axis in right.axes)
    inner = tuple(axis for axis in shared if axis in summed)
    if not inner:
        axes = axes_of(sorted([left, right], key=lambda each: -len(each.axes)))
        columns = [left.values, right.values]
        first, second = for_products(columns, 1, cells_of(axes)) or columns
        return Tensor(
            axes, Tensor(left.axes, first).over(axes) * Tensor(right.axes, second).over(axes)
        )
    batch = tuple(axis for axis in shared if axis not in summed)
    rows, across = (tuple(a for a in each.axes if a not in shared) for each in (left, right))
    checked_cells(axes := batch + rows + across)
    shape = (cells_of(batch), cells_of(rows), cells_of(inner), cells_of(across))
    operands = left.over(batch + rows + inner), right.over(batch + inner + across)
    return Tensor(axes, matrix_product(*operands, shape))


def product_over(tensors: Sequence[Tensor], axes: Axes) -> Numbers:
    """The product at each cell of a grid. The small factors meet first."""
    result, *others = sorted(tensors, key=lambda each: len(each.values))
    for other in others:
        result = multiplied(result, other)
    estimated = for_products([result.values], 1, cells_of(axes))
    return (Tensor(result.axes, estimated[0]) if estimated else result).over(axes)


def _only_renames(axis: Axis, subscript: Tensor) -> bool:
    return shape_of(subscript.axes) == (axis.size,) and is_increasing(subscript.values.integers)


def _viewed(
    shape: Sequence[int], order: Sequence[int], padded: Sequence[int], cells: Array
) -> Array:
    turned = cells.reshape(shape).transpose(order)
    return turned.reshape(padded)


def _spread(
    shape: Sequence[int],
    order: Sequence[int],
    padded: Sequence[int],
    full: Sequence[int],
    cells: Array,
) -> Array:
    return np.broadcast_to(_viewed(shape, order, padded, cells), full).ravel()


def _picked(shape: Sequence[int], index: tuple[Array, ...], cells: Array) -> Array:
    return np.ravel(cells.reshape(shape)[index])
