"""The search as a user meets it: samplers, limits, starts, chips and the command."""

import itertools
import json
from dataclasses import replace

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler

import qcomp
from qcomp.solving.search import search

POINTS = np.random.default_rng(5).integers(0, 100, (8, 2))
DISTANCES = np.abs(POINTS[:, None] - POINTS).sum(axis=2)
SHORTEST = min(
    DISTANCES[(0, *order), (*order, 0)].sum() for order in itertools.permutations(range(1, 8))
)


@pytest.fixture(scope="module")
def tour():
    return qcomp.compile_problem("tsp", {"dist": DISTANCES}, optimize=2)


class Watched(dimod.Sampler):
    """Anneals, notes each QUBO's size, and raises `fault` at call number `at`."""

    parameters, properties = {"seed": []}, {}

    def __init__(self, fault=None, at=None):
        self.sizes, self.fault, self.at = [], fault, at

    def sample(self, bqm, seed):
        self.sizes.append(bqm.num_variables)
        if len(self.sizes) == self.at:
            raise self.fault
        return SimulatedAnnealingSampler().sample(bqm, seed=seed, num_reads=4, num_sweeps=50)


@pytest.mark.parametrize("sampler", ["anneal", "tabu", SimulatedAnnealingSampler()])
def test_the_shortest_tour(sampler, tour):
    result = qcomp.solve(tour, "search", sampler=sampler, seed=1, max_bits=20, max_calls=40)
    assert (result.best.objective, result.optimal) == (SHORTEST, False)
    assert result.bound <= SHORTEST


def test_no_qubo_is_larger_than_max_bits(tour):
    sampler = Watched()
    result = qcomp.solve(tour, "search", sampler=sampler, seed=1, max_bits=7, max_calls=40)
    assert (max(sampler.sizes), len(sampler.sizes)) == (7, 40)
    assert (result.info["largest_qubo"], result.info["rounds"]) == (7, 40)


def test_the_sampler_does_the_searching():
    """With reads that make no move, the search stays where it was started."""

    class Idle(Watched):
        def sample(self, bqm, seed):
            return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 0), bqm)

    model = qcomp.compile_problem("dominating_set", nx.petersen_graph())
    result = qcomp.solve(model, "search", sampler=Idle(), start={"x": [1] * 10}, max_calls=30)
    assert result.best.objective == 10


