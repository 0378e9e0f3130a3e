"""The picture of an answer follows from the model's shape."""

import io

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.language.catalogue import example_data, problem_names

# The corners of a 4 by 3 rectangle, in an order that is not the way round it.
CORNERS = {"x": {"A": 0, "C": 4, "B": 4, "D": 0}, "y": {"A": 0, "C": 3, "B": 0, "D": 3}}
PLACES = """given City: set given x[City], y[City]: int
let d[a in City, b in City] = sqrt((x[a] - x[b])^2 + (y[a] - y[b])^2)
"""
WORDINGS = {
    "order": """var at[0..3]: one of City require all different at
        minimize sum(d[at[t], at[(t + 1) % 4]] for t in 0..3)""",
    "place": """var step[City]: one of 0..3 require all different step
        minimize sum(d[a, b] * (step[b] - step[a] in {1, -3}) for a in City, b in City)""",
    "grid": """var at[City, 0..3]: binary
        require for c in City: exactly one of at[c, 0..3]
        require for t in 0..3: exactly one of at[City, t]
        minimize sum(d[a, b] * at[a, t] * at[b, (t + 1) % 4]
            for a in City, b in City, t in 0..3)""",
    "successor": """var after[City]: one of City require all different after
        require for c in City: after[after[c]] != c minimize sum(d[c, after[c]] for c in City)""",
}


def drawn(text, data=None):
    result = qcomp.solve(qcomp.compile_problem(text, data), "exact")
    return result.best, qcomp.plot(result, "solution").axes[0]


def leg_lengths(axes):
    return sorted(np.hypot(*(b - a)) for a, b in axes.collections[0].get_segments())


@pytest.mark.parametrize("wording", WORDINGS)
def test_a_route_is_drawn_on_its_coordinates(wording):
    axes = drawn(PLACES + WORDINGS[wording], CORNERS)[1]
    assert leg_lengths(axes) == [3, 3, 4, 4]
    assert {label.get_text(): label.get_position() for label in axes.texts}["C"] == (4, 3)


def test_an_open_route_is_not_closed():
    text = PLACES + WORDINGS["order"].replace("t in 0..3", "t in 0..2")
    assert leg_lengths(drawn(text, CORNERS)[1]) == [3, 3, 4]


def test_a_route_without_coordinates_keeps_its_distances():
    dist = [[0, 5, 4, 3], [5, 0, 3, 4], [4, 3, 0, 5], [3, 4, 5, 0]]
    assert leg_lengths(drawn("tsp", {"dist": dist})[1]) == pytest.approx([3, 3, 4, 4])


def test_successors_are_drawn_as_arcs_of_their_graph():
    text = "given G: digraph var after[v in V]: one of succ(v) require all different after\n"
    lines = drawn(text, nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 0)]))[1].collections[0]
    assert list(lines.get_linewidths()) == [3, 1, 3, 3]


@pytest.mark.parametrize(("name", "family"), [("roster", "works"), ("queens", "queen")])
def test_a_grid_is_filled_where_the_answer_is(name, family):
    best, axes = drawn(name, example_data(name))
    is_filled = axes.images[0].get_array()[:, :, 0] < 1
    assert is_filled.ravel().tolist() == [bool(value) for value in best[family].values()]


def test_an_assignment_with_distances_is_no_route():
    assert len(drawn("qap", example_data("qap"))[1].images) == 1


def test_a_third_index_is_written_into_the_cells():
    text = """var w[1..2, 1..2, {"$a$", "b"}]: binary
    maximize 2 * w[1, 2, "$a$"] + 2 * w[2, 1, "b"] - sum(w)"""
    labels = {label.get_position(): label for label in drawn(text)[1].texts}
    assert {at: label.get_text() for at, label in labels.items()} == {(1, 0): "$a$", (0, 1): "b"}
    assert not labels[1, 0].get_parse_math()


@pytest.mark.parametrize("name", problem_names()[::3])
def test_shipped_problems_have_a_picture(name):
    axes = drawn(name, example_data(name))[1]
    axes.figure.savefig(io.BytesIO(), format="svg")
    assert axes.has_data()


def test_the_first_family_colours_the_graph_and_no_colour_is_used_twice():
    text = """given G: graph var paint[V]: one of 1..12 var spare[V]: int in 1..2
    require all different paint minimize sum(spare)"""
    vertices = drawn(text, nx.disjoint_union(nx.cycle_graph(10), nx.empty_graph(2)))[1].collections[
        1
    ]
    assert len(np.unique(vertices.get_facecolors(), axis=0)) == 12
    assert len(np.unique(vertices.get_offsets(), axis=0)) == 12


def test_the_progress_of_a_search_ends_at_its_answer(command, tmp_path):
    model = qcomp.compile_problem("independent_set", nx.petersen_graph())
    start = {"x": dict.fromkeys(range(10), 0)}
    result = qcomp.solve(model, "search", seed=1, workers=1, start=start)
    rounds, objectives = qcomp.plot(result, "progress").axes[0].lines[0].get_data()
    assert (objectives[0], objectives[-1]) == (0, 4)
    assert list(rounds) == sorted(rounds) and list(objectives) == sorted(objectives)
    with pytest.raises(qcomp.SpecError, match="no progress"):
        qcomp.plot(qcomp.solve(model, reads=1), "progress")
    assert command("plot", "knapsack", "--example", "--kind", "progress", "-o", "p.svg").status == 0
