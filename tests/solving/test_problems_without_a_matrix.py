"""`load_problem`, and the solvers that take a problem as it is."""

import json
import os
import pickle
import random
import signal
import subprocess
import sys
import time
import warnings
from itertools import permutations, product

import numpy as np
import pytest

import qcomp
from qcomp.builder.style import FOR_SEARCH
from qcomp.compiler import presolved_for_solver, program_of
from qcomp.grounding import evaluator
from qcomp.language.catalogue import example_data, problem_names
from qcomp.support.control import Control
from tests.support.walks import walk_on

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


@pytest.mark.parametrize("name", problem_names())
def test_a_problem_compiles_as_its_text_does(name):
    problem = qcomp.load_problem(name, example_data(name))
    for level in (0, 1):
        ours = problem.compile(optimize=level)
        direct = qcomp.compile_problem(name, example_data(name), optimize=level)
        assert (ours.labels, ours.offset, ours.warnings) == (
            direct.labels,
            direct.offset,
            direct.warnings,
        )
        assert (ours.matrix != direct.matrix).nnz == 0


def test_data_is_read_once_and_faults_show_at_once():
    data = {"value": [4, 5], "weight": [3, 4], "capacity": 5}
    problem = qcomp.load_problem("knapsack", data)
    data["value"][1] = 1
    assert qcomp.solve(problem.compile(), "exact").best.objective == 5
    assert (problem.name, problem.sense) == ("knapsack", "maximize")
    with pytest.raises(qcomp.DataError, match="capacity"):
        qcomp.load_problem("knapsack", {"value": [4], "weight": [3]})


@pytest.mark.parametrize("solver", [None, "exact"])
def test_no_matrix_is_built_until_it_is_asked_for(solver, monkeypatch):
    problem = qcomp.load_problem(
        "knapsack", {"value": [4, 5, 3], "weight": [3, 4, 2], "capacity": 5}
    )
    with monkeypatch.context() as patch:
        patch.delattr("qcomp.targets.base.model_of")
        result = qcomp.solve(problem, solver, seed=1)
        assert (result.best.objective, result.best.energy, result.best.chosen("take")) == (
            7,
            -7,
            [0, 2],
        )
        assert result.solutions[0] == result.best
        assert "7" in result._repr_html_()
    assert result.sampleset.first.energy == -7
    assert pickle.loads(pickle.dumps(result)).best == result.best


def test_the_command_gives_the_same_keys_with_and_without_a_matrix(command):
    words = ("solve", "knapsack", "--example", "--solver", "search", "--seed", "1", "--json")
    bare, compiled = (json.loads(command(*words, *more).out) for more in ((), ("--favour", "bits")))
    assert bare.keys() == compiled.keys()
    assert (bare["objective"], bare["energy"]) == (compiled["objective"], compiled["energy"])


HEAD = """given n: int  let City = 0..n-1  given d[City, City], f[City, City]: real
var at[City]: one of City  require all different at
"""
# Each with its value for a permutation p.
WORDINGS = {
    "sum(d[at[t], at[(t + 1) % n]] for t in City)": lambda p, d, f: d[p, np.roll(p, -1)].sum(),
    "sum(2 * d[at[t], at[t - 1]] for t in City if t > 0) - sum(t * at[t] for t in City)": (
        lambda p, d, f: 2 * d[p[1:], p[:-1]].sum() - np.arange(len(p)) @ p
    ),
    "sum(f[a, b] * d[at[a], at[b]] for a in City, b in City)": lambda p, d, f: (
        f * d[p][:, p]
    ).sum(),
    "sum(d[i, j] * (at[t] == i) * (at[(t + 2) % n] == j) for t in City, i in City, j in City)": (
        lambda p, d, f: d[p, np.roll(p, -2)].sum()
    ),
}


def tables_of(size, seed):
    draw = np.random.default_rng(seed)
    return {
        "n": size,
        "d": draw.integers(-9, 99, (size, size)) / 4,
        "f": draw.integers(0, 4, (size, size)),
    }


@pytest.mark.parametrize("wording", WORDINGS)
def test_a_kept_table_has_the_values_of_its_terms(wording):
    data = tables_of(13, 1)
    program = program_of(qcomp.load_problem(f"{HEAD}minimize {wording}", data), FOR_SEARCH)
    walk, draw = walk_on(program), np.random.default_rng(2)
    assert len(walk.state.entries)
    for _ in range(5):
        order = draw.permutation(13)
        walk.go_to(np.eye(13, dtype=int)[order].ravel())
        assert walk.state.objective == WORDINGS[wording](order, data["d"], data["f"])


@pytest.mark.parametrize("wording", WORDINGS)
def test_the_search_improves_on_a_table_too_large_to_write_out(wording):
    data, text = tables_of(70, 3), f"{HEAD}minimize {wording}"
    start = np.random.default_rng(4).permutation(70)
    limits = {"terms": 200_000}
    with pytest.raises(qcomp.LimitError):
        qcomp.compile_problem(text, data, limits=limits)
    problem = qcomp.load_problem(text, data, limits=limits)
    result = qcomp.solve(problem, seed=1, max_calls=20, start={"at": start.tolist()})
    order = np.array(list(result.best["at"].values()))
    value = WORDINGS[wording]
    assert sorted(order) == list(range(70))
    assert result.best.objective == value(order, data["d"], data["f"])
    assert result.best.objective < value(start, data["d"], data["f"])
    assert (result.optimal, result.bound) == (False, None)


