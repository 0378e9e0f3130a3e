"""Every claim of `exact` and of `verify`, against enumeration in Python's integers."""

import itertools
import json
import os
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.analysis.cp_sat.integer_program import Answer
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.presolve import rules
from qcomp.presolve.rewriting import Reduction, narrowed
from qcomp.verifying import verify
from tests.support.places import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")

MODELS = int(os.environ.get("QCOMP_NEAR_TIES", 9))
# Seeds whose optimum CP-SAT's own presolve would cut off.
MISLEAD_CP_SAT = (287, 427, 516, 533, 758, 823)

SIZES = [40006, 100004, 100006, 20009, 99995, 20006, 59997, 59997, 60002]
NEAR_ROUND = {"value": SIZES, "weight": SIZES, "capacity": 260014}
ONE_HUGE_COST = {
    "value": [
        *(-1e18, 0.6536357538927619, 0.21000869554973112, 0.2572769749796092),
        *(0.39719826263322744, 0.6415781537746728, 0.9888112104037214, 0.46153301006262504),
    ],
    "weight": [9, 4, 1, 2, 3, 9, 7, 6],
    "capacity": 15,
}
NINE_DIGITS = """var x[0..4]: binary
maximize 14*x[0] + 48*x[1] + 28*x[2] + 31*x[3] + x[4]
require 200000001*x[0] + 199999998*x[1] + 200000004*x[2] + 800000007*x[3]
    + 600000005*x[4] == 1000000010
"""


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(
    ("spec", "data", "optimum"),
    [
        ("knapsack", NEAR_ROUND, 260014),
        (NINE_DIGITS, None, 43),
        ("knapsack", ONE_HUGE_COST, 2.249653922479442),
    ],
)
def test_optima_that_float_tolerances_hide(spec, data, optimum, level):
    result = qcomp.solve(qcomp.compile_problem(spec, data, optimize=level), "exact")
    assert result.optimal
    assert result.bound == result.best.objective == pytest.approx(optimum, rel=1e-15)


def test_verify_names_the_true_optimum():
    verdict = qcomp.verify(qcomp.compile_problem("knapsack", NEAR_ROUND), time_limit=1)
    assert "260014" in verdict.reason


def test_a_ground_state_that_beats_the_reference_is_not_passed_over(monkeypatch):
    model = qcomp.compile_problem("var a, b: binary\nmaximize 3*a + 2*b\nrequire a + b <= 1")
    true_optimum = verify.proved_optimum
    monkeypatch.setattr(
        verify,
        "proved_optimum",
        lambda *given: replace(true_optimum(*given), point=np.array([0, 1])),
    )
    with pytest.raises(qcomp.SolverError, match="beats"):
        qcomp.verify(model)


def near_tie_model(draw):
    """Its text, and the objective of each feasible point, by Python's own arithmetic."""
    size = draw.randint(3, 12)
    spans = [draw.choice([1, 1, 1, 3]) if size < 7 else 1 for _ in range(size)]

    def random_sum(products):
        unit = 10 ** draw.randint(5, 11)
        factors = [(k,) for k in range(size)]
        factors += [tuple(draw.sample(range(size), 2)) for _ in range(products)]
        return [
            (draw.choice([1, 1, 1, -1]) * draw.randint(1, 9) * unit + draw.randint(0, 9), each)
            for each in factors
        ]

    def value(terms, x):
        return sum(c * x[f[0]] * (x[f[1]] if len(f) > 1 else 1) for c, f in terms)

    def text(terms):
        return " + ".join(f"({c})*" + "*".join(f"x{k}" for k in f) for c, f in terms)

    points = list(itertools.product(*(range(span + 1) for span in spans)))
    lines = [f"var x{k}: int in 0..{span}" for k, span in enumerate(spans)]
    anchor = draw.choice(points)
    for _ in range(draw.randint(1, 2)):
        terms, relation = random_sum(draw.choice([0, 0, 1])), draw.choice(["<=", "<=", ">=", "=="])
        limit = value(terms, anchor) + draw.choice([-1, 0, 0, 1])
        lines.append(f"require {text(terms)} {relation} {limit}")
        signs = {"<=": (-1, 0), ">=": (0, 1), "==": (0,)}[relation]
        points = [x for x in points if np.sign(value(terms, x) - limit) in signs]
    aim = terms if draw.random() < 0.5 else random_sum(draw.choice([0, 3]))
    lines.append(f"maximize {text(aim)}")
    return "\n".join(lines), [value(aim, x) for x in points]


@pytest.mark.parametrize("seed", sorted({*range(MODELS), *MISLEAD_CP_SAT, 49}))
def test_near_ties(seed):
    text, objectives = near_tie_model(random.Random(seed))
    try:
        model = qcomp.compile_problem(text, optimize=seed % 3)
        result = qcomp.solve(model, "exact")
    except qcomp.InfeasibleError:
        assert not objectives
        return
    assert result.optimal
    assert result.best.objective == result.bound == max(objectives)
    verdict = qcomp.verify(model, time_limit=0.5)
    if verdict.status == "refuted":
        wrong = verdict.counterexample
        assert not model.exact
        assert not wrong.feasible or wrong.objective < max(objectives)
    elif verdict.status == "proved":
        assert "certificates" in verdict.reason or f"optimum, {max(objectives)}," in verdict.reason
        if model.num_variables <= 12:
            assert ground_objectives(model) == {max(objectives)}


