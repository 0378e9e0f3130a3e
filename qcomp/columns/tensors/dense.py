"""Takes contractions that couple most pairs of some variables, and yields those pairs in order.

No square array is made. The upper triangle is built a strip of rows at a time, straight from the
tables, as the block plus its mirror image: each strip fits in the cache, and needs no sorting.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from operator import add, mul

import numpy as np

from qcomp.columns import estimates
from qcomp.columns.arrays import Array, distinct, is_increasing, starts_of
from qcomp.columns.estimates import Error, Estimates
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import Pairs, Terms
from qcomp.columns.tensors.contraction import Contraction
from qcomp.columns.tensors.tensor import Axes, Axis, Tensor, cells_of, multiplied, shape_of
from qcomp.limits import check_limit

_FEWEST_CELLS = 1024
_CELLS_IN_A_STRIP = 2**16


@dataclass(frozen=True, eq=False)
class Side:
    """One factor of a block's terms: for each of the block's variables, its cell here or -1."""

    axes: Axes
    cells: Array

    @cached_property
    def is_in_order(self) -> bool:
        return bool(self.cells[0] == 0 and is_increasing(self.cells))


@dataclass(frozen=True, eq=False)
class DenseBlock:
    """The product of the `tables` couples a variable of the `left` with one of the `right`."""

    variables: Array
    left: Side
    right: Side
    tables: tuple[Tensor, ...]

    @staticmethod
    def of(part: Contraction) -> DenseBlock | None:
        """None unless each side names every variable once, and the two cover many of the pairs."""
        sides, cells = [each.ascending() for each in part.variables], cells_of(part.summed)
        left_axes, right_axes = (set(each.axes) for each in sides)
        if cells < _FEWEST_CELLS or not (left_axes and right_axes) or left_axes & right_axes:
            return None
        names = [each.values.integers for each in sides]
        both = np.concatenate(names)
        firsts, rank = distinct(both)
        places = np.split(rank, [len(names[0])])
        if len(firsts) ** 2 > 4 * cells or any(np.bincount(each).max() > 1 for each in places):
            return None
        found = np.full((2, len(firsts)), -1)
        for row, own in zip(found, places):
            row[own] = np.arange(len(own))
        tables = sorted(part.factors(), key=lambda each: len(each.values))
        while len(tables) > 1 and not tables[0].axes and len(tables[1].values) < cells / 16:
            tables = [multiplied(tables[0], tables[1]), *tables[2:]]
        left, right = (Side(each.axes, row) for each, row in zip(sides, found))
        return DenseBlock(both[firsts], left, right, tuple(tables))

    def mirrored(self) -> DenseBlock:
        return replace(self, left=self.right, right=self.left)

    def entries(self, rows: Array, columns: Array, exact: bool = False) -> Numbers:
        """The coefficients of some pairs, given by their places among `variables`."""
        coordinates: dict[Axis, Array] = {}
        for side, cells in (
            (self.left, self.left.cells[rows]),
            (self.right, self.right.cells[columns]),
        ):
            found = np.unravel_index(np.maximum(cells, 0), shape_of(side.axes))
            coordinates |= dict(zip(side.axes, found))
        factors = []
        for table in self.tables:
            cells = np.zeros(len(rows), np.int64)
            for axis in table.axes:
                cells = cells * axis.size + coordinates[axis]
            factors.append(table.values.take(cells))
        is_present = (self.left.cells[rows] >= 0) & (self.right.cells[columns] >= 0)
        return reduce(mul, (each.exact() if exact else each for each in factors)).where(is_present)

    def diagonal(self) -> Terms:
        """The terms that multiply a variable by itself."""
        places = np.flatnonzero((self.left.cells >= 0) & (self.right.cells >= 0))
        return Terms(np.tile(self.variables[places], (2, 1)), self.entries(places, places))

    def strip(self, arrays: Sequence[Array], first: int, last: int) -> Array:
        """Rows first..last-1, from column `first` on. `arrays` stand for the tables' values."""
        left, right = self.left, self.right
        rows = left.cells[first:last]
        coordinates = np.unravel_index(np.maximum(rows, 0), shape_of(left.axes))
        skipped, rest = divmod(first if right.is_in_order else 0, cells_of(right.axes[1:]))
        factors = []
        for table, array in zip(self.tables, arrays):
            view = table.view(array, left.axes + right.axes)
            if right.axes[0] in table.axes:
                view = view[(slice(None),) * len(left.axes) + (slice(skipped, None),)]
            if left.is_in_order and len(left.axes) == 1 and left.axes[0] in table.axes:
                factors.append(view[first:last])
            else:
                at = [c if a in table.axes else c[:1] * 0 for a, c in zip(left.axes, coordinates)]
                factors.append(view[tuple(at)])
        shape = (len(rows), right.axes[0].size - skipped, *shape_of(right.axes[1:]))
        strip = np.broadcast_to(reduce(mul, factors), shape).reshape(len(rows), -1)[:, rest:]
        if not right.is_in_order:
            strip = strip.take(right.cells[first:], axis=1)
            strip[:, right.cells[first:] < 0] = 0
        return strip if rows.min() >= 0 else strip * (rows >= 0)[:, None]


