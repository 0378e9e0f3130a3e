"""solve, and reading other solvers' samples."""

import json
import random
from itertools import combinations

import dimod
import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.language.catalogue import example_data
from tests.support.oracle import Oracle
from tests.support.places import paper_graph, paper_rows
from tests.support.random_programs import random_program

COVER = "10000001" + "0" * 16
TRIANGLE = (
    "var x[1..4]: binary\nrequire far: x[4] >= x[1]\nrequire odd for i in 1..3: x[i] + x[i % 3 + "
    "1] == 1\n"
)


@pytest.mark.parametrize("solver", ["anneal", "tabu", "exact", dimod.SimulatedAnnealingSampler()])
def test_petersen(solver):
    graph = nx.petersen_graph()
    result = qcomp.solve(
        qcomp.compile_problem("dominating_set", graph, optimize=1), solver, seed=1, reads=30
    )
    assert result.best.objective == result.best.energy == 3
    assert nx.is_dominating_set(graph, result.best.chosen("x"))
    assert result.optimal == (solver == "exact")
    assert result.solutions[0] == result.best


def test_exact_gives_every_optimum_of_the_papers_tables():
    for problem, row in paper_rows():
        model = qcomp.compile_problem(problem, paper_graph(row["graph"]))
        assert qcomp.solve(model, "exact").best.objective == int(row["optimum"]), row


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
@pytest.mark.parametrize("seed", range(60))
def test_exact_agrees_with_the_oracle(seed):
    text, data, options = random_program(random.Random(seed))
    oracle = Oracle(text, data)
    values = [
        oracle.sign * value for value, broken, _ in map(oracle.judge, oracle.points()) if not broken
    ]
    try:
        best = qcomp.solve(
            qcomp.compile_problem(text, data, optimize=seed % 3, **options), "exact"
        ).best
    except qcomp.InfeasibleError:
        assert not values
    else:
        assert oracle.sign * best.objective == pytest.approx(float(min(values)))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e6])
def test_exact_with_floats_in_full(scale):
    weights = np.random.default_rng(3).normal(size=8) * scale
    model = qcomp.compile_problem(
        "given S: set\ngiven w[S]: real\nvar x[S]: binary\nminimize sum(w[i] * x[i] for i in S)\n"
        "require sum(x) == 3",
        {"w": weights},
    )
    assert qcomp.solve(model, "exact").best.objective == pytest.approx(
        min(map(sum, combinations(weights, 3)))
    )


@pytest.mark.parametrize("solver", ["anneal", "tabu"])
def test_a_seed_gives_the_same_reads_on_any_number_of_cores(solver, q3):
    first, *others = (
        qcomp.solve(q3, solver, seed=2**40, reads=21, workers=n).sampleset.record.sample
        for n in (1, 2, 3)
    )
    assert first.shape == (21, 24)
    assert all(np.array_equal(first, other) for other in others)
    assert not np.array_equal(
        first, qcomp.solve(q3, solver, seed=2, reads=21).sampleset.record.sample
    )


def test_a_time_limit_cuts_the_reads_short(q3):
    assert 1 <= qcomp.solve(q3, reads=10**6, time_limit=0.05).reads < 10**6


def test_ctrl_c_keeps_the_best_so_far(q3):
    def interrupt(done, planned):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        qcomp.solve(q3, reads=10**6, seed=1, progress=interrupt)
    assert caught.value.result.best.feasible


def test_the_shares_agree_with_decoding_each_read(q3):
    result = qcomp.solve(q3, dimod.RandomSampler(), reads=300, seed=1)
    samples = result.sampleset
    solutions = [q3.decode(sample) for sample in samples.samples(sorted_by=None)]
    assert samples.record.energy.tolist() == [each.energy for each in solutions]
    assert result.feasible_fraction == pytest.approx(np.mean([each.feasible for each in solutions]))
    assert result.most_broken == {"dominated": pytest.approx(1 - result.feasible_fraction)}
    assert len(result.solutions) == len(
        {tuple(each.chosen("x")) for each in solutions if each.feasible}
    )


def test_wide_integers_do_not_wrap():
    assert (
        qcomp.solve(qcomp.compile_problem("var x: int in 0..70000\nmaximize x"), seed=1).best["x"]
        == 70000
    )


def test_a_conflict_is_small():
    with pytest.raises(
        qcomp.InfeasibleError, match=r"satisfies odd\[1\], odd\[2\] and odd\[3\] together"
    ):
        qcomp.solve(qcomp.compile_problem(TRIANGLE), "exact")


def test_with_no_feasible_read_the_report_names_what_was_broken(command, file):
    run = command("solve", file("m.qp", TRIANGLE), "-O0", "--reads", 20)
    assert run.status == 1
    assert "odd (100% of the reads)" in run.out
    assert "--solver exact" in run.err


class Faulty(dimod.Sampler):
    parameters = properties = None

    def __init__(self, answer):
        self.answer = answer

    def sample(self, bqm):
        return self.answer(bqm)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda bqm: 1 / 0, "ZeroDivisionError"),
        (lambda bqm: None, "not a sample set"),
        (lambda bqm: dimod.SampleSet.from_samples([], "BINARY", []), "no samples"),
        (lambda bqm: dimod.SampleSet.from_samples({"y": 1}, "BINARY", 0), "other variables"),
        (
            lambda bqm: dimod.SampleSet.from_samples(dict.fromkeys(bqm.variables, 2), "BINARY", 0),
            "not binary",
        ),
    ],
)
def test_a_faulty_sampler(answer, message, q3):
    with pytest.raises(qcomp.SolverError, match=message):
        qcomp.solve(q3, Faulty(answer))


def sample_texts(labels):
    bits = [int(bit) for bit in COVER]
    by_label = dict(zip(labels, bits))
    samples = dimod.SampleSet.from_samples([by_label, dict.fromkeys(labels, 0)], "BINARY", [2, 16])
    return [
        COVER,
        " ".join(COVER),
        "\n".join(COVER),
        str(np.array(bits)),
        " ".join(str(2 * bit - 1) for bit in bits),
        "".join("-+"[bit] for bit in bits),
        f"24 bits,  find Min, SubMatrix= 47, -a o, timeout=2592000.0 sec\n{COVER}\n-14.00000 "
        "Energy of solution\n",
        json.dumps(bits),
        json.dumps(dict(sorted(by_label.items()))),
        json.dumps(dict(enumerate(bits))),
        json.dumps({f"x{at}": bit for at, bit in enumerate(bits)}),
        json.dumps(samples.to_serializable()),
        json.dumps(samples.change_vartype("SPIN").to_serializable(pack_samples=False)),
    ]


def test_decode_reads_every_kind_of_sample(command, file, q3):
    for text in sample_texts(q3.labels):
        run = command(
            "decode",
            "dominating_set",
            example_data("dominating_set"),
            "--sample",
            file("s", text),
            "--json",
        )
        assert json.loads(run.out)["values"] == {
            "x": {str(v): int(v in (0, 7)) for v in range(8)}
        }, text


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        (COVER[1:], 2, "has 23 bits"),
        ("0" * 24, 1, "dominated[0] is missed by 1"),
        ("1 0 -1" + " 0" * 21, 2, "bits, or spins"),
    ],
)
def test_decode_refuses_or_explains(text, status, message, command):
    run = command("decode", "dominating_set", "--example", "--sample", "-", stdin=text)
    assert run.status == status
    assert message in run.out + run.err
