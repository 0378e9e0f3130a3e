"""Everyday models in every wording, each beside the array code that an expert would write for it.

    python -m benchmarks.everyday [MODEL...]

The hand code is given its weight, and returns an upper-triangular matrix of the same size.
"""

from __future__ import annotations

import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import qcomp
from benchmarks import wordings

ROUNDS = 7


@dataclass(frozen=True)
class Workload:
    wordings: Mapping[str, str]
    data: dict[str, Any]
    by_hand: Callable[[], Any]
    level: int = 0

    def compiled(self, wording: str) -> Any:
        return qcomp.compile_problem(self.wordings[wording], self.data, optimize=self.level).matrix


def _upper(square: Any, linear: Any) -> Any:
    """The QUBO of x'Sx + linear'x, for a dense symmetric S."""
    matrix = 2.0 * np.triu(square, 1)
    np.fill_diagonal(matrix, np.diagonal(square) + linear)
    return sparse.csr_array(matrix)


def _permutation(size: int, costs: Any, weight: float) -> Any:
    eye = sparse.eye_array(size)
    pairs = sparse.csr_array(2 * np.triu(np.ones((size, size)), 1) - np.eye(size))
    return (
        costs + weight * (sparse.kron(eye, pairs, "csr") + sparse.kron(pairs, eye, "csr"))
    ).tocsr()


def _distances(size: int) -> Any:
    points = np.random.default_rng(1).random((size, 2)) * 1000
    return np.linalg.norm(points[:, None] - points, axis=2)


def tour(work: float, whole: bool = True) -> Workload:
    size = round(100 * work ** (1 / 3))
    dist = _distances(size).round() if whole else _distances(size)

    def by_hand() -> Any:
        after = sparse.eye_array(size, k=1) + sparse.eye_array(size, k=size - 1)
        return _permutation(size, sparse.kron(after, sparse.csr_array(dist), "csr"), 1500)

    return Workload(wordings.TOURS, {"dist": dist}, by_hand)


def assignment(work: float) -> Workload:
    size = round(50 * work ** (1 / 4))
    flow, dist = np.random.default_rng(1).integers(1, 9, (size, size)), _distances(size).round()
    np.fill_diagonal(flow, 0)

    def by_hand() -> Any:
        both_ways = sparse.csr_array(np.triu(flow + flow.T, 1))
        return _permutation(size, sparse.kron(both_ways, sparse.csr_array(dist), "csr"), 1e6)

    return Workload(wordings.ASSIGNMENTS, {"flow": flow, "dist": dist}, by_hand)


def portfolio(work: float) -> Workload:
    size = round(1500 * work**0.5)
    returns = np.random.default_rng(1).normal(0.001, 0.02, (250, size))
    gain, covariance = returns.mean(axis=0), np.cov(returns.T)
    data = {"gain": gain, "covariance": covariance, "count": size // 30}
    return Workload(wordings.PORTFOLIOS, data, lambda: _upper(covariance + 1, -gain - 100))


def least_squares(work: float) -> Workload:
    random = np.random.default_rng(1)
    a, b = random.normal(size=(200, round(1500 * work**0.5))), random.normal(size=200)
    return Workload(wordings.FITS, {"A": a, "b": b}, lambda: _upper(a.T @ a, -2 * b @ a))


def number_partition(work: float) -> Workload:
    value = np.random.default_rng(1).integers(1, 1000, round(2000 * work**0.5))
    return Workload(
        wordings.PARTITIONS,
        {"value": value},
        lambda: _upper(4 * np.outer(value, value), -4 * value.sum() * value),
    )


def _on_edges(
    texts: Mapping[str, str],
    vertices: float,
    edges: float,
    level: int,
    linear: Callable[[Any], Any],
) -> Workload:
    """Distinct edges in random order. A path through all vertices leaves none out."""
    random, size = np.random.default_rng(1), round(vertices)
    path = np.c_[np.arange(size - 1), np.arange(1, size)]
    low, high = np.sort(np.vstack([path, random.integers(0, size, (round(edges) - size, 2))])).T
    keys = np.unique((low * size + high)[low < high])
    pairs = np.column_stack(np.divmod(random.permutation(keys), size))

    def by_hand() -> Any:
        low, high = np.sort(pairs, axis=1).T
        couplers = sparse.csr_array((np.full(len(low), 2.0), (low, high)), (size, size))
        return couplers + sparse.diags_array(linear(np.bincount(pairs.ravel()).astype(float)))

    return Workload(texts, {"G": pairs}, by_hand, level)


# Each takes the amount of work, as a multiple of its usual one.
WORKLOADS: dict[str, Callable[[float], Workload]] = {
    "tour": tour,
    "tour_floats": lambda work: tour(work, whole=False),
    "qap": assignment,
    "portfolio": portfolio,
    "least_squares": least_squares,
    "number_partition": number_partition,
    "max_cut": lambda work: _on_edges(wordings.CUTS, 3e5 * work, 1e6 * work, 0, np.negative),
    "independent_set": lambda work: _on_edges(
        wordings.INDEPENDENT_SETS, 1e5 * work, 1e6 * work, 1, lambda degrees: 0 * degrees - 1
    ),
}


def _seconds(action: Callable[[], Any]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _ratio(ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int) -> float:
    """The median of paired runs, in turn."""
    return float(np.median([_seconds(ours) / _seconds(theirs) for _ in range(rounds)]))


def _against_hand(work: Workload, wording: str) -> float:
    ours, theirs = work.compiled(wording), work.by_hand()
    if ours.shape != theirs.shape or abs(ours.nnz / theirs.nnz - 1) > 0.01:
        sys.exit(f"the wording `{wording}` built a QUBO of another size")
    return _ratio(partial(work.compiled, wording), work.by_hand, ROUNDS)


def _memory(work: Workload, wording: str) -> tuple[int, int]:
    """The peak of what compiling allocates, and the bytes of the matrix."""
    tracemalloc.start()
    matrix = work.compiled(wording)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, sum(part.nbytes for part in (matrix.data, matrix.indices, matrix.indptr))


def table(names: list[str]) -> Iterator[str]:
    yield "| Model | Time against hand code | Peak MB | Matrix MB | Ten times the work | By hand |"
    yield "|---|---|---|---|---|---|"
    for name in names:
        work, tenfold = WORKLOADS[name](1), WORKLOADS[name](10)
        first = next(iter(work.wordings))
        ratios = ", ".join(f"{each} {_against_hand(work, each):.1f}" for each in work.wordings)
        peak, stored = _memory(work, first)
        growth = _ratio(partial(tenfold.compiled, first), partial(work.compiled, first), 3)
        growths = f"{growth:.1f} | {_ratio(tenfold.by_hand, work.by_hand, 3):.1f}"
        yield f"| {name} | {ratios} | {peak / 1e6:.0f} | {stored / 1e6:.0f} | {growths} |"


def main(names: list[str]) -> None:
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    for line in table(names or list(WORKLOADS)):
        print(line, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