def dense_pairs(blocks: Sequence[DenseBlock], first_partner: Array) -> Pairs | None:
    """The sum of blocks over the same variables, without the diagonal and without the pairs that
    lie before a variable's `first_partner`. None if no machine type holds the numbers."""
    arithmetic = _Whole.of(blocks) or _Floats.of(blocks)
    if arithmetic is None:
        return None
    variables = blocks[0].variables
    size, most = len(variables), len(variables) * (len(variables) - 1) // 2
    check_limit("terms", most, "this expands to {} terms")
    partner = np.searchsorted(variables, first_partner[variables])
    names = variables.astype(np.int32 if len(first_partner) < 2**31 else np.int64)
    values, columns = np.empty(most, arithmetic.dtype), np.empty(most, names.dtype)
    counts, first, filled = np.zeros(size, np.int64), 0, 0
    while first < size:
        last = min(first + 1 + _CELLS_IN_A_STRIP // (size - first), size)
        strip = _summed_strip(blocks, arithmetic.arrays, first, last)
        width = partner[last - 1] - first
        unwanted = np.arange(first, first + width) < partner[first:last, None]
        arithmetic.settle(strip, first, unwanted)
        kept = strip != 0
        kept[:, :width] &= ~unwanted
        counts[first:last] = kept.sum(axis=1, dtype=np.int32)
        place = slice(filled, filled + int(counts[first:last].sum()))
        values[place] = strip[kept]
        columns[place] = np.broadcast_to(names[first:], kept.shape)[kept]
        first, filled = last, place.stop
    values.resize(filled, refcheck=False)
    columns.resize(filled, refcheck=False)
    starts = starts_of(counts)
    return Pairs.of_rows(variables, starts, columns, arithmetic.numbers(values, starts, columns))


def _summed_strip(
    blocks: Sequence[DenseBlock], arrays: Sequence[Sequence[Array]], first: int, last: int
) -> Array:
    strips = (
        each.strip(own, first, last)
        for block, own in zip(blocks, arrays)
        for each in (block, block.mirrored())
    )
    return np.ascontiguousarray(reduce(add, strips))


@dataclass(frozen=True, eq=False)
class _Whole:
    """Strips of machine integers that count one `unit`. Each block has an array for each table."""

    arrays: list[list[Array]]
    unit: Fraction
    dtype = np.int64

    @staticmethod
    def of(blocks: Sequence[DenseBlock]) -> _Whole | None:
        columns = [[table.values for table in block.tables] for block in blocks]
        if not all(each.sums_fit(1) and not each.approximate for own in columns for each in own):
            return None
        denominators = [math.prod(each.denominator for each in own) for own in columns]
        common = math.lcm(*denominators)
        peaks = [math.prod(max(each.peak, 1) for each in own) for own in columns]
        if 2 * sum(peak * common // own for peak, own in zip(peaks, denominators)) >= 2**62:
            return None
        arrays = [[each.as_multiples()[1] for each in own] for own in columns]
        for own, denominator in zip(arrays, denominators):
            own[0] = own[0] * (common // denominator) if common > denominator else own[0]
        return _Whole(arrays, Fraction(1, common))

    def settle(self, strip: Array, first: int, unwanted: Array) -> None:
        """Nothing is rounded."""

    def numbers(self, values: Array, starts: Array, columns: Array) -> Numbers:
        return Numbers.of_multiples(self.unit, values)


@dataclass(frozen=True, eq=False)
class _Floats:
    """Strips of estimates, all within one `error`."""

    blocks: Sequence[DenseBlock]
    tables: list[list[Estimates]]
    dtype = np.float64

    @staticmethod
    def of(blocks: Sequence[DenseBlock]) -> _Floats | None:
        tables = []
        for block in blocks:
            own = estimates.to_multiply([table.values for table in block.tables])
            if own is None:
                return None
            tables.append(own)
        return _Floats(blocks, tables)

    @cached_property
    def arrays(self) -> list[list[Array]]:
        return [[each.values for each in own] for own in self.tables]

    @cached_property
    def _sizes(self) -> list[list[Array]]:
        return [[np.abs(each) for each in own] for own in self.arrays]

    @cached_property
    def error(self) -> Error:
        each_term = Error(*map(max, zip(*map(estimates.product_error, self.tables))))
        largest = max(math.prod(each.largest for each in own) for own in self.tables)
        cancels = len(self.tables) > 1 or any(
            estimates.may_cancel([each]) for each in self.tables[0]
        )
        return estimates.sum_error(each_term, 2 * len(self.tables), largest, cancels)

    def settle(self, strip: Array, first: int, unwanted: Array) -> None:
        strip[:, : unwanted.shape[1]][unwanted] = np.inf  # never in doubt

        def sizes(cells: Array) -> Array:
            return _summed_strip(self.blocks, self._sizes, first, first + len(strip)).take(cells)

        def recipe(cells: Array) -> Numbers:
            rows, columns = np.divmod(cells, strip.shape[1])
            return _exact_entries(self.blocks, rows + first, columns + first)

        estimates.settle(strip.reshape(-1), self.error, sizes, recipe)

    def numbers(self, values: Array, starts: Array, columns: Array) -> Numbers:
        recipe = partial(_exact_pairs, self.blocks, starts, columns)
        return estimates.combined(
            values, self.error, recipe, [each for own in self.tables for each in own]
        )


def _exact_entries(blocks: Sequence[DenseBlock], rows: Array, columns: Array) -> Numbers:
    parts = (each for block in blocks for each in (block, block.mirrored()))
    return reduce(add, (each.entries(rows, columns, exact=True) for each in parts))


def _exact_pairs(
    blocks: Sequence[DenseBlock], starts: Array, columns: Array, terms: Array
) -> Numbers:
    rows = np.searchsorted(starts, terms, "right") - 1
    return _exact_entries(blocks, rows, np.searchsorted(blocks[0].variables, columns[terms]))
