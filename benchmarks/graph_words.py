"""The words for graphs on sparse random graphs, against the sizes of the published formulations.

python -m benchmarks.graph_words
"""

from __future__ import annotations

import random
import statistics
import time
from collections.abc import Callable
from typing import Any

import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler

import qcomp

SIZES = (10, 20, 30, 50)
SEEDS = (1, 2, 3)
READS = 100


def sparse_graph(size: int, seed: int, kind: type = nx.Graph) -> Any:
    """A cycle through all vertices in a random order, and chords up to an average degree of 3."""
    source, graph = random.Random(seed), nx.empty_graph(size, kind)
    nx.add_cycle(graph, source.sample(range(size), size))
    while graph.size() < 3 * size // 2:
        graph.add_edge(*source.sample(range(size), 2))
    return graph


def steiner_tree(size: int, seed: int) -> tuple[Any, int]:
    """Fowler (2017), with the best terminal as its root."""
    graph, source = sparse_graph(size, seed), random.Random(seed)
    terminals = source.sample(range(size), size // 3)
    weights = {edge: source.randint(1, 9) for edge in graph.edges}
    root_degree = max(graph.degree[each] for each in terminals)
    published = 2 * graph.size() - root_degree + (size - 1) * (size - 2) // 2
    return {"G": graph, "weight": weights, "Terminals": terminals}, published


def directed_feedback_vertex_set(size: int, seed: int) -> tuple[Any, int]:
    """Lucas (2014)."""
    return sparse_graph(size, seed, nx.DiGraph), size * (size + 1)


def hamiltonian_cycle(size: int, seed: int) -> tuple[Any, int]:
    """Lucas (2014)."""
    return sparse_graph(size, seed), (size - 1) ** 2


def row(problem: Callable[[int, int], tuple[Any, int]], size: int) -> str:
    figures = []
    for seed in SEEDS:
        data, published = problem(size, seed)
        plain, model = (qcomp.compile_problem(problem.__name__, data, optimize=k) for k in (0, 1))
        reads = SimulatedAnnealingSampler().sample(
            model.to_bqm(), num_reads=READS, num_sweeps=1000, seed=seed
        )
        feasible = sum(model.decode(dict(each)).feasible for each in reads.samples()) / READS
        figures.append(
            (published, plain.num_variables, model.num_variables, model.num_couplers, feasible)
        )
    theirs, at_0, bits, couplers, share = map(statistics.mean, zip(*figures))
    cells = f"{theirs:,.0f} | {at_0:.0f} | {bits:.0f} | {bits / theirs:.2f} | {couplers:,.0f}"
    return f"| `{problem.__name__}` | {size} | {cells} | {share:.0%} |"


def main() -> None:
    print("| Problem | Vertices | Published bits | -O0 | -O1 | Ratio | Couplers | Feasible |")
    print("|---|---|---|---|---|---|---|---|")
    for problem in (steiner_tree, directed_feedback_vertex_set, hamiltonian_cycle):
        for size in SIZES:
            print(row(problem, size), flush=True)
    for over in "VE":
        for level in (0, 1):
            text = f"given G: graph\nvar x[{over}]: binary\nminimize sum(x)\nrequire connected(x)"
            grid, start = nx.grid_2d_graph(30, 30), time.process_time()
            model = qcomp.compile_problem(text, grid, optimize=level)
            print(
                f"30 by 30 grid, over {over}, -O{level}: {time.process_time() - start:.2f} s", model
            )


if __name__ == "__main__":
    main()
