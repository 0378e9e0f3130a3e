"""Tabulated sums, guards, recurrences, tuples in tables, chosen sets and slices with gaps."""

import contextlib
import itertools
import math

import networkx as nx
import pytest

import qcomp
from tests.support.oracle import Oracle
from tests.support.promises import check_promises

ASSETS = "let A = 1..4 let mu[A] = [8, 5, 12, 7] var x[A]: binary\n"
TOTAL = "sum(mu[i] * x[i] for i in A)"
NUMBERS = "let cost[1..3] = [4, 1, 6] var n: int in 0..3 var m: int in 0..2 var b: binary\n"
RIDES = """
let Ride = {"van", "bike"}
let Allowed = {("van", 0, 2), ("van", 1, 1), ("bike", 0, 0), ("bike", 1, 3)}
var ride: one of Ride var trailer: binary var crew: int in 0..2
maximize 2 * trailer + 3 * (ride == "bike") + crew
"""
TOUR = """
let N = 0..2
let D[N, N] = [[0, 4, 7], [1, 0, 2], [3, 9, 0]]
var x[i in N, j in N if i != j]: binary
minimize sum(D[i, j] * x[i, j] for i in N, j in N if i != j)
"""
PROGRAMS = {
    "two decimals": "var a, b: binary maximize log(1 + 45.25*a + 54.76*b)",
    "three decimals": "var a, b, c: binary minimize cos(45.25*a + 54.76*b - 0.01*c) + a / 9",
    "wide steps that coincide": "var a[1..2]: int in 0..3 var b: binary "
    "minimize round(sin(b + sum(200 * i * a[i] for i in 1..2)), 1)",
    "a rounded sine of two bits": "var a, b: binary minimize round(sin(a + 4 * b), 1)",
    "a compared root of two bits": "var a, b: binary maximize a + b require sqrt(a + 2 * b) < 1.5",
    "wide steps": "var a, b: int in 0..2 minimize sin(5000*a + b)",
    "a skipped zero": "var a, b, c: binary minimize 6 / (2*a + 3*b + 3*c - 1)",
    "a skipped subscript": "let S = {0, 3, 5, 8} let w[S] = [2, 1, 4, 0] var a, b: binary "
    "minimize w[3*a + 5*b]",
    "a skipped value of products": "var a, b, c: binary minimize 1 / (2000.5*a*b + 3*b*c - 1)",
    "two options of one choice": "var c: one of {1, 2, 3} minimize 1 / (2 - (c == 1) - (c == 2))",
    "a guard on a sum": ASSETS + f"maximize if sum(x) > 0 then {TOTAL} / sum(x) else 0",
    "a guard in other words": ASSETS + f"maximize if any(x) then {TOTAL} / sum(x) else 0",
    "a guard that counts": ASSETS + f"minimize if at most zero of x then 9 else {TOTAL} / sum(x)",
    "a constraint as a guard": ASSETS + f"maximize {TOTAL} / sum(x) require at least two of x",
    "constraints together": ASSETS + f"let mean = {TOTAL} / sum(x) minimize mean "
    "require x[1] or x[2] or x[4] require x[2] implies x[3]",
    "a guard of three": NUMBERS + "minimize if n + m > b then log(n + m - b) else 1",
    "a guard before and": NUMBERS + "minimize n + m require n != m and 4 / (n - m) <= -3",
    "a guard before or": NUMBERS + "maximize n require n + b + m < 1 or 6 // (m + b + n) >= 3",
    "a guard before implies": NUMBERS + "maximize n - m require n > m implies cost[n - m] < 2",
    "nested guards": NUMBERS + "minimize if b then (if n + m >= b then 1 / (n + m) else 2) else 3",
    "a subscript that is ruled out": NUMBERS + "minimize cost[n + m] require 1 <= n + m <= 3",
    "a flow shop": """
        let takes[1..3, 1..2] = [[3, 2], [1, 4], [2, 2]]
        var order[1..3]: one of 1..3
        let done[k in 1..3, m in 1..2] = takes[order[k], m]
            + max(if k > 1 then done[k - 1, m] else 0, if m > 1 then done[k, m - 1] else 0)
        minimize done[3, 2] require all different order""",
    "stock": """
        let need[1..3] = [1, 3, 1] var make[1..3]: int in 0..2
        let stock[t in 1..3] = (if t == 1 then 1 else stock[t - 1]) + make[t] - need[t]
        minimize sum(stock) + 2 * sum(make[t] > 0 for t in 1..3)
        require for t in 1..3: stock[t] >= 0""",
    "a condition that recurs": """
        var on[1..4]: binary let seen[t in 1..4] = on[t] or (t > 1 and seen[t - 1])
        minimize sum(seen) - 3 * on[2] require seen[3]""",
    "a run that resets": """
        var on[1..4]: binary
        let run[t in 1..4] = if on[t] then 1 + (if t > 1 then run[t - 1] else 0) else 0
        maximize sum(on) require for t in 1..4: run[t] <= 2""",
    "an automaton": """
        let State = {"a", "b"} let after[State, 0..1] = [["a", "b"], ["b", "a"]]
        var move[1..3]: one of 0..1
        let state[t in 0..3] = if t == 0 then "a" else after[state[t - 1], move[t]]
        maximize sum(t * move[t] for t in 1..3) require state[3] == "b" and state[2] == "b" """,
    "data that recurs, from the end": """
        let later[1..4] = [{2, 3}, {4}, {4}, {}]
        let tail[t in 1..4] = t + max(0, (tail[s] for s in later[t]))
        var pick: one of 1..4 maximize tail[pick] - 2 * (pick == 1)""",
    "sets that recur": """
        let near[k in 0..2] = if k == 0 then {1} else near[k - 1] union {2 * v for v in near[k - 1]}
        var pick: one of near[2] maximize pick""",
    "a mixed tuple": RIDES + "require (ride, trailer, crew) in Allowed",
    "a tuple with data and sums": RIDES + 'require ("van", 1 - trailer, crew + trailer) in Allowed',
    "a tuple that is left out": RIDES + "require (ride, trailer, crew + 1) not in Allowed",
    "equal tuples": RIDES + 'require (ride, crew) == ("van", 1 + trailer)',
    "values that differ": """
        let w[1..3] = [3, 4, 3] var van[1..3]: one of 1..3
        minimize size({van[j] for j in 1..3})
        require for k in 1..3: sum(w[j] * (van[j] == k) for j in 1..3) <= 6""",
    "numbers that differ": NUMBERS + "maximize 2 * size({n, m + b, 2}) - n - m",
    "a range that moves": NUMBERS + "maximize n - 2 * m require n in m..m + 1",
    "halves in a range that moves": NUMBERS + "maximize n - m require n / 2 in m..m + b",
    "a set that moves": NUMBERS + "maximize 2 * n - 3 * m require n in {m, 1}",
    "outside a set that moves": NUMBERS + "minimize n + m require n not in {m - k for k in 0..1}",
    "no diagonal": TOUR + "require for i in N: sum(x[i, N]) == 1 and exactly one of x[N, i]",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_against_the_interpreter(name):
    text = PROGRAMS[name] + "\n"
    oracle = Oracle(text)
    values = {}
    for at, point in enumerate(oracle.points()):
        with contextlib.suppress(ZeroDivisionError, KeyError):  # where a constraint is the guard
            objective, broken, _ = oracle.judge(point)
            values |= {} if broken else {at: oracle.sign * objective}
    optimum = pytest.approx(oracle.sign * min(values.values()))
    result = qcomp.solve(qcomp.load_problem(text), "exact", workers=1)
    assert (result.best.objective, result.optimal) == (optimum, True)
    assert qcomp.solve(qcomp.load_problem(text), "search", seed=1).best.objective == optimum
    for level in (0, 1, 2):
        model = qcomp.compile_problem(text, optimize=level)
        assert qcomp.verify(model).status == "proved"
        assert qcomp.solve(model, "exact", workers=1).best.objective == optimum


def test_entropy_over_decimal_areas():
    areas = [[45.25, 54.75, 0, 0], [15.12, 24.88, 20.5, 39.5]]
    text = f"""
    let area[1..2, 1..4] = {areas}
    var crop[1..4]: one of {{"oat", "rye"}}
    let share[z in 1..2, c in {{"oat", "rye"}}] =
        sum(area[z, f] * (crop[f] == c) for f in 1..4) / 100
    maximize -sum((share[z, c] > 0) * share[z, c] * log(share[z, c])
        for z in 1..2, c in {{"oat", "rye"}})
    """

    def entropy(crops):
        shares = [sum(a for a, c in zip(z, crops) if c == k) / 100 for z in areas for k in (0, 1)]
        return -sum(each * math.log(each) for each in shares if each)

    best = qcomp.solve(qcomp.load_problem(text), "exact").best
    assert best.objective == pytest.approx(max(map(entropy, itertools.product((0, 1), repeat=4))))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ASSETS + f"maximize {TOTAL} / sum(x)", "division by zero.*guard it where it stands"),
        (ASSETS + f"maximize {TOTAL} / sum(x) require x[1] <= x[2]", "division by zero"),
        (ASSETS + f"maximize {TOTAL} / sum(x) prefer x[1] otherwise pay 99", "division by zero"),
        (ASSETS + "require 4 / sum(x) <= 2", "division by zero"),
        (ASSETS + "let f = 4 / sum(x) require f <= 2 minimize f", "division by zero"),
        (ASSETS + "minimize if x[1] or x[2] then 0 else 1 / sum(x)", "division by zero"),
        (NUMBERS + "minimize if n + m >= b then log(n + m - b) else 1", "above zero"),
        (NUMBERS + "minimize cost[n + m] require 1 <= n + m <= 4", r"cost\[4\] does not exist"),
        (NUMBERS + "minimize b * cost[n]", r"cost\[0\] does not exist"),
        ("let f[t in 0..2] = f[(t + 1) % 3] + 1 minimize f[0]", r"f\[0\] needs f\[1\], which"),
        ("let f[t in 0..2] = f[t - 1] + 1 minimize f[0]", r"f\[-1\] does not exist"),
        (TOUR + "require sum(x[0, 1..3]) == 1", r"x\[0, 3\] does not exist"),
        (TOUR + "require x[1, 1]", r"x\[1, 1\] does not exist"),
        (NUMBERS + "minimize sum({n, m})", "can only stand after `in`"),
    ],
)
def test_what_has_no_value_is_still_refused(text, words):
    with pytest.raises(qcomp.SpecError, match=f"(?s){words}"):
        qcomp.load_problem(text + "\n")


