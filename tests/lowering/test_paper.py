"""Dinneen and Wang's matrices, bit counts and equations."""

import json
import random

import networkx as nx
import numpy as np
import pytest
import sympy

import qcomp
from qcomp.language.catalogue import example_data
from tests.support.energies import energies, lowest_energies
from tests.support.places import PAPER, paper_graph, paper_rows

EXAMPLES = {
    "q3_dominating_set": ("dominating_set", "dominated", None),
    "s15_edge_cover": ("edge_cover", "covered", None),
    "s5_weighted_dominating_set": ("weighted_dominating_set", "dominated", 20),
    "w5_weighted_edge_cover": ("weighted_edge_cover", "covered", 20),
}


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("shipped_data", [False, True])
def test_hand_derived_matrix(name, shipped_data):
    problem, constraint, penalty = EXAMPLES[name]
    paper = json.loads((PAPER / "examples" / f"{name}.json").read_text())
    data = {"G": paper["edges"]} | ({"weight": paper["weights"]} if penalty else {})
    model = qcomp.compile_problem(
        problem, example_data(problem) if shipped_data else data, penalty=penalty
    )
    assert model.matrix.toarray().tolist() == paper["matrix"]
    assert model.offset == paper["offset"]
    assert model.exact
    renamed = [
        x if x[0] == "x" else "{}[{}]#{}".format(constraint, *x[2:-1].split(","))
        for x in paper["variables"]
    ]
    assert model.labels == renamed

    states = np.array([[int(bit) for bit in text] for text in paper["ground_states"]])
    assert energies(model, states).tolist() == [paper["minimum"]] * len(states)
    own = sum(label[0] == "x" for label in model.labels)
    every, lowest = lowest_energies(model, own)
    assert sorted(every[lowest <= paper["minimum"]].tolist()) == sorted(states[:, :own].tolist())


def test_bit_counts_of_both_tables():
    rows = paper_rows()
    assert len(rows) == 139
    for problem, row in rows:
        model = qcomp.compile_problem(problem, paper_graph(row["graph"]))
        assert model.num_variables == int(row["logical_qubits"]), row


def expanded_equation(groups, weights, slack_bits, weight):
    """F = sum(w x) + A sum((1 - sum(x) + sum(2^k y))^2), multiplied out by SymPy."""
    x = {key: sympy.Symbol(f"x{at}") for at, key in enumerate(weights)}
    y = [[sympy.Symbol(f"y{v}_{k}") for k in range(bits)] for v, bits in enumerate(slack_bits)]
    energy = sum(weights[key] * x[key] for key in x)
    for group, slack in zip(groups, y):
        energy += (
            weight
            * (1 - sum(x[key] for key in group) + sum(2**k * bit for k, bit in enumerate(slack)))
            ** 2
        )
    bits = [*x.values(), *(bit for slack in y for bit in slack)]
    matrix, offset = np.zeros((len(bits), len(bits))), 0
    for powers, coefficient in sympy.Poly(energy, *bits).terms():
        if places := [at for at, power in enumerate(powers) if power]:
            matrix[places[0], places[-1]] += int(coefficient)
        else:
            offset = int(coefficient)
    return matrix, offset


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("problem", [each[0] for each in EXAMPLES.values()])
def test_agrees_with_the_equations_on_random_graphs(problem, seed):
    graph, draw = nx.gnp_random_graph(7, 0.35 + seed / 12, seed=seed), random.Random(seed)
    if "edge" in problem:
        graph.remove_nodes_from(list(nx.isolates(graph)))
        keys = sorted(graph.edges)
        groups = [[edge for edge in keys if v in edge] for v in graph]
        slack_bits = [(graph.degree[v] - 1).bit_length() for v in graph]
    else:
        keys, groups = list(graph), [[v, *graph[v]] for v in graph]
        slack_bits = [graph.degree[v].bit_length() for v in graph]
    weights = {key: draw.randint(1, 9) if "weighted" in problem else 1 for key in keys}
    model = qcomp.compile_problem(
        problem, {"G": graph, "weight": weights} if "weighted" in problem else graph
    )
    matrix, offset = expanded_equation(groups, weights, slack_bits, max(weights.values()) + 1)
    assert np.array_equal(model.matrix.toarray(), matrix)
    assert model.offset == offset
