"""Ordered sets, table literals, functions of variables, remainders, and absent or unread data."""

import itertools
import math

import networkx as nx
import pytest

import qcomp
from tests.language.test_meaning import FAULTS, assert_optimum, holds
from tests.support.promises import check_promises

DAYS = 'let Day = {"mon", "wed", "tue"}\n'
PATH = {"G": nx.path_graph(4)}


@pytest.mark.parametrize(
    "condition",
    [
        'first(Day) == "mon" and last(Day) == "tue" and position("tue", Day) == 2',
        'next("mon", Day) == "wed" and prev("tue", Day) == "wed"',
        "first({3, 1, 2}) == 3 and next(1, {3, 1, 2}) == 2 and position(5, 2..9) == 3",
        'consecutive(Day) == {("mon", "wed"), ("wed", "tue")} and size(consecutive({})) == 0',
        "all(size(consecutive(1..k)) == max(k - 1, 0) for k in 0..3)",
        "all(d < e and e == next(d, Day) for (d, e) in consecutive(Day))",
        "all(d == last(Day) or position(next(d, Day), Day) == position(d, Day) + 1 for d in Day)",
        'first(Day * {2, 1}) == ("mon", 2) and position(("wed", 1), Day × {2, 1}) == 3',
        "size(Day * Day * Day) == 27 and (1, 2, 3) in {1} * {2} * {3} and size(Day * {}) == 0",
        "all(sum(i * j for (i, j) in (1..k) * (1..2)) == 3 * k * (k + 1) / 2 for k in 0..3)",
        "log(1) == 0 and exp(0) == 1 and log(exp(3)) == 3 and floor(log(1000) / log(10)) == 3",
        "all(sin(k)^2 + cos(k)^2 == 1 for k in {-7, 0, 0.5, 1e9})",
    ],
)
def test_on_data(condition):
    assert holds(condition, DAYS)


@pytest.mark.parametrize("function", ["log", "exp", "sin", "cos"])
@pytest.mark.parametrize("argument", [1e-30, 0.1, 1, 3.25, 700])
def test_functions_agree_with_the_standard_library(function, argument):
    found = qcomp.compile_problem(f"minimize {function}({argument})\n").decode([]).objective
    assert found == pytest.approx(getattr(math, function)(argument), rel=1e-14, abs=0)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_within_agrees_with_networkx(kind):
    graph = nx.gnm_random_graph(9, 11, seed=1, directed=kind is nx.DiGraph)
    text = f"given G: {kind.__name__.lower()}\nlet near[v in V, k in 0..9] = within(v, k)\n"
    found = qcomp.compile_problem(text, {"G": graph}).decode([])["near"]
    assert found == {(v, k): sorted(nx.ego_graph(graph, v, k)) for v in graph for k in range(10)}


@pytest.mark.parametrize(
    ("declaration", "expected"),
    [
        ("t[{3, 1, 2}] = [2, -1, 0.5,]", {3: 2, 1: -1, 2: 0.5}),
        ("t[0..1, 0..1] = [[0, 3], [4, 0]]", {(0, 0): 0, (0, 1): 3, (1, 0): 4, (1, 1): 0}),
        ("t[{0} * {1, 0}] = [[5, 6]]", {(0, 1): 5, (0, 0): 6}),
        ("t[(i, j) in {0} * {1, 0}] = [[5, 6 + j]]", {(0, 1): 5, (0, 0): 6}),
        ("t[i in 0..2, j in 0..2 if i < j] = [[1, 2], [3], []]", {(0, 1): 1, (0, 2): 2, (1, 2): 3}),
        ('t[Day] = ["a", "b", "a"]', {"mon": "a", "wed": "b", "tue": "a"}),
        ("t[1..2] = [{1, 2}, {}]", {1: [1, 2], 2: []}),
        ("t[1..2] = [(1, 2), (0, 3)]", {1: (1, 2), 2: (0, 3)}),
        ("t[1..0] = []", {}),
    ],
)
def test_table_literals(declaration, expected):
    assert qcomp.compile_problem(f"{DAYS}let {declaration}").decode([])["t"] == expected


