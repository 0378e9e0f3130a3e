"""The four covering problems on awkward graphs and weights, and graphs in all their forms."""

import pickle
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import qcomp
from tests.support.energies import all_states, energies, ground_solutions
from tests.support.samples import fingerprint


def chosen_in_ground_states(model):
    return {frozenset(solution.chosen("x")) for solution in ground_solutions(model, {"x"})[1]}


def test_an_isolated_vertex_is_forced_into_a_dominating_set():
    graph = nx.path_graph(3)
    graph.add_node(7)
    assert chosen_in_ground_states(qcomp.compile_problem("dominating_set", graph)) == {
        frozenset({1, 7})
    }


def test_an_isolated_vertex_has_no_edge_cover():
    with pytest.raises(qcomp.InfeasibleError) as caught:
        qcomp.compile_problem("edge_cover", {"G": {"vertices": [1, 2, 7], "edges": [(1, 2)]}})
    assert str(caught.value).splitlines() == [
        "error[Q301]: covered[v = 7] can never hold",
        "  --> edge_cover.qp:8:29",
        "   |",
        " 8 | require covered for v in V: at least one of I(v)",
        "   |                             ^^^^^^^^^^^^^^^^^^^^",
        "   = I(7) is empty: vertex 7 has no edges",
    ]


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("graph", [nx.Graph(), [], np.zeros((0, 2), int), sparse.csr_array((0, 0))])
@pytest.mark.parametrize("problem", ["dominating_set", "edge_cover", "weighted_edge_cover"])
def test_the_empty_graph(problem, graph, level):
    model = qcomp.compile_problem(problem, graph, optimize=level)
    solution = model.decode([])
    assert (model.num_variables, model.offset, solution.objective, solution.values) == (
        0,
        0,
        0,
        {"x": {}},
    )


def test_string_labels_keep_their_order():
    model = qcomp.compile_problem("edge_cover", [("b", "a"), ("c", "b")])
    assert model.labels == ["x[b,a]", "x[b,c]", "covered[b]#0"]


def test_labels_are_unique_whatever_the_vertices_are_called():
    names = [
        1,
        "1",
        '"1"',
        "a,b",
        "a",
        "b",
        "a]#0",
        "x\ny",
        ("a", "b"),
        "(a,b)",
        "",
        " ",
        2.5,
        frozenset("ab"),
    ]
    for problem in ("dominating_set", "edge_cover"):
        model = qcomp.compile_problem(problem, list(combinations(names, 2)))
        assert len(set(model.labels)) == model.num_variables
        assert all(label.isprintable() for label in model.labels)


def test_repeated_edges_merge_and_loops_go_with_a_warning():
    with pytest.warns(qcomp.QcompWarning, match="dropped 2 self-loops"):
        model = qcomp.compile_problem("dominating_set", [(0, 1), (1, 0), (1, 1), (0, 1), (5, 5)])
    expected = qcomp.compile_problem(
        "dominating_set", {"G": {"vertices": [0, 1, 5], "edges": [(0, 1)]}}
    )
    assert fingerprint(model) == fingerprint(expected)


def test_repeats_must_agree_only_on_a_weight_that_is_used():
    edges = [(0, 1, 2), (1, 0, 3)]
    assert qcomp.compile_problem("edge_cover", edges).num_variables == 1
    with pytest.raises(qcomp.DataError, match=r"weight\[0,1\] is given twice, as 2 and as 3"):
        qcomp.compile_problem("weighted_edge_cover", edges)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("seed", range(12))
def test_zero_negative_and_fractional_weights(seed, level):
    draw, graph = random.Random(seed), nx.wheel_graph(5)
    values = [
        [0, 0, 1],
        [-2, 0, 3],
        [0.1, 0.2, 0.3, -0.25],
        [1e-7, 3e-7],
        [draw.random() for _ in range(9)],
        [-1, -3],
    ][seed % 6]
    for problem, keys, covers in (
        ("weighted_dominating_set", list(graph), nx.is_dominating_set),
        ("weighted_edge_cover", sorted(graph.edges), nx.is_edge_cover),
    ):
        weight = {key: draw.choice(values) for key in keys}
        sets = [
            frozenset(s)
            for k in range(len(keys) + 1)
            for s in combinations(keys, k)
            if covers(graph, set(s))
        ]
        cost = {each: sum(weight[key] for key in each) for each in sets}
        model = qcomp.compile_problem(problem, {"G": graph, "weight": weight}, optimize=level)
        assert model.exact
        assert chosen_in_ground_states(model) == {
            s for s in sets if cost[s] <= min(cost.values()) + 1e-12
        }


