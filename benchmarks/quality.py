"""How well each level's QUBO, and each peer's, is sampled by one annealer on one budget.

    make bench-quality

The annealer is dwave-samplers' with its own default temperatures. The gap is that of the best
feasible read from the optimum, averaged over the seeds; a seed with no such read counts 100%.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from benchmarks.conversions import PEERS, Stated
from benchmarks.paper_data import FOLDER, PROBLEMS
from qcomp.model.matrices import bqm_of
from qcomp.model.model import compiled_of

READS, SWEEPS, SEEDS = 100, 300, (1, 2, 3)

# Worded as people word them, with integers and logic.
WORDED = {
    "routing": """
given dist[0..5, 0..5], demand[1..5], capacity: int
var go[i in 0..5, j in 0..5 if i != j]: binary
var load[c in 1..5]: int in demand[c]..capacity
minimize sum(dist[i, j] * go[i, j] for i in 0..5, j in 0..5 if i != j)
require for c in 1..5: exactly one of (go[c, j] for j in 0..5 if j != c)
require for c in 1..5: exactly one of (go[i, c] for i in 0..5 if i != c)
require for i in 1..5, j in 1..5 if i != j: go[i, j] implies load[j] >= load[i] + demand[j]
""",
    "queens by row": """
var column[1..8]: int in 1..8
require all different column
require all different (column[r] + r for r in 1..8)
require all different (column[r] - r for r in 1..8)
""",
}


def families() -> Iterator[tuple[str, Any]]:
    random = np.random.default_rng(1)

    def whole(*shape: int, top: int = 30) -> Any:
        return random.integers(1, top, shape)

    sparse_graph = nx.connected_watts_strogatz_graph(70, 4, 0.4, seed=1)
    yield "dominating_set", sparse_graph
    yield (
        "weighted_edge_cover",
        {"G": sparse_graph, "weight": dict(zip(sparse_graph.edges, whole(140)))},
    )
    yield (
        "set_cover",
        {"contents": [random.choice(40, 6, replace=False) for _ in range(80)], "cost": whole(80)},
    )
    yield "independent_set", nx.gnp_random_graph(70, 0.1, seed=1)
    yield "matching", {"G": sparse_graph, "weight": dict(zip(sparse_graph.edges, whole(140)))}
    yield "knapsack", {"value": whole(20), "weight": whole(20), "capacity": 120}
    yield "assignment", {"cost": whole(8, 10)}
    yield "facility_location", {"opening": whole(6, top=60), "serving": whole(12, 6)}
    yield "tsp", {"dist": whole(8, 8) * (1 - np.eye(8, dtype=int))}
    yield "graph_partition", nx.connected_watts_strogatz_graph(20, 4, 0.2, seed=1)
    machines = [random.permutation(3) for _ in range(4)]
    yield "job_shop", {"machine": np.array(machines), "duration": whole(4, 3, top=6)}
    yield "bin_packing", {"weight": 5 + whole(10), "capacity": 50}
    places = whole(6, 2)
    dist = np.abs(places[:, None] - places).sum(axis=2)
    yield "routing", {"dist": dist, "demand": whole(5, top=6), "capacity": 9}
    yield "queens by row", None


def sampled(
    bqm: dimod.BQM, variables: list[Any], judge: qcomp.Model, reads: int, sweeps: int, seed: int
) -> Any:
    """Each read's objective, or infinity if it is infeasible."""
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=reads, num_sweeps=sweeps, seed=seed)
    judged = compiled_of(judge).judge(
        samples.record.sample[:, [samples.variables.index(v) for v in variables]]
    )
    return np.where(judged.feasible, judged.objective, np.inf)


def optimum_of(model: qcomp.Model) -> float:
    return compiled_of(model).program.sign * qcomp.solve(model, "exact").best.objective


def against_peers() -> None:
    print(
        "| Problem | Conversion | Bits | Couplers | Range of coefficients | Feasible | Gap |\n"
        + "|---" * 7
        + "|"
    )
    for problem, data in families():
        spec = WORDED.get(problem, problem)
        models = [qcomp.compile_problem(spec, data, optimize=level) for level in range(3)]
        stated, optimum = Stated(models[0]), optimum_of(models[0])
        entries = [
            (f"-O{k}", bqm_of(each.matrix, each.offset), range(each.num_variables), each)
            for k, each in enumerate(models)
        ]
        entries += [
            (name, convert(stated), range(stated.size), models[0])
            for name, convert in PEERS.items()
        ]
        for name, bqm, variables, judge in entries:
            runs = np.array(
                [sampled(bqm, list(variables), judge, READS, SWEEPS, seed) for seed in SEEDS]
            )
            gap = np.where(
                np.isfinite(runs).any(axis=1),
                (runs.min(axis=1) - optimum) / max(abs(optimum), 1),
                1,
            ).mean()
            sizes = np.abs(
                [value for value in (*bqm.linear.values(), *bqm.quadratic.values()) if value] or [1]
            )
            couplers = sum(value != 0 for value in bqm.quadratic.values())
            print(
                f"| {problem} | {name} | {bqm.num_variables:,} | {couplers:,} | "
                f"{sizes.max() / sizes.min():,.0f} | {np.isfinite(runs).mean():.0%} | {gap:.1%} |",
                flush=True,
            )


def on_the_papers_graphs() -> None:
    print("\n| Problem | Level | Bits | Couplers | Share of optimal reads |\n" + "|---" * 5 + "|")
    paths = sorted((FOLDER / "graphs").iterdir())
    for problem in PROBLEMS:
        optima = [optimum_of(qcomp.compile_problem(problem, path)) for path in paths]
        for level in range(3):
            models = [qcomp.compile_problem(problem, path, optimize=level) for path in paths]
            shares = [
                (
                    sampled(
                        bqm_of(m.matrix, m.offset), list(range(m.num_variables)), m, 200, 100, 1
                    )
                    == best
                ).mean()
                for m, best in zip(models, optima)
            ]
            bits, couplers = (
                sum(getattr(m, size) for m in models) for size in ("num_variables", "num_couplers")
            )
            print(
                f"| {problem} | -O{level} | {bits:,} | {couplers:,} | {np.mean(shares):.3f} |",
                flush=True,
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    against_peers()
    on_the_papers_graphs()
