"""The search on random programs, against the oracle. QCOMP_SEARCHES sets how many."""

import itertools
import os
import random
from contextlib import suppress

import numpy as np
import pytest

import qcomp
from qcomp.model.judging import solution_at
from qcomp.model.model import compiled_of
from qcomp.solving.search.landscape import Evaluation, Landscape
from qcomp.solving.search.neighbourhoods import Moves, Origin, kinds_for
from qcomp.solving.search.round_qubo import RoundQubo
from tests.support.oracle import Oracle
from tests.support.random_programs import random_program
from tests.support.structured_programs import KINDS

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
    result = qcomp.solve(model, "search", seed=seed, max_bits=12, max_calls=150 if values else 10)
    if not values:
        assert result.best is None
        return
    assert oracle.sign * result.best.objective == pytest.approx(min(values))
    assert oracle.sign * result.bound <= min(values) + 1e-9


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_the_restated_rows_hold_just_where_the_constraints_do(seed):
    draw = random.Random(seed)
    compiled = None
    while compiled is None:
        text = draw.choice([with_written_slack, with_alternatives])(draw)
        with suppress(qcomp.InfeasibleError):
            compiled = compiled_of(qcomp.compile_problem(text))
    program, oracle = compiled.program, Oracle(text, None)
    landscape = Landscape.of(program, compiled.layout.flat.base, program.variables.span)
    units, found = landscape.units, set()
    for ranks in itertools.product(*map(range, units.sizes)):
        place = Evaluation.at(units.point_at(np.array(ranks)), landscape)
        if not place.misses.any():
            point = place.point[:-1].astype(np.int64)
            landscape.dependents.fill(point)
            solution = solution_at(program, program.complete(point[:, None])[:, 0])
            assert solution.feasible
            found.add(repr(solution.values))
    feasible = sum(not broken for _, broken, _ in map(oracle.judge, oracle.points()))
    assert len(found) == feasible


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rounds_qubo_is_exact_for_any_two_moves(seed):
    text, data, _ = drawn(seed)
    try:
        compiled = compiled_of(qcomp.compile_problem(text, data))
    except qcomp.InfeasibleError:
        return
    program, flat, draw = compiled.program, compiled.layout.flat, np.random.default_rng(seed)
    landscape = Landscape.of(program, flat.base, program.variables.span)
    units, weights = landscape.units, draw.uniform(1, 9, len(landscape.rows))
    if not (units.sizes > 1).any():
        return
    ranks = draw.integers(units.sizes)
    place = Evaluation.at(units.point_at(ranks), landscape)
    for kind, _ in kinds_for(units):
        free = draw.permutation(np.flatnonzero(units.sizes > 1))
        at = Origin(units, ranks, place.gradient, free)
        moves = Moves.of(kind(at, 8, draw), at, 8)
        if not moves.count:
            continue
        qubo = RoundQubo(landscape, place, moves, weights, None)
        for pair in itertools.combinations_with_replacement(range(moves.count), 2):
            if moves.clash[pair]:
                continue
            bits, point = np.isin(np.arange(moves.count), pair) * 1.0, place.point.copy()
            np.add.at(point, moves.changes.owner, moves.changes.value * bits[moves.changes.late])
            there = Evaluation.at(point, landscape)
            cost = pytest.approx(there.objective - place.objective, abs=1e-6)
            penalty = pytest.approx((there.misses - place.misses) @ weights, abs=1e-6)
            assert (bits @ qubo.costs @ bits, bits @ qubo.penalties @ bits) == (cost, penalty)
            _, misses, change = qubo.judge(bits[:, None])
            assert (change[0], misses[0].tolist()) == (cost, there.misses.tolist())
