"""`no_overlap`, `cumulative` and `routes`, written and spelt out, against plain checkers.

QCOMP_PLANS=N, as in `make fuzz`, takes N random cases of each kind.
"""

import contextlib
import itertools
import os
import random

import networkx as nx
import pytest

import qcomp
from qcomp.builder.style import FOR_CP_SAT
from qcomp.compiler import program_of
from tests.support.energies import TooLargeToCheck
from tests.support.oracle import Oracle
from tests.support.promises import check_promises

CASES = range(int(os.environ.get("QCOMP_PLANS", "4")))


def constraints_of(text, data=None):
    program = program_of(qcomp.load_problem(text, data), FOR_CP_SAT)
    return {each.name: each for each in program.constraints}


def check(text, data=None, levels=(0, 1)):
    """The matrices keep their promises, and CP-SAT proves the interpreter's optimum."""
    for level in levels:
        with contextlib.suppress(TooLargeToCheck):
            check_promises(text, data, optimize=level)
    oracle = Oracle(text, data)
    judged = map(oracle.judge, oracle.points())
    optimum = min((objective for objective, broken, _ in judged if not broken), default=None)
    if optimum is None:
        with pytest.raises(qcomp.InfeasibleError):
            qcomp.solve(qcomp.load_problem(text, data), "exact")
    else:
        result = qcomp.solve(qcomp.load_problem(text, data), "exact")
        assert result.optimal
        assert result.best.objective == pytest.approx(float(optimum))


def random_schedule(word, source):
    """Three tasks, whose parts are data or depend on a number `n` and a bit `b`."""
    domain = source.choice(
        ["int in -1..1", "int in 0..2", "one of {0, 1, 3}", "real in -0.5..0.5 step 0.5"]
    )
    durations = ["0", "1", "1", "2", "2", "0.5", "n", "n - 1", "1 + b", "max(n, 1)"]
    uses = ["0", "1", "1", "2", "2", "1.5", "n", "1 + b", "-1"]
    conditions = [[], [], ["b"], ["not b"], ["n >= 1"], ["n == 1 or b"], ["false"]]
    tasks = [
        [f"s[{at}]", source.choice(durations)]
        + [source.choice(uses)] * (word == "cumulative")
        + source.choice(conditions)
        for at in range(3)
    ]
    listed = ", ".join(f"({', '.join(task)})" for task in tasks)
    capacity = f", {source.choice(['2', '2', '3', 'n', '1 + b', 'n - 1'])}" * (word == "cumulative")
    costs = (f"{source.randint(-3, 3)} * {each}" for each in ("s[0]", "s[1]", "s[2]", "n", "b"))
    rule = source.choice(["require r: {}"] * 4 + ["prefer r: {} otherwise pay 2", "require not {}"])
    return (
        f"var s[0..2]: {domain}\nvar n: int in 0..2\nvar b: binary\n"
        f"minimize {' + '.join(costs)}\n{rule.format(f'{word}(({listed}){capacity})')}\n"
    )


@pytest.mark.parametrize("seed", CASES)
@pytest.mark.parametrize("word", ["no_overlap", "cumulative"])
def test_tasks_agree_with_a_plain_checker(word, seed):
    check(random_schedule(word, random.Random(seed)), levels=[seed % 3])


@pytest.mark.parametrize("seed", CASES)
def test_routes_agree_with_a_plain_checker(seed):
    source, graph = random.Random(seed), nx.empty_graph(1 + seed % 4, nx.DiGraph)
    arcs = list(itertools.product(graph, repeat=2))
    likely = [(a, b) for a, b in arcs if a != b or source.random() < 0.3] or arcs
    graph.add_edges_from(source.sample(likely, min(len(likely), 8)))
    data = {"G": graph, "cost": {arc: source.randint(-3, 5) for arc in graph.edges}}
    text = "given G: digraph\ngiven cost[E]: int\nvar go[E]: binary\n"
    text += "minimize sum(cost[e] * go[e] for e in E)\n"
    check(text + f"require routes: routes(go, {source.choice(list(graph))})\n", data, [seed % 3])


