"""Sums, over some axes, of products of tables and variables, and the order to work them out in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.tensors.tensor import (
    Axes,
    Axis,
    Tensor,
    axes_of,
    cells_of,
    fusing,
    multiplied,
    positions_on,
    product_over,
)

# With at most this share of its entries not zero, a table is walked by those entries alone.
SPARSE = 1 / 8


@dataclass(frozen=True, eq=False)
class Contraction:
    """`scale` times the sum, over the axes `summed`, of the product of the tables and variables.

    An entry of a tensor in `variables` is the number of a variable. There are at most two such.

        a dense block      c[a, b] x[a] x[b]                   over a, b
        a Kronecker block  f[a, b] d[s, t] x[a, s] x[b, t]     over a, b, s, t
        a sum of squares   m[i, j] m[i, k] x[j] x[k]           over i, j, k
    """

    scale: Fraction = Fraction(1)
    tables: tuple[Tensor, ...] = ()
    variables: tuple[Tensor, ...] = ()
    summed: Axes = ()

    @staticmethod
    def of_table(table: Tensor) -> Contraction:
        values = table.values
        if not (values.is_estimated or values.approximate):
            multiples = values.as_multiples()[1]
            if values.is_constant or (
                multiples[-1] == multiples[0] and (multiples == multiples[0]).all()
            ):
                return Contraction(values.item(0))
        return Contraction(tables=(table,))

    def __mul__(self, other: Contraction) -> Contraction:
        if any(axis in self.summed for axis in other.summed):
            other = other.with_new_sums()
        return Contraction(
            self.scale * other.scale,
            self.tables + other.tables,
            self.variables + other.variables,
            self.summed + other.summed,
        )

    def with_new_sums(self) -> Contraction:
        """The same, over axes of its own."""
        fresh = tuple(Axis(axis.size) for axis in self.summed)
        picks = {old: positions_on(old, new) for old, new in zip(self.summed, fresh)}
        return replace(self.picked(picks), summed=fresh)

    def picked(self, picks: Mapping[Axis, Tensor]) -> Contraction:
        tables, variables = (
            tuple(each.picked(picks) for each in group) for group in (self.tables, self.variables)
        )
        return replace(self, tables=tables, variables=variables)

    def at(self, point: Array) -> Contraction:
        """With each variable's value in its place."""
        values = (Tensor.of_integers(v.axes, point[v.values.integers]) for v in self.variables)
        return replace(self, tables=(*self.tables, *values), variables=())

    def in_digits(self, digits: Numbers, weights: Numbers, width: int) -> Contraction:
        """With each variable v as a weighted sum of others: those from place v * width on."""
        result = replace(self, variables=())
        for variables in self.variables:
            axes = (*variables.axes, Axis(width))
            places = np.ravel(width * variables.values.integers[:, None] + np.arange(width))
            result = Contraction(
                result.scale,
                (*result.tables, Tensor(axes, weights.take(places))),
                (*result.variables, Tensor(axes, digits.take(places))),
                (*result.summed, axes[-1]),
            )
        return result

    def coefficients(self, axes: Axes) -> Numbers:
        """The scale times the tables, at each cell of a grid that has all their axes."""
        return product_over(self.factors(), axes)

    def factors(self) -> list[Tensor]:
        """The tables and the scale."""
        scale = Tensor((), Numbers.full(1, self.scale))
        return [*self.tables] if self.tables and self.scale == 1 else [scale, *self.tables]

    def reduced(self) -> Contraction:
        """The same, with every axis summed out that no variable has. Small results go first."""
        result = self._on_support(rank=1, share=1 / 2)
        tables, scale = list(result.tables), result.scale
        kept = axes_of(result.variables)
        pending = [axis for axis in result.summed if axis not in kept]
        while pending:
            axis = min(
                pending, key=lambda a: cells_of(axes_of(t for t in tables if a in t.axes)) / a.size
            )
            holders = [each for each in tables if axis in each.axes]
            tables = [each for each in tables if axis not in each.axes]
            elsewhere = axes_of(tables)
            done = [a for a in pending if a in axes_of(holders) and a not in elsewhere] or [axis]
            if holders:
                tables.append(_summed_out(holders, done))
            else:
                scale *= axis.size
            pending = [each for each in pending if each not in done]
        summed = tuple(axis for axis in result.summed if axis in kept)
        result = Contraction(scale, tuple(tables), result.variables, summed)
        return result._on_support(rank=2, share=SPARSE) if result.variables else result

    def _on_support(self, rank: int, share: float) -> Contraction:
        """Run the sums only over the cells that mostly empty tables, of up to `rank` axes, fill."""
        result = self
        for place in range(len(self.tables)):
            table = result.tables[place]
            if 0 < len(table.axes) <= rank and all(axis in result.summed for axis in table.axes):
                filled = table.values.nonzero()
                if np.count_nonzero(filled) <= share * len(filled):
                    cells = np.flatnonzero(filled) if filled.any() else np.zeros(1, np.int64)
                    fused, picks = fusing(table.axes, cells)
                    summed = (*(axis for axis in result.summed if axis not in picks), fused)
                    result = replace(result.picked(picks), summed=summed)
        return result


def _summed_out(tables: list[Tensor], axes: Sequence[Axis]) -> Tensor:
    """The product, added up along these axes. All but the last step only multiply."""
    while len(tables) > 2:
        pair = min(combinations(tables, 2), key=lambda two: cells_of(axes_of(two)))
        for each in pair:  # one copy only, since a square holds the same table twice
            tables.remove(each)
        tables.append(multiplied(*pair))
    if len(tables) == 2:
        shared = [axis for axis in axes if all(axis in each.axes for each in tables)]
        own = [axis for axis in axes if axis not in shared]
        left, right = (_added_along(each, own) for each in tables)
        return multiplied(left, right, shared)
    return _added_along(tables[0], axes)


def _added_along(table: Tensor, axes: Sequence[Axis]) -> Tensor:
    inner = tuple(axis for axis in table.axes if axis in axes)
    if not inner:
        return table
    return multiplied(table, Tensor(inner, Numbers.full(cells_of(inner), 1)), inner)
