"""Prints how many files of each tool and format are right, refused and wrong.

The QUBO of each small model is also written as `.lp`, and read back by three solvers.

python -m benchmarks.differential --models 400 --keep FOLDER
"""

from __future__ import annotations

import argparse
import math
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import qcomp
from benchmarks.differential.models import Point, Problem, random_problem, solutions, value_of
from benchmarks.differential.readers import READERS
from benchmarks.differential.writers import WRITERS, Written

_MOST_BITS_TO_ENUMERATE = 16


def _is_close(found: float, expected: float) -> bool:
    return math.isclose(found, expected, rel_tol=1e-7, abs_tol=1e-7)


def answers(model: qcomp.Model) -> list[qcomp.Solution]:
    """The exact solver's and, if the matrix is small, its ground state. None if infeasible."""
    result = qcomp.solve(model, "exact")
    if not result.optimal:
        raise qcomp.SolverError("Q501", "no optimum was proved")
    if model.num_variables > _MOST_BITS_TO_ENUMERATE or not model.exact:
        return [result.best]
    return [result.best, model.decode(ground_state(model))]


def ground_state(model: qcomp.Model) -> np.ndarray:
    states = (np.arange(2**model.num_variables)[:, None] >> np.arange(model.num_variables)) & 1
    return states[((states @ model.matrix.toarray()) * states).sum(axis=1).argmin()]


def read_back(written: Written, level: int) -> Iterator[tuple[str, str, str]]:
    """For each solver: whether it finds the lowest energy in the QUBO's file, and what it found."""
    try:
        model = qcomp.compile_problem(written.path, optimize=level)
    except qcomp.QcompError:
        return
    if model.num_variables > _MOST_BITS_TO_ENUMERATE:
        return
    qcomp.write_qubo(model, path := written.path.with_suffix(".qubo.lp"))
    lowest, play = model.energy(ground_state(model)), 1e-6 * (1 + abs(model.matrix).sum())
    for solver, minimum in READERS.items():
        try:
            found = minimum(path)
        except Exception as error:
            yield solver, "wrong", repr(error)
        else:
            yield (
                solver,
                "right" if abs(found - lowest) <= play else "wrong",
                f"{found}, not {lowest}",
            )


def verdict(problem: Problem, best: list[Point], written: Written, level: int) -> tuple[str, str]:
    """`right`, `refused` or `wrong`, and why. `best` are the optimal points."""
    try:
        found = answers(qcomp.compile_problem(written.path, optimize=level))
    except qcomp.InfeasibleError as error:
        return "wrong" if best else "right", error.message
    except qcomp.QcompError as error:
        return "refused", error.message
    if not best:
        return "wrong", "it has no solution"
    optimum = value_of(problem.objective, best[0])
    for answer in found:
        if not answer.feasible:
            return "wrong", "the answer is infeasible"
        if written.keeps_objective and not _is_close(answer.objective, optimum):
            return "wrong", f"{answer.objective}, not {float(optimum)}"
        values = {at: answer[name] for at, name in enumerate(written.names or ()) if name in answer}
        if not any(all(_is_close(v, point[at]) for at, v in values.items()) for point in best):
            return "wrong", f"no optimum has the values {answer.values}"
    return "right", ""


def optima(problem: Problem) -> list[Point]:
    valued = [(value_of(problem.objective, point), point) for point in solutions(problem)]
    best = (max if problem.maximise else min)((value for value, _ in valued), default=None)
    return [point for value, point in valued if value == best]


def run(tools: list[str], seeds: range, folder: Path) -> int:
    counts: Counter[tuple[str, str]] = Counter()
    features: Counter[str] = Counter()
    for tool in tools:
        write, abilities = WRITERS[tool]
        for seed in seeds:
            problem = random_problem(seed * len(WRITERS) + list(WRITERS).index(tool), abilities)
            best = optima(problem)
            features.update(problem.features | (set() if best else {"infeasible"}))
            for written in write(problem, folder / f"{tool}_{seed}"):
                results = [
                    (f"{tool} {written.path.suffix}", *verdict(problem, best, written, seed % 3))
                ]
                if written.path.suffix == ".lp":
                    results += [
                        (f"qcomp .lp, read by {s}", *rest)
                        for s, *rest in read_back(written, seed % 3)
                    ]
                for writer, outcome, reason in results:
                    counts[writer, outcome] += 1
                    if outcome != "right":
                        print(
                            f"{outcome}: {written.path.name}: {writer}: {reason}", file=sys.stderr
                        )
    print("| Writer | Right | Refused | Wrong |\n|---|---|---|---|")
    for writer in dict.fromkeys(writer for writer, _ in counts):
        cells = (str(counts[writer, outcome]) for outcome in ("right", "refused", "wrong"))
        print(f"| {writer} | {' | '.join(cells)} |")
    print(f"\n{len(tools) * len(seeds):,} models. With each feature: {dict(features)}")
    return int(any(outcome == "wrong" for _, outcome in counts))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=400, help="for each tool")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--tools", nargs="+", choices=WRITERS, default=list(WRITERS))
    parser.add_argument("--keep", type=Path, help="a folder for the files")
    options = parser.parse_args()
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        return run(options.tools, range(options.first, options.first + options.models), folder)


if __name__ == "__main__":
    sys.exit(main())