def test_a_table_as_a_default_fills_the_gaps():
    text = "given w[1..3]: int = [5, 6, 7]"
    assert holds("w[1] == 5 and w[2] == 0 and w[3] == 7", text, {"w": {2: 0}})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('minimize position(next("tue", Day), Day)', '"tue" is the last of `Day`'),
        ('minimize position(prev("mon", Day), Day)', '"mon" is the first of `Day`'),
        ('minimize position("sun", Day)', '"sun" is not in `Day`'),
        ("minimize first(1..0)", "is empty"),
        ("minimize next(1)", "takes a member and its set"),
        ("let t[Day] = [1, 2]", "has 2 values, but its index calls for 3"),
        ("let t[1..2, 1..2] = [[1, 2, 3], [4]]", "has 3 values, but its index calls for 2"),
        ("let t[1..2, 1..2] = [[1, 2], 3]", "expected a row"),
        ("let t[1..2] = [[1], [2]]", "2 brackets deep"),
        ("let t[1..2] = [1, {2}]", "is a set"),
        ("let t = [1, 2]", "needs an index"),
        ("given t[1..2]: int = [1, 2.5]", "not of type `int`"),
        ("minimize size(Day * 2)", "expected a set"),
        ("minimize log(0)", "above zero"),
        ("minimize exp(1e9)", "within"),
        ("var k: one of 0..3\nminimize 60 / k", "division by zero"),
        ("var n: int in 0..3\nminimize n % 0", "division by zero"),
        ("var n: int in 1..100000\nminimize log(n)", "values to tabulate"),
        ("var n: int in 0..2\nvar x[0..2]: binary\nminimize x[n + 1]", r"x\[3\] does not exist"),
        ("given G: graph\nvar c: one of V\nlet S = N(c)", "this set cannot depend"),
        ("given G: graph\nvar c: one of V\nrequire for u in N(c): u > 0", "this set cannot depend"),
        (
            "given G: graph\nvar c[V]: one of V\nminimize sum(u for v in V, u in N(c[v]))",
            "this set",
        ),
        ("given G: graph\nminimize size(within(0, -1))", "negative"),
    ],
)
def test_mistakes(text, cause):
    with pytest.raises(qcomp.QcompError, match=cause):
        qcomp.compile_problem(DAYS + text, PATH if "graph" in text else None)


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(
    "text",
    [
        "var n: int in 1..4\nvar b: binary\nminimize 12 / n + 2^n + b / (n + 1) - b",
        "var n: int in -3..3\nmaximize n % 3 + n // -2 + (n * n) % 2.5\nrequire n % 2 == 1",
        "var s: spin\nvar r: real in 0..1 step 0.5\nminimize 3 / s + floor(3 * r) - ceil(r + s)",
        "var a, b: int in 0..2\nmaximize (5*a - 3*b + 1) % 4 + (a * b) // 3 + 7 % (a + 1)",
        "var a, b: binary\nlet c[0..2] = [3, -1, 2]\nminimize c[a + b] + c[a] + (a + 2)^-1",
        "var n: int in 0..1\nvar x[0..2]: binary\nminimize sum(x) - n\nrequire x[n + 1] and x[n]",
        "given G: graph\nvar a, b: one of V\nmaximize deg(a) + size(N[b])\nrequire a in N(b)",
        "given G: graph\nvar a: int in 0..1\nvar x[V]: binary\nrequire at least 2 of N[a]",
        "given G: graph\nvar a: one of V\nminimize sum(u for u in within(a, 1) without {0})",
        DAYS + 'var d: one of Day without {"tue"}\nmaximize position(next(d, Day), Day)',
        "var n: int in -1..2\nmaximize 6 / (abs(n) + 1) + (if n > 0 then 4 / n else 0)",
        "var n: int in 0..2\nvar x[0..2]: binary\nmaximize n\nrequire n < 2 implies x[n + 1]",
        "var s[1..5]: spin\nminimize 2 * product(s) + s[1]\nrequire s[1]*s[2]*s[3]*s[4]*s[1] == 1",
        "var x[1..4]: binary\nminimize (x[1] iff x[2] iff x[3] iff x[4])\n"
        "require x[1] xor not x[2] xor x[3] xor true xor (x[4] and x[1])",
    ],
)
def test_functions_of_variables_against_the_oracle(text, level):
    check_promises(text, PATH if "graph" in text else None, optimize=level)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("divide_by_choice", 22),
        ("log_on_data", pytest.approx(-13.183347464017316)),
        ("parity_by_remainder", 11),
        ("parity_of_spins", 14),
    ],
)
@pytest.mark.parametrize("level", [0, 1, 2])
def test_inputs_that_were_refused(name, optimum, level):
    model = qcomp.compile_problem(FAULTS / f"{name}.qp", optimize=level)
    assert model.exact
    small = qcomp.compile_problem(FAULTS / f"{name}.qp", optimize=level, favour="bits")
    assert small.num_variables <= 40
    assert qcomp.solve(model, "exact").best.objective == optimum


