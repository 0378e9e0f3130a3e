"""`connected`, `acyclic` and `circuit`, with NetworkX as the judge.

QCOMP_GRAPHS=all, as in `make fuzz`, takes every graph of up to five vertices and more digraphs.
"""

import itertools
import os
import random

import networkx as nx
import numpy as np
import pytest
from ortools.sat.python import cp_model

import qcomp
from benchmarks.graph_words import directed_feedback_vertex_set, hamiltonian_cycle, steiner_tree
from qcomp.model.model import compiled_of
from qcomp.program.globals import orders
from tests.support.energies import TooLargeToCheck, leading_bits, lowest_energies, padded
from tests.support.graph_words import accepts, chosen_part
from tests.support.promises import certificate_faults, check_promises

IS_THOROUGH = os.environ.get("QCOMP_GRAPHS") == "all"
CONDITIONS = [
    *itertools.product(["connected(x)", "connected(x, S)", "acyclic(x)"], "VE"),
    ("circuit(x)", "E"),
]


def small_graphs():
    atlas = nx.graph_atlas_g()[:53]
    graphs = atlas if IS_THOROUGH else [atlas[at] for at in (0, 1, 7, 11, 16, 32)]
    for seed in range(40 if IS_THOROUGH else 3):
        source, digraph = random.Random(seed), nx.empty_graph(1 + seed % 4, nx.DiGraph)
        arcs = list(itertools.product(digraph, repeat=2))
        digraph.add_edges_from(source.sample(arcs, min(len(arcs), source.randint(3, 7))))
        graphs.append(digraph)
    return [*graphs, nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 0), (1, 0), (2, 0), (3, 2)])]


def compiled(condition, over, graph, terminals, level, more=""):
    kind = "digraph" if graph.is_directed() else "graph"
    text = f"given G: {kind}\ngiven S: set of V\nvar x[{over}]: binary\nrequire {condition}\n{more}"
    return qcomp.compile_problem(text, {"G": graph, "S": terminals}, optimize=level)


def check_rows(model, accepted, level):
    """For a matrix too dense to minimise: the rows behind it allow no other choice."""
    flat, search = compiled_of(model).layout.flat, cp_model.CpModel()
    variables = [search.new_int_var(0, span, "") for span in flat.variables.span.tolist()]
    sums = flat.rows.sums
    assert sums.degree == 1
    terms = [int(c) * variables[v] for c, v in zip(sums.coefficients.integers, sums.factors[0])]
    for row, (start, end) in enumerate(itertools.pairwise(sums.starts)):
        search.add_linear_constraint(
            sum(terms[start:end]), flat.rows.lower[row], flat.rows.upper[row]
        )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert (solver.solve(search) == cp_model.OPTIMAL) == bool(accepted)
    for choice in accepted:
        pairs = zip(variables, (choice - flat.base[: len(choice)]).tolist())
        search.add(sum(v if value == 0 else 1 - v if value == 1 else 1 for v, value in pairs) >= 1)
        assert level == 2 or model.energy(model.encode({"x": choice})) == 0
    assert solver.solve(search) == cp_model.INFEASIBLE


def check_zero_penalty_states(condition, over, graph, terminals, level):
    """-O2 need only keep one of the choices."""
    keys = sorted(graph.edges if over == "E" else graph)
    second = [terminals] * ("S" in condition)
    accepted = {
        chosen
        for count in range(len(keys) + 1)
        for chosen in itertools.combinations(keys, count)
        if accepts(
            condition.split("(")[0],
            graph,
            chosen_part(graph, chosen, over == "E"),
            over == "E",
            *second,
        )
    }
    try:
        model = compiled(condition, over, graph, terminals, level)
    except qcomp.InfeasibleError:
        assert not accepted
        return
    assert model.exact
    assert certificate_faults(model) == []
    try:
        states, lowest = lowest_energies(model, leading_bits(model, {"x"}))
    except TooLargeToCheck:
        check_rows(model, [[int(key in chosen) for key in keys] for chosen in accepted], level)
        return
    found = set()
    for state, energy in zip(states, lowest):
        solution = model.decode(padded(model, state))
        chosen = tuple(solution.chosen("x"))
        assert solution.feasible == (chosen in accepted)
        assert energy >= 0
        if energy == 0:
            found.add(chosen)
            assert level == 2 or model.energy(model.encode(solution)) == 0
    assert found == accepted if level < 2 else (found <= accepted and bool(found) == bool(accepted))


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(("condition", "over"), CONDITIONS)
def test_zero_penalty_states_are_what_networkx_accepts(condition, over, level):
    for number, graph in enumerate(small_graphs()):
        source = random.Random(number + level)
        sizes = (
            range(level, len(graph) + 1, 2)
            if IS_THOROUGH
            else [min(level + 1, source.randint(0, 9))]
        )
        for size in sizes if "S" in condition else [0]:
            terminals = source.sample(list(graph), min(size, len(graph)))
            check_zero_penalty_states(condition, over, graph, terminals, level)


