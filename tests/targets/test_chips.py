"""A chip as the target: chains, their strengths, copies, spin reversals and the simulation."""

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from qcomp.chips.lattice import tiles_of
from qcomp.chips.wiring import Ising, Wiring
from qcomp.solving.hardware.chains import EmbeddedModel, Settings
from tests.support.promises import certificate_faults

RING = list(nx.cycle_graph(6).edges)
GRAPHS = {"chimera": chimera_graph(6), "pegasus": pegasus_graph(5), "zephyr": zephyr_graph(4)}


class Recorder(dimod.Sampler, dimod.Structured):
    """A chip with no noise, which keeps what it was given."""

    nodelist = edgelist = parameters = properties = None

    def __init__(self, graph):
        self.nodelist, self.edgelist = sorted(graph), sorted(map(tuple, map(sorted, graph.edges)))
        self.parameters, self.jobs = {"num_reads": [], "seed": []}, []
        self.properties = {"h_range": [-4, 4], "j_range": [-1, 1], "extended_j_range": [-2, 1]}
        self.properties["topology"] = {"type": "chimera", "shape": [6, 6, 4]}

    @dimod.bqm_structured
    def sample(self, bqm, num_reads, seed):
        self.jobs.append((bqm, num_reads))
        settings = {"num_reads": num_reads, "num_sweeps": 60, "seed": seed}
        return SimulatedAnnealingSampler().sample(bqm, beta_range=(0.2, 10), **settings)


@pytest.fixture(scope="module")
def ring():
    return qcomp.compile_problem("dominating_set", RING, optimize=1, target="chimera:6")


def test_the_model_is_exact_and_carries_true_chains(ring):
    assert ring.exact and not certificate_faults(ring)
    verify_embedding(
        ring.embedding.chains, nx.Graph(list(ring.to_bqm().quadratic)), chimera_graph(6)
    )
    assert f"{ring.embedding.num_qubits}, in chains of up to" in qcomp.explain(ring)
    assert ring.with_penalty("2x").embedding == ring.embedding


def test_whole_chains_have_the_energy_of_their_bits(ring):
    placement = ring._placement
    embedded = EmbeddedModel(ring, ring.embedding, placement.topology, Settings(), placement, 1)
    states = np.random.default_rng(1).integers(0, 2, (30, ring.num_variables))
    spins = 2 * states[:, placement.wiring.owner] - 1
    gaps = embedded.bqm.energies((spins, embedded.qubits)) - [*map(ring.energy, states)]
    assert np.ptp(gaps) < 1e-9


def test_fields_cancel_the_mean_pull_on_each_qubit():
    """Bit 0 has the qubits 0 and 1, and only qubit 1 touches bit 1, whose spin is mostly -1."""
    problem = Ising.of(qcomp.compile_problem("var a, b: binary minimize 4*a*b\n").matrix)
    wiring = Wiring([[0, 1], [2]], nx.path_graph(3))
    fields, _, _ = wiring.spread(problem, np.ones(2), np.array([0, -1]))
    assert fields[:2].tolist() == [0, 1]


def test_a_run_is_tiled_reversed_and_within_the_ranges(ring):
    chip = Recorder(chimera_graph(6))
    result = qcomp.solve(ring, chip, reads=200, seed=1)
    assert sum(reads for _, reads in chip.jobs) == 200
    assert result.info["tiles"] > 1 and result.reads == 200 * result.info["tiles"]
    assert result.best.objective == 2 and result.best_fraction > 2 * 3 / 64  # random bits
    (first, _), (second, _) = chip.jobs
    assert first.num_variables == result.info["tiles"] * ring.embedding.num_qubits
    assert first.linear != second.linear
    for bqm in (first, second):
        assert min(bqm.quadratic.values()) >= -2 and max(bqm.quadratic.values()) <= 1


def test_chains_that_do_not_fit_a_chip_are_found_anew(ring):
    graph = chimera_graph(6)
    graph.remove_node(ring.embedding.chains["x[0]"][0])
    assert qcomp.solve(ring, Recorder(graph), reads=20, seed=1).best.objective == 2


@pytest.mark.parametrize("family", GRAPHS)
def test_copies_share_no_qubit_and_keep_every_coupler(family):
    graph = GRAPHS[family].copy()
    qubits = list(nx.bfs_tree(graph, list(graph)[len(graph) // 3]))[:9]
    graph.remove_nodes_from([each for each in list(graph)[::17] if each not in qubits])
    pairs = [(qubits.index(u), qubits.index(v)) for u, v in graph.subgraph(qubits).edges]
    tiles = tiles_of(graph, qubits, np.array(pairs).T, 100)
    assert len(tiles) > 1 and len({each for tile in tiles for each in tile}) == 9 * len(tiles)
    assert all(graph.has_edge(tile[u], tile[v]) for tile in tiles for u, v in pairs)


def test_more_bits_than_the_largest_clique_has():
    """Chimera 8 has no clique above 32."""
    graph = nx.gnp_random_graph(35, 0.25, seed=1)
    model = qcomp.compile_problem("max_cut", graph)
    chains = qcomp.embed(model, "chimera:8", seed=1, tries=1, time_limit=20).chains
    verify_embedding(chains, nx.Graph(list(model.to_bqm().quadratic)), chimera_graph(8))


def test_a_wide_choice_takes_a_sparse_form_on_a_chip_that_has_no_such_clique():
    text = "var c: one of 1..40 minimize (c - 17)^2\n"
    model = qcomp.compile_problem(text, optimize=1, target="chimera:6")
    assert model.exact and not certificate_faults(model)
    assert model.num_couplers < 40 * 39 / 4


def test_the_simulation_says_what_it_is_and_a_saved_model_keeps_its_chip(ring, command):
    qcomp.write_qubo(ring, "ring.qpm")
    assert qcomp.read_qubo("ring.qpm").embedding == ring.embedding
    run = command("solve", "ring.qpm", "--reads", 10, "--seed", 1)
    assert "a simulation of chimera:6, with noise and temperature" in run.out
    assert "objective  2" in run.out


def test_an_objective_that_noise_drowns_is_said_to_be_lost():
    data = {"value": [3, 4, 5], "weight": [510, 731, 907], "capacity": 1300}
    text = qcomp.explain(qcomp.compile_problem("knapsack", data, target="pegasus:3"))
    assert "lost in the noise" in text and "bits of precision, set by fits" in text