def test_shuffling_an_edge_list_changes_no_byte(command, file):
    lines, outputs = [f"{u * 3} {v * 3}" for u, v in nx.petersen_graph().edges], set()
    for seed in range(5):
        random.Random(seed).shuffle(lines)
        outputs.add(command("compile", "edge_cover", file(f"{seed}.txt", "\n".join(lines))).out)
    assert len(outputs) == 1
    assert "p qubo 0 35 35" in outputs.pop()


def test_every_form_of_a_graph_and_of_a_table():
    edges, weights = [(0, 1), (0, 2), (1, 2), (2, 3)], [3, 1, 2, 7]
    graph = nx.Graph([(*edge, {"weight": w}) for edge, w in zip(edges, weights)])
    by_edge = dict(zip(edges, weights))
    forms = [
        graph,
        nx.MultiDiGraph(graph),
        nx.to_scipy_sparse_array(graph),
        sparse.coo_matrix(sparse.triu(nx.to_scipy_sparse_array(graph))),
        {"G": np.array(edges), "weight": np.array(weights, np.float32)},
        {"G": np.array(edges, float), "weight": weights},
        {"G": iter(edges), "weight": {(v, u): w for (u, v), w in by_edge.items()}},
        {"G": set(edges), "weight": {0: {1: 3, 2: 1}, 2: {1: 2, 3: 7}}},
        {"G": pd.DataFrame(edges), "weight": pd.Series(by_edge)},
        {"G": nx.to_dict_of_lists(graph), "weight": nx.to_numpy_array(graph)},
    ]
    expected = fingerprint(
        qcomp.compile_problem("weighted_edge_cover", {"G": edges, "weight": by_edge})
    )
    assert [fingerprint(qcomp.compile_problem("weighted_edge_cover", form)) for form in forms] == [
        expected
    ] * len(forms)


def test_a_list_of_weights_for_edges_out_of_order_draws_a_warning():
    with pytest.warns(qcomp.QcompWarning, match="order of E"):
        qcomp.compile_problem("weighted_edge_cover", {"G": [(1, 2), (0, 1)], "weight": [5, 7]})


@pytest.mark.parametrize("penalty", [1, 0.5, {"dominated": 1}])
def test_a_weight_that_is_not_above_the_bound_is_obeyed_with_a_warning(penalty):
    with pytest.warns(qcomp.QcompWarning, match="not above 1"):
        model = qcomp.compile_problem("dominating_set", [(0, 1)], penalty=penalty)
    assert not model.exact
    assert (
        model.offset
        == 2 * model.penalties["dominated"].weight
        == 2 * (0.5 if penalty == 0.5 else 1)
    )


def test_the_record_of_weights(q3):
    (name, penalty), *others = q3.penalties.items()
    assert (name, others, penalty.bound, penalty.argument) == ("dominated", [], 1, "local repair")
    assert penalty.weights.tolist() == [2] * 8


def test_every_view_of_a_model_has_the_same_energies():
    model = pickle.loads(pickle.dumps(qcomp.compile_problem("dominating_set", nx.path_graph(3))))
    fields, couplings, constant = model.to_ising()
    states = all_states(model.num_variables)
    for state, energy in zip(states, energies(model, states)):
        bits = dict(zip(model.labels, state))
        spins = {label: 2 * bit - 1 for label, bit in bits.items()}
        assert model.energy(state) == model.energy(bits) == model.to_bqm().energy(bits) == energy
        assert (
            sum(v * bits[i] * bits[j] for (i, j), v in model.to_dict().items()) + model.offset
            == energy
        )
        assert (
            constant
            + sum(v * spins[i] for i, v in fields.items())
            + sum(v * spins[i] * spins[j] for (i, j), v in couplings.items())
            == energy
        )


def test_a_model_cannot_be_changed(q3):
    with pytest.raises(AttributeError):
        q3.offset = 0
    with pytest.raises(ValueError, match="read-only"):
        q3.matrix.data[0] = 0


def test_feasibility_ignores_the_slack(q3):
    solution = q3.decode([1, 0, 0, 0, 0, 0, 0, 1] + [1] * 16)
    assert (solution.feasible, solution.objective, solution.chosen("x")) == (True, 2, [0, 7])
    assert solution.energy == 2 + 2 * 8 * 3**2
    assert q3.decode([1] + [0] * 23).violations == [("dominated", v, 1) for v in (3, 5, 6, 7)]
