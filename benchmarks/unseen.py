"""Scores the -O1 matrix on problems that its rules were not made on, before and after `tune`.

python -m benchmarks.unseen [--tune READS] [--seeds N]
"""

from __future__ import annotations

import argparse
import statistics
import warnings

from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from benchmarks.problem_sets import cases
from benchmarks.unseen_problems import PROBLEMS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tune", type=int, metavar="READS")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    everything = []
    for case in cases(PROBLEMS):
        model, gaps = case.compiled(), []
        for seed in range(1, options.seeds + 1):
            used = model
            if options.tune:
                used = qcomp.tune(model, SimulatedAnnealingSampler(), reads=options.tune, seed=seed)
            gaps.append(case.gap(used, 1000 + seed))
        print(f"{case.name:20}", *("none" if each is None else f"{each:4.0%}" for each in gaps))
        everything += gaps
    found = [each for each in everything if each is not None]
    mean = statistics.mean(1.0 if each is None else each for each in everything)
    counts = (len(found) / options.seeds, found.count(0) / options.seeds)
    print("{:.3g} feasible, {:.3g} optimal, mean gap {:.1%}".format(*counts, mean))


if __name__ == "__main__":
    main()
