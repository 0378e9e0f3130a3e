"""Embeddings, simulated runs, and runs on a mock that enforces a real solver's limits."""

import json
import warnings

import dimod
import dwave.graphs
import networkx as nx
import pytest
from dwave.embedding import is_valid_embedding
from dwave.system.testing import MockDWaveSampler

import qcomp
from tests.support.places import ROOT, paper_graph

pytestmark = pytest.mark.filterwarnings("ignore:on a chip")
TOKEN = "DEV-" + "ab12" * 10


class StrictMock(MockDWaveSampler):
    def __init__(self, fail_on=None, **options):
        super().__init__(parameter_warnings=False, **options)
        self.properties["problem_run_duration_range"] = [0, 1_000_000]
        self.jobs, self.fail_on = [], fail_on

    def sample(self, bqm, **arguments):
        self.jobs.append((bqm, arguments))
        if len(self.jobs) == self.fail_on:
            raise ConnectionError(f"refused for {TOKEN}")
        limits, reads = self.properties, arguments["num_reads"]
        assert bqm.vartype is dimod.SPIN
        assert all(limits["h_range"][0] <= h <= limits["h_range"][1] for h in bqm.linear.values())
        assert all(
            limits["extended_j_range"][0] <= j <= limits["extended_j_range"][1]
            for j in bqm.quadratic.values()
        )
        assert reads <= limits["num_reads_range"][1]
        assert 33_600 + reads * (arguments.get("annealing_time", 20) + 162) <= 1_000_000
        return super().sample(bqm, **arguments)


@pytest.fixture(scope="module")
def bull():
    return qcomp.compile_problem("dominating_set", paper_graph("Bull"), optimize=1, encoding="log")


@pytest.fixture(scope="module")
def house():
    model = qcomp.compile_problem("dominating_set", paper_graph("House"), optimize=1)
    return model, qcomp.embed(model, "chimera:4", seed=1, tries=2)


def is_valid(embedding, model, chip):
    return is_valid_embedding(embedding.chains, dimod.to_networkx_graph(model.to_bqm()), chip)


@pytest.mark.parametrize(
    ("text", "topology", "chip"),
    [
        (
            "var x[1..6], alone: binary\nrequire sum(x) >= 2",
            "chimera:3",
            dwave.graphs.chimera_graph(3),
        ),
        (
            "var x[1..6], alone: binary\nrequire sum(x) >= 2",
            "zephyr:1",
            dwave.graphs.zephyr_graph(1),
        ),
        ("var x[1..70]: binary\nrequire sum(x) == 9", "pegasus:8", dwave.graphs.pegasus_graph(8)),
        ("var a, b: binary\nminimize a - b", "chimera:1", dwave.graphs.chimera_graph(1)),
        ("minimize 0\n", "chimera:1", dwave.graphs.chimera_graph(1)),
    ],
)
def test_embeddings_pass_oceans_check(text, topology, chip):
    model = qcomp.compile_problem(text)
    embedding = qcomp.embed(model, topology, seed=1, tries=2)
    assert is_valid(embedding, model, chip)
    assert list(embedding.chains) == model.labels


def test_a_chip_with_dead_qubits_live_or_saved(q3, file):
    sampler = StrictMock(
        topology_type="chimera", topology_shape=[6, 6, 4], broken_nodes=list(range(0, 288, 9))
    )
    saved = file(
        "chip.json",
        json.dumps({key: sampler.properties[key] for key in ("qubits", "couplers", "topology")}),
    )
    for topology in (sampler, saved):
        assert is_valid(qcomp.embed(q3, topology, seed=1, tries=2), q3, nx.Graph(sampler.edgelist))


def test_a_seed_gives_the_same_chains_on_any_number_of_cores(house):
    model, embedding = house
    assert qcomp.embed(model, "chimera:4", seed=1, tries=2, workers=1) == embedding


def test_what_cannot_fit_says_what_would_help():
    model = qcomp.compile_problem("var x[1..80]: binary\nrequire sum(x) == 9")
    with pytest.raises(qcomp.SolverError, match=r"(?s)none was found in 0\.5 s.*--encoding sparse"):
        qcomp.embed(model, "chimera:12", time_limit=0.5)


def test_a_saved_embedding_serves_other_weights_but_not_another_graph(tmp_path):
    graph = paper_graph("C5")
    qcomp.embed(qcomp.compile_problem("dominating_set", graph), "chimera:4", seed=1, tries=1).save(
        tmp_path / "e.json"
    )
    settings = {
        "topology": "chimera:4",
        "embedding": tmp_path / "e.json",
        "seed": 1,
        "reads": 500,
        "sweeps": 100,
    }
    weighted = qcomp.compile_problem(
        "weighted_dominating_set", {"G": graph, "weight": [1, 3, 1, 3, 3]}
    )
    assert qcomp.solve(weighted, **settings).best.chosen("x") == [0, 2]
    with pytest.raises(qcomp.SolverError, match="does not fit"):
        qcomp.solve(
            qcomp.compile_problem("dominating_set", [(0, 2), (2, 4), (4, 1), (1, 3), (3, 0)]),
            **settings,
        )


