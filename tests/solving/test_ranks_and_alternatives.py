"""Ranked objectives, `fix`, `start` and `solutions`, with each solver and each kind of model.

QCOMP_PLANS=N, as in `make fuzz`, takes N times as many random programs.
"""

import os
import random
import re

import pytest

import qcomp
from qcomp.analysis.cp_sat import optimum
from qcomp.analysis.cp_sat.integer_program import Answer
from qcomp.analysis.cp_sat.sat_model import Status
from tests.support.oracle import Oracle
from tests.support.promises import frozen
from tests.support.random_programs import random_plan

PLANS = 3 * int(os.environ.get("QCOMP_PLANS", "4"))
# The second objective is far larger than the first, and pulls the other way.
TEXT = """
var x[1..3]: binary
var n: int in -1..2
let Colour = {"red", "blue"}
var paint: one of Colour
maximize sum(x) / 2
then minimize 40 * x[1] + 30 * x[2] + 30 * x[3] + 9 * abs(n - 1)
then maximize 3 * (paint == "blue") + x[3]
require few: sum(x) <= 2
require tied: x[2] implies n <= 0
prefer calm: paint == "red" or x[1] otherwise pay 0.25
"""
FIXES = [None, {"x": {3: 0}, "n": 0}]


def standing(solution, oracle):
    signs = [oracle.sign, *(sign for sign, _ in oracle.later)]
    return pytest.approx([s * v for s, v in zip(signs, solution.objectives, strict=True)])


def check_best(result, text, data, fix, count):
    """The result has just the `count` best solutions, and claims nothing false."""
    oracle = Oracle(text, data)
    ranked = oracle.ranked(fix)
    by_values = {frozen(point): values for values, point in ranked}
    assert len({frozen(each.values) for each in result.solutions}) == min(count, len(ranked))
    for solution, (values, _) in zip(result.solutions, ranked):
        assert [*map(float, values)] == standing(solution, oracle)
        assert by_values[frozen(solution.values)] == values
    assert result.best.objectives == result.solutions[0].objectives
    assert result.bound is None or oracle.sign * result.bound <= ranked[0][0][0] + 1e-9


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
@pytest.mark.parametrize("seed", range(PLANS))
def test_cp_sat_gives_the_best_few_of_a_random_plan(seed):
    text, data, options = random_plan(random.Random(seed))
    fix, level = options["fix"], seed % 4

    def solved():
        problem = qcomp.load_problem(text, data, fix=fix)
        subject = problem if level == 3 else problem.compile(optimize=level)
        return qcomp.solve(subject, "exact", solutions=3, workers=1)

    if not Oracle(text, data).ranked(fix):
        with pytest.raises(qcomp.InfeasibleError):
            solved()
        return
    result = solved()
    assert result.optimal
    check_best(result, text, data, fix, 3)


@pytest.mark.parametrize("fix", FIXES)
@pytest.mark.parametrize("level", [0, 1, 2])
def test_a_saved_model_keeps_its_ranks_and_its_fixed_values(level, fix, tmp_path):
    qcomp.write_qubo(qcomp.compile_problem(TEXT, fix=fix, optimize=level), tmp_path / "m.qpm")
    model = qcomp.read_qubo(tmp_path / "m.qpm")
    assert model.exact
    assert qcomp.verify(model).status == "proved"
    assert not fix or not {"x[3]", "n"} & {label.split("#")[0] for label in model.labels}
    check_best(qcomp.solve(model, "exact", solutions=4, workers=1), TEXT, None, fix, 4)
    check_best(qcomp.solve(model, reads=200, seed=1, solutions=1), TEXT, None, fix, 1)


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
@pytest.mark.parametrize("fix", FIXES)
@pytest.mark.parametrize("target", ["int:24", "gates", "chimera:4"])
def test_a_target_keeps_the_ranks(target, fix):
    model = qcomp.compile_problem(TEXT, fix=fix, optimize=1, target=target)
    check_best(qcomp.solve(model, "tabu", reads=30, seed=1, solutions=1), TEXT, None, fix, 1)
    check_best(qcomp.solve(model, "exact", solutions=3, workers=1), TEXT, None, fix, 3)


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
def test_a_tuned_model_keeps_the_ranks():
    model = qcomp.tune(qcomp.compile_problem(TEXT, fix=FIXES[1], optimize=1), reads=200, seed=1)
    check_best(qcomp.solve(model, reads=200, seed=1, solutions=2), TEXT, None, FIXES[1], 2)


