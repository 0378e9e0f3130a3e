"""`tune`, relative weights and the unbalanced form."""

import itertools
import logging

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph
from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from qcomp.lowering.lower import weigh
from qcomp.solving.tuning.tune import _judged_anew
from qcomp.solving.tuning.variants import Variant
from tests.support.energies import all_states, energies
from tests.targets.test_chips import Recorder

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
RANDOM = np.random.default_rng(5)
ITEMS = {
    "value": RANDOM.integers(10, 900, 50),
    "weight": RANDOM.integers(10, 900, 50),
    "capacity": 1500,
}


class Counting(dimod.Sampler):
    parameters = properties = None

    def __init__(self, stop_after=None, error=KeyboardInterrupt):
        self.parameters, self.reads = {"num_reads": [], "seed": []}, 0
        self.stop_after, self.error = stop_after, error

    def sample(self, bqm, num_reads, seed):
        if self.stop_after is not None and self.reads > self.stop_after:
            raise self.error
        self.reads += num_reads
        return self.draw(bqm, num_reads, seed)

    def draw(self, bqm, reads, seed):
        return SimulatedAnnealingSampler().sample(bqm, num_reads=reads, num_sweeps=100, seed=seed)


class Dice(Counting):
    def draw(self, bqm, reads, seed):
        """The items' bits do not depend on the matrix."""
        bits = np.random.default_rng(seed).random((reads, bqm.num_variables)) < 0.2
        return dimod.SampleSet.from_samples_bqm((bits * 1, list(bqm.variables)), bqm)


@pytest.fixture(scope="module")
def knapsack():
    return qcomp.compile_problem("knapsack", ITEMS, optimize=1, favour="bits")


@pytest.fixture(scope="module")
def tuned(knapsack):
    return qcomp.tune(knapsack, Counting(), reads=500, seed=1)


def best_value():
    """By dynamic programming."""
    best = np.zeros(ITEMS["capacity"] + 1, int)
    for value, weight in zip(ITEMS["value"], ITEMS["weight"]):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    return best[-1]


def test_it_gains_and_says_how(knapsack, tuned):
    before, after = (
        qcomp.solve(each, Counting(), reads=50, seed=2).best for each in (knapsack, tuned)
    )
    assert before.objective < 0.95 * best_value() < after.objective <= best_value()
    assert not tuned.exact and "no proof" in tuned.warnings[0]
    assert any(line.startswith("fits: ") for line in tuned.tuning)
    assert "95% intervals" in qcomp.explain(tuned)
    assert not tuned.decode(np.ones(tuned.num_variables, int)).feasible


def test_a_seed_repeats_and_the_budget_holds(knapsack, tuned):
    sampler, seen = Counting(), []
    again = qcomp.tune(
        knapsack, sampler, reads=500, seed=1, progress=lambda *pair: seen.append(pair)
    )
    assert (again.matrix != tuned.matrix).nnz == 0
    assert sampler.reads <= 500 and seen[-1] == (sampler.reads, 500)
    for reads in (1, 2, 9, 40):
        sampler = Counting()
        assert qcomp.tune(knapsack, sampler, reads=reads, seed=1).tuning
        assert sampler.reads <= reads


def test_luck_alone_seldom_unseats_the_proved_model(knapsack):
    kept = [qcomp.tune(knapsack, Dice(), reads=200, seed=seed).exact for seed in range(10)]
    assert sum(kept) >= 9


def test_a_tuned_model_is_saved_whole_and_can_be_reweighed(knapsack, tuned, tmp_path):
    qcomp.write_qubo(tuned, tmp_path / "tuned.qpm")
    saved = qcomp.read_qubo(tmp_path / "tuned.qpm")
    assert qcomp.explain(saved) == qcomp.explain(tuned)
    assert qcomp.solve(saved, "exact").best.objective == best_value()
    assert saved.with_penalty(None).exact


def test_ctrl_c_and_a_failure_keep_the_best_so_far(knapsack):
    with pytest.raises(KeyboardInterrupt) as stop:
        qcomp.tune(knapsack, Counting(stop_after=400), reads=1000, seed=1)
    assert "no fresh ones confirm" in stop.value.result.tuning[-1]
    with pytest.warns(qcomp.QcompWarning, match="stopped early"):
        assert qcomp.tune(knapsack, Counting(100, OSError), seed=1).tuning
    with pytest.raises(qcomp.SolverError):
        qcomp.tune(knapsack, Counting(-1, OSError))


