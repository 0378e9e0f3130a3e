"""The search on random programs, against the oracle. QCOMP_SEARCHES sets how many."""

import itertools
import os
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import qcomp
from qcomp.builder.style import FOR_SEARCH
from qcomp.compiler import program_of
from qcomp.model.judging import solution_at
from qcomp.model.model import compiled_of
from qcomp.solving.search import walk as walks
from qcomp.solving.search.kernel import evaluation, qubo
from qcomp.solving.search.tuning import Shape
from tests.support.oracle import Oracle
from tests.support.random_programs import random_program
from tests.support.structured_programs import KINDS
from tests.support.walks import landscape_of, walk_on

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")

SEEDS = range(int(os.environ.get("QCOMP_SEARCHES", 36)))


def with_written_slack(draw):
    """Equalities that define an integer, or a few bits in binary."""
    terms = [" + ".join(f"{draw.randint(-3, 5)}*x[{k}]" for k in range(4)) for _ in range(3)]
    price, sign = draw.randint(-2, 2), draw.choice("+-")
    return (
        f"var x[0..3], a, b: binary\nvar n: int in {draw.randint(-3, 0)}..{draw.randint(2, 4)}\n"
        f"minimize {terms[0]} + {price}*a + {draw.choice([2, 2, 3]) * price}*b"
        f" + {draw.choice(['n', 'n*n', '-2*n*x[0]'])}\n"
        f"require {terms[1]} {sign} (a + 2*b) == {draw.randint(0, 3)}\n"
        f"require {terms[2]} + x[1]*x[2] {sign} n == {draw.randint(0, 3)}\n"
        f"require {draw.choice(['n + x[3] <= 2', 'x[0] + x[1] + x[2] == 1', 'true'])}\n"
    )


def with_alternatives(draw):
    def comparison():
        left, right = draw.sample("abc", 2)
        relation = draw.choice(["<=", ">=", "<", ">"])
        return f"{draw.randint(1, 2)}*{left} + {draw.randint(-3, 3)} {relation} {right}"

    joints = (draw.choice(["or", "implies"]) for _ in range(3))
    lines = [f"require {comparison()} {joint} {comparison()}\n" for joint in joints]
    aim = draw.choice(["max(a, b, c)", "a - 2*b + c", "abs(a - b) - c", "a % 3 - b // 2"])
    return f"var a, b, c: int in 0..5\nminimize {aim}\n" + "".join(lines)


def drawn(seed):
    draw = random.Random(seed)
    if seed % 2:
        return (
            draw.choice([with_written_slack, with_alternatives, draw.choice(KINDS)])(draw),
            None,
            {},
        )
    return random_program(draw)


@pytest.mark.parametrize("seed", SEEDS)
def test_answers_and_claims_agree_with_the_oracle(seed):
    text, data, options = drawn(seed)
    oracle = Oracle(text, data)
    judged = map(oracle.judge, oracle.points())
    values = [float(oracle.sign * value) for value, broken, _ in judged if not broken]
    try:
        model = qcomp.compile_problem(text, data, optimize=seed % 3, **options)
    except qcomp.InfeasibleError:
        assert not values
        return
    result = qcomp.solve(model, "search", seed=seed, max_bits=12)
    if not values:
        assert result.best is None
        return
    assert oracle.sign * result.best.objective == pytest.approx(min(values))
    assert oracle.sign * result.bound <= min(values) + 1e-9


@pytest.fixture
def by_moves(monkeypatch):
    """Even a tiny problem is searched, and not gone through."""
    monkeypatch.setattr(walks, "TUNING", replace(walks.TUNING, most_points_tried=1))


def program_drawn(seed, kinds=None):
    """The first from this seed on that is not plainly infeasible, and has something to move."""
    while True:
        draw, attempt, seed = random.Random(seed), seed, seed + 10_000
        text, data, _ = (draw.choice(kinds)(draw), None, None) if kinds else drawn(attempt)
        with suppress(qcomp.InfeasibleError):
            program = compiled_of(qcomp.compile_problem(text, data)).program
            if landscape_of(program).open_bits:
                return program, text, data


def judged(program, point):
    return solution_at(program, program.complete(point[:, None])[:, 0])


