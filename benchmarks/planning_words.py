"""Anneals the -O1 matrix of each word for planning, beside that of the same rule spelt out.

python -m benchmarks.planning_words
"""

from __future__ import annotations

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from benchmarks.problem_sets import cases

INSTANCES = 5
# By name: all but the rule, the rule as a word, the rule spelt out, and the tables to draw.
PROBLEMS = {
    "Job shop of 4 by 3": (
        """given time[0..3, 0..2]: int
        var start[0..3, 0..2]: int in 0..20
        let step[j in 0..3, m in 0..2] = (j + m) % 3
        minimize max(start[j, 2] + time[j, 2] for j in 0..3)
        require for j in 0..3, k in 0..1: start[j, k + 1] >= start[j, k] + time[j, k]
        """,
        """require for m in 0..2:
            no_overlap((start[j, step[j, m]], time[j, step[j, m]]) for j in 0..3)""",
        """require for m in 0..2, a in 0..3, b in 0..3 if a < b:
            start[a, step[a, m]] + time[a, step[a, m]] <= start[b, step[b, m]]
            or start[b, step[b, m]] + time[b, step[b, m]] <= start[a, step[a, m]]""",
        {"time": ((4, 3), 1, 4)},
    ),
    "Project of 6 tasks": (
        """given days[0..5], crew[0..5]: int
        var start[0..5]: int in 0..12
        minimize max(start[t] + days[t] for t in 0..5)
        require for t in 0..1: start[t + 3] >= start[t] + days[t]
        """,
        "require cumulative(((start[t], days[t], crew[t]) for t in 0..5), 5)",
        """require for d in 0..15:
            sum(crew[t] * (start[t] <= d and d < start[t] + days[t]) for t in 0..5) <= 5""",
        {"days": ((6,), 1, 3), "crew": ((6,), 1, 4)},
    ),
    "Two vans and 6 stops": (
        """given km[0..6, 0..6]: int
        var go[a in 0..6, b in 0..6 if a != b]: binary
        minimize sum(km[a, b] * go[a, b] for a in 0..6, b in 0..6 if a != b)
        require sum(go[0, 1..6]) == 2
        """,
        "require routes(go, 0)",
        """var rank[1..6]: int in 1..6
        require for c in 1..6: sum(go[c, b] for b in 0..6 if b != c) == 1
        require for c in 1..6: sum(go[a, c] for a in 0..6 if a != c) == 1
        require for a in 1..6, b in 1..6 if a != b: go[a, b] implies rank[b] > rank[a]""",
        {"km": ((7, 7), 5, 40)},
    ),
}


def main() -> None:
    print("| Problem | With the word | Spelt out |\n|---|---|---|")
    for name, (common, *rules, tables) in PROBLEMS.items():
        cells = []
        for rule in rules:
            figures = []
            for case in cases({f"{name} {k}": (common + rule, tables) for k in range(INSTANCES)}):
                model, sampler = case.compiled(), SimulatedAnnealingSampler()
                reads = sampler.sample(model.to_bqm(), num_reads=100, num_sweeps=1000, seed=1)
                gap, share = case.gap(model, 1), model.decode_all(reads).feasible_fraction
                figures.append((model.num_variables, share, 1 if gap is None else gap))
            cells.append("{:.0f}, {:.0%}, {:.0%}".format(*np.mean(figures, axis=0)))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
