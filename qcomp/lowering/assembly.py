"""Multiplies out the energy into an upper-triangular matrix, a block of rows at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from operator import add

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, by_row, condensed, is_repeated, join, run_starts, spread
from qcomp.columns.pairs import Pairs
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.limits import check_limit
from qcomp.lowering.blocks import (
    Couplings,
    DenseSquares,
    Diagonal,
    Part,
    SlackCouplings,
    SmallMatrix,
    SparseSquares,
)
from qcomp.lowering.energy import Energy
from qcomp.lowering.rescaling import Rescaling, Scalable, common_weight
from qcomp.support.cores import available_cores

# Entries per block: small ones stay in the cache, but only large ones are worth a thread.
_SMALL_BLOCK, _LARGE_BLOCK = 2**15, 2**17
_MOST_THREADS = 4
_MOST_BITS_AT_ONCE = 128
_LARGEST_DENSE = 2**25
ADVICE_ON_WIDE_ROWS = (
    "compile at -O1, or with `--encoding sparse`: both split wide constraints into trees"
)


@dataclass(frozen=True, eq=False)
class Assembly:
    parts: Sequence[Part]
    offset: float
    size: int
    most_couplers: int

    def matrix(self) -> sparse.csr_array:
        if isinstance(self.parts[0], SmallMatrix):
            return self.parts[0].rows(0, self.size)
        return _stacked(_blocks(self.parts, self.size), self.size, self.most_couplers + self.size)


def plan_assembly(
    energy: Energy, position: Array | None, exact: bool, earlier: Scalable | None = None
) -> Assembly | Rescaling:
    """Bit b goes to position[b]. `exact` says that the order of sums cannot matter."""
    size = energy.size
    forms, slack = (
        Polynomials.concat([getattr(each, name) for each in energy.squares])
        for name in ("forms", "slack")
    )
    weight, second_root = (
        join([getattr(each, name) for each in energy.squares]) for name in ("weight", "second_root")
    )
    terms = energy.polynomials
    if position is not None:
        forms, slack, *terms = (each.renamed(position).merged() for each in (forms, slack, *terms))
    widths = by_row(np.add, forms.counts, slack.counts)
    products = float(by_row(lambda width: width * (width - 1.0) / 2, widths).sum())
    triangle = size * (size - 1) / 2
    pairs = [each.by_degree.pairs for each in terms if len(each.by_degree.pairs)]
    couplers = min(products + sum(map(len, pairs)), triangle)
    check_limit(
        "couplers", couplers, "the matrix would have about {} couplers", advice=ADVICE_ON_WIDE_ROWS
    )

    diagonal, offset = _diagonal_and_offset(size, forms, slack, weight, second_root, terms)
    if earlier and (common := common_weight(energy, exact)) and earlier.has_full_diagonal:
        return Rescaling(earlier, common, diagonal, offset)
    parts: list[Part]
    if exact and size <= _MOST_BITS_AT_ONCE and size * len(widths) <= _SMALL_BLOCK:
        return Assembly([SmallMatrix([forms, slack], 2 * weight, diagonal, pairs)], offset, size, 0)
    if not len(slack.coefficients) and (not len(forms) or (exact and forms.width == 2)):
        parts = [Diagonal(diagonal)]
        if len(forms):
            parts.append(Couplings([_as_pairs(forms)], size, by_row(lambda w: 2 * w, weight)))
    elif (
        exact
        and size * len(widths) <= _LARGEST_DENSE
        and triangle * (3 + len(widths) / 100) < 4 * products
    ):
        parts = [DenseSquares(forms + slack, 2 * weight, diagonal)]
    elif len(slack.coefficients) and slack.factors.min() > forms.factors.max(initial=PAD):
        own = SparseSquares([forms, slack], 2 * weight, diagonal)
        parts = [own, SlackCouplings(own, slack)]
    else:
        parts = [
            SparseSquares(
                [(forms + slack).merged() if len(slack.coefficients) else forms],
                2 * weight,
                diagonal,
            )
        ]
    if pairs:
        parts.append(Couplings(pairs, size))
    return Assembly(parts, offset, size, int(couplers))


def _as_pairs(forms: Polynomials) -> Pairs:
    """The product of the two terms of each form."""
    left, right = forms.factors.reshape(-1, 2).T
    first, second = (forms.coefficients.part(slice(place, None, 2)) for place in (0, 1))
    starts = run_starts(left)
    return Pairs(left[starts[:-1]], starts, right, first * second)


def _diagonal_and_offset(
    size: int,
    forms: Polynomials,
    slack: Polynomials,
    weight: Array,
    second_root: Array,
    terms: Sequence[Polynomials],
) -> tuple[Array, float]:
    """A bit is its own square, so w (c + a z)(c + a z - root) gives it w a (a + 2c - root)."""
    constant, diagonal = condensed(forms.constant.floats()), np.zeros(size)
    offset = float(by_row(lambda w, c, k: w * c * (c - k), weight, constant, second_root).sum())
    twice = by_row(lambda c, k: 2 * c - k, constant, second_root)
    for part in (each for each in (forms, slack) if len(each.coefficients)):
        by_term = [spread(each, part.counts) for each in (twice, weight)]
        values = by_row(lambda a, t, w: (t + a) * a * w, part.coefficients.integers, *by_term)
        if not is_repeated(values) or values[0]:
            diagonal += np.bincount(part.factors[0], values, size)
    for each in terms:
        offset += float(each.constant.sum_by(np.array([0, len(each)])).floats()[0])
        linear = each.by_degree.linear
        diagonal += np.bincount(linear.factors[-1], linear.coefficients.floats(), size)
    return diagonal, offset


def _cuts(parts: Sequence[Part], size: int) -> tuple[list[int], bool]:
    """Where the blocks start, and whether they are large. That depends on the work alone, so
    threads cannot change a digit."""
    work = np.arange(size + 1)
    for part in parts:
        work += part.work
    is_large = work[-1] > 8 * _LARGE_BLOCK
    entries = max(_LARGE_BLOCK, work[-1] // 128) if is_large else _SMALL_BLOCK
    firsts = np.searchsorted(work, np.arange(0, work[-1], entries))
    return np.unique(np.append(firsts, size)).tolist(), is_large


def _blocks(parts: Sequence[Part], size: int) -> Iterator[sparse.csr_array]:
    cuts, is_large = _cuts(parts, size)

    def block(first: int, last: int) -> sparse.csr_array:
        pieces = [
            part.rows(first, last)
            for part in parts
            if part is parts[0] or part.work[last] > part.work[first]
        ]
        if len(pieces) == 1 and not pieces[0].data.all():
            pieces[0].eliminate_zeros()
        return reduce(add, pieces)

    threads = min(available_cores(), _MOST_THREADS)
    if threads < 2 or not is_large:
        yield from map(block, cuts, cuts[1:])
        return
    with ThreadPoolExecutor(threads) as pool:
        started: deque[Future[sparse.csr_array]] = deque()
        for first, last in pairwise(cuts):
            started.append(pool.submit(block, first, last))
            if len(started) > threads:  # finished blocks must not pile up in memory
                yield started.popleft().result()
        yield from (job.result() for job in started)


def _stacked(blocks: Iterator[sparse.csr_array], size: int, most_entries: int) -> sparse.csr_array:
    """Room that is reserved and never written takes no memory, and is given back at the end."""
    index_type = np.int32 if most_entries < 2**31 else np.int64
    columns, values = np.empty(most_entries, index_type), np.empty(most_entries)
    indptr, row, filled = np.zeros(size + 1, index_type), 0, 0
    for block in blocks:
        indptr[row + 1 : row + len(block.indptr)] = block.indptr[1:].astype(index_type) + filled
        columns[filled : filled + block.nnz], values[filled : filled + block.nnz] = (
            block.indices,
            block.data,
        )
        row, filled = row + block.shape[0], filled + block.nnz
    columns.resize(filled, refcheck=False)
    values.resize(filled, refcheck=False)
    matrix = sparse.csr_array((values, columns, indptr), shape=(size, size))
    matrix.has_canonical_format = True
    return matrix
