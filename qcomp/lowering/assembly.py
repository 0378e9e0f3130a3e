"""Multiplies out the squares into an upper-triangular matrix, a block of rows at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import (
    Array,
    counts_of,
    is_increasing,
    join,
    ranges,
    run_starts,
    sort_order,
    starts_by_owner,
    starts_of,
)
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.limits import check_limit
from qcomp.lowering.energy import Energy

_BLOCK = 2**16
_LARGEST_DENSE = 2**25


@dataclass(frozen=True, eq=False)
class _Parts:
    """The energy as offset + diagonal + pairs + sum of weight * (forms without constants)^2."""

    size: int
    offset: float
    diagonal: Array
    pair_starts: Array
    pair_columns: Array
    pair_values: Array
    forms: Polynomials
    weight: Array


def assemble(energy: Energy, position: Array | None, exact: bool) -> tuple[sparse.csr_array, float]:
    """The matrix and the offset. Bit b goes to position[b]. `exact` allows any order of sums."""
    parts = _parts(energy, position)
    size, widths = parts.size, parts.forms.counts.astype(float)
    products = float((widths * (widths - 1) / 2).sum())
    triangle = size * (size - 1) / 2
    couplers = min(products + len(parts.pair_values), triangle)
    advice = "compile at -O1, or with `--encoding sparse`: both split wide constraints into trees"
    check_limit("couplers", couplers, "the matrix would have about {} couplers", advice=advice)
    is_dense = (
        exact
        and size * len(widths) <= _LARGEST_DENSE
        and triangle * (3 + len(widths) / 100) < 10 * products
    )
    kernel = _DenseKernel(parts) if is_dense else _SortingKernel(parts)

    index_type = np.int32 if couplers + size < 2**31 else np.int64
    columns, values = np.empty(int(couplers) + size, index_type), np.empty(int(couplers) + size)
    indptr, filled = np.zeros(size + 1, index_type), 0
    cuts = np.unique(
        np.append(np.searchsorted(kernel.work, np.arange(0, kernel.work[-1], _BLOCK)), size)
    )
    for first, last in zip(cuts[:-1].tolist(), cuts[1:].tolist()):
        ends, block_columns, block_values = kernel.rows(first, last)
        indptr[first + 1 : last + 1] = filled + ends
        columns[filled : filled + len(block_values)] = block_columns
        values[filled : filled + len(block_values)] = block_values
        filled += len(block_values)
    columns.resize(filled, refcheck=False)
    values.resize(filled, refcheck=False)
    matrix = sparse.csr_array((values, columns, indptr), shape=(size, size))
    matrix.has_canonical_format = True
    return matrix, parts.offset


def _parts(energy: Energy, position: Array | None) -> _Parts:
    size, diagonal, offset = energy.size, np.zeros(energy.size), 0.0
    forms = Polynomials.concat([each.forms + each.slack for each in energy.squares])
    terms = energy.polynomials
    if position is not None:
        forms, terms = forms.renamed(position).merged(), [each.renamed(position) for each in terms]
    weight, lean = (
        join([getattr(each, name) for each in energy.squares]) for name in ("weight", "lean")
    )
    constant, coefficient = forms.constant.floats(), forms.coefficients.floats()
    offset += float((weight * constant * (constant - lean)).sum())
    own = coefficient + np.repeat(2 * constant - lean, forms.counts)
    diagonal += np.bincount(
        forms.factors[0], np.repeat(weight, forms.counts) * coefficient * own, size
    )
    rows, columns, values = [], [], []
    for each in terms:
        offset += float(each.constant.sum_by(np.array([0, len(each)])).floats()[0])
        value, last = each.coefficients.floats(), each.factors[-1]
        if each.degree == 1:
            diagonal += np.bincount(last, value, size)
            continue
        first = each.factors[0]
        if (is_linear := first == PAD).any():
            diagonal += np.bincount(last[is_linear], value[is_linear], size)
            first, last, value = first[~is_linear], last[~is_linear], value[~is_linear]
        rows.append(np.minimum(first, last))
        columns.append(np.maximum(first, last))
        values.append(value)
    row, column, value = join(rows), join(columns), join(values, float)
    if not (row[1:] >= row[:-1]).all():
        order = sort_order(row)
        column, value = column[order], value[order]
    return _Parts(size, offset, diagonal, starts_by_owner(row, size), column, value, forms, weight)


class _SortingKernel:
    """Each entry of a form meets those after it. One sort per block brings equal cells together."""

    def __init__(self, parts: _Parts) -> None:
        self._parts = parts
        forms = parts.forms
        self._columns, self._coefficients = forms.factors[0], forms.coefficients.floats()
        self._entries = sort_order(self._columns)
        self._entry_starts = starts_by_owner(self._columns, parts.size)
        owners = forms.owners[self._entries]
        self._partners = forms.starts[owners + 1] - self._entries - 1
        self._factors = 2 * parts.weight[owners] * self._coefficients[self._entries]
        self._products = starts_of(self._partners)[self._entry_starts]
        self.work = self._products + parts.pair_starts + np.arange(parts.size + 1)

    def rows(self, first: int, last: int) -> tuple[Array, Array, Array]:
        parts, shift = self._parts, self._parts.size.bit_length()
        entries = slice(self._entry_starts[first], self._entry_starts[last])
        pairs = slice(parts.pair_starts[first], parts.pair_starts[last])
        partners = ranges(self._entries[entries] + 1, self._partners[entries])
        row_keys = np.arange(last - first) << shift
        keys = np.concatenate(
            [
                row_keys + np.arange(first, last),
                np.repeat(row_keys, counts_of(self._products[first : last + 1]))
                + self._columns[partners],
                np.repeat(row_keys, counts_of(parts.pair_starts[first : last + 1]))
                + parts.pair_columns[pairs],
            ]
        )
        products = (
            np.repeat(self._factors[entries], self._partners[entries])
            * self._coefficients[partners]
        )
        values = np.concatenate([parts.diagonal[first:last], products, parts.pair_values[pairs]])
        order = sort_order(keys)
        keys, values = keys[order], values[order]
        if not is_increasing(keys):
            runs = run_starts(keys)[:-1]
            keys, values = keys[runs], np.add.reduceat(values, runs)
        if not values.all():
            keys, values = keys[values != 0], values[values != 0]
        return np.searchsorted(keys, row_keys + (1 << shift)), keys & ((1 << shift) - 1), values


class _DenseKernel:
    """For a few wide forms that overlap, BLAS is far faster than meeting entry with entry."""

    def __init__(self, parts: _Parts) -> None:
        self._parts = parts
        forms = parts.forms
        self._forms = np.zeros((parts.size, len(forms)))
        self._forms[forms.factors[0], forms.owners] = forms.coefficients.floats()
        self.work = starts_of(np.arange(parts.size, 0, -1))

    def rows(self, first: int, last: int) -> tuple[Array, Array, Array]:
        parts, height = self._parts, last - first
        block = (self._forms[first:last] * (2 * parts.weight)) @ self._forms[first:].T
        pairs = slice(parts.pair_starts[first], parts.pair_starts[last])
        rows = np.repeat(np.arange(height), counts_of(parts.pair_starts[first : last + 1]))
        np.add.at(block, (rows, parts.pair_columns[pairs] - first), parts.pair_values[pairs])
        block[:, :height] = np.triu(block[:, :height], 1) + np.diag(parts.diagonal[first:last])
        kept = block != 0
        columns = np.broadcast_to(np.arange(first, parts.size, dtype=np.int32), block.shape)
        return np.count_nonzero(kept, axis=1).cumsum(), columns[kept], block[kept]