@pytest.mark.parametrize(("condition", "over"), CONDITIONS)
def test_depths_in_the_place_of_order_bits(condition, over, monkeypatch):
    monkeypatch.setattr(orders, "chordal_completion", lambda *graph: None)
    for graph in (nx.cycle_graph(3), nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 1)])):
        check_zero_penalty_states(condition, over, graph, [0, 1], 0)


@pytest.mark.parametrize(("condition", "over"), CONDITIONS)
@pytest.mark.parametrize("is_directed", [False, True])
def test_optima_on_larger_graphs(condition, over, is_directed):
    """Random costs lead the exact solver to whatever wrong choice the rows might allow."""
    for seed in range(12 if IS_THOROUGH else 1):
        source = random.Random(seed)
        graph = nx.gnm_random_graph(8, 4, seed, is_directed)
        graph.add_edges_from(nx.utils.pairwise(source.sample(range(8), 8), cyclic=True))
        keys, terminals = sorted(graph.edges if over == "E" else graph), source.sample(range(8), 3)
        costs = [source.randint(-9, 6 if "acyclic" in condition else 12) for _ in keys]
        objective = f"let c[{over}] = {costs}\nminimize sum(c[k] * x[k] for k in {over})"
        model = compiled(condition, over, graph, terminals, seed % 3, objective)
        choices = sorted(
            itertools.product([0, 1], repeat=len(keys)), key=lambda x: np.dot(x, costs)
        )
        parts = (
            (x, chosen_part(graph, list(itertools.compress(keys, x)), over == "E")) for x in choices
        )
        word, second = condition.split("(")[0], [terminals] * ("S" in condition)
        best = next(x for x, part in parts if accepts(word, graph, part, over == "E", *second))
        result = qcomp.solve(model, "exact")
        assert result.optimal
        assert result.best.objective == result.best.energy == np.dot(best, costs)


KITE = {"G": nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)])}


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(
    "text",
    [
        "var c[V]: one of 0..1\nmaximize c[0] - c[2] + c[3]\n"
        "require for k in 0..1: connected(c[v] == k for v in V)",
        "var x[V]: binary\nlet y[v in V] = v == 3 or x[v]\n"
        "minimize sum(x) - 3*x[0]\nrequire connected(y)",
        "var x[E]: binary\nlet y[e in E] = e == (2, 3) or x[e]\n"
        "minimize sum(x) - 3*x[0, 1]\nrequire connected(y)",
        "var x[V]: binary\nmaximize sum(x)\nrequire acyclic(x[u] and x[v] for (u, v) in E)",
        "var n: int in 0..4\nmaximize n\nrequire acyclic(v < n for v in V)",
        "var x[v in V if v != 2]: binary\nmaximize sum(x)\nrequire connected(x)",
        "var after[0..2]: one of 0..2\nminimize after[0]\nrequire circuit(after)",
        "var after[v in 0..2]: int in v // 2..2 - v % 2\nminimize after[0]\nrequire circuit(after)",
        "var after[0..0]: one of 0..0\nrequire circuit(after)",
    ],
)
def test_families_of_every_kind(text, level):
    check_promises("given G: graph\n" + text, KITE, optimize=level)


def test_a_slice_for_each_instance():
    text = """given G: graph
    var x[0..1, E]: binary
    minimize sum(x)
    require net for k in 0..1: connected(x[k, E], {k, 3})"""
    model = qcomp.compile_problem(text, KITE)
    best = qcomp.solve(model, "exact").best
    assert best.chosen("x") == [(0, (0, 2)), (0, (2, 3)), (1, (1, 2)), (1, (2, 3))]
    broken = model.decode(model.encode({"x": best["x"] | {(1, (1, 2)): 0}}))
    assert broken.violations == [("net", 1, 1)]