def test_a_let_has_no_value_where_only_a_broken_rule_leads():
    model = qcomp.compile_problem(PROGRAMS["constraints together"])
    solution = model.decode(model.encode({"x": [0, 0, 0, 0]}))
    assert (solution.feasible, solution["mean"]) == (False, None)


@pytest.mark.parametrize("name", ["wide steps that coincide", "an automaton", "a flow shop"])
def test_after_saving(name, tmp_path):
    model = qcomp.compile_problem(PROGRAMS[name] + "\n", optimize=1)
    qcomp.write_qubo(model, tmp_path / "m.qpm")
    best = qcomp.solve(qcomp.read_qubo(tmp_path / "m.qpm"), "exact").best
    oracle = Oracle(PROGRAMS[name])
    assert best.objective == pytest.approx(oracle.judge(best.values)[0])
    assert all(best[each] == oracle.scope[each] for each in oracle.scope.keys() & {"state", "done"})


def test_words_for_graphs_joined_by_and():
    text = """given G: graph given weight[E]: int var x[E]: binary
    maximize sum(weight[e] * x[e] for e in E)
    require tree: acyclic(x) and connected(x) and at most two of x"""
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 9), (1, 2, 1), (0, 2, 2), (2, 3, 8)])
    assert qcomp.solve(qcomp.load_problem(text, graph), "exact").best.objective == 9 + 2


@pytest.mark.parametrize(
    ("rule", "miss"),
    [
        ("a <= b and b + 1 <= c", 3 + 1),
        ("all(a == k for k in 1..2) and c >= b", 3 + 2),
        ('p == q and a < c and p == "u"', 1 + 4),
    ],
)
def test_per_unit_adds_up_the_misses_of_choices(rule, miss):
    text = f"""var a, b, c: one of 1..4 var p, q: one of {{"u", "v"}}
    prefer {rule} otherwise pay 10 per unit"""
    values = {"a": 4, "b": 1, "c": 1, "p": "u", "q": "v"}
    for level in (0, 1):
        model = qcomp.compile_problem(text, optimize=level)
        assert model.decode(model.encode(values)).objective == 10 * miss


@pytest.mark.parametrize("name", ["a guard in other words", "a run that resets", "a mixed tuple"])
def test_every_solution_has_its_own_energy(name):
    assert check_promises(PROGRAMS[name] + "\n", optimize=1).exact