@pytest.mark.parametrize("seed", range(12))
def test_a_choice_compared_by_a_join_means_the_same(seed, monkeypatch):
    monkeypatch.setattr(evaluator, "_FEWEST_CASES_JOINED", 0)
    draw = random.Random(seed)
    cost = [[draw.randint(-9, 9) for _ in range(5)] for _ in range(3)]
    sign, other = draw.choice(["==", "!="]), draw.choice(["b", "b + 1", "b / 2"])
    text = f"""given cost[0..2, 0..4]: int  var pick[0..2]: one of 0..3
    let half[i in 0..2] = pick[i]
    minimize sum(cost[i, b] * ({other} {sign} half[i]) for i in 0..2, b in 0..4)
    require for i in 0..2, b in 0..4: pick[i] == b implies pick[(i + 1) % 3] != b
    """

    def value(pick):
        is_met = lambda i, b: (eval(other, {"b": b}) == pick[i]) == (sign == "==")  # noqa: E731
        return sum(cost[i][b] * is_met(i, b) for i in range(3) for b in range(5))

    model = qcomp.compile_problem(text, {"cost": cost}, optimize=seed % 3)
    assert qcomp.solve(model, "exact").best.objective == min(map(value, permutations(range(4), 3)))
    assert qcomp.verify(model).status == "proved"


def test_presolve_stops_when_its_time_is_over_and_its_first_steps_still_prove(monkeypatch):
    from qcomp.claims import Claims

    problem = qcomp.load_problem("dominating_set", [(k, k + 1) for k in range(11)])
    program = program_of(problem, FOR_SEARCH)
    whole = presolved_for_solver(program, 2, Control())
    late = Control(time_limit=1, started=time.monotonic() - 2)
    with monkeypatch.context() as patch:
        patch.setattr("qcomp.compiler._LEAST_SECONDS_OF_PRESOLVE", 1e-12)
        assert presolved_for_solver(program, 2, late).flat.reductions == ()
    checks = iter(range(10**6))
    with monkeypatch.context() as patch:
        patch.setattr(Control, "should_stop", lambda _: next(checks) > 12)
        cut = presolved_for_solver(program, 2, Control())
    assert 0 < len(cut.flat.reductions) < len(whole.flat.reductions)
    monkeypatch.delattr("qcomp.claims.flatten")  # no new proof from the program as written
    assert Claims.about(cut).floor_by_cp_sat(Control())[1].value == 4


def test_a_bound_is_borrowed_from_a_row_that_presolve_turned_round():
    text = """var a: int in 0..2  var b: int in -2..1  var c, d: int in 0..3
    let T[-2..6] = [2, 1, 2, 1, 1, 3, 1, 1, 2]
    require all different (abs(d - b), -c)  require all different (1 * (d != a), b, T[b], c)
    minimize b * max(a, b) + 3*a - 2*b + 2*c + 3*d
    """
    values = [
        b * max(a, b) + 3 * a - 2 * b + 2 * c + 3 * d
        for a, b, c, d in product(range(3), range(-2, 2), range(4), range(4))
        if abs(d - b) != -c and len({d != a, b, [2, 1, 2, 1][b + 2], c}) == 4
    ]
    with warnings.catch_warnings(action="error", category=qcomp.QcompWarning):
        result = qcomp.solve(qcomp.load_problem(text), seed=1, workers=1)
    assert result.bound <= result.best.objective == min(values)


def test_a_picture_of_the_answer_needs_no_matrix(monkeypatch):
    monkeypatch.delattr("qcomp.targets.base.model_of")
    result = qcomp.solve(qcomp.load_problem("tsp", example_data("tsp")), seed=1)
    for kind in (None, "solution", "objectives", "progress"):
        assert qcomp.plot(result, kind).axes[0].get_title().startswith("tsp")


@pytest.mark.skipif(os.name != "posix", reason="only there does a terminal hang up")
def test_closing_the_terminal_leaves_the_answer_in_its_file(tmp_path):
    import pty

    (tmp_path / "d.json").write_text(json.dumps({"dist": tables_of(30, 1)["d"].tolist()}))
    words = ["solve", "tsp", "d.json", "--time-limit", "100", "--jobs", "1", "-o", "a.json"]
    ours, theirs = pty.openpty()
    streams = {"stdout": theirs, "stderr": theirs}
    with subprocess.Popen([sys.executable, "-m", "qcomp", *words], cwd=tmp_path, **streams) as run:
        os.close(theirs)
        shown = b""
        while b"best so far" not in shown:
            shown += os.read(ours, 1000)
        os.close(ours)
        run.send_signal(signal.SIGHUP)
    answer = json.loads((tmp_path / "a.json").read_text())
    assert (answer["feasible"], answer["stopped"]) == (True, "it was interrupted")
