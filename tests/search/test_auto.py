"""The search and CP-SAT in turns."""

import json

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp import claims
from qcomp.analysis.cp_sat import sat_model
from qcomp.errors import Code

# 29 * 31, and both are prime.
FACTORS = "var a, b: int in 2..60 minimize a require a * b == 899\n"
ODD_CYCLE = "var x[1..3]: binary\nrequire odd for i in 1..3: x[i] + x[i % 3 + 1] == 1\n"


@pytest.fixture
def idle_search(monkeypatch):
    monkeypatch.setattr("qcomp.solving.search.walk.Walk.news", lambda self: None)
    monkeypatch.setattr("qcomp.solving.search.search.Search._constructed", lambda self: None)


@pytest.mark.parametrize("limit", [None, 20])
def test_cp_sat_proves_what_the_search_found(limit):
    problem = qcomp.load_problem("max_cut", nx.petersen_graph())
    result = qcomp.solve(problem, seed=1, time_limit=limit)
    assert (result.best.objective, result.optimal, result.info["found_by"]) == (12, True, "search")
    assert result.solver == "search, with simulated annealing"
    assert not qcomp.solve(problem, "search", seed=1).optimal


@pytest.mark.parametrize("is_compiled", [False, True])
def test_an_answer_of_cp_sat_is_called_so(is_compiled, idle_search):
    problem, heard = qcomp.load_problem(FACTORS), []
    subject = problem.compile(optimize=1) if is_compiled else problem
    result = qcomp.solve(subject, "auto", seed=1, on_best=heard.append)
    assert (result.best.values, result.optimal) == ({"a": 29, "b": 31}, True)
    assert (result.solver, heard) == ("CP-SAT, in turns with the search", [29])


def test_cp_sat_starts_from_the_best_so_far_and_may_fail(monkeypatch):
    def failing(presolved, control, start):
        starts.append(start)
        raise qcomp.SolverError(Code.SOLVER_FAILED, "unplugged")

    starts = []
    monkeypatch.setattr(claims, "optimum_of", failing)
    result = qcomp.solve(qcomp.load_problem("max_cut", nx.petersen_graph()), seed=1)
    assert (result.best.objective, result.optimal) == (12, False)
    assert nx.cut_size(nx.petersen_graph(), np.flatnonzero(starts[0][:10])) == 12


def test_ctrl_c_in_a_turn_of_cp_sat_leaves_the_best_so_far(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(sat_model, "_run", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        qcomp.solve(qcomp.load_problem("max_cut", nx.petersen_graph()), seed=1)
    result = caught.value.result
    assert (result.best.objective, result.info["stopped"]) == (12, "it was interrupted")


def test_it_proves_that_there_is_no_solution(command, file):
    run = command("solve", file("m.qp", ODD_CYCLE), "--json")
    assert (run.status, json.loads(run.out)["feasible"]) == (1, False)
    assert "no assignment satisfies odd" in run.err


def test_the_search_alone_never_calls_cp_sat(monkeypatch):
    monkeypatch.delattr(sat_model, "_run")
    problem = qcomp.load_problem("dominating_set", nx.cycle_graph(15))
    result = qcomp.solve(problem, "search", seed=1, start={"x": {0: 1}}, solutions=3)
    assert "failed" not in result.info["stopped"]
    assert len({str(each.values) for each in result.solutions if each.feasible}) == 3
    assert result.best.objective == 5


def test_the_summary_has_the_first_value_beside_the_last(command, file):
    spec = file("m.qp", "var x[1..5]: int in 0..9 minimize sum((x[i] - i)^2 for i in 1..5)\n")
    run = command("solve", spec, "--start", file("a.json", '{"x": [0, 0, 0, 0, 0]}'), "--json")
    answer = json.loads(run.out)
    assert (answer["first"] <= 55, answer["objective"]) == (True, 0)


@pytest.mark.parametrize(
    "wording",
    [
        "minimize sum(abs(gap[r]) for r in 0..3)",
        "require for r in 0..3: gap[r] == 0",
    ],
)
def test_a_planted_subset_is_found_by_its_halves(wording, idle_search, monkeypatch):
    monkeypatch.setattr("qcomp.analysis.heuristics.halves._BITS_OF_A_HALF", 16)
    monkeypatch.setattr("qcomp.solving.auto._WORK_OF_A_GLANCE", 1e-3)
    draw = np.random.default_rng(1)
    sizes, planted = draw.integers(-999, 999, (4, 35)), draw.integers(2, size=35)
    text = f"""given a[0..3, 0..34], b[0..3]: int  var x[0..34]: binary
    let gap[r in 0..3] = sum(a[r, k] * x[k] for k in 0..34) - b[r]  {wording}"""
    result = qcomp.solve(qcomp.load_problem(text, {"a": sizes, "b": sizes @ planted}), seed=1)
    assert list(result.best["x"].values()) == planted.tolist()
    assert (result.optimal, result.info["found_by"]) == (True, "meeting in the middle")