@pytest.mark.parametrize(
    ("domain", "condition"),
    [
        ("binary", " xor ".join(f"x[{i}]" for i in range(1, 65))),
        ("spin", "product(x) == -1"),
        ("spin", " * ".join(f"x[{i}]" for i in range(1, 65)) + " < 0"),
    ],
    ids=["xor", "product", "factors"],
)
def test_a_parity_of_n_bits_takes_log_n_more(domain, condition):
    model = qcomp.compile_problem(f"var x[1..64]: {domain}\nrequire {condition}", optimize=1)
    assert model.num_variables <= 64 + 6
    off, on = (0, 1) if domain == "binary" else (1, -1)
    for count in (0, 1, 30, 31, 63, 64):
        bits = model.encode({"x": [on] * count + [off] * (64 - count)})
        assert (model.energy(bits) == 0) == model.decode(bits).feasible == (count % 2 == 1)


def test_a_chain_at_level_0_keeps_the_size_that_it_was_released_with():
    chain = " xor ".join(f"x[{i}]" for i in range(1, 61))
    model = qcomp.compile_problem(f"var x[1..60]: binary\nrequire {chain}")
    assert (model.num_variables, model.num_couplers) == (204, 812)


def test_a_name_of_the_users_own_wins_over_a_function():
    text = """given log[1..2]: int = 3
    let first = 1
    let next[i in 1..2] = 3 - i
    let within = 2
    var position[1..2], circuit, acyclic: binary
    maximize sum(log[last] * position[next[last]] for last in 1..2) + first - circuit
    require connected for sin in 1..within: position[sin] <= circuit
    require acyclic
    """
    assert_optimum(text, None, 6)


ROADS = {("a", "b"): 1, ("b", "c"): 2, ("c", "a"): 3, ("b", "a"): 4, ("c", "b"): 5, ("a", "c"): 6}
CITIES = "given City: set\ngiven dist[City, City]: real\n"
PAIR = CITIES + "var p, q: one of City\n"


def test_a_list_of_distances_needs_no_diagonal(file):
    rows = "".join(f"{u},{v},{dist}\n" for (u, v), dist in ROADS.items())
    assert_optimum("tsp", file("roads.csv", "from,to,dist\n" + rows), 6)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (PAIR + "minimize dist[p, q]\nrequire p != q", 1),
        (PAIR + "minimize if p == q then 2 else dist[p, q]", 1),
        (PAIR + "maximize (p != q) * dist[p, q]", 6),
        (
            CITIES + "var to[City]: one of City\nrequire circuit(to)\n"
            "minimize sum(dist[c, to[c]] for c in City)",
            6,
        ),
        (PAIR + 'maximize (p == "a")\nrequire dist[p, q] <= 3\nrequire all different (p, q)', 1),
        (CITIES + "minimize sum(dist[u, v] * (u != v) for u in City, v in City)", 21),
        (
            CITIES + "var x[City, 0..1]: binary\n"
            "minimize sum(x[u, 0] * dist[u, v] * x[v, 1] for u in City, v in City)\n"
            "require for t in 0..1: exactly one of x[City, t]\n"
            "require for u in City: at most one of x[u, 0..1]",
            1,
        ),
    ],
)
def test_a_missing_entry_that_cannot_matter(text, optimum):
    assert_optimum(text, {"dist": ROADS}, optimum)


