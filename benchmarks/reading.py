"""Times the reading of LP and MPS files of a million nonzeros, against HiGHS's own readers.

python -m benchmarks.reading
"""

from __future__ import annotations

import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from qcomp import load_problem
from qcomp.analysis.highs import linear_model, quiet_solver
from qcomp.foreign.opening import opened

# Rows, columns, nonzeros in a row, and the decimals of a coefficient.
SHAPES = [(1_000, 20_000, 1_000, 0), (10_000, 10_000, 100, 3), (100_000, 50_000, 10, 0)]
SHAPES += [(10_000, 10_000, 100, 13)]
RUNS = 3


def write(path: Path, rows: int, columns: int, length: int, decimals: int) -> None:
    random = np.random.default_rng(0)
    gaps = random.integers(1, columns // length + 1, (rows, length))
    places = np.sort((gaps.cumsum(axis=1) + random.integers(columns, size=(rows, 1))) % columns)
    values = random.uniform(1, 100, places.size).round(decimals)
    matrix = sparse.csr_array((values, places.ravel(), length * np.arange(rows + 1)))
    costs, limits = -random.integers(1, 100, columns), np.full(rows, 20.0 * length)
    solver = linear_model(costs, np.ones(columns), matrix, np.full(rows, -np.inf), limits)
    solver.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    solver.writeModel(str(path))


def cpu_seconds(action: Callable[[], object]) -> float:
    started = time.process_time()
    action()
    return time.process_time() - started


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Format | Rows | Decimals | HiGHS | Reading | With rows scaled |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("lp", "mps"):
            for shape in SHAPES:
                write(path := Path(folder, f"large.{suffix}"), *shape)
                actions = [
                    lambda path=path: quiet_solver().readModel(str(path)),
                    partial(opened, path),
                    partial(load_problem, path),
                ]
                highs, *ours = np.min([[*map(cpu_seconds, actions)] for _ in range(RUNS)], axis=0)
                ratios = " | ".join(f"{each / highs:.1f}×" for each in ours)
                print(
                    f"| {suffix} | {shape[0]:,} | {shape[3]} | {highs:.2f} s | {ratios} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
