"""What -O1 and -O2 make of natural wordings."""

import random

import networkx as nx
import numpy as np
import pytest

import qcomp
from qcomp.grounding.planning import planner
from qcomp.lowering import row_penalties
from qcomp.lowering.penalties import FORMS
from qcomp.lowering.penalties.form import PenaltyForm
from tests.support.energies import all_states, energies
from tests.support.promises import certificate_faults, check_promises

TWO_TASKS = """
var a, b: int in 0..6
minimize max(a + 2, b + 3)
require apart: a + 2 <= b or b + 3 <= a
"""


def compiled(text, data=None, **options):
    model = qcomp.compile_problem(text + "\n", data, **{"optimize": 1, **options})
    assert model.exact
    assert certificate_faults(model) == []
    return model


def helpers_of(model):
    return [label for label in model.labels if label.startswith("~")]


@pytest.mark.parametrize(
    "condition",
    [
        "a + 2 <= b",
        "a + 2 <= b or b + 3 <= a",
        "a != b",
        "abs(a - b) >= 2",
        "max(a, b) >= 3",
        "a > 2 implies b < 2",
        "a * b <= 6",
    ],
)
def test_a_condition_on_two_integers_needs_no_helper_and_no_slack(condition):
    model = check_promises(
        f"var a, b: int in 0..4\nminimize a + b\nrequire {condition}", optimize=1
    )
    assert {label[0] for label in model.labels} == {"a", "b"}


def test_thresholds_on_one_integer_share_its_wall():
    model = compiled(
        "var n: int in 0..9\nminimize sum((t % 3 - 1) * (n > t) for t in 0..8) + abs(n - 4)"
    )
    assert model.labels == [f"n#{k}" for k in range(9)]


def test_a_guarded_comparison_takes_one_bit():
    text = "var a, b: int in 0..4\nvar x, y: binary\nminimize a - b - 3*x - 3*y\n"
    model = check_promises(text + "require x implies a > b\nrequire y implies a > b", optimize=1)
    assert (model.num_variables, len(helpers_of(model))) == (4 + 4 + 2 + 1, 1)


def test_a_big_m_row_is_lifted_to_the_same_guard():
    text = "var a, b: int in 0..4\nvar x: binary\nminimize a - b - 3*x\nrequire "
    stated, spelled = (
        compiled(text + row) for row in ("x implies a > b", "a - b >= 1 - 99*(1 - x)")
    )
    assert (stated.matrix != spelled.matrix).nnz == 0


def test_a_bit_that_a_choice_selects_needs_no_gate():
    text = "var p[0..1]: one of 0..2\nvar open[0..2]: binary\nminimize sum(open) + p[0] - p[1]\n"
    model = check_promises(text + "require for i in 0..1: open[p[i]]", optimize=1)
    assert model.num_variables == 2 * 3 + 3


def test_values_with_no_partner_get_no_bit():
    model = compiled("var a, b: int in 1..12\nrequire a * b == 12")
    assert model.num_variables == 2 * (len([1, 2, 3, 4, 6, 12]) - 1)
    with pytest.raises(qcomp.DataError, match="presolve removed this value of a"):
        model.encode({"a": 5, "b": 2})


@pytest.mark.parametrize(
    "statements",
    [
        "require all different v",
        "require all different v\nrequire all different (v[i] + i for i in 1..4)",
        "minimize sum(i * (v[i] == i) for i in 1..4)\nrequire for i in 1..3: v[i] != v[i + 1]",
        "minimize v[4]\nrequire for i in 1..3: v[i] < v[i + 1]",
        "let cost[k in 1..6] = k * k % 5\nminimize sum(cost[v[i]] for i in 1..4)",
    ],
)
def test_int_and_one_of_give_the_same_matrix(statements):
    number, choice = (
        compiled(f"var v[1..4]: {kind} 1..6\n{statements}") for kind in ("int in", "one of")
    )
    assert number.num_variables == choice.num_variables > 0
    assert (number.matrix != choice.matrix).nnz == 0


@pytest.mark.parametrize(
    "text",
    [
        "var total: int in 0..60\nvar x[1..6]: int in 0..10\nrequire total == sum(x)",
        "var total, other: int in 0..900\nrequire all different (total, other)",
    ],
)
def test_a_sum_or_a_long_range_is_no_choice(text):
    assert not any("=" in label for label in compiled(text).labels)


def test_the_users_own_encoding_wins():
    assert compiled(TWO_TASKS, encoding={"a": "log"}).labels[:4] == ["a#0", "a#1", "a#2", "b#0"]
    model = compiled("var v[1..3]: int in 1..8\nrequire all different v", encoding={"v": "log"})
    assert sum(label.startswith("v") for label in model.labels) == 3 * 3


def test_favour_picks_between_sampling_and_bits():
    text = "var a, b: int in 0..63\nminimize b\nrequire a + 1 <= b"
    assert compiled(text).num_variables == 2 * 62
    assert compiled(text, favour="bits").num_variables < 2 * 6 + 6 + 1
    with pytest.raises(qcomp.SpecError, match="`favour` is"):
        compiled(text, favour="speed")


def test_written_slack_is_substituted_and_judged():
    text = "var x[1..3]: binary\nvar s: int in 0..3\nminimize s\nrequire 2 * sum(x) + s == 5"
    model = check_promises(text, optimize=1)
    assert not any(label.startswith("s") for label in model.labels)
    too_many = model.decode([1] * model.num_variables)
    assert not too_many.feasible
    assert too_many.values["s"] is None


