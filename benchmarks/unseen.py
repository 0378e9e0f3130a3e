"""Scores the -O1 matrix on problems that its rules were not made on, before and after `tune`.

The gaps are from the default solver's answer, which is proved for all but two of them.

python -m benchmarks.unseen [--tune READS] [--seeds N]
"""

from __future__ import annotations

import argparse
import statistics
import warnings

from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from benchmarks.unseen_problems import problems


def gap_of(model: qcomp.Model, optimum: float, seed: int) -> float | None:
    """Of the best feasible read among 100, capped at 1."""
    sampler = SimulatedAnnealingSampler()
    reads = sampler.sample(model.to_bqm(), num_reads=100, num_sweeps=1000, seed=seed)
    if (best := model.decode_all(reads).best) is None:
        return None
    return min(1.0, abs(best.objective - optimum) / max(abs(optimum), 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tune", type=int, metavar="READS")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    everything = []
    for name, (text, data) in problems().items():
        best = qcomp.solve(qcomp.load_problem(text, data), seed=1, time_limit=5).best
        model, gaps = qcomp.compile_problem(text, data, optimize=1), []
        for seed in range(1, options.seeds + 1):
            used = model
            if options.tune:
                used = qcomp.tune(model, SimulatedAnnealingSampler(), reads=options.tune, seed=seed)
            gaps.append(gap_of(used, best.objective, 1000 + seed))
        print(f"{name:20}", *("none" if each is None else f"{each:4.0%}" for each in gaps))
        everything += gaps
    found = [each for each in everything if each is not None]
    mean = statistics.mean(1.0 if each is None else each for each in everything)
    counts = (len(found) / options.seeds, found.count(0) / options.seeds)
    print("{:.3g} feasible, {:.3g} optimal, mean gap {:.1%}".format(*counts, mean))


if __name__ == "__main__":
    main()