TRIANGLE = """let P = 0..2
let C = 1..2
var go[a in P, b in P if a != b]: binary
var at[C]: int in 0..1
minimize sum((if a * b > 0 then 1 else 5) * go[a, b] for a in P, b in P if a != b) + at[1]
"""
VISITS = """require enter for c in C: exactly one of (go[a, c] for a in P if a != c)
require leave for c in C: sum(go[c, b] for b in P if b != c) == {}
"""


@pytest.mark.parametrize(
    ("order", "is_strict"),
    [
        ("go[a, b] implies at[b] >= at[a] + 1", True),
        ("go[a, b] implies at[b] == at[a] - 1", True),
        ("at[a] - at[b] + 2 * go[a, b] <= 1", True),
        ("go[a, b] implies at[b] >= at[a]", False),
        ("go[a, b] implies at[b] >= at[a] + b - a", False),
        ("go[a, b] implies at[b] + at[a] >= 1", False),
        ("go[a, b] implies (if a == 1 then at[b] > at[a] else at[b] < at[a])", False),
    ],
)
def test_only_a_strict_order_stands_in_for_the_rows_against_cycles(order, is_strict):
    """The cycle 1, 2, 1 is the cheapest, so to overlook it changes the optimum."""
    rule = f"require order for a in C, b in C if a != b: {order}\n"
    written = TRIANGLE + "require r: routes(go, 0)\n" + rule
    check(written, levels=[1] * is_strict)
    assert (
        "Other constraints" in constraints_of(written)["r"].graph_conditions[0].method
    ) == is_strict
    for leaving in ("1", "sum(go[a, c] for a in P if a != c)"):
        spelt_out = TRIANGLE + VISITS.format(leaving) + rule
        check(spelt_out, levels=[])
        assert [part.depot for part in constraints_of(spelt_out)["enter"].routes] == [0] * is_strict


SHOP = """let T = 0..2
let d[T] = {}
var s[t in T]: int in t - 1..t + 1
let M = {{"a", "b"}}
var on[T]: one of M
minimize max(s[t] + d[t] for t in T) + (on[0] != on[1]) - s[1]
require apart for a in T, b in T if a < b: {}
"""
EITHER = "s[a] + d[a] <= s[b] or s[b] + d[b] <= s[a]"


@pytest.mark.parametrize(
    ("durations", "rule", "resources"),
    [
        ([2, 1, 1], EITHER, 1),
        ([2, 1, 1], "not (s[a] < s[b] + d[b] and s[b] < s[a] + d[a])", 1),
        ([1, 1, 0], "s[a] + d[a] < s[b] or s[a] > s[b] + d[b]", 1),
        ([3, 2, 2], f"on[a] == on[b] implies ({EITHER})", 2),
        ([3, 2, 2], f'on[a] == "a" and on[b] == "a" implies ({EITHER})', 1),
        ([3, 0, 1], EITHER, 0),
        ([2, 1, 1], "s[a] + d[a] <= s[b] or s[b] + d[b] <= 2 * s[a]", 0),
    ],
)
def test_a_spelt_out_no_overlap_is_recognised(durations, rule, resources):
    text = SHOP.format(durations, rule)
    tasks = constraints_of(text)["apart"].tasks
    assert (len(tasks.capacity) if tasks else 0) == resources
    check(text, levels=[])


def test_resources_that_share_tasks_are_told_apart():
    text = "let T = 0..4\nlet d[T] = [1, 1, 1, 1, 1]\nvar s[T]: int in 0..2\nminimize sum(s)\n"
    text += f"require apart for a in T, b in T if a < b and (b <= 2 or a >= 2): {EITHER}\n"
    assert constraints_of(text)["apart"].tasks.names == ("0", "1", "2", "2", "3", "4")
    check(text, levels=[])