def test_stored_embeddings_and_the_papers_lists(file):
    model = qcomp.compile_problem("var a, b: binary\nminimize a - 2*a*b")
    for path in (
        ROOT / "tests" / "data" / "version_1" / "embedding.json",
        file("e.txt", "[[0L, 4], (1,)]"),
    ):
        result = qcomp.solve(model, topology="chimera:1", embedding=path, seed=1, reads=10)
        assert (result.best.objective, result.info["physical_qubits"]) == (-1, 3)
    with pytest.raises(qcomp.DataError, match="not valid JSON"):
        qcomp.solve(model, topology="chimera:1", embedding=file("e.txt", "[[0], [2 + 2]]"))


@pytest.mark.parametrize("treatment", ["vote", "discard", "minimize"])
def test_treatments_of_broken_chains(treatment, house):
    model, embedding = house
    result = qcomp.solve(
        model,
        topology="chimera:4",
        embedding=embedding,
        chain_breaks=treatment,
        chain_strength=0.6,
        reads=200,
        sweeps=50,
        seed=1,
    )
    intact = round(200 * (1 - result.info["reads_with_breaks"]))
    assert 0 < intact < 200 == result.reads
    assert len(result.sampleset) == (intact if treatment == "discard" else 200)
    assert result.best.objective == 2
    assert "simulation" in result.solver


def test_discarding_every_read_finds_nothing(house):
    model, embedding = house
    result = qcomp.solve(
        model,
        topology="chimera:4",
        embedding=embedding,
        chain_breaks="discard",
        chain_strength=1e-6,
        reads=3,
        seed=1,
    )
    assert (result.best, result.feasible_fraction, result.info["reads_with_breaks"]) == (None, 0, 1)


def test_the_scale_factors_of_appendix_d():
    model, sampler = qcomp.compile_problem("var a, b: binary\nminimize 8*a*b - 12*a"), StrictMock()
    times = {"annealing_time": 20, "programming_thermalization": 500, "readout_thermalization": 10}
    qcomp.solve(
        model,
        sampler,
        embedding=[[0, 4], [1]],
        ising_scale=0.5,
        problem_scale=0.9,
        reads=1,
        **times,
    )
    ((bqm, arguments),) = sampler.jobs
    # In spins: h = (-4, 2) and J = 2, so the largest entry is 4, and the factor 0.5 * 0.9 / 4.
    assert dict(bqm.linear) == pytest.approx({0: -0.225, 4: -0.225, 1: 0.225})
    assert (bqm.adj[0][4], bqm.adj[4][1]) == pytest.approx((-1, 0.225))
    assert arguments.items() >= (times | {"auto_scale": False}).items()


def test_reads_are_split_into_jobs_that_fit(house, monkeypatch):
    (model, embedding), sampler = house, StrictMock()
    monkeypatch.setattr("dwave.system.DWaveSampler", lambda: sampler)
    result = qcomp.solve(model, "qpu", embedding=embedding, reads=1500, annealing_time=1500)
    assert result.reads == sum(arguments["num_reads"] for _, arguments in sampler.jobs) == 1500
    assert len(sampler.jobs) >= 3
    assert not result.info["simulated"]
    with pytest.raises(qcomp.SpecError, match="annealing_time"):
        qcomp.solve(model, "qpu", embedding=embedding, annealing_time=10**6)


def test_a_failing_job_keeps_the_earlier_reads_and_hides_the_token(house):
    model, embedding = house
    settings = {"embedding": embedding, "reads": 1500, "annealing_time": 1500}
    sampler = StrictMock(fail_on=2)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = qcomp.solve(model, sampler, **settings)
    assert result.reads == sampler.jobs[0][1]["num_reads"]
    with pytest.raises(qcomp.SolverError) as failure:
        qcomp.solve(model, StrictMock(fail_on=1), **settings)
    for text in (str(caught[-1].message), str(failure.value)):
        assert "refused for ***" in text


def test_the_hybrid_solver(bull, monkeypatch):
    class Hybrid(dimod.ExactSolver):
        def min_time_limit(self, bqm):
            return 3

    monkeypatch.setattr("dwave.system.LeapHybridSampler", Hybrid)
    assert qcomp.solve(bull, "hybrid").best.objective == 2
    with pytest.raises(qcomp.SpecError, match="at least 3 s"):
        qcomp.solve(bull, "hybrid", time_limit=1)


def test_a_warning_when_the_objective_sinks_below_the_precision(house):
    _, embedding = house
    model = qcomp.compile_problem("dominating_set", paper_graph("House"), optimize=1, penalty=1000)
    with pytest.warns(qcomp.QcompWarning, match="below its precision"):
        qcomp.solve(model, topology="chimera:4", embedding=embedding, reads=2)


def test_best_compares_levels(command):
    run = command(
        "embed",
        "dominating_set",
        paper_graph("C5"),
        "--topology",
        "chimera:4",
        "--best",
        "--tries",
        1,
        "--seed",
        1,
        "--json",
    )
    sizes = [int(line.split("bits")[1].split()[0]) for line in run.err.splitlines()]
    assert len(sizes) >= 3
    assert json.loads(run.out)["num_qubits"] == min(sizes)


def test_a_saved_embedding_brings_its_topology(tmp_path):
    model = qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2)])
    qcomp.embed(model, "chimera:2", seed=1).save(tmp_path / "e.json")
    result = qcomp.solve(model, embedding=tmp_path / "e.json", reads=20, seed=1)
    assert "chimera:2" in result.solver
    assert result.best.objective == 1
