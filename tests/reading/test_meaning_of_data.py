"""Data is matched by name wherever it has names, and keeps its exact values."""

import itertools
import json
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import qcomp

COSTS = "given Worker, Task: set\ngiven cost[Worker, Task]: real"
SQUARE = np.arange(9).reshape(3, 3)


def value(expression, declarations, data):
    return (
        qcomp.compile_problem(f"{declarations}\nminimize {expression}", data).decode([]).objective
    )


def tasks_by_worker():
    index, columns = pd.Index([0, 1], name="Task"), pd.Index([0, 1], name="Worker")
    return pd.DataFrame([[1, 2], [3, 4]], index, columns)


@pytest.mark.parametrize(
    "table",
    [
        tasks_by_worker(),
        tasks_by_worker().T,
        tasks_by_worker().stack(),
        tasks_by_worker().T.stack(),
        tasks_by_worker().rename_axis(columns=None),
        tasks_by_worker().rename_axis(index="tasks", columns="workers"),
        tasks_by_worker().iloc[::-1, ::-1],
    ],
)
def test_pandas_axes_are_matched_by_name(table):
    assert value("cost[0, 1]", COSTS, {"cost": table}) == 3


def test_pandas_axes_are_matched_to_the_sets_of_pairs():
    text = "given Worker, Task: set\ngiven Able: set of (Worker, Task)\ngiven cost[Able]: int"
    data = {"Worker": [0, 1], "Task": [0, 1], "Able": list(itertools.product([0, 1], repeat=2))}
    assert value("cost[0, 1]", text, data | {"cost": tasks_by_worker().stack()}) == 3


def test_a_frame_of_pairs_is_matched_by_its_headings():
    text = "given Worker, Task: set\ngiven Able: set of (Worker, Task)"
    able = pd.DataFrame({"Task": [1], "Worker": [0]})
    assert value("((0, 1) in Able)", text, {"Worker": [0, 1], "Task": [0, 1], "Able": able}) == 1


def test_each_column_of_a_frame_keeps_its_values():
    frame = pd.DataFrame({"big": [2**53 + 1], "short": np.array([0.1], np.float32)})
    assert value('cost[0, "big"] - 2^53', COSTS, {"cost": frame}) == 1
    assert value('cost[0, "short"]', COSTS, {"cost": frame}) == 0.1


def test_a_frame_of_edges_is_read_by_its_headings():
    frame = pd.DataFrame({"weight": np.array([0.1], np.float32), "target": [2], "source": [1]})
    text = "given G: digraph\ngiven weight[E]: real"
    assert value("weight[1, 2]", text, {"G": frame}) == 0.1


@pytest.mark.parametrize("member", [0.1, np.float32(0.1), Decimal("0.1")])
def test_a_decimal_is_one_member_in_any_type(member):
    assert value("(0.1 in S)", "given S: set", {"S": [member, "a"]}) == 1


@pytest.mark.parametrize("arcs", list(itertools.permutations([(2, 0), (0, 1), (1, 2)])))
def test_a_matrix_over_pairs_is_read_at_their_numbers(arcs):
    text, data = "given Arcs: set\ngiven w[Arcs]: int", {"Arcs": arcs, "w": SQUARE}
    assert [value(f"w[{u}, {v}]", text, data) for u, v in arcs] == [SQUARE[arc] for arc in arcs]


def test_a_matrix_over_pairs_of_a_set_follows_that_set():
    text = "given S: set\ngiven Arcs: set of (S, S)\ngiven w[Arcs]: int"
    data = {"S": ["c", "a", "b"], "Arcs": [("b", "c"), ("a", "b")], "w": SQUARE}
    assert value('w["b", "c"]', text, data) == SQUARE[2, 0]


def test_a_matrix_over_pairs_of_names_in_no_set_is_refused():
    data = {"Arcs": [("b", "c"), ("a", "b"), ("c", "a")], "w": SQUARE}
    with pytest.raises(qcomp.DataError, match="nothing says which row and column"):
        value("0", "given Arcs: set\ngiven w[Arcs]: int", data)


@pytest.mark.parametrize(
    ("index", "entry", "expected"),
    [
        ("e in E if e != (0, 1)", "1, 2", 7),
        ("(u, v) in E if u > 0", "2, 1", 7),
        ("I(2)", "1, 2", 7),
        ("E without {(0, 1)}", "1, 2", 7),
        ("u in V, v in N(u)", "2, 1", 7),
        ("v in V if v > 0", "2", 30),
        ("N(1)", "2", 30),
    ],
)
def test_a_table_over_part_of_a_graph_takes_its_weights(index, entry, expected):
    graph = nx.Graph([(0, 1, {"weight": 5}), (1, 2, {"weight": 7})])
    nx.set_node_attributes(graph, {0: 10, 1: 20, 2: 30}, "weight")
    text = f"given G: graph\ngiven weight[{index}]: real = 1"
    assert value(f"weight[{entry}]", text, {"G": graph}) == expected