@pytest.mark.parametrize(
    ("times", "load", "is_recognised"),
    [
        ("0..3", "u[t] * (s[t] <= k < s[t] + 2)", True),
        ("-1..9", "(k >= s[t]) * (s[t] + 1 >= k) * u[t]", True),
        ("0..3", "if s[t] - 1 < k and k < s[t] + 2 then u[t] else 0", True),
        ("0..2", "u[t] * (s[t] <= k < s[t] + 2)", False),
        ("{0, 1, 3, 4}", "u[t] * (s[t] <= k < s[t] + 2)", False),
        ("0..3", "(u[t] - 2) * (s[t] <= k < s[t] + 2)", False),
        ("0..3", "k * (s[t] <= k < s[t] + 2)", False),
    ],
)
def test_a_load_at_each_time_is_recognised(times, load, is_recognised):
    text = "let u[0..2] = [2, 2, 1]\nvar s[0..2]: int in 0..3\nminimize -s[0] - 2 * s[1] - s[2]\n"
    text += f"require room for k in {times}: sum({load} for t in 0..2) <= 3\n"
    assert bool(constraints_of(text)["room"].tasks) == is_recognised
    check(text, levels=[])


def test_a_broken_word_is_explained_and_survives_saving(tmp_path):
    text = """let Task = {"lift", "pour", "dig"}
    let Stop = {"Depot", "a", "b", "c"}
    var start[Task]: int in 12..16
    var go[a in Stop, b in Stop if a != b]: binary
    require crane: no_overlap((start[t], 2) for t in Task)
    require crew: cumulative(((start[t], 2, 3) for t in Task), 4)
    require routes: routes(go, "Depot")
    """
    qcomp.write_qubo(qcomp.compile_problem(text), tmp_path / "plan.qpm")
    model, stops = qcomp.read_qubo(tmp_path / "plan.qpm"), ["Depot", "a", "b", "c"]
    driven = {("Depot", "a"), ("a", "Depot"), ("b", "c"), ("c", "b")}
    go = {arc: int(arc in driven) for arc in itertools.permutations(stops, 2)}
    answer = model.decode(model.encode({"start": {"lift": 13, "pour": 14, "dig": 16}, "go": go}))
    assert answer.reasons == [
        "crane: lift and pour both run at 14",
        "crew: at 14, lift and pour need 6, and there are 4",
        'routes: no route from "Depot" reaches "b" and "c"',
    ]
    assert [each.amount for each in answer.violations] == [1, 2, 1]


@pytest.mark.parametrize(
    ("rule", "error", "words"),
    [
        ("require no_overlap(s)", qcomp.SpecError, "needs tasks"),
        ("require cumulative(((s[t], 1) for t in 0..2), 1)", qcomp.SpecError, "needs tasks"),
        ("require cumulative((s[t], 1, 1) for t in 0..2)", qcomp.SpecError, "takes 2 arguments"),
        (
            "prefer cumulative(((s[t], 1, 1) for t in 0..2), 1) otherwise pay 1 per unit",
            qcomp.SpecError,
            "has no `per unit`",
        ),
        ("require routes(go, 7)", qcomp.SpecError, "the depot 7 is not"),
        ("require routes((s[t] == 1 for t in 0..2), 0)", qcomp.SpecError, "ordered pairs"),
        ("require routes(go, s[0])", qcomp.SpecError, "cannot depend on a variable"),
        ("require routes(go, 0)", qcomp.InfeasibleError, "can never hold"),
    ],
)
def test_mistakes_are_named(rule, error, words):
    text = "var s[0..2]: int in 0..3\nvar go[a in 0..2, b in 0..2 if a + b == 1]: binary\n"
    with pytest.raises(error, match=words):
        qcomp.compile_problem(text + rule)


def test_the_words_are_still_free_as_names():
    text = "let cumulative = 1\nvar no_overlap[0..1]: binary\nmaximize sum(no_overlap)\n"
    text += "require routes: no_overlap[0] + no_overlap[1] <= cumulative\n"
    assert qcomp.solve(qcomp.load_problem(text), "exact").best.objective == 1