@pytest.mark.parametrize(
    ("condition", "over", "graph", "chosen", "words"),
    [
        ("connected(x)", "V", nx.path_graph(5), [0, 2, 4], "vertices fall into 3 parts"),
        ("connected(x, S)", "V", nx.path_graph(3), [0, 1], "vertices do not include 2"),
        (
            "connected(x, S)",
            "E",
            nx.path_graph(3),
            [(0, 1)],
            "edges leave 0 and 2 in 2 different parts",
        ),
        ("acyclic(x)", "V", KITE["G"], [0, 1, 2, 3], "vertices have a cycle through 0, 1 and 2"),
        (
            "acyclic(x)",
            "E",
            nx.DiGraph([(0, 1), (1, 2), (2, 1)]),
            [(0, 1), (1, 2), (2, 1)],
            "arcs have a cycle through 1 and 2",
        ),
        ("circuit(x)", "E", nx.cycle_graph(3), [(0, 1), (1, 2)], "edges do not meet 0 and 2 twice"),
        (
            "circuit(x)",
            "E",
            nx.complete_graph(4, nx.DiGraph),
            [(0, 1), (1, 0), (2, 3), (3, 2)],
            "arcs form 2 cycles",
        ),
    ],
)
def test_a_violation_is_put_in_words(condition, over, graph, chosen, words):
    model = compiled("whole: " + condition, over, graph, [0, 2], 0)
    values = {key: int(key in chosen) for key in (graph.edges if over == "E" else graph)}
    assert model.decode(model.encode({"x": values})).reasons == [f"whole: the chosen {words}"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("var x[V]: binary\nrequire not connected(x)", "stand alone in a `require`"),
        ("var x[V]: binary\nprefer connected(x) otherwise pay 1", "stand alone"),
        ("var x[V]: binary\nminimize acyclic(x)", "stand alone"),
        ("var x[V]: binary\nrequire circuit(x)", "over `E`, or one of successors"),
        ("var x[1..3]: binary\nrequire connected(x)", "the `V` or the `E` of a graph"),
        ("var x[V]: binary\nrequire connected(V)", "expected a family"),
        ("var x[V]: binary\nrequire acyclic(x, V)", "takes a family"),
        ("var x[V]: binary\nrequire connected(x, {9})", "9 is not a vertex"),
        ("var x[V]: int in 0..2\nrequire connected(x)", "need not be 0 or 1"),
        ("var x[V, V]: binary\nrequire acyclic(x)", r"\(0, 0\) is not an edge"),
        ("var x[u in V, v in N(u)]: binary\nrequire acyclic(x)", "has two entries"),
        ("let x[V] = true\nrequire acyclic(x)", "have a cycle through 0, 1 and 2"),
        ("var x[0..1]: one of 0..2\nrequire circuit(x)", "2 can be a successor"),
        ("var x[v in V if v != 2]: binary\nrequire connected(x, {0, 3})", "no path can join"),
    ],
)
def test_mistakes(text, cause):
    with pytest.raises(qcomp.QcompError, match=cause):
        qcomp.compile_problem("given G: graph\n" + text, KITE)


def test_explain_says_how_a_word_was_lowered():
    text = " ".join(qcomp.explain(compiled("acyclic(x)", "V", KITE["G"], [], 0)).split())
    assert "lowered with 3 auxiliary variables" in text
    assert "ruled out by 3 order bits and 1 triangle" in text


def test_weights_rest_on_a_thinned_solution():
    """Ten of the twenty vertices are enough, so no weight need be above ten and a margin."""
    model = qcomp.compile_problem("connected_dominating_set", nx.grid_2d_graph(4, 5), optimize=1)
    assert model.exact
    assert model.penalties["joined"].weight < 12


@pytest.mark.parametrize("problem", [steiner_tree, directed_feedback_vertex_set, hamiltonian_cycle])
@pytest.mark.parametrize(("size", "share"), [(10, 0.9), (50, 1 / 3)])
def test_fewer_bits_than_the_published_formulations(problem, size, share):
    data, published = problem(size, seed=7)
    assert qcomp.compile_problem(problem.__name__, data).num_variables < share * published