def test_absent_cells_of_a_sparse_matrix_draw_a_warning():
    roads = sparse.csr_array(np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]]))
    with pytest.warns(qcomp.QcompWarning, match="`dist` is a sparse .* 2 absent cells count as 0"):
        qcomp.compile_problem("tsp", {"dist": roads})
    text = "given City: set\ngiven dist[City, City]: real = 0"
    assert value("dist[0, 2] + dist[1, 2]", text, {"dist": roads}) == 3


def test_absent_cells_are_0_even_beside_another_default():
    text, data = "given d[0..1, 0..1]: real = 9", {"d": sparse.csr_array([[0, 2], [0, 0]])}
    with pytest.warns(qcomp.QcompWarning, match="count as 0"):
        assert value("d[1, 0]", text, data) == 0


@pytest.mark.parametrize("keys", ["ab", "ba"])
def test_a_list_beside_a_keyed_table_of_a_file_needs_the_set(keys, file):
    text = "given S: set\ngiven a[S], b[S]: int"
    data = {"a": dict.fromkeys(keys, 0), "b": [1, 2]}
    with pytest.raises(qcomp.DataError, match="`b` is a list in the order of `S`"):
        value('b["a"]', text, file("d.json", json.dumps(data)))
    assert value('b["a"]', text, file("d.json", json.dumps(data | {"S": ["b", "a"]}))) == 2


@pytest.mark.parametrize("keys", [(0, 1), (1, 0), (2, 10), (10, 2)])
def test_a_list_beside_numbered_keys_follows_the_numbers(keys, file):
    path = file("d.json", json.dumps({"a": dict.fromkeys(keys, 0), "b": [5, 6]}))
    assert value(f"b[{max(keys)}]", "given S: set\ngiven a[S], b[S]: int", path) == 6


@pytest.mark.parametrize("convert", [list, np.array])
def test_ragged_rows_follow_their_own_sets(convert):
    text = "given J: set\ngiven Uses[J]: set\ngiven t[j in J, m in Uses[j]]: int"
    uses = {"a": [3, 1], "b": [1, 3]}
    times = {"b": convert([30, 40]), "a": convert([10, 20])}
    data = {"J": ["a", "b"], "Uses": uses, "t": times}
    found = [value(f't["{j}", {m}]', text, data) for j in uses for m in uses[j]]
    assert found == [10, 20, 30, 40]


@pytest.mark.parametrize(
    "text",
    [
        "Worker,x,y\na,1,2\nb,3,4\nTotal,4,6\n",
        "Worker,x,y,Total\na,1,2,3\nb,3,4,7\n",
        "Worker,x,y,Total\na,1,2,3\nb,3,4,7\nGrand total,4,6,10\n",
        "Worker,Task,cost\na,x,1\na,y,2\nb,x,3\nb,y,4\n,Total,10\n",
    ],
)
def test_totals_in_the_margins_are_left_out(text, file):
    with pytest.warns(qcomp.QcompWarning, match="is taken for a sum"):
        assert value("sum(cost)", COSTS, {"cost": file("cost.csv", text)}) == 10


def test_a_vertex_may_be_called_total(file):
    path = file("g.csv", "source,target,weight\nA,B,3\nB,C,2\nTotal,A,5\n")
    assert value("sum(weight)", "given G: graph\ngiven weight[E]: int", path) == 10


TRIANGLE = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("t.tsp", TRIANGLE + "FIXED_EDGES_SECTION\n1 2\n-1\n", ":7.*FIXED_EDGES_SECTION"),
        ("t.tsp", TRIANGLE + "EDGE_WEIGHT_SECTION\n9 9 9\n", ":2.*also lists them"),
        ("t.tsp", "EDGE_WEIGHT_TYPE: GEO\n" + TRIANGLE, ":3.*given twice"),
        ("g.col", "p edge 2 1\nn 1 5\nn 1 6\ne 1 2\n", ":3.*second, different weight"),
        (
            "g.mtx",
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n",
            ":3.*also stands as 2 1",
        ),
    ],
)
def test_a_file_that_says_two_things_is_refused(name, text, cause, file):
    with pytest.raises(qcomp.DataError, match=cause):
        qcomp.read_data(file(name, text))


def test_a_square_of_lists_beside_a_keyed_table_follows_the_keys_and_says_so(file):
    data = {"gain": {"b": 1, "a": 2}, "risk": [[1, 2], [3, 4]]}
    declarations = "given Asset: set\ngiven gain[Asset], risk[Asset, Asset]: real"
    text = f'{declarations}\nminimize risk["b", "a"] + 10 * gain["a"]'
    with pytest.warns(qcomp.QcompWarning, match="order"):
        model = qcomp.compile_problem(text, file("d.json", json.dumps(data)))
    assert model.decode([]).objective == 22
