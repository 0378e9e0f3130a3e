"""What a model of about 60 bits costs, from a problem that is already parsed.

python -m benchmarks.small_models
"""

from __future__ import annotations

import time
from typing import Any

import networkx as nx
import numpy as np

from qcomp.builder.style import AS_WRITTEN
from qcomp.compiler import compile_program
from qcomp.grounding.grounder import Instance
from qcomp.language.catalogue import source_of
from qcomp.language.checker import read_spec
from qcomp.lowering.options import Options

RUNS = 200


def problems() -> dict[str, dict[str, Any]]:
    random = np.random.default_rng(1)
    returns, (value, weight) = random.normal(size=(99, 60)), random.integers(1, 40, (2, 50))
    return {
        "dominating_set": {"G": np.array(nx.random_regular_graph(3, 20, seed=1).edges)},
        "max_cut": {"G": np.array(nx.random_regular_graph(3, 60, seed=1).edges)},
        "knapsack": {"value": value, "weight": weight, "capacity": 600},
        "number_partition": {"value": random.integers(1, 99, 60)},
        "portfolio": {"gain": returns.mean(axis=0), "covariance": np.cov(returns.T), "count": 9},
        "tsp": {"dist": random.integers(1, 99, (8, 8))},
    }


def main() -> None:
    print("| Problem | Bits | Milliseconds | Of which after grounding |\n|---|---|---|---|")
    options = Options.of(0, None, None)
    for name, data in problems().items():
        spec, runs = read_spec(source_of(name)), []
        for _ in range(RUNS):
            started = time.process_time()
            program = Instance(spec, data).program(AS_WRITTEN)
            grounded = time.process_time()
            model = compile_program(program, options)
            runs.append((time.process_time() - started, time.process_time() - grounded))
        whole, lowering = 1000 * np.min(runs, axis=0)
        print(f"| {name} | {model.num_variables} | {whole:.1f} | {lowering:.1f} |")


if __name__ == "__main__":
    main()
