"""Takes contractions and plain terms, and yields their sum in normal form, by degree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add

import numpy as np

from qcomp.columns.arrays import Array, counts_of, is_increasing, join, mask_of, ranges
from qcomp.columns.merging import sorted_runs
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import ByDegree, Pairs, Terms
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.tensors.contraction import Contraction
from qcomp.columns.tensors.dense import DenseBlock, dense_pairs
from qcomp.columns.tensors.tensor import Axes, Tensor, axes_of, checked_cells

_CELLS_AT_ONCE = 2**15  # so many stay in the cache


def expanded(
    parts: Sequence[Contraction], terms: Polynomials, is_bit: Array, first_partner: Array
) -> tuple[Numbers, ByDegree]:
    """The constant and the terms. `terms` is one merged row. A bit is its own square, and the
    product of a variable with another before its `first_partner` is zero."""
    linear, pairs, longer = terms.by_degree
    total = _Total(is_bit, first_partner, [terms.constant])
    total.add_linear(linear.factors[0], linear.coefficients)
    total.add_sorted(pairs)
    dense: dict[bytes, list[tuple[DenseBlock, Contraction]]] = defaultdict(list)
    for part in (each.reduced() for each in parts):
        if len(part.variables) == 2 and (block := DenseBlock.of(part)):
            dense[block.variables.tobytes()].append((block, part))
        else:
            total.add_scattered(part)
    for group in dense.values():
        merged = dense_pairs([block for block, _ in group], first_partner)
        for block, part in group:
            if merged is None:
                total.add_scattered(part)
            else:
                total.add_squares(*block.diagonal())
        if merged is not None:
            total.add_sorted(merged)
    pairs = total.pairs()
    return reduce(add, total.constants), ByDegree(total.linear(), pairs, longer)


@dataclass(eq=False)
class _Total:
    """What has been added so far. A pair's key has its lower variable in the high bits."""

    is_bit: Array
    first_partner: Array
    constants: list[Numbers]
    _by_variable: list[Numbers] = field(default_factory=list)
    _sorted: list[Pairs] = field(default_factory=list)
    _keyed: list[tuple[Array, Numbers]] = field(default_factory=list)

    @property
    def _shift(self) -> int:
        return len(self.is_bit).bit_length()

    def add_linear(self, variables: Array, coefficients: Numbers) -> None:
        if len(variables):
            self._by_variable.append(coefficients.sum_into(variables, len(self.is_bit)))

    def add_sorted(self, pairs: Pairs) -> None:
        if len(pairs):
            self._sorted.append(pairs)

    def add_squares(self, factors: Array, coefficients: Numbers) -> None:
        bits = self.is_bit[factors[0]]
        self.add_linear(factors[0, bits], coefficients.take(bits))
        if not bits.all():
            wide = factors[0, ~bits]
            self._keyed.append(((wide << self._shift) | wide, coefficients.take(~bits)))

    def add_scattered(self, part: Contraction) -> None:
        """Write a term for each cell of the grid."""
        axes = _slowest_first(part.variables)
        checked_cells(axes)
        coefficients = part.coefficients(axes)
        ends = [each.view(each.values.integers, axes) for each in part.variables]
        if not ends:
            self.constants.append(coefficients)
        elif len(ends) == 1:
            self.add_linear(ends[0].ravel(), coefficients)
        else:
            self._keyed.append((_pair_keys(ends[0], ends[1], self._shift), coefficients))

    def linear(self) -> Terms:
        sums = reduce(add, self._by_variable) if self._by_variable else Numbers.zeros(0)
        variables = np.flatnonzero(sums.nonzero())
        return Terms(variables[None], sums.take(variables))

    def pairs(self) -> Pairs:
        """Call this before `linear`, to which it hands the squares of bits."""
        if len(self._sorted) == 1 and not self._keyed:
            return self._sorted[0]
        keys, coefficients = self._merged()
        every = np.arange(len(self.is_bit) + 1)
        starts = np.searchsorted(keys, every << self._shift)
        columns = np.empty(len(keys), np.int32 if self._shift < 32 else np.int64)
        np.bitwise_and(keys, (1 << self._shift) - 1, out=columns, casting="unsafe")
        # What must go stands first in its row.
        heads = np.flatnonzero(counts_of(starts))
        heads = heads[columns[starts[heads]] < self.first_partner[heads]]
        if len(heads):
            ends = np.searchsorted(keys, (heads << self._shift) + self.first_partner[heads])
            squares = heads[columns[starts[heads]] == heads]
            of_bits = squares[self.is_bit[squares]]
            self.add_linear(of_bits, coefficients.take(starts[of_bits]))
            keep = ~mask_of(ranges(starts[heads], ends - starts[heads]), len(keys))
            keep[starts[squares[~self.is_bit[squares]]]] = True
            starts = starts - np.searchsorted(np.flatnonzero(~keep), starts)
            columns, coefficients = columns[keep], coefficients.take(keep)
        return Pairs.of_rows(every[:-1], starts, columns, coefficients)

    def _merged(self) -> tuple[Array, Numbers]:
        """Distinct keys in order, and their coefficients, none of which is zero."""
        keyed = self._keyed + [
            ((each.rows << self._shift) | each.columns, each.coefficients) for each in self._sorted
        ]
        self._keyed, self._sorted = [], []
        keys = join([keys for keys, _ in keyed])
        coefficients = Numbers.concat([each for _, each in keyed] or [Numbers.zeros(0)])
        del keyed
        wanted = coefficients.nonzero()
        if not is_increasing(keys):
            order, keys, runs = sorted_runs(keys, wanted)
            coefficients = coefficients.take(order)
            if runs is None:
                return keys, coefficients
            keys, coefficients = keys[runs[:-1]], coefficients.sum_by(runs)
            wanted = coefficients.nonzero()
        return (keys, coefficients) if wanted.all() else (keys[wanted], coefficients.take(wanted))


def _pair_keys(left: Array, right: Array, shift: int) -> Array:
    """For each cell of the grid that the two broadcast over, the key of their pair."""
    left, right = (np.atleast_1d(each) for each in (left, right))
    raised_left, raised_right, left, right = np.broadcast_arrays(
        left << shift, right << shift, left, right
    )
    keys = np.empty(left.shape, np.int64)
    height = 1 + _CELLS_AT_ONCE * len(keys) // max(keys.size, 1)
    for first in range(0, len(keys), height):
        run = slice(first, first + height)
        np.add(raised_left[run], right[run], out=keys[run])
        np.minimum(keys[run], raised_right[run] + left[run], out=keys[run])
    return keys.ravel()


def _slowest_first(variables: Sequence[Tensor]) -> Axes:
    """Their axes, in the order that leaves the terms nearest to sorted."""
    ordered = list(variables)
    if len(ordered) == 2 and (axes := axes_of(ordered)):
        # Terms are sorted by their lower variable. A corner of the grid shows which side that is.
        corner = (slice(4),) * len(axes)
        left, right = (each.view(each.values.integers, axes)[corner] for each in ordered)
        if np.count_nonzero(left > right) > np.count_nonzero(left < right):
            ordered.reverse()
    return axes_of(each.ascending() for each in ordered)