@pytest.mark.parametrize(
    ("rest", "entry"),
    [
        ("minimize dist[p, q]", "a,a"),
        ("minimize if p == q then dist[p, q] else 2", "a,a"),
        ('minimize dist[p, q]\nrequire p != "a"', "b,b"),
        ("minimize dist[p, q]\nprefer p != q otherwise pay 9", "a,a"),
        ("require dist[p, q] >= 1", "a,a"),
        ("require dist[p, q] >= 7", "a,a"),
        ("let d = dist[p, q]\nrequire d >= 1", "a,a"),
        ("minimize 1 / dist[p, q]", "a,a"),
        ('minimize 2 * dist["c", "c"]\nrequire p != q', "c,c"),
        ('minimize dist["b", "b"] * dist["c", "c"]', "c,c"),
    ],
)
def test_a_missing_entry_that_could(rest, entry):
    with pytest.raises(qcomp.DataError, match=rf"no entry dist\[{entry}\]"):
        qcomp.compile_problem(PAIR + rest, {"dist": ROADS})


def test_the_missing_road_is_named_and_not_the_diagonal():
    roads = dict(itertools.islice(ROADS.items(), 5))
    with pytest.raises(qcomp.DataError, match=r"no entry dist\[a,c\]"):
        qcomp.compile_problem("tsp", {"dist": roads})


def test_data_that_is_never_read_draws_a_warning():
    text = "given S: set\ngiven w[S], v[S], k: int = 1\nvar x[S]: binary\nrequire v: sum(x) <= k"
    with pytest.warns(qcomp.QcompWarning) as caught:
        qcomp.compile_problem(text, {"S": [1, 2], "v": [3, 4], "k": 1})
    assert [str(each.message) for each in caught] == ["<text>:2: `v` is supplied, but never read"]


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("domain", ["int in 0..2", "one of 0..2"])
@pytest.mark.parametrize(
    "term", ["c[max(a, b)]", "c[min(a, b)]", "c[abs(a - b)]", "12 / (1 + (a - b)^2)"]
)
def test_a_table_is_read_only_where_its_subscript_can_reach(term, domain, level):
    text = f"var a, b: {domain}\nlet c[0..2] = [4, 1, 7]\nminimize {term} + a / 2\n"
    check_promises(text, optimize=level)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("domain", ["int in 0..2", "one of 0..2"])
@pytest.mark.parametrize(
    "statement",
    [
        "minimize a - b + (if a < 2 and b < 2 then d[a, b] else 1)",
        "maximize if a != b then 6 / (a - b) else 1",
        "maximize a + b\nrequire a + b <= 1 implies d[a, b] > 0",
    ],
)
def test_a_test_of_two_variables_guards_what_would_be_undefined(statement, domain, level):
    text = f"var a, b: {domain}\nlet d[0..1, 0..1] = [[4, -1], [7, 0]]\n{statement}\n"
    check_promises(text, optimize=level)


def test_a_test_that_guards_too_little_leaves_the_error():
    text = "var a, b: int in 0..2\nlet d[0..1] = [4, 1]\nminimize if a + b < 3 then d[a] else 0\n"
    with pytest.raises(qcomp.QcompError, match=r"d\[2\] does not exist"):
        qcomp.compile_problem(text)


@pytest.mark.parametrize("term", ["2^floor((price[p] * price[p]) % 3)", "(5*a + 0.5*b) // 2"])
def test_a_division_of_one_choice_or_two_bits_needs_no_helper(term):
    text = "var p: one of 0..2\nvar a, b: binary\nlet price[0..2] = [1.01, -2, 0.003]\n"
    assert check_promises(f"{text}maximize {term}\n").num_variables == 5