def ground_objectives(model):
    """In fractions, since the energies are too long for floats. None stands for infeasible."""
    entries = [(i, j, Fraction(value)) for (i, j), value in model.matrix.todok().items()]
    states = list(itertools.product((0, 1), repeat=model.num_variables))
    energies = [sum(value for i, j, value in entries if z[i] and z[j]) for z in states]
    lowest = min(energies)
    found = [model.decode(z) for z, energy in zip(states, energies) if energy == lowest]
    return {each.objective if each.feasible else None for each in found}


def test_a_run_that_is_cut_short_gives_a_bound_and_the_gap(command, file, monkeypatch):
    def cut_short(flat, control, start):
        return Answer(Status.UNPROVED, np.array([0, 1]), Fraction(-10, 3), "why")

    monkeypatch.setattr("qcomp.claims.optimum_of", cut_short)
    path = file("m.qp", "var a, b: binary\nmaximize 3*a + 2*b\nrequire a + b <= 1")
    report = json.loads(command("solve", path, "--solver", "exact", "--json").out)
    assert (report["objective"], report["optimal"], report["stopped"]) == (2, False, "why")
    assert Fraction(10, 3) <= Fraction(report["bound"]) < Fraction(10, 3) + Fraction(1, 10**15)
    assert "a gap of 1.33333, or 66.7%" in command("solve", path, "--solver", "exact").out


def test_the_bound_at_a_time_limit_is_on_the_right_side():
    """A planted cut takes every edge of the bipartite part, so the optimum is at least that."""
    graph = nx.bipartite.random_graph(60, 60, 0.3, seed=1)
    planted = graph.number_of_edges()
    graph.add_edges_from(nx.gnm_random_graph(120, 900, seed=2).edges)
    result = qcomp.solve(qcomp.compile_problem("max_cut", graph), "exact", time_limit=0.5)
    assert not result.optimal
    assert result.info["stopped"] == "the time limit was reached"
    assert planted <= result.bound <= 2 * graph.number_of_edges()


@pytest.fixture
def wrong_presolve(monkeypatch):
    """A rule that fixes every variable at 0, without cause."""

    def fix_all(flat):
        zeros = np.zeros_like(flat.variables.span)
        return Reduction(narrowed(flat, zeros, zeros))

    monkeypatch.setattr(rules, "KEEP_AN_OPTIMUM", {"wrong": fix_all})


@pytest.mark.parametrize("solver", ["anneal", "exact"])
def test_presolve_without_a_certificate_proves_nothing(solver, wrong_presolve):
    model = qcomp.compile_problem(
        "var a, b: binary\nmaximize a + b\nrequire a + b <= 1", optimize=2
    )
    with pytest.warns(qcomp.QcompWarning, match="certificate of presolve is rejected"):
        result = qcomp.solve(model, solver)
        assert (result.best.objective, result.optimal, result.bound) == (0, False, 1)


@pytest.fixture
def too_large_to_search(monkeypatch):
    monkeypatch.setattr(verify, "_SECONDS_BESIDE_CERTIFICATES", 0.05)
    return nx.random_regular_graph(4, 300, seed=1)


def test_a_large_model_is_proved_by_its_certificates(too_large_to_search):
    verdict = qcomp.verify(qcomp.compile_problem("dominating_set", too_large_to_search, optimize=1))
    assert (verdict.status, "certificates" in verdict.reason) == ("proved", True)


def test_a_rejected_certificate_is_no_proof(too_large_to_search, wrong_presolve):
    model = qcomp.compile_problem("independent_set", too_large_to_search, optimize=2)
    verdict = qcomp.verify(model, time_limit=0.5)
    assert verdict.status != "proved"
    assert "a certificate is rejected" in verdict.reason


def test_the_square_of_a_long_sum_is_minimised_by_its_root():
    model = qcomp.compile_problem(ROOT / "tests" / "data" / "faults" / "square_200.qp")
    result = qcomp.solve(model, "exact", time_limit=60)
    assert (result.best.objective, result.optimal) == (0, True)


@pytest.mark.parametrize("seed", range(40))
def test_a_square_with_a_linear_rest_against_enumeration(seed):
    draw = random.Random(seed)
    domain, values = draw.choice(
        [("binary", [0, 1]), ("spin", [-1, 1]), ("int in -1..1", [-1, 0, 1])]
    )
    terms = [draw.choice([-1, 1]) * draw.randint(1, 10 ** draw.randint(1, 5)) for _ in range(5)]
    rest = [draw.randint(-90, 90) * (seed % 2) for _ in terms]
    target, weight = Fraction(draw.randint(-300, 300), 6), draw.choice([1, 3, Fraction(1, 4), -2])

    def cost(point):
        total, linear = (sum(c * x for c, x in zip(each, point)) for each in (terms, rest))
        return weight * (total - target) ** 2 + linear

    text = f"""let a[0..4] = {terms}\nlet b[0..4] = {rest}\nvar x[0..4]: {domain}
    minimize ({weight}) * (sum(a[i] * x[i] for i in 0..4) - ({target}))^2
        + sum(b[i] * x[i] for i in 0..4)
    require x[0] + x[1] <= 1\n"""
    result = qcomp.solve(qcomp.compile_problem(text), "exact")
    points = (each for each in itertools.product(values, repeat=5) if each[0] + each[1] <= 1)
    assert result.optimal
    assert cost(list(result.best["x"].values())) == min(map(cost, points))
