"""The search on a chip: its cliques, the QUBOs that they get, and what the chip earns."""

import itertools
import random

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

import qcomp
from qcomp.chips.topologies import Topology
from qcomp.solving.hardware.simulation import NoisyChip
from qcomp.solving.search.chips import narrowed
from qcomp.solving.search.tiles import cliques_on
from qcomp.support.control import Control


@pytest.mark.parametrize(
    ("family", "size"), [(chimera_graph, 8), (pegasus_graph, 5), (zephyr_graph, 4)]
)
def test_cliques_keep_clear_of_faults_and_of_each_other(family, size):
    graph, draw = family(size), random.Random(1)
    graph.remove_nodes_from(draw.sample(list(graph), len(graph) // 25))
    graph.remove_edges_from(draw.sample(list(graph.edges), len(graph) // 25))
    cliques = cliques_on(Topology("faulty", graph), 8, Control())
    qubits = [qubit for clique in cliques for chain in clique for qubit in chain]
    assert len(qubits) == len(set(qubits) & set(graph))
    assert len(cliques) >= 5 <= len(cliques[0])
    for clique in cliques:
        assert len(clique) == len(cliques[0])
        assert all(nx.is_connected(graph.subgraph(chain)) for chain in clique)
        assert all(nx.cut_size(graph, *pair) for pair in itertools.combinations(clique, 2))


def test_narrowing_keeps_the_lowest_read():
    draw, reads = np.random.default_rng(1), np.array([*itertools.product((0, 1), repeat=6)])
    ranges = []
    for _ in range(200):
        matrix = np.triu(draw.normal(size=(6, 6)) * 10 ** draw.uniform(0, 3, (6, 6)))
        matrix *= np.maximum(draw.random((6, 6)) < 0.5, np.eye(6))
        both = matrix, narrowed(matrix)
        assert len({((reads @ each) * reads).sum(axis=1).argmin() for each in both}) == 1
        ranges.append([abs(each).max() for each in both])
    assert np.median(np.divide(*np.transpose(ranges))) > 1


def test_a_noisy_chip_does_far_better_than_a_dead_one(monkeypatch):
    def coin_flips(self, bqm, num_reads, seed):
        bits = np.random.default_rng(seed).integers(2, size=(num_reads, bqm.num_variables))
        return dimod.SampleSet.from_samples((bits, list(bqm.variables)), dimod.BINARY, 0)

    queens = nx.Graph(
        (a, b)
        for a, b in itertools.combinations(range(64), 2)
        if 0 in (rows := a // 8 - b // 8, columns := a % 8 - b % 8, abs(rows) - abs(columns))
    )
    text = "given G: graph\nvar x[V]: one of 1..9 minimize sum(x[u] == x[v] for (u, v) in E)"
    problem = qcomp.load_problem(text, queens)
    wishes = {"topology": "pegasus:4", "reads": 4, "max_calls": 15, "seed": 1, "workers": 1}
    start = {"x": dict.fromkeys(range(64), 1)}
    live = qcomp.solve(problem, start=start, **wishes)
    monkeypatch.setattr(NoisyChip, "sample", coin_flips)
    dead = qcomp.solve(problem, start=start, **wishes)
    assert live.solver == "search, with a simulation of pegasus:4"
    assert 1.3 * live.best.objective < dead.best.objective
