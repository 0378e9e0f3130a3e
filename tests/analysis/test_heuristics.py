"""First solutions, against the same textbook rules in plain Python."""

import itertools
import random

import numpy as np
import pytest

from qcomp.analysis.heuristics.covering import greedy_cover
from qcomp.analysis.heuristics.descent import descended
from qcomp.analysis.heuristics.diving import greedy_point
from qcomp.analysis.heuristics.first_fit import first_fit
from qcomp.analysis.heuristics.walking import walked_point
from qcomp.analysis.propagation.incremental import Domains, OutOfWorkError
from qcomp.presolve.rules import presolve
from qcomp.program.flat import flatten
from tests.support.promises import load_program


@pytest.mark.parametrize("seed", range(5))
def test_first_fit_packs_as_first_fit_decreasing_does(seed):
    draw = random.Random(seed)
    weights, loads = [draw.randint(20, 100) for _ in range(40)], []
    for weight in sorted(weights, reverse=True):
        at = next((at for at, load in enumerate(loads) if load + weight <= 151), len(loads))
        loads[at : at + 1] = [sum(loads[at : at + 1]) + weight]
    flat = flatten(load_program("bin_packing", {"weight": weights, "capacity": 151}))
    assert flat.objective.at(first_fit(flat, flat.objective)).item(0) == len(loads)


def test_first_fit_sees_a_ban_that_is_worded_with_products():
    cycle = [(k, (k + 1) % 7) for k in range(7)]
    flat = flatten(load_program("graph_colouring", cycle))
    assert flat.objective.at(first_fit(flat, flat.objective)).item(0) == 3


@pytest.mark.parametrize("seed", range(5))
def test_a_greedy_cover_is_no_dearer_than_the_plain_rule_makes_it(seed):
    draw = random.Random(seed)
    sets = [{k, *draw.sample(range(30), 4)} for k in range(30)]
    costs, left, total = [draw.uniform(1, 9) for _ in sets], set(range(30)), 0
    while left:
        best = max(range(30), key=lambda k: len(sets[k] & left) / costs[k])
        left, total = left - sets[best], total + costs[best]
    data = {"contents": [sorted(each) for each in sets], "cost": costs}
    flat = flatten(load_program("set_cover", data))
    point = greedy_cover(flat)
    assert set().union(*(sets[k] for k in np.flatnonzero(point))) == set(range(30))
    assert point @ costs <= total + 1e-9


def test_after_a_descent_no_flip_gains():
    edges = np.array([(u, v) for u in range(20) for v in range(u) if (u * v + u) % 3])
    flat = flatten(load_program("max_cut", edges))
    point = descended(flat, np.zeros(len(flat.variables), np.int64))
    flips = point ^ np.eye(len(point), dtype=np.int64)
    assert min(flat.objective.at(each).item(0) for each in flips) >= flat.objective.at(point).item(
        0
    )


def test_rows_that_narrow_each_other_by_single_units_end_a_dive():
    text = "var x, y: int in 0..10^12 minimize -x require x < y require y < x\n"
    flat = flatten(load_program(text, None))
    with pytest.raises(OutOfWorkError):
        Domains(flat, most_work=1000).propagate([0, 1])
    assert greedy_point(flat) is None


@pytest.mark.parametrize("seed", range(4))
def test_a_walk_finds_the_best_way_to_share_out_a_few_loads(seed):
    random = np.random.default_rng(seed)
    time, cost = random.integers(2, 20, (2, 7, 3))
    text = """given time[0..6, 0..2], cost[0..6, 0..2]: int  var at[0..6]: one of 0..2
    minimize max(sum(time[j, m] * (at[j] == m) for j in 0..6) for m in 0..2)
    require sum(cost[j, at[j]] for j in 0..6) <= 75
    require at[0] != 1
    """
    program = load_program(text, {"time": time, "cost": cost})
    flat = presolve(flatten(program), program, 1, may_walk=False)
    plans = np.eye(3, dtype=int)[list(itertools.product(range(3), repeat=7))]
    plans = plans[((plans * cost).sum(axis=(1, 2)) <= 75) & (plans[:, 0, 1] == 0)]
    point = walked_point(flat, program, None, -np.inf)
    assert flat.is_feasible(point)
    assert flat.objective.at(point).item(0) == (plans * time).sum(axis=1).max(axis=1).min()
    assert walked_point(flat, program, point, -np.inf) is None
