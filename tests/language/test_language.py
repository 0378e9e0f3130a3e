"""What the random programs do not reach: sets, data, notation and exact numbers."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qcomp
from tests.support.energies import all_states, energies
from tests.support.promises import check_promises

PREAMBLE = """given G: graph
given Day: set
given Off: set of Day
given rate[Day]: real = 1
"""
DATA = {
    "G": [(1, 2), (2, 3), (3, 1), (3, 4)],
    "Day": ["Tue", "Mon", "Wed"],
    "Off": ["Wed", "Tue"],
    "rate": {"Mon": 0.1},
}


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2 + 3 * 4 - 6 / 4", 12.5),
        ("-2^2 + 2^3^2 + 2**-1", 508.5),
        ("7 // 2 + -7 // 2 + -7 % 3 + 7.5 % 2", 2.5),
        ("round(2.5) + round(3.5) + round(-0.5) + round(1.256, 2)", 7.26),
        ("floor(-1.5) + ceil(1.1) + abs(-3) + sqrt(2.25) + 8^(1/3)", 6.5),
        ("(sqrt(2) * sqrt(2) == 2) + floor(sqrt(3) * sqrt(12))", 7),
        ('(0.1 + 0.2 == 0.3) + (3 * rate["Mon"] == 0.3) + (1/3 + 1/6 == 0.5)', 3),
        ("10^30 + 1 - 10^30 + 1_000 + .5 + 1e1", 1011.5),
        ("true or false and false", 1),
        ("not 1 == 2 and 1 < 2 < 3 != 4", 1),
        ("false implies false implies false", 1),
        ("true or true xor true", 0),
        ("false iff false or true", 0),
        ("if 1 > 2 then 1 else if 2 > 3 then 2 else 3", 3),
        ("size(1..5 without {2} union {9, 1}) + size(3..2) + size({})", 5),
        ("sum(i * j for i in 1..3 for j in i..3 if i != j)", 11),
        ("product(1..4) + min(3, 1, 2) + max(V) + sum(i for i in {})", 29),
        ("sum(u * v for u, v in E) + size({deg(v) for v in V})", 26),
        ("((2, 1) in E) + ((1, 4) in E) + ((4, 3) in I(3)) + (3 in N(3)) + (3 in N[3])", 3),
        ("size(G.V) + size(G.N[4]) + G.deg(3)", 9),
        ('sum(rate[d] for d in Day if d < "Wed")', 1.1),
        ('(min(Day) == "Tue") + (max(Off) == "Wed") + (Off == {"Tue", "Wed"})', 3),
        ("sum(rate) + sum(rate[Off]) + size(Day intersect Off)", 6.1),
        ("size({(u, d) for u in V, d in Off if u > 2})", 4),
        ("(at least two of (true, 1 > 2, true)) + (all different (1, 2, 1))", 1),
        ("2 × 3 − 1 + 2² + (1 ≠ 2) + (1 ∈ V) + (5 ∉ V)", 12),
        ("sum(if v > 1 then 1 / (v - 1) else 0 for v in V) * 6", 11),
        ("sum(1 for u in V, v in V if v == u + 1) + sum(1 for u in V, v in V if u in N(v))", 11),
    ],
)
def test_value_of_data(expression, value):
    model = qcomp.compile_problem(f"{PREAMBLE}minimize {expression}", DATA)
    assert model.decode([]).objective == pytest.approx(value)


def test_words_are_keywords_only_where_expected():
    text = """given set, one: set given size[set], step, unit: int
        var at, binary, pay[one], var: binary
        minimise sum(size) * at + step * binary + unit * sum(pay) + size(set) * var
        require step: at least one of pay"""
    model = qcomp.compile_problem(text, {"size": [2, 3], "one": ["a"], "step": 7, "unit": 4})
    assert model.decode([1] * 4).objective == 5 + 7 + 4 + 2


def test_the_layout_of_bits():
    text = """var a: binary
        var n[3..3]: int in -2..3
        var t[2..2]: one of {"Rome", "Oslo"}
        require low: a + n[3] >= 0
        require 1 <= a + n[3] <= 3
        require a * n[3] != 1"""
    labels = qcomp.compile_problem(text).labels
    assert labels[:11] == [
        "a",
        "n[3]#0",
        "n[3]#1",
        "n[3]#2",
        "t[2]=Rome",
        "t[2]=Oslo",
        "low#0",
        "low#1",
        "low#2",
        "_1#0",
        "_1#1",
    ]
    helpers = [label for label in labels if label.startswith("~")]
    assert helpers
    assert labels[-len(helpers) :] == helpers


@pytest.mark.parametrize(
    ("condition", "residual"),
    [
        ("a + b + c == 2", lambda s, y: s - 2),
        ("a + b + c >= 1", lambda s, y: s - 1 - y @ [1, 2]),
        ("a + b + c <= 2", lambda s, y: s - 2 + y @ [1, 2]),
        ("1 <= a + b + c <= 2", lambda s, y: s - 1 - y @ [1]),
        ("0.5*a + 0.5*b + 0.5*c < 1.2", lambda s, y: s - 2 + y @ [1, 2]),
    ],
)
def test_the_squares_of_level_0(condition, residual):
    model = qcomp.compile_problem(f"var a, b, c: binary\nrequire {condition}", penalty=3)
    states = all_states(model.num_variables)
    assert (
        energies(model, states).tolist()
        == (3 * residual(states[:, :3].sum(axis=1), states[:, 3:]) ** 2).tolist()
    )


@pytest.mark.parametrize(
    ("encoding", "weights"),
    [
        ("log", [1, 2, 4, 3]),
        ("unary", [1] * 10),
        ("bounded:3", [1, 2, 3, 3, 1]),
        ("one_hot", list(range(11))),
    ],
)
def test_the_weights_of_an_integers_bits(encoding, weights):
    model = qcomp.compile_problem("var n: int in 5..15\nminimize n", encoding={"n": encoding})
    assert [
        model.decode(state).values["n"] - 5 for state in np.eye(len(weights), dtype=int)
    ] == weights


@pytest.mark.parametrize(
    ("domain", "encoding", "bits"),
    [
        ("one of 1..3", "one_hot", "110"),
        ("one of 1..3", "one_hot", "000"),
        ("one of 1..3", "domain_wall", "01"),
        ("int in 0..2", "one_hot", "011"),
    ],
)
def test_bits_that_encode_nothing_say_so(domain, encoding, bits):
    solution = qcomp.compile_problem(f"var c[7..7]: {domain}\n", encoding=encoding).decode(bits)
    assert (solution.feasible, solution.values, solution.violations) == (
        False,
        {"c": {7: None}},
        [("c", 7, 1)],
    )
    assert solution.reasons == ["the bits of c[7] encode no single value"]


def test_violations_are_in_the_users_units():
    text = (
        "var a, b: binary\nrequire cap: 0.6*a + 0.8*b <= 0.9\nprefer few: 4*a + 4*b <= 5 "
        "otherwise pay 2 per unit"
    )
    model = qcomp.compile_problem(text)
    solution = model.decode(model.encode({"a": 1, "b": 1}))
    assert (solution.violations, solution.soft_violations, solution.objective) == (
        [("cap", (), 0.5)],
        [("few", (), 3)],
        6,
    )


def test_a_strict_limit_is_missed_by_at_least_one_step():
    model = qcomp.compile_problem("var n: int in 0..4\nprefer n < 3 otherwise pay 2 per unit")
    assert [model.energy(model.encode({"n": n})) for n in range(5)] == [0, 0, 0, 2, 4]


def test_an_unused_let_adds_no_bits_and_a_shared_one_adds_them_once():
    head = "var n: int in 0..7\nvar y[1..3]: binary\nlet big = n >= 5\nlet far = abs(n - 3)\n"
    assert qcomp.compile_problem(head).num_variables == 6
    once = qcomp.compile_problem(head + "minimize big").num_variables
    assert (
        qcomp.compile_problem(head + "minimize big + sum(y[i] * big for i in 1..3)").num_variables
        == once
    )


def test_tables_in_all_their_forms():
    text = (
        "given A, B: set\ngiven t[A, B]: real\nvar x[A, B]: binary\nminimize sum(t[a, b] * x[a, "
        "b] for a in A, b in B)"
    )
    nested = {0: {0: 1, 1: 0.1}, 1: {0: 3, 1: 4}}
    flat = {(a, b): value for a in nested for b, value in nested[a].items()}
    rows = [[1, Fraction(1, 10)], [3, 4]]
    for table in (
        nested,
        flat,
        rows,
        np.array(rows, np.float32),
        pd.Series(flat),
        pd.DataFrame(rows),
        {0: rows[0], 1: rows[1]},
    ):
        assert qcomp.compile_problem(text, {"t": table}).matrix.diagonal().tolist() == [
            1,
            0.1,
            3,
            4,
        ]


def test_an_unordered_set_gives_the_same_labels_on_every_run():
    assert qcomp.compile_problem(
        "given S: set\nvar x[S]: binary", {"S": {"b", 10, "a", 9}}
    ).labels == ["x[9]", "x[10]", "x[a]", "x[b]"]


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize(
    ("text", "data"),
    [
        (
            "given G: graph\nvar x[E]: binary\nmaximize sum(x)\nrequire for (u, v) in E: x[v, u] "
            "+ sum(x[I(u)]) <= 2",
            {"G": nx.cycle_graph(4)},
        ),
        (
            "given D: digraph\nvar p[0..1]: one of V\nminimize p[0] - p[1]\nrequire (p[0], p[1]) "
            "in E",
            {"D": nx.DiGraph([(0, 1), (2, 0), (1, 2)])},
        ),
        (
            "var x[0..2]: binary\nvar p: one of 0..2\nmaximize x[p] * 5 - sum(x) + p\nrequire "
            "not x[2]",
            {},
        ),
        ("var x[i in 0..2, j in 0..i if j != 1]: spin\nminimize product(x) + x[2, 2]", {}),
        ("var c[i in 1..3]: one of 1..i\nmaximize sum(c)\nrequire all different c", {}),
        (
            "var x[0..4]: binary\nmaximize sum(x)\nrequire x[0] xor x[1] xor x[2] xor x[3] xor "
            "not x[4]",
            {},
        ),
        (
            "var x[0..2]: binary\nmaximize sum(x)\nrequire for i in 0..2: i > 0 implies not (x[i "
            "- 1] and x[i])",
            {},
        ),
        ("var x[0..5]: binary\nminimize 9 * product(x) - sum(x) - 3 * product(x[0..3])", {}),
        ("var x[0..5]: binary\nminimize sum(x)\nprefer any(x) otherwise pay 2", {}),
        ("var n: int in -3..4\nminimize n^4 - 9 * n^2 + n", {}),
    ],
)
def test_against_the_oracle(text, data, level):
    assert check_promises(text + "\n", data, optimize=level).exact


def test_irrational_numbers():
    shared_root = qcomp.compile_problem(
        "var x[1..4]: binary\nmaximize sum(x)\nrequire sqrt(2) * sum(x) <= sqrt(18)"
    )
    assert qcomp.solve(shared_root, "exact").best.objective == 3
    assert qcomp.compile_problem(
        "var a, b: binary\nminimize sqrt(2) * a - sqrt(3) * b\nrequire a >= b"
    ).exact
    with pytest.raises(qcomp.LimitError, match=r"(?s)fits: in whole numbers.*round"):
        qcomp.compile_problem("var a, b, c: binary\nrequire fits: sqrt(2) * a + b + c <= 2")


@pytest.mark.parametrize(
    "text",
    [
        "var a, b, c: binary\nminimize a + 2*b\nrequire 1000000007*a + 1000000009*b + c == "
        "1000000009",
        "var a, b: binary\nminimize 1e15 * a + 1e-7 * b\nrequire a + b >= 1",
        "var a, b: binary\nminimize (10^17 + 1) * a + 10^17 * b\nrequire a + b == 1",
    ],
)
def test_a_matrix_too_fine_for_floats_is_not_exact(text):
    with pytest.warns(qcomp.QcompWarning, match="64-bit floats"):
        model = qcomp.compile_problem(text)
    assert not model.exact
    assert "64-bit floats" in model.warnings[0]


@pytest.mark.parametrize(
    "condition",
    [
        "3*a + 5*b == 4",
        "a and not a",
        "n >= 3 and n <= 2",
        "n^2 == 2",
        "2*n == 3",
        "1 < 2*a < 2",
        "n != n",
        "all different p",
        "p[1] == 1 and p[1] == 2",
    ],
)
def test_a_constraint_that_can_never_hold(condition):
    with pytest.raises(qcomp.InfeasibleError, match="rule can never hold"):
        qcomp.compile_problem(
            "var a, b: binary\nvar n: int in -3..5\nvar p[1..3]: one of 1..2\nrequire rule: "
            f"{condition}"
        )
