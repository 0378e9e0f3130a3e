"""What a program means never hangs on an order, a position or a rounding that nobody stated."""

import itertools
import math

import networkx as nx
import pytest

import qcomp
from tests.support.energies import ground_solutions, leading_bits, lowest_energies, padded
from tests.support.places import ROOT

FAULTS = ROOT / "tests" / "data" / "faults"
PATH = {"G": [(0, 1), (1, 2)]}


def holds(condition, declarations="", data=None):
    model = qcomp.compile_problem(f"{declarations}\nminimize ({condition})", data)
    return bool(model.decode([]).objective)


def assert_optimum(problem, data, optimum):
    """By the exact solver, and in every ground state at every level."""
    for level in range(3):
        model = qcomp.compile_problem(problem, data, optimize=level)
        assert qcomp.solve(model, "exact").best.objective == optimum
        _, ground = ground_solutions(model, model.decode([0] * model.num_variables).values)
        assert {(each.feasible, each.objective) for each in ground} == {(True, optimum)}


@pytest.mark.parametrize(
    ("problem", "data", "optimum"),
    [
        (FAULTS / "edge_membership.qp", FAULTS / "edges.json", 1),
        (FAULTS / "ragged_row_order.qp", FAULTS / "ragged_row_order.json", 4),
        (FAULTS / "root_equality_of_choices.qp", None, 3),
        (FAULTS / "strict_per_unit.qp", None, 2),
        ("max_cut", FAULTS / "capital_banner.mtx", 2),
        ("max_cut", FAULTS / "optional_lines.col", 2),
    ],
)
def test_inputs_that_were_misread(problem, data, optimum):
    assert_optimum(problem, data, optimum)


def test_a_square_of_a_long_sum():
    model = qcomp.compile_problem(FAULTS / "square_200.qp")
    assert model.num_variables == 200
    assert model.energy(model.encode({"x": [0] * 199 + [1]})) == 0


def test_a_total_below_a_list_of_edges():
    with pytest.warns(qcomp.QcompWarning, match="`Total` is taken for a sum"):
        assert_optimum("weighted_edge_cover", FAULTS / "edges_with_total.csv", 3.5)


def test_a_tour_over_listed_edges_is_refused():
    with pytest.raises(qcomp.DataError, match=r"listed_edges.tsp:11.*EDGE_DATA_SECTION"):
        qcomp.compile_problem("tsp", FAULTS / "listed_edges.tsp")


def test_two_sets_that_disagree_on_the_order():
    with pytest.raises(qcomp.SpecError, match=r"before .* in one of these sets, and after it"):
        qcomp.compile_problem(FAULTS / "order_of_two_sets.qp")


@pytest.mark.parametrize(
    "condition",
    [
        "all(e in {(1, 0), (2, 1)} for e in E)",
        "all(e in {(v, u) for (u, v) in E} for e in E)",
        "all(e in {(1, 0), (2, 1), 7} for e in E)",
        "any(e == (1, 0) for e in E) and any((1, 0) == e for e in E)",
        "E == {(1, 0), (2, 1)} and {(1, 0), (2, 1)} == E",
        "E != {(1, 0), (0, 1)} and {(1, 0), (0, 1)} != E",
        "size(E union {(1, 0), (0, 2)}) == 3 and size({(1, 0), (0, 2)} union E) == 3",
        "(2, 1) in E union {(0, 2)} and (2, 0) not in E union {(0, 2)}",
        "size(E intersect {(1, 0)}) == 1 and size({(1, 0)} intersect E) == 1",
        "size(E without {(1, 0)}) == 1 and size({(1, 0)} without E) == 0",
        "(1, 0) in {e for e in E} and (1, 0) in I(0)",
        "all(not all different (e, (1, 0), (2, 1)) for e in E)",
        "(1, 0) not in {(u, v) for (u, v) in E}",
    ],
)
def test_an_edge_is_the_same_either_way_round(condition):
    assert holds(condition, "given G: graph", PATH)


def test_an_arc_is_not():
    assert not holds(
        "any(e in {(1, 0)} for e in E)", "given G: digraph", {"G": nx.DiGraph([(0, 1)])}
    )


@pytest.mark.parametrize("domain", ["int in 0..2", "one of V"])
def test_a_pair_of_variables_is_an_edge_either_way_round(domain):
    text = f"given G: graph\nvar a, b: {domain}\nmaximize 2*a - b\nrequire (a, b) in E"
    assert_optimum(text, PATH, 3)