def test_a_read_with_two_harmless_options_stands_for_the_first():
    model = compiled("var c, d: one of {1, 2, 3}\nminimize 5 * (c == 3) + d\nrequire c != d")
    read = {label: int(label in ("c=2", "c=3", "d=1")) for label in model.labels}
    assert model.decode(read).values == {"c": 2, "d": 1}
    assert model.energy(read) > model.decode(read).objective


def test_a_colouring_weighs_about_one_colour():
    model = qcomp.compile_problem("graph_colouring", nx.wheel_graph(9), optimize=1)
    assert certificate_faults(model) == []
    assert {each.bound for each in model.penalties.values()} == {1}


def test_a_greedy_solution_closes_colours_and_bins():
    model = qcomp.compile_problem("graph_colouring", nx.mycielski_graph(4), optimize=2)
    assert certificate_faults(model) == []
    assert {label for label in model.labels if label.startswith("used")} <= {
        f"used[{c}]" for c in (1, 2, 3, 4)
    }
    assert qcomp.solve(model, "exact").best.objective == 4  # the Grötzsch graph's chromatic number


def test_a_side_constraint_at_most_doubles_a_tours_weight():
    points = np.random.default_rng(0).integers(0, 100, (12, 2))
    dist = np.abs(points[:, None] - points).sum(axis=2)
    text = """given dist[0..11, 0..11]: int
        var tour[0..11]: one of 0..11
        minimize sum(dist[tour[t], tour[(t + 1) % 12]] for t in 0..11)
        require all different tour
        require tour[3] != 5"""
    assert compiled(text, {"dist": dist}).penalties["tour"].bound <= 2 * dist.max()


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_carries_cost_nothing_just_where_the_knapsack_holds(seed):
    source = random.Random(seed)
    sizes = [source.randint(20, 63) for _ in range(6)]
    capacity = 2 * max(sizes) + 9
    data = {"weight": sizes, "value": [2 * size + 3 for size in sizes], "capacity": capacity}
    model = qcomp.compile_problem("knapsack", data, optimize=1)
    assert "long addition" in qcomp.explain(model)
    states = all_states(model.num_variables)
    lowest = energies(model, states).reshape(-1, 2**6).min(axis=0)
    for taken, energy in zip(states[: 2**6, :6], lowest):
        penalty = energy + taken @ data["value"]
        assert penalty == 0 if taken @ sizes <= data["capacity"] else penalty > 0


def test_light_rows_are_raised_beside_large_coefficients():
    data = {"weight": [37, 92, 28, 52], "capacity": 150}
    penalties = qcomp.compile_problem("bin_packing", data, optimize=1, favour="bits").penalties
    assert penalties["bin"].weight >= penalties["fits"].weights.min() * 92**2 / 3


def test_explain_says_which_encoding_was_chosen_and_why():
    text = TWO_TASKS + "var v[1..3]: int in 1..3\nrequire all different v\nvar n: int in 0..9\n"
    text += "var s: int in 0..40\nvar k: int in 0..5\n"
    text += "require 2*n + a + b + s == 20 require k + a + b >= 4"
    lines = {line.split()[0]: line for line in qcomp.explain(compiled(text)).splitlines() if line}
    said = {
        "v": "as a label",
        "n": "weighted sums",
        "k": "only added up",
        "s": "substituted",
        "b": "domain_wall",
    }
    for name, words in said.items():
        assert words in lines[name]


def test_a_row_that_no_form_emits_is_an_error(monkeypatch):
    class Forgetful(PenaltyForm):
        words = "nothing"

        def fits(self, rows):
            return np.ones(len(rows), bool)

        def cost(self, rows):
            return FORMS[0].cost(rows)._replace(bits=np.full(len(rows), -9))

        def emit(self, rows, penalties):
            penalties.add_paired(rows.take(np.arange(1)), np.arange(1))

    monkeypatch.setattr(row_penalties, "FORMS", (*FORMS, Forgetful()))
    with pytest.raises(AssertionError, match="row 1 got a penalty from 0 forms"):
        compiled("var a, b, c, d: binary\nrequire a or b or c\nrequire b or c or d")


@pytest.mark.parametrize("fewest_planned", [0, 10**9])
@pytest.mark.parametrize(
    "term",
    [
        "abs(x[i] - x[i + 1])",
        "abs(3 * x[i] - 2 * x[i + 1] - 0.5)",
        "max(2 * x[i], x[i + 1] + 0.25)",
        "min(s[i], 2 * s[i + 1])",
        "abs(s[i] + x[i]) - min(x[i] + x[i + 1], 1)",
        "abs(x[0] + 0.1234567891234567 * x[i] - 3 * s[i] + s[3])^2",
    ],
)
def test_a_function_of_two_bits_needs_no_helper(term, fewest_planned, monkeypatch):
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", fewest_planned)
    text = (
        f"var x[0..3]: binary\nvar s[0..3]: spin\nminimize sum((2*i - 1) * ({term}) for i in 0..2)"
    )
    assert check_promises(text, optimize=1).num_variables == 8


def test_a_cut_by_absolute_differences_is_the_cut_at_any_size():
    graph = nx.random_regular_graph(3, 20_000, seed=1)
    text = "given G: graph\nvar x[V]: binary\nmaximize sum(abs(x[u] - x[v]) for (u, v) in E)"
    model, bits = compiled(text, graph), np.random.default_rng(1).integers(0, 2, 20_000)
    assert model.energy(bits) == -nx.cut_size(graph, np.flatnonzero(bits).tolist())
