"""What -O1 and -O2 gain. test_random_programs.py checks that they keep their promises."""

from itertools import product

import networkx as nx
import pytest

import qcomp
from qcomp.model.model import compiled_of
from tests.support.places import PAPER
from tests.support.promises import check_promises

BITS = "var a, b, c, d: binary\n"


def rules_used(model):
    return {name for name, _, _ in compiled_of(model).layout.flat.reductions}


@pytest.mark.parametrize(
    ("text", "rule", "bits"),
    [
        ("require a + b >= 2\nrequire b + c <= 1", "forced values", 1),
        ("require 90*a + 80*b >= 70", "capped coefficients", 4),
        ("require 5*a + 6*b + 7*c + 6*d <= 10", "rows that only count", 4),
        ("require a + b + c <= 50*d", "big-M rows as implications", 4),
        ("require a + b + c + d >= 2\nrequire -a - b - c - d >= -3", "duplicate rows", 4),
        ("require a or b\nrequire a or b or c or d", "implied rows", 4),
    ],
)
def test_rules_of_level_1(text, rule, bits):
    model = check_promises(BITS + "minimize a - b + 2*c - d\n" + text, optimize=1)
    assert rule in rules_used(model)
    assert model.num_variables == bits


@pytest.mark.parametrize(
    ("problem", "data", "rule"),
    [
        (
            "weighted_dominating_set",
            {"G": nx.cycle_graph(5), "weight": [-1, 2, 2, 2, 2]},
            "free moves",
        ),
        ("dominating_set", nx.path_graph(5), "dominated covers"),
        (
            BITS + "maximize a + b + c + d\nrequire a + b + c <= 1\nrequire b + c + d <= 1",
            None,
            "dominated packings",
        ),
        ("edge_cover", nx.petersen_graph(), "cost bounds"),
        ("tsp", {"dist": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}, "symmetry"),
        ("var c[1..3]: one of 1..3\nrequire c[1] != c[2]\n", None, "symmetry"),
    ],
)
def test_rules_of_level_2(problem, data, rule):
    model = qcomp.compile_problem(problem, data, optimize=2)
    assert rule in rules_used(model)
    assert qcomp.verify(model).status == "proved"


@pytest.mark.parametrize(
    ("problem", "ceilings"), [("dominating_set", (1458, 0)), ("edge_cover", (1820, 18))]
)
def test_bits_over_the_papers_graphs(problem, ceilings):
    for level, ceiling in enumerate(ceilings, 1):
        models = [
            qcomp.compile_problem(problem, path, optimize=level)
            for path in (PAPER / "graphs").iterdir()
        ]
        assert sum(model.num_variables for model in models) <= ceiling


@pytest.mark.parametrize(
    ("text", "argument", "bound"),
    [
        (BITS + "minimize 3*a + 5*b + 7*c\nrequire rule: a or b or c", "local repair", 3),
        (
            BITS + "minimize 3*a + 5*b + 7*c + 9*d\nrequire rule: a + b + c + d >= 2",
            "local repair",
            5,
        ),
        (
            "var p[0..2]: one of 0..2\nminimize sum(abs(p[t] - 1) * (p[(t + 1) % 3] == 1) * 6 "
            "for t in 0..2)\nrequire rule: all different p",
            "assignment repair",
            3,  # leaving out the value 1 saves 6, and misses two rows
        ),
    ],
)
def test_proved_bounds(text, argument, bound):
    penalty = qcomp.compile_problem(text + "\n", optimize=1).penalties["rule"]
    assert (penalty.argument, penalty.bound) == (argument, bound)


def test_products_share_their_helper():
    text = "var a, b: binary\nvar x[1..6]: binary\nminimize sum(i * a * b * x[i] for i in 1..6)"
    assert qcomp.compile_problem(text, optimize=1).num_variables == 9


@pytest.mark.parametrize(("encoding", "slack"), [("log", 3), ("paired", 2), ("unary", 7)])
def test_slack_bits_by_encoding(encoding, slack):
    model = qcomp.compile_problem(
        "var x[1..8]: binary\nrequire rule: at least one of x", encoding={"rule": encoding}
    )
    assert model.num_variables == 8 + slack


@pytest.mark.parametrize(
    "condition",
    [
        "sum(x) >= 1",
        "sum(x) <= 1",
        "sum(x) == 2",
        "2 <= sum(x) <= 4",
        "sum(x) >= 5",
        "sum((i % 3 - 1.5) * x[i] for i in 1..6) >= -2",
    ],
)
def test_trees_of_partial_sums(condition):
    assert check_promises(
        f"var x[1..6]: binary\nminimize sum((i - 3) * x[i] for i in 1..6)\nrequire {condition}",
        encoding="sparse",
    ).exact


def test_the_summary_says_when_presolve_did_it_all(command):
    assert (
        "fixed 8 of 8 variables classically, and left the sampler nothing to do"
        in command("solve", "dominating_set", "--example").err
    )


def test_a_value_that_presolve_removed_cannot_be_encoded():
    model = qcomp.compile_problem(BITS + "require a", optimize=1)
    with pytest.raises(qcomp.DataError, match="presolve removed this value of a"):
        model.encode(dict.fromkeys("abcd", 0))


def test_the_powers_of_an_integer_beside_a_wall_stay_powers():
    text = "var m: int in 0..2\nvar a, b: int in 0..3\nminimize -(m^3) + 5 * (a < b) - a - 2 * b"
    model = qcomp.compile_problem(text, optimize=1)
    assert min(map(model.energy, product((0, 1), repeat=model.num_variables))) == -8 - 9


def test_a_row_that_excuses_another_is_not_dropped_in_the_same_step():
    """`a + b >= 1` implies the last row, and follows from the first."""
    rules = "require a + b + c >= 2\nrequire a + b >= 1\nrequire a + b + d >= 1\n"
    model = check_promises(f"{BITS}minimize a + b + c + d\n{rules}", optimize=1)
    assert sum(len(each.weights) for each in model.penalties.values()) == 1