def test_a_seed_repeats_on_any_number_of_cores(monkeypatch):
    hasty = {"work_alone": 1, "most_work": 3e5}
    monkeypatch.setattr(search, "TUNING", replace(search.TUNING, **hasty))
    model = qcomp.compile_problem(
        "tsp", {"dist": np.random.default_rng(1).integers(9, 99, (20, 20))}
    )
    alone, spread, other = (
        qcomp.solve(model, "search", seed=seed, workers=workers)
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert (alone.solutions, alone.info) == (spread.solutions, spread.info)
    assert alone.solutions != other.solutions


def test_it_stops_at_a_proved_bound():
    model = qcomp.compile_problem("dominating_set", nx.cycle_graph(30))
    result = qcomp.solve(model, "search", seed=1, time_limit=20)
    assert (result.best.objective, result.bound, result.optimal) == (10, 10, True)
    assert result.info["stopped"] == "no better solution exists"


def test_it_stops_once_no_preference_is_missed():
    clauses = "".join(
        f"prefer x[{k}] or not x[{k + 1}] or x[{k + 2}] otherwise pay 1\n" for k in range(9)
    )
    result = qcomp.solve(
        qcomp.compile_problem(f"var x[0..10]: binary\n{clauses}"), "search", seed=1
    )
    assert (result.best.objective, result.optimal) == (0, True)


def test_a_failing_sampler_leaves_the_best_so_far(tour):
    result = qcomp.solve(tour, "search", sampler=Watched(OSError("unplugged"), 20), seed=1)
    assert result.best.feasible
    assert result.info["stopped"] == "Watched failed: OSError: unplugged"
    with pytest.raises(qcomp.SolverError, match="unplugged"):
        qcomp.solve(tour, "search", sampler=Watched(OSError("unplugged"), 1))


def test_ctrl_c_leaves_the_best_so_far(tour):
    heard = []
    with pytest.raises(KeyboardInterrupt) as caught:
        qcomp.solve(
            tour, "search", sampler=Watched(KeyboardInterrupt(), 20), seed=1, on_best=heard.append
        )
    result = caught.value.result
    assert (result.best.objective, result.info["stopped"]) == (heard[-1], "it was interrupted")


def test_a_time_limit_is_named():
    model = qcomp.compile_problem("max_cut", nx.random_regular_graph(5, 200, seed=1))
    result = qcomp.solve(model, "search", time_limit=0.1)
    assert (result.best.feasible, result.info["stopped"]) == (True, "the time limit was reached")


def test_a_start_that_presolve_removed_is_still_kept(tour):
    order = [3, 1, 4, 0, 5, 2, 6, 7]
    result = qcomp.solve(tour, "search", sampler=Watched(OSError(), 1), start={"tour": order})
    assert list(result.best["tour"].values()) == order


def test_a_chip_gets_a_stated_budget(tour, caplog):
    class Chip(MockDWaveSampler):
        def sample(self, bqm, **arguments):
            assert "at most 12 calls" in caplog.text
            used.append(set(bqm.variables))
            return super().sample(bqm, **arguments)

    used = []
    chip = Chip(topology_type="chimera", topology_shape=[4, 4, 4], parameter_warnings=False)
    result = qcomp.solve(tour, "search", sampler=chip, seed=1, max_calls=12, reads=5)
    assert len(used) == 12
    assert max(map(len, used)) > 2 * result.info["largest_qubo"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sampler": "exact"}, "no sampler 'exact'"),
        ({"max_bits": 0}, "`max_bits` must be"),
        ({"maxbits": 9}, "(?s)no setting `maxbits`.*max_bits"),
        ({"sampler": "tabu", "topology": "chimera:2"}, "do not go together"),
        ({"start": {"tour": [9] * 8}}, "9 is not in the domain"),
    ],
)
def test_bad_settings(settings, message, tour):
    with pytest.raises(qcomp.QcompError, match=message):
        qcomp.solve(tour, "search", **settings)


@pytest.mark.parametrize(
    ("options", "solver"),
    [
        ([], "search"),
        (["--solver", "auto"], "search"),
        (["-O1", "--max-bits", 9], "search"),
        (["-O2"], "simulated annealing"),
        (["--reads", 9], "simulated annealing"),
        (["--encoding", "one_hot"], "simulated annealing"),
    ],
)
def test_the_commands_default(options, solver, command):
    answer = json.loads(command("solve", "tsp", "--example", "--seed", 1, "--json", *options).out)
    assert answer["solver"].startswith(solver)
    released = "objective feasible values energy violations soft_violations optimal solver reads"
    released += " feasible_fraction best_fraction most_broken sweeps"
    assert set(released.split()) <= answer.keys()


def test_an_answer_in_json_is_a_start(command, file):
    spec = file("m.qp", 'var x[1..2, {"a", "b"}]: int in 0..999\nrequire sum(x) == 1234\n')
    first = json.loads(command("solve", spec, "--seed", 1, "--json").out)
    run = command("solve", spec, "--start", file("a.json", json.dumps(first)), "--json")
    assert (json.loads(run.out)["values"], json.loads(run.out)["rounds"]) == (first["values"], 0)


def test_with_nothing_feasible_it_names_what_stays_broken(command, file):
    text = "var x[1..3]: binary\nrequire odd for i in 1..3: x[i] + x[i % 3 + 1] == 1\n"
    run = command("solve", file("m.qp", text), "--solver", "search")
    assert (run.status, "odd (" in run.out, "--solver exact" in run.err) == (1, True, True)
