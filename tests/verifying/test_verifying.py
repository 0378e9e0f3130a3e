"""verify, and each of its routes on its own."""

import json
import random

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.verifying import verify
from tests.support.energies import TooLargeToCheck, ground_solutions
from tests.support.places import PAPER, paper_graph
from tests.support.structured_programs import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


def leave_only(route, monkeypatch):
    for other in {"by_enumeration", "by_tree_decomposition", "by_annealing"} - {route}:
        monkeypatch.setattr(verify, other, lambda *_: None)


@pytest.mark.parametrize("name", ["Petersen", "Grid4x5"])
def test_proves_dominating_set(name):
    assert (
        qcomp.verify(qcomp.compile_problem("dominating_set", paper_graph(name))).status == "proved"
    )


@pytest.mark.parametrize(
    ("penalty", "status"), [(0.5, "proved"), (0.2, "refuted"), (0.25, "refuted")]
)
def test_weights_below_the_bound_on_q3(penalty, status):
    verdict = qcomp.verify(
        qcomp.compile_problem("dominating_set", paper_graph("Q3"), penalty=penalty)
    )
    assert verdict.status == status
    assert status == "proved" or not nx.is_dominating_set(
        nx.convert_node_labels_to_integers(nx.hypercube_graph(3)),
        verdict.counterexample.chosen("x"),
    )


def test_refutes_a_flipped_sign(q3):
    matrix = q3.matrix.toarray()
    matrix[0, 1] *= -1
    verdict = qcomp.verify(q3, qubo=matrix)
    assert (verdict.status, verdict.differences) == ("refuted", [("x[0]", "x[1]", -8, 8)])


def test_refutes_the_papers_misprint_and_proves_its_equation(command, file):
    right = np.array(json.loads((PAPER / "examples" / "s15_edge_cover.json").read_text())["matrix"])
    printed = np.diag(np.diag(right)) + np.triu(right, 1) // 2
    printed[:15, 15:] = 0
    for matrix, status in ((right, "proved"), (printed, "refuted")):
        path = file("s15.txt", "19\n" + "\n".join(" ".join(map(str, row)) for row in matrix))
        run = command("verify", "edge_cover", "--example", "--qubo", path, "--json")
        report = json.loads(run.out)
        assert (report["status"], run.status) == (status, int(status == "refuted"))
        assert len(report["differences"]) == np.count_nonzero(matrix != right)


@pytest.mark.parametrize("route", ["by_enumeration", "by_tree_decomposition", "by_integer_program"])
@pytest.mark.parametrize("seed", range(16))
def test_each_route_agrees_with_plain_enumeration(route, seed, monkeypatch):
    draw = random.Random(seed)
    text = KINDS[seed % 4](draw)
    try:
        best = qcomp.solve(qcomp.compile_problem(text), "exact").best.objective
        model = qcomp.compile_problem(
            text,
            optimize=1,
            penalty=draw.choice([None, 0.5, 2]),
            encoding=draw.choice([None, "domain_wall"]),
        )
        _, solutions = ground_solutions(model, {"x", "n", "p"})
    except (qcomp.InfeasibleError, TooLargeToCheck):
        pytest.skip("this seed gives no case")
    leave_only(route, monkeypatch)
    is_right = all(each.feasible and each.objective == best for each in solutions)
    assert qcomp.verify(model).status == ("proved" if is_right else "refuted")


def test_a_long_path_is_proved_by_its_tree_decomposition():
    verdict = qcomp.verify(qcomp.compile_problem("dominating_set", nx.path_graph(60)))
    assert (verdict.status, verdict.reason[-18:]) == ("proved", "tree decomposition")


def test_running_out_of_time_is_unknown():
    model = qcomp.compile_problem("dominating_set", nx.random_regular_graph(4, 300, seed=1))
    assert qcomp.verify(model, time_limit=1e-9).status == "unknown"


def test_a_matrix_with_the_models_labels_may_have_any_order():
    model, turned = (
        qcomp.compile_problem(f"var {names}: binary\nminimize 2*a - b + 3*a*b\n")
        for names in ("a, b", "b, a")
    )
    verdict = qcomp.verify(model, qubo=turned)
    assert (verdict.status, verdict.differences) == ("proved", [])
