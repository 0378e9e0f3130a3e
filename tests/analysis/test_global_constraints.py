"""What CP-SAT is given in place of rows and products means the same, by enumeration."""

import random
from itertools import permutations, product

import numpy as np
import pytest

import qcomp
from qcomp.analysis.cp_sat.sat_model import SatModel
from qcomp.grounding.planning import planner
from qcomp.language import expression_checker
from tests.support.places import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


@pytest.fixture
def posted(monkeypatch):
    """The names of the methods that added a constraint other than a row."""
    names = []

    def noting(name, original):
        return lambda *arguments: (names.append(name), original(*arguments))[1]

    for name in ("add_circuit", "add_all_different", "add_product"):
        monkeypatch.setattr(SatModel, name, noting(name, getattr(SatModel, name)))
    return names


def optimum(text, data=None):
    result = qcomp.solve(qcomp.load_problem(text + "\n", data), "exact")
    assert result.optimal and result.best.feasible
    return result.best.objective


def along(order, d, steps):
    return sum(d[order[t], order[(t + 1) % len(order)]] for t in steps)


ROUND = "sum(d[at[t], at[(t + 1) % 6]] for t in P)"
ROW = "sum(d[at[t], at[t + 1]] for t in 0..4)"
# The model's end, its value and its condition by hand, and whether a circuit can stand for it.
ORDERS = [
    (f"minimize {ROUND}", lambda p, d: along(p, d, range(6)), None, True),
    (f"minimize -3 * {ROUND} + at[2]", lambda p, d: p[2] - 3 * along(p, d, range(6)), None, True),
    (f"minimize {ROUND} require at[4] == 1", lambda p, d: along(p, d, range(6)), (4, 1), True),
    (f"minimize {ROW}", lambda p, d: along(p, d, range(5)), None, True),
    (
        f"minimize {ROW} + d[0, at[0]] + 9 * at[5] require at[0] == 3",
        lambda p, d: along(p, d, range(5)) + d[0, p[0]] + 9 * p[5],
        (0, 3),
        True,
    ),
    (f"minimize {ROW} require at[2] == 0", lambda p, d: along(p, d, range(5)), (2, 0), False),
    (
        f"minimize {ROUND} + 9 * at[1] require at[3] == 5",
        lambda p, d: along(p, d, range(6)) + 9 * p[1],
        (3, 5),
        False,
    ),
    (
        "minimize sum(d[at[t], at[(t + 2) % 6]] for t in P)",
        lambda p, d: sum(d[p[t], p[(t + 2) % 6]] for t in range(6)),
        None,
        False,
    ),
    (
        "minimize sum((t + 1) * d[at[t], at[(t + 1) % 6]] for t in P)",
        lambda p, d: sum((t + 1) * along(p, d, [t]) for t in range(6)),
        None,
        False,
    ),
]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("ending", "value", "fixed", "is_circuit"), ORDERS)
def test_an_order_with_a_table_of_neighbours(
    ending, value, fixed, is_circuit, seed, posted, monkeypatch
):
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", 1)
    d = np.random.default_rng(seed).integers(-20, 60, (6, 6))
    text = "let P = 0..5 given d[P, P]: int var at[P]: one of P require all different at\n"
    orders = [p for p in permutations(range(6)) if not fixed or p[fixed[0]] == fixed[1]]
    assert optimum(text + ending, {"d": d}) == min(value(p, d) for p in orders)
    assert ("add_circuit" in posted) == is_circuit


def test_neighbours_that_may_repeat_are_no_circuit(posted, monkeypatch):
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", 1)
    d = np.random.default_rng(0).integers(1, 60, (6, 6))
    text = f"let P = 0..5 given d[P, P]: int var at[P]: one of P minimize {ROUND}"
    assert optimum(text, {"d": d}) == min(
        along(p, d, range(6)) for p in product(range(6), repeat=6)
    )
    assert not posted


@pytest.mark.parametrize("seed", range(8))
def test_all_different_over_sums(seed, posted):
    draw = random.Random(seed)
    a, b, *cost = (draw.randint(-4, 4) for _ in range(6))
    text = f"""given c[0..3]: int  var x[0..3]: int in -1..3
    minimize sum(c[k] * x[k] for k in 0..3)
    require for s in 0..1: all different (x[k] * x[0]^s + {a} * k * s for k in 1..3)
    require all different (x[0], 2 * x[1] + {b}, x[2] - x[3], 1)"""

    def holds(x):
        groups = [[x[k] * x[0] ** s + a * k * s for k in (1, 2, 3)] for s in (0, 1)]
        groups.append([x[0], 2 * x[1] + b, x[2] - x[3], 1])
        return all(len(set(each)) == len(each) for each in groups)

    points = filter(holds, product(range(-1, 4), repeat=4))
    assert optimum(text, {"c": cost}) == min(np.dot(cost, x) for x in points)
    assert posted.count("add_all_different") == 3


@pytest.mark.parametrize("kind", ["graph", "digraph"])
@pytest.mark.parametrize("seed", range(4))
def test_a_circuit_of_edges(kind, seed, posted):
    d = np.random.default_rng(seed).integers(-9, 30, (6, 6))
    d = d if kind == "digraph" else d + d.T
    arcs = [(u, v, int(d[u, v])) for u, v in permutations(range(6), 2) if kind != "graph" or u < v]
    text = f"""given G: {kind} given weight[E]: int var x[E]: binary
    minimize sum(weight[e] * x[e] for e in E) require circuit(x)"""
    assert optimum(text, arcs) == min(along(p, d, range(6)) for p in permutations(range(6)))
    assert posted == ["add_circuit"]


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_squares_of_sums_are_not_multiplied_out(sense, posted):
    def value(s):
        return sum(sum(s[i] * s[i + k] for i in range(9 - k)) ** 2 for k in range(1, 6))

    text = f"var s[0..8]: spin {sense} sum(sum(s[i] * s[i + k] for i in 0..8-k)^2 for k in 1..5)"
    best = min if sense == "minimize" else max
    assert optimum(text) == best(map(value, product((-1, 1), repeat=9)))
    assert posted == ["add_product"] * 5


def test_the_manual_says_all_that_a_new_global_constraint_needs(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "contributing.md").read_text().split("## Adding a global")[1]
    (tmp_path / "spaced.py").write_text(manual.split("```text\n")[1].split("```")[0])
    monkeypatch.setattr("qcomp.builder.globals.__path__", [str(tmp_path)])
    monkeypatch.setitem(expression_checker.GLOBALS, "spaced", 2)
    monkeypatch.setattr(expression_checker, "FUNCTIONS", (*expression_checker.FUNCTIONS, "spaced"))
    text = """var x[0..2]: int in 0..7  maximize x[0] - x[2] + 3 * spaced(x, 3)
    require for gap in 1..2: spaced(x, gap)\n"""

    def is_spaced(x, gap):
        return min(np.diff(x)) >= gap

    points = [x for x in product(range(8), repeat=3) if is_spaced(x, 2)]
    assert optimum(text) == max(x[0] - x[2] + 3 * is_spaced(x, 3) for x in points) == -3
    assert qcomp.verify(qcomp.compile_problem(text, optimize=1)).status == "proved"
    with pytest.raises(qcomp.SpecError, match="takes 2 arguments"):
        qcomp.load_problem("var x[0..2]: binary require spaced(x)\n")


def test_values_too_large_for_a_column_are_kept_apart_by_rows():
    text = "var x[1..3]: int in 0..3 minimize sum(x)"
    text += " require all different (x[i] + 10^20 for i in 1..3)"
    assert optimum(text) == 0 + 1 + 2
