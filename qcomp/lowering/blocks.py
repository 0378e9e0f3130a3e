"""The parts that a matrix is the sum of. Each can give any run of its rows, sorted by column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import (
    Array,
    counts_of,
    is_increasing,
    join,
    ranges,
    run_starts,
    sorted_keys,
    starts_of,
)
from qcomp.columns.pairs import Pairs
from qcomp.columns.polynomials import Polynomials


class Part(Protocol):
    # For each row, and one more: how many entries are made before it.
    work: Array

    def rows(self, first: int, last: int) -> sparse.csr_array: ...


def _block(values: Array, columns: Array, starts: Array, size: int) -> sparse.csr_array:
    indices = (each.astype(np.int32, copy=False) for each in (columns, starts))
    block = sparse.csr_array((values, *indices), shape=(len(starts) - 1, size))
    block.has_canonical_format = True
    return block


class SparseSquares:
    """The diagonal, and the products within each form: every entry meets those after it."""

    def __init__(self, families: Sequence[Polynomials], weight: Array, diagonal: Array) -> None:
        self.size, self._diagonal = len(diagonal), diagonal
        self.weight = np.tile(weight, len(families))
        self._ends = starts_of(join([each.counts for each in families])).astype(np.int32)
        self._columns = np.concatenate([each.factors[0] for each in families], dtype=np.int32)
        narrowest = np.min_scalar_type(-max(each.coefficients.peak for each in families) - 1)
        tops = [each.coefficients.integers for each in families]
        self.coefficients = np.concatenate(tops, dtype=narrowest, casting="unsafe")
        entries = np.arange(len(self._columns), dtype=np.int32)
        by_bit = sparse.csr_array(
            (entries, self._columns, self._ends), shape=(len(self.weight), self.size)
        ).tocsc()
        # In order of bit: each entry, and its form.
        self.entry_starts, self.entries, self.forms = by_bit.indptr, by_bit.data, by_bit.indices
        self.work = self.work_of(self.by_entry(self._ends[1:] - 1) - entries)
        # If every product of the first family is the same, a block of only those needs no values.
        own = families[0].coefficients.integers
        is_even = len(own) and own.min() == own.max() and weight.min() == weight.max()
        self._even_entries, self._even_coefficient = (
            (len(own), float(own[0])) if is_even else (0, 0.0)
        )

    def by_entry(self, by_form: Array) -> Array:
        return np.repeat(by_form.astype(np.int32), counts_of(self._ends))

    def work_of(self, by_entry: Array) -> Array:
        """The running total by bit. Unlike `bincount`, a product widens nothing to 64 bits."""
        forms = _block(by_entry, self._columns, self._ends, self.size)
        return starts_of(np.ones(len(self.weight), np.int32) @ forms)

    def rows(self, first: int, last: int) -> sparse.csr_array:
        span = slice(self.entry_starts[first], self.entry_starts[last])
        entries, shift = self.entries[span], self.size.bit_length()
        partners = self._ends[1:].take(self.forms[span]) - entries - 1
        others = ranges(entries + 1, partners)
        row_keys: Array = np.arange(last - first + 1) << shift
        row_keys = row_keys.astype(np.int32) if row_keys[-1] < 2**31 else row_keys
        keys = np.empty(len(others) + last - first, row_keys.dtype)
        keys[: len(others)] = np.repeat(row_keys[:-1], counts_of(self.work[first : last + 1]))
        keys[: len(others)] += self._columns.take(others)
        keys[len(others) :] = row_keys[:-1] + np.arange(first, last)
        if entries.max(initial=0) < self._even_entries:
            keys, values = _counted(keys, self.weight[0] * self._even_coefficient**2)
        else:
            values = np.zeros(len(keys))
            factors = self.weight.take(self.forms[span]) * self.coefficients.take(entries)
            np.multiply(
                np.repeat(factors, partners),
                self.coefficients.take(others),
                out=values[: len(others)],
            )
            keys, values = _summed(keys, values)
        starts = np.searchsorted(keys, row_keys)
        values[starts[:-1]] = self._diagonal[first:last]
        return _block(values, keys & ((1 << shift) - 1), starts, self.size)


def _counted(keys: Array, value: float) -> tuple[Array, Array]:
    keys.sort()
    if is_increasing(keys):
        return keys, np.full(len(keys), value)
    runs = run_starts(keys)
    return keys.take(runs[:-1]), counts_of(runs) * value


def _summed(keys: Array, values: Array) -> tuple[Array, Array]:
    order, keys = sorted_keys(keys.astype(np.int64, copy=False))
    values = values.take(order)
    if is_increasing(keys):
        return keys, values
    is_new = np.append(True, keys[1:] != keys[:-1])
    return keys[is_new], np.bincount(np.cumsum(is_new) - 1, values)


class SlackCouplings:
    """Each form's bits against its slack. Slack is private to a form and comes after all other
    bits, so these entries are distinct and already in order."""

    def __init__(self, squares: SparseSquares, slack: Polynomials) -> None:
        self._squares = squares
        starts = np.append(slack.starts, np.full(len(slack), slack.starts[-1]))
        self._slack = _block(slack.coefficients.floats(), slack.factors[0], starts, squares.size)
        self.work = squares.work_of(squares.by_entry(counts_of(self._slack.indptr)))

    def rows(self, first: int, last: int) -> sparse.csr_array:
        squares = self._squares
        span = slice(squares.entry_starts[first], squares.entry_starts[last])
        forms = squares.forms[span]
        copies = self._slack[forms]
        factors = squares.weight.take(forms) * squares.coefficients.take(squares.entries[span])
        copies.data *= np.repeat(factors, counts_of(copies.indptr))
        return _block(
            copies.data,
            copies.indices,
            self.work[first : last + 1] - self.work[first],
            squares.size,
        )


class DenseSquares:
    """The same as the two above, for a few wide forms that overlap: there BLAS is far faster."""

    def __init__(self, forms: Polynomials, weight: Array, diagonal: Array) -> None:
        self._weight, self._diagonal = weight, diagonal
        self._forms = np.zeros((len(diagonal), len(forms)))
        self._forms[forms.factors[0], forms.owners] = forms.coefficients.floats()
        self.work = starts_of(np.arange(len(diagonal), 0, -1))

    def rows(self, first: int, last: int) -> sparse.csr_array:
        size, height = len(self._diagonal), last - first
        block = (self._forms[first:last] * self._weight) @ self._forms[first:].T
        np.fill_diagonal(block, self._diagonal[first:last])
        kept = block != 0
        kept[:, :height] &= ~np.tri(height, k=-1, dtype=bool)
        columns = np.broadcast_to(np.arange(first, size, dtype=np.int32), block.shape)
        return _block(block[kept], columns[kept], starts_of(np.count_nonzero(kept, axis=1)), size)


class SmallMatrix:
    """All parts in one dense array, for so few bits that any sparse step would cost more."""

    def __init__(
        self,
        families: Sequence[Polynomials],
        weight: Array,
        diagonal: Array,
        terms: Sequence[Pairs],
    ) -> None:
        size = len(diagonal)
        forms, plain = np.zeros((size, len(weight))), np.zeros((size, size))
        for each in families:
            forms[each.factors[0], each.owners] += each.coefficients.floats()
        for pairs in terms:
            ends = pairs.rows, pairs.columns
            np.add.at(plain, (np.minimum(*ends), np.maximum(*ends)), pairs.coefficients.floats())
        squares = (forms * weight) @ forms.T
        squares.flat[:: size + 1] = diagonal
        self._entries = np.triu(squares + plain)
        self.work = size * np.arange(size + 1)

    def rows(self, first: int, last: int) -> sparse.csr_array:
        block = self._entries[first:last]
        rows, columns = block.nonzero()
        starts = rows.searchsorted(np.arange(len(block) + 1))
        return _block(block[rows, columns], columns, starts, len(self._entries))


class Diagonal:
    def __init__(self, diagonal: Array) -> None:
        self._diagonal, self.work = diagonal, np.arange(len(diagonal) + 1)

    def rows(self, first: int, last: int) -> sparse.csr_array:
        values, columns = self._diagonal[first:last].copy(), np.arange(first, last)
        return _block(values, columns, np.arange(last - first + 1), len(self._diagonal))


class Couplings:
    """Plain products of two bits. A single merged polynomial is in matrix order as it stands.

    `weights`, if given, are one more factor for each product.
    """

    def __init__(self, terms: Sequence[Pairs], size: int, weights: Array | None = None) -> None:
        self._size, self._weights = size, weights
        if len(terms) == 1 and (terms[0].is_sorted or _is_in_order(terms[0])):
            (pairs,) = terms
            self._columns, self._coefficients = pairs.columns, pairs.coefficients
            self._starts = pairs.starts[np.searchsorted(pairs.heads, np.arange(size + 1))]
            self._matrix = None
        else:
            left = np.concatenate([each.rows for each in terms], dtype=np.int32)
            right = np.concatenate([each.columns for each in terms], dtype=np.int32)
            values = join([each.coefficients.floats() for each in terms], float)
            values = values if weights is None else values * weights
            self._matrix = sparse.csr_array(
                (values, (np.minimum(left, right), np.maximum(left, right))), shape=(size, size)
            )
            self._starts, self._columns = self._matrix.indptr, self._matrix.indices
        self.work = self._starts - self._starts[0]

    def rows(self, first: int, last: int) -> sparse.csr_array:
        span = slice(self._starts[first], self._starts[last])
        if self._matrix is not None:
            values = self._matrix.data[span]
        else:
            values = self._coefficients.part(span).floats()
            if self._weights is not None:
                values *= self._weights[span]
        return _block(
            values, self._columns[span], self._starts[first : last + 1] - span.start, self._size
        )


def _is_in_order(pairs: Pairs) -> bool:
    columns, firsts = pairs.columns, pairs.starts[:-1]
    rises = np.empty(len(columns), bool)
    np.greater(columns[1:], columns[:-1], out=rises[1:])
    rises[firsts] = columns[firsts] > pairs.heads
    return is_increasing(pairs.heads) and bool(rises.all())