@pytest.mark.parametrize(("factor", "is_exact"), [(3, True), (0.5, False)])
def test_exact_is_judged_anew(factor, is_exact):
    model = qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2), (0, 2)], optimize=1)
    compiled, ones = model._compiled, np.ones(3)
    weighed = weigh(compiled.layout.problem, compiled.program.declared, compiled.options)
    other = Variant(model, weighed, ones == 0, ones).candidate(factor * ones, 0 * ones).model
    assert not other.exact and _judged_anew(other).exact == is_exact
    assert (qcomp.verify(other).status == "proved") == is_exact


def test_on_a_chip_the_budget_is_stated_first(caplog):
    model, chip = (
        qcomp.compile_problem("dominating_set", nx.cycle_graph(5)),
        Recorder(chimera_graph(6)),
    )
    with caplog.at_level(logging.WARNING):
        tuned = qcomp.tune(model, chip, reads=250, seed=1)
    assert "at most 250 reads" in caplog.text and sum(reads for _, reads in chip.jobs) <= 250
    assert (
        qcomp.solve(tuned, chip, reads=20, seed=1).info["physical_qubits"]
        == tuned.embedding.num_qubits
    )


def test_on_a_chip_a_dense_row_becomes_a_line_with_no_couplers():
    draw = np.random.default_rng(1)
    data = {"value": draw.integers(1, 99, 24), "weight": draw.integers(20, 99, 24), "capacity": 150}
    model = qcomp.compile_problem("knapsack", data, optimize=1, target="pegasus:6")
    tuned = qcomp.tune(model, reads=900, seed=1)
    assert (tuned.num_couplers, tuned.exact) == (0, False)


def test_whole_numbers_stay_whole_and_fit():
    model = qcomp.compile_problem("knapsack", ITEMS, optimize=1, target="int:10")
    entries = qcomp.tune(model, Counting(), reads=300, seed=1).matrix.data
    assert not (entries % 1).any() and np.abs(entries).max() < 512


@pytest.mark.parametrize("level", [0, 1])
def test_a_multiple_scales_the_penalties_alone(level):
    data = {"dist": [[0, 3, 9, 4], [3, 0, 5, 8], [9, 5, 0, 2], [4, 8, 2, 0]]}
    none, half, once, twice = (
        qcomp.compile_problem("tsp", data, optimize=level, penalty=each)
        for each in (0, "0.5x", None, "2x")
    )
    for model, multiple in ((half, 0.5), (twice, 2)):
        assert np.allclose(
            (model.matrix - none.matrix).toarray(), multiple * (once.matrix - none.matrix).toarray()
        )
    assert (half.exact, twice.exact, qcomp.verify(twice).status) == (False, True, "proved")


@pytest.mark.parametrize("penalty", ["x", "-1x", "twox", "1e999x", "2"])
def test_a_multiple_that_is_none(penalty):
    with pytest.raises(qcomp.SpecError, match="a penalty weight is"):
        qcomp.compile_problem("var a: binary\n", penalty=penalty)


def test_the_unbalanced_form_is_a_parabola_with_no_slack():
    text = "var x[1..4]: binary require some: sum(x) >= 1\n"
    model = qcomp.compile_problem(text, encoding="unbalanced", penalty=4)
    counts = all_states(4).sum(axis=1)
    assert energies(model, all_states(4)).tolist() == (2 * (counts - 1) * (counts - 2)).tolist()
    assert not model.exact
    assert qcomp.compile_problem("vertex_cover", [(0, 1)], encoding="unbalanced").exact


def test_a_comparison_is_two_commands(command, file):
    graphs = [
        file(f"g{n}.edges", "".join(f"{u} {v}\n" for u, v in itertools.pairwise(range(n))))
        for n in (4, 5)
    ]
    settings = ["--penalty", "1x", "--penalty", "2x", "--target", "none", "--target", "int:6"]
    run = command(
        "sweep", "dominating_set", *graphs, *settings, "--reads", 5, "--jobs", 1, "-o", "t.csv"
    )
    assert run.err.startswith("8 rows: 0 done before, 0 failed")
    assert command("plot", "t.csv", "-o", "t.png").status == 0
    assert [each.get_text() for each in qcomp.plot("t.csv").legends[0].texts] == [
        "penalty=1x",
        "penalty=2x",
        "penalty=1x target=int:6",
        "penalty=2x target=int:6",
    ]