@pytest.mark.parametrize(
    "condition",
    [
        "sqrt(2) * 1e-45 > 0",
        "sqrt(2e-200) > 0 and sqrt(2e-200) < sqrt(3e-200)",
        "1 + sqrt(2) * 1e-45 > 1",
        "1e60 + sqrt(2) > 1e60",
        "sqrt(18) * 1e70 == 3e70 * sqrt(2)",
        "floor(-sqrt(2) * 1e-45) == -1 and ceil(sqrt(2) * 1e-45) == 1",
        "floor(sqrt(2) * sqrt(2)) == 2 and ceil(sqrt(3) * sqrt(3)) == 3",
        f"floor(sqrt(2) * 1e70) == {math.isqrt(2 * 10**140)}",
        "sqrt(18) in {3 * sqrt(2)} and size({sqrt(8), 2 * sqrt(2)}) == 1",
        "sqrt(2)^2 in 1..3 and sqrt(2)^2 / 6 in {1/3}",
        "(sqrt(18), 1) == (3 * sqrt(2), 1)",
        "not all different (sqrt(18), 3 * sqrt(2))",
        "all(r * r == 2 for r in {sqrt(2)})",
        "all(1 / (1e90 + k) > 0 for k in 1..50)",
        "all(1 / sqrt(k * 1e60) * sqrt(k * 1e60) == 1 for k in 2..50)",
    ],
)
def test_roots_compare_by_their_true_values(condition):
    assert holds(condition)


def test_tuples_of_numbers_compare_as_in_python():
    pairs = [(0.5, 1), (0.25, 3), (0.5, -1), (2, 0.1)]
    for left, right in itertools.product(pairs, repeat=2):
        assert holds(f"{left} < {right}") == (left < right)


@pytest.mark.parametrize("expression", ["a < b", "min(a, b) == a", "(a, 1) < (b, 2)"])
def test_members_of_sets_that_disagree_have_no_order(expression):
    with pytest.raises(qcomp.SpecError, match="in one of these sets"):
        holds(f'all({expression} for a in {{"x", "y"}}, b in {{"y", "x"}})')


def costs(text):
    """The objective at each state of the bits that is feasible, by the values of `p`."""
    model = qcomp.compile_problem(text)
    lowest = {}
    for state, energy in zip(*lowest_energies(model, leading_bits(model, {"p"}))):
        if (solution := model.decode(padded(model, state))).feasible:
            point = tuple(solution.values["p"].values())
            assert energy >= solution.objective
            lowest[point] = min(energy, lowest.get(point, energy))
    return lowest


@pytest.mark.parametrize("options", [2, 3])
def test_all_different_costs_a_unit_for_each_repeat(options):
    text = f"var p[1..3]: one of 1..{options}\nprefer all different p otherwise pay 5 per unit"
    points = itertools.product(range(1, options + 1), repeat=3)
    assert costs(text) == {point: 5 * (3 - len(set(point))) for point in points}


@pytest.mark.parametrize(
    ("domain", "values", "expression", "sign", "limit"),
    [
        ("one of {1, 3, 7}", [1, 3, 7], "p[0] + p[1]", "<", 14),
        ("one of {1, 3, 7}", [1, 3, 7], "p[0]", ">", 3),
        ("binary", [0, 1], "2*p[0] + 7*p[1]", "<", 7),
        ("int in 0..3", [0, 1, 2, 3], "p[0] * p[1]", "<", 9),
        ("int in 0..2", [0, 1, 2], "0.5*p[0] - 4*p[1]", ">", -3),
        ("int in 0..2", [0, 1, 2], "(3*p[0] + 3*p[1] + 1) % 7", "<", 4),
        ("int in 1..3", [1, 2, 3], "12 / p[0] + p[1] // 2", "<", 12),
        ("spin", [-1, 1], "p[0] + 5*p[1]", "<", 4),
    ],
)
def test_a_strict_limit_is_missed_by_the_distance_to_a_value_that_meets_it(
    domain, values, expression, sign, limit
):
    taken = {p: eval(expression, {"p": p}) for p in itertools.product(values, repeat=2)}
    meeting = [value for value in taken.values() if eval(f"{value} {sign} {limit}")]
    model = qcomp.compile_problem(
        f"var p[0..1]: {domain}\nprefer {expression} {sign} {limit} otherwise pay 1 per unit"
    )
    for point, value in taken.items():
        bits = model.encode({"p": dict(enumerate(point))})
        assert model.energy(bits) == min(abs(value - each) for each in meeting)
