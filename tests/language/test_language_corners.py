"""Corners of the language, each with an optimum that is worked out by hand."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import qcomp

BEFORE = "\nvar a: binary\nminimize sum(i < j and i == {} for i in S for j in S)"
FITS = (
    "given S: set\ngiven w[S]: real\nvar x[S]: binary\n"
    "require sum(w[i] * x[i] for i in S) <= 0.3\nmaximize sum(x)"
)
SIZE = "given S, T: set\ngiven w[S, T]: real = 0\nvar a: binary\nminimize size(S)"
EDGES = "given G: graph\nlet R = {(v, u) for (u, v) in E}\nvar a: binary\nminimize "
CHOICE = "var p: one of 0..2\nvar y, z: binary\nrequire p != 0\n"

CORNERS = [
    (CHOICE + "require y*p <= 1\nmaximize p + 2*y", None, 3),
    (CHOICE + "require y*p + z >= 2\nminimize y + z + p", None, 3),
    (CHOICE + "require y*p >= 2\nminimize p", None, 2),
    (EDGES + "size(E without {(1, 0)})", nx.path_graph(3), 1),
    (EDGES + "size(E intersect R) + 10 * size(R intersect E)", nx.path_graph(3), 22),
    (EDGES + "size(E union R) + 10 * size(R without E)", nx.path_graph(3), 2),
    (SIZE, {"w": {"a": {}, "b": {1: 2}}}, 2),
    (SIZE, {"w": [[], []]}, 2),
    ("let S = {(2, 1), (1, 2)}" + BEFORE.format("(2, 1)"), None, 1),
    ('let A = {"a", "b"}\nlet S = {"b"} union A' + BEFORE.format('"b"'), None, 1),
    (
        "given U: set\ngiven S: set of U" + BEFORE.format('"z"'),
        {"U": ["a", "z"], "S": ["z", "a"]},
        1,
    ),
    ("given S: set" + BEFORE.format(1), {"S": ["a", 5, 1]}, 1),
    ("given k: real\nvar a: binary\nrequire k*a <= 0.1\nmaximize a", {"k": np.float32(0.1)}, 1),
    (FITS, {"w": pd.Series([0.1, 0.2], dtype="f4")}, 2),
    ("var a, b: binary\nrequire (a, b) in {(0, 1), (1, 0)}\nmaximize 2*a + b", None, 2),
    (
        "given w[i in 0..1, 0..i]: real\nvar a: binary\nminimize w[0, 0] + 10 * w[1, 1]",
        {"w": [[1], [2, 3]]},
        31,
    ),
    (
        "given U: set\ngiven A, B: set of U\nvar a: binary\n"
        'minimize sum(i < j for i in A for j in B) + 10 * ("q" in A)',
        {"U": ["p", "q", "r", "s"], "A": ["r", "p"], "B": ["s", "q"]},
        3,
    ),
    (
        "given zone[0..2], cost[1..3]: int\nvar p: one of 0..2\nminimize cost[zone[p] + 1] + p",
        {"zone": [2, 0, 1], "cost": [7, 3, 9]},
        5,
    ),
    (
        "given c[0..2]: real\nvar p: one of 0..2\nvar t: spin\n"
        "maximize c[p] + (all different (c[p], t, 1))",
        {"c": [1, -1.5, 0.25]},
        1.25,
    ),
    ("max_cut", nx.grid_2d_graph(2, 2), 4),
]


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(("text", "data", "optimum"), CORNERS)
def test_the_optimum(text, data, optimum, level):
    model = qcomp.compile_problem(text, data, optimize=level)
    assert model.exact
    assert qcomp.solve(model, "anneal", seed=1).best.objective == optimum
    assert qcomp.verify(model).status == "proved"


@pytest.mark.parametrize(
    "text",
    [
        "var a, b, c, d: binary\nmaximize 1.6*a + 2.8*b + 4.4001*c + sqrt(0.5)*d\n"
        "require 1000000*a + 1000001*b + 2000001*c == 2000001",
        "var a, b, c: binary\nmaximize a + 2*b + 3.0000000000001*c\n"
        "require 100*a + 101*b + 201*c == 201",
        "var a: binary\nmaximize 1e-400 * a",
    ],
)
def test_an_optimum_that_floats_lose_is_not_called_exact(text):
    with pytest.warns(qcomp.QcompWarning, match="64-bit floats"):
        assert not qcomp.compile_problem(text).exact


def test_a_sparse_matrix_is_no_table_with_one_index():
    with pytest.raises(qcomp.DataError, match=r"w\[S\] needs 1 key"):
        qcomp.compile_problem(FITS, {"w": sparse.csr_array([[1, 2]])})