@pytest.mark.parametrize("seed", sorted({*SEEDS[::3], 60, 507}))  # those two have cycles
def test_the_restated_problem_has_only_solutions_and_an_optimum(seed):
    program, text, _ = program_drawn(seed, [with_written_slack, with_alternatives])
    oracle, walk, units, found = (
        Oracle(text, None),
        walk_on(program),
        landscape_of(program).units,
        [],
    )
    for ranks in np.ndindex(*units.sizes):
        walk.go_to(units.point_at(np.array(ranks)))
        if not walk.state.broken_count:
            solution = judged(program, walk.point)
            assert solution.feasible
            found.append(solution.objective)
    values = [value for value, broken, _ in map(oracle.judge, oracle.points()) if not broken]
    assert min(found, default=None) == min(values, default=None)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_walk_keeps_true_accounts(seed, by_moves):
    program = program_drawn(seed)[0]
    walk = walk_on(program, seed)
    for _ in range(12):
        walk.run(walk.clock + 3000, lambda: False)
        state = walk.state
        kept = state.objective, state.broken_count, list(state.sums[: state.rows])
        fresh = walk_on(program)
        fresh.go_to(walk.point)
        if not landscape_of(program).orders:  # those are not part of a point
            state = fresh.state
            assert kept == (
                pytest.approx(state.objective),
                state.broken_count,
                list(state.sums[: state.rows]),
            )
        if not walk.state.broken_count:
            assert judged(program, walk.point).feasible


def energy_of(state, moves):
    """Of making them all; or None if two of them clash."""
    state.trial += 1
    fits = all(qubo.make_move(state, move) for move in moves)
    energy = qubo.judge(state, np.inf) - sum(state.move_bonus[move] for move in moves)
    evaluation.undo(state, 0)
    return energy if fits else None


@pytest.mark.parametrize(
    "text",
    [
        "var x[0..9]: int in 0..4 minimize sum(w[i, j] * x[i] * x[j] for i in 0..9, j in 0..9)",
        "var x[0..9]: one of 0..9 minimize sum(w[i, j] * w[x[i], x[j]] for i in 0..9, j in 0..9)",
    ],
)
def test_a_rounds_qubo_is_exact_for_a_quadratic_objective(text):
    draw = np.random.default_rng(1)
    problem = qcomp.load_problem(
        f"given w[0..9, 0..9]: int\n{text}", {"w": draw.integers(-9, 9, (10, 10))}
    )
    walk, coupled = walk_on(program_of(problem, FOR_SEARCH), is_own=False), 0
    for _ in range(25):
        assert walk.run(np.inf, lambda: False)
        matrix = walk.qubo().toarray()
        for _ in range(10):
            moves = draw.permutation(len(matrix))[: draw.integers(1, 5)]
            if (energy := energy_of(walk.state, moves.tolist())) is not None:
                assert matrix[np.ix_(moves, moves)].sum() == pytest.approx(energy)
                coupled += np.triu(matrix, 1)[np.ix_(moves, moves)].any()
        walk.take([draw.permutation(len(matrix))[:1]])
    assert coupled > 30


def test_a_rounds_qubo_never_flatters_a_pair_that_shares_rows(monkeypatch):
    monkeypatch.setattr(walks, "TUNING", replace(walks.TUNING, shapes=(Shape(10, 1 / 2, 2),)))
    draw = np.random.default_rng(2)
    data = {
        "value": draw.integers(1, 9, 20),
        "weight": draw.integers(1, 9, (3, 20)),
        "capacity": [30] * 3,
    }
    walk = walk_on(program_of(qcomp.load_problem("multi_knapsack", data), FOR_SEARCH), is_own=False)
    exact = 0
    for _ in range(15):
        assert walk.run(np.inf, lambda: False)
        matrix = walk.qubo().toarray()
        for pair in itertools.combinations(range(len(matrix)), 2):
            if (energy := energy_of(walk.state, pair)) is not None:
                assert matrix[np.ix_(pair, pair)].sum() >= energy - 1e-9
                exact += matrix[pair] != 0 and matrix[np.ix_(pair, pair)].sum() < energy + 1e-9
        walk.take([matrix.diagonal().argmin(keepdims=True)])
    assert exact > 30