@pytest.mark.parametrize("fix", FIXES)
def test_the_search_gives_alternatives(fix):
    problem = qcomp.load_problem(TEXT, fix=fix)
    result = qcomp.solve(problem, "search", seed=1, workers=1, time_limit=1, solutions=3)
    check_best(result, TEXT, None, fix, 3)


def test_a_proof_of_the_first_rank_alone_is_not_called_optimal(monkeypatch):
    first_only = iter([optimum._minimised])

    def out_of_time(*_):
        return Answer(Status.UNPROVED, doubt="time ran out")

    monkeypatch.setattr(optimum, "_minimised", lambda *each: next(first_only, out_of_time)(*each))
    result = qcomp.solve(qcomp.load_problem(TEXT), "exact")
    assert (result.best.objective, result.bound, result.optimal) == (1, 1, False)


def test_costs_are_by_name_and_count_in_the_first_rank():
    best = qcomp.solve(qcomp.load_problem(TEXT, fix={"paint": "blue", "x": {1: 0}}), "exact").best
    assert (best.objectives, best.costs) == ([0.75, 69, 4], {"calm": 0.25})


@pytest.mark.parametrize("solver", ["exact", "search"])
@pytest.mark.parametrize("start", [{"x": {1: 1}}, {"x": [1, 1, 1], "n": 2, "paint": "red"}])
def test_a_start_may_be_partial_or_broken_and_binds_nothing(start, solver):
    problem = qcomp.load_problem(TEXT)
    result = qcomp.solve(problem, solver, start=start, seed=1, workers=1, time_limit=0.5)
    assert result.best.objectives == [1, 69, 1]


@pytest.mark.parametrize(
    ("fix", "error", "words"),
    [
        ({"m": 1}, qcomp.DataError, "there is no variable `m`"),
        ({"n": 3}, qcomp.DataError, "3 is not in the domain of n"),
        ({"paint": "green"}, qcomp.DataError, "not in the domain of paint"),
        ({"x": {4: 1}}, qcomp.DataError, "4"),
        ({"x": [1, 1, 1]}, qcomp.InfeasibleError, "few.* with the values that are fixed"),
    ],
)
def test_values_that_cannot_be_fixed(fix, error, words):
    with pytest.raises(error, match=words):
        qcomp.load_problem(TEXT, fix=fix)


def test_fixing_a_variable_of_another_tools_model(file):
    path = file(
        "m.lp", "Maximize\n 3 a + 2 b + c\nSubject To\n r: a + b <= 1\nBinary\n a b c\nEnd\n"
    )
    best = qcomp.solve(qcomp.load_problem(path, fix={"a": 0}), "exact").best
    assert (best.objective, best.values) == (3, {"a": 0, "b": 1, "c": 1})


def test_a_conflict_names_each_rule_and_the_fewest_to_give_up():
    text = """
    var on[1..4, 1..5]: binary
    var spare: binary
    require cover for d in 1..5: sum(on[1..4, d]) >= 3
    require unrelated: spare or on[1, 1]
    require contract for n in 1..4: sum(on[n, 1..5]) <= 3
    """
    with pytest.raises(qcomp.InfeasibleError) as caught:
        qcomp.solve(qcomp.load_problem(text), "exact", workers=1)
    # 15 shifts are needed. Three contracts allow 14 in all, and four cover four days.
    assert "cover (5 of 5) and contract (3 of 4) together" in caught.value.message
    assert "unrelated" not in str(caught.value)
    assert re.search(r"give up cover\[\d\], and all the rest can hold; no fewer", caught.value.note)
