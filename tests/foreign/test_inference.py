"""Steps, bounds and fractions that a foreign model leaves unsaid, against independent optima."""

import json
import os
import re
import shlex
from fractions import Fraction
from itertools import product
from random import Random

import dimod
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import qcomp
from qcomp.foreign.rounded import guesses
from tests.support.energies import lowest_energies

MODELS = int(os.environ.get("QCOMP_MODELS", "40"))


def best(spec, **options):
    return qcomp.solve(qcomp.compile_problem(spec, **options), "exact").best


def lp(objective, rows, rest=""):
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def random_mixed_model(random):
    """Three integers, then four continuous variables in rows of one of several shapes."""
    shape = random.choice(["differences", "pairs", "flow", "scaled", "any"])
    matrix = np.array([[random.randint(-3, 3) for _ in range(3)] + [0] * 4 for _ in range(4)])
    for at in range(4):
        first, second = random.sample(range(4), 2)
        if shape == "flow":
            matrix[[first, second], 3 + at] = 1, random.choice([-1, -1, 1])
        elif shape == "any":
            matrix[at, 3:] = [random.randint(-2, 2) for _ in range(4)]
        else:
            signs = 1, -1 if shape == "differences" else random.choice([-1, 1])
            matrix[at, [3 + first, 3 + second]] = np.multiply(signs, random.randint(1, 2))
    if shape == "scaled":
        matrix[:, 3:] *= random.choices([1, 2, 3], k=4)
    point = [random.randint(0, 2) for _ in range(7)]
    lower = matrix @ point - random.choices([0, 0.5, 1, np.inf], k=4)
    upper = matrix @ point + random.choices([0, 0, 1, np.inf], k=4)
    low, high = (random.choices(ends, k=7) for ends in ([0, 0, 0, -np.inf], [3, 4, np.inf]))
    return [random.randint(-2, 4) for _ in range(7)], matrix, lower, upper, low, high


def as_lp(costs, matrix, lower, upper, low, high):
    def total(values):
        return " ".join(f"{value:+} x{at}" for at, value in enumerate(values))

    rows = [f"{a} <= {total(row)} <= {b}" for a, row, b in zip(lower, matrix, upper)]
    bounds = "".join(f" {a} <= x{at} <= {b}\n" for at, (a, b) in enumerate(zip(low, high)))
    return lp(total(costs), "\n ".join(rows), f"Bounds\n{bounds}General\n x0 x1 x2")


@pytest.mark.filterwarnings("ignore:64-bit floats")
def test_inferred_steps_and_bounds_keep_the_optimum_that_highs_finds():
    accepted = solvable = 0
    for seed in range(MODELS):
        costs, matrix, lower, upper, low, high = parts = random_mixed_model(Random(seed))
        expected = milp(
            costs,
            constraints=LinearConstraint(matrix, lower, upper),
            integrality=[1] * 3 + [0] * 4,
            bounds=Bounds(low, high),
            options={"mip_rel_gap": 0, "node_limit": 1000, "presolve": False},
        )
        solvable += expected.success
        try:
            answer = best(as_lp(*parts))
        except qcomp.InfeasibleError:
            assert not expected.success, seed
        except qcomp.SpecError as error:
            assert re.search("is continuous|no (upper|lower) bound", error.message), seed
        else:
            assert expected.status not in (2, 3), seed  # infeasible, or unbounded
            assert expected.fun is None or answer.objective <= expected.fun + 1e-5, seed
            point = np.array([answer[f"x{at}"] for at in range(7)])
            assert answer.objective == pytest.approx(point @ costs), seed
            assert (lower - 1e-9 <= matrix @ point).all() and (matrix @ point <= upper + 1e-9).all()
            assert (low <= point).all() and (point <= high).all(), seed
            accepted += 1
    assert accepted >= 0.6 * solvable > 0


JOB_SHOP = lp(
    "span",
    "a2 - a1 >= 3\n b2 - b1 >= 2\n span - a2 >= 2\n span - b2 >= 4\n"
    " b1 - a1 - 100 p >= -97\n a1 - b1 + 100 p >= 2\n"
    " b2 - a2 - 100 q >= -98\n a2 - b2 + 100 q >= 4",
    "Binary\n p q",
)


@pytest.mark.parametrize(
    ("text", "optimum", "said"),
    [
        (JOB_SHOP, 8, "from a solution with the objective 8"),
        (lp("a + b + c", "a + b >= 1\n b + c >= 1\n a + c >= 1"), 1.5, "in steps of 0.5"),
        (lp("t", "3 t - 2 n >= 0", "Bounds\n 1 <= n <= 4\nGeneral\n n"), 2 / 3, "steps of 2/3"),
        (lp("- x", "x - y <= 1\n 2 y - x <= 3", "General\n x y"), -5, "x in 0..5 and y in 0..4"),
        (lp("- 7 x + [ 2 x^2 ]/2", "", "Bounds\n x free\nGeneral\n x"), -12, "x in 3..4"),
        (lp("- x - y", "[ x^2 + 3 x*y + y^2 ] <= 17", "General\n x y"), -4, "x in 0..4"),
        (lp("- x", "[ x*y ] <= 12", "Bounds\n y >= 2\n x >= 1\nGeneral\n x y"), -6, "y in 2..12"),
        (lp("- x", "b = 0 -> x <= 2\n b = 1 -> x <= 8", "Binary\n b"), -8, "x in 0..8"),
        (lp("z", "z - 1.41421356237 x + 3.14159265359 y = 0", "Bounds\n z free\nBinary\n x y"),
         -3.14159265359, "z: defined by an equality"),
    ],
)  # fmt: skip
def test_the_summary_says_what_was_inferred(text, optimum, said, file, command):
    run = command("solve", file("m.lp", text), "--solver", "exact", "--json")
    assert json.loads(run.out)["objective"] == pytest.approx(optimum, abs=1e-12)
    assert said in run.err
    assert said in command("compile", "m.lp").err


CURVED = lp("- 3 x[1] + [ 4 x[1]^2 ]/2 + cost", "cost - 0.3 x[1] = 0", "Bounds\n x[1] <= 2")


def test_the_advice_on_a_step_works(file, command):
    refused = command("solve", file("m.lp", CURVED))
    advice = re.findall(r"--step [^\s,]+", refused.err)
    assert refused.status == 2 and len(advice) == 2
    for words in advice:
        run = command("solve", "m.lp", "--solver", "exact", "--json", *shlex.split(words))
        assert json.loads(run.out)["values"] == {"x[1]": 0.5, "cost": 0.15}
    assert "x[1] = 0.666666" in command("solve", "m.lp", "--solver", "exact", "--step", "1/3").out


@pytest.mark.parametrize(
    ("spec", "options", "message"),
    [
        (CURVED, {"step": {"x[2]": 1}}, r"did you mean `x\[1\]`"),
        (CURVED, {"step": 0}, "positive"),
        (CURVED, {"tolerance": -1}, "tolerance"),
        ("var x: binary\n", {"step": 1}, "another tool"),
    ],
)
def test_a_bad_step_or_tolerance(spec, options, message):
    with pytest.raises(qcomp.SpecError, match=message):
        qcomp.compile_problem(spec, **options)


def cqm_of(objective, *rows):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(objective)
    for row in rows:
        cqm.add_constraint(row)
    return cqm


def dimods_optimum(cqm):
    return dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first.energy


def noisy_models():
    x, y, z = dimod.Binaries("xyz")
    a, b, c = (dimod.Integer(name, upper_bound=8) for name in "abc")
    yield cqm_of(x + y + z, (x + y + z) / 3 >= 1), 3
    yield cqm_of(-a, 0.7 * a <= 0.7 * 3), -3
    rates = 12 * (0.1 / 3) * a + 20 * (0.2 / 7) * b + 7 * (0.05 / 9) * c
    yield cqm_of(12 * a + 20 * b + 7 * c, rates >= 3.1), 96
    fixed = cqm_of(x + y - z, 0.1 * x + 0.2 * y <= 0.3)
    fixed.fix_variables({"x": 1, "y": 1})
    yield fixed, 1
    yield cqm_of(a + x, a - x >= 0.1 + 0.2 - 0.3), 0
    yield cqm_of(x + y, float(np.float32(0.1)) * x + float(np.float32(0.2)) * y == 0.3), 2


@pytest.mark.parametrize(("cqm", "optimum"), list(noisy_models()))
def test_float_noise_in_a_cqm_is_judged_as_dimod_judges_it(cqm, optimum):
    assert best(cqm).objective == optimum == dimods_optimum(cqm)
    assert best(cqm, optimize=2).objective == optimum


@pytest.mark.parametrize(
    ("row", "optimum"),
    [
        ("0.666666666667 n <= 2", -3),
        ("n <= 2.9999999999999996", -3),
        ("n <= 2.9999999", -2),
        # As a third this would allow 300,000; a solver finds that 0.0001 too much.
        ("0.666666667 n <= 200000", -299_999),
    ],
)
def test_a_fraction_is_recovered_only_where_a_solver_would_agree(row, optimum):
    model = qcomp.compile_problem(lp("- n", row, "General\n n"), optimize=1)
    assert qcomp.solve(model, "exact").best.objective == optimum


@pytest.mark.parametrize("sense", ["<=", ">=", "=="])
@pytest.mark.parametrize("seed", range(3))
def test_a_short_row_of_long_floats_keeps_its_points(seed, sense):
    random, bits = Random(seed), list(dimod.Binaries(range(6)))
    weights = [random.uniform(-1, 3) for _ in bits]
    cqm = cqm_of(sum(random.randint(-9, 9) * bit for bit in bits))
    cqm.add_constraint(
        sum(w * bit for w, bit in zip(weights, bits)), sense, sum(weights[::2]), "row"
    )
    with pytest.warns(qcomp.QcompWarning, match="row .*tolerance.* same points"):
        model = qcomp.compile_problem(cqm)
    for point in product((0, 1), repeat=6):
        values = dict(enumerate(point))
        assert model.decode(model.encode(values)).feasible == cqm.check_feasible(values)
    assert model.exact and lowest_energies(model, 0)[1].min() == pytest.approx(dimods_optimum(cqm))
    with pytest.raises(qcomp.LimitError, match=r"row: .*no usable scale"):
        qcomp.compile_problem(cqm, tolerance=0)


@pytest.mark.filterwarnings("ignore:64-bit floats")
@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
def test_a_long_row_moves_no_further_than_the_tolerance_and_loses_no_point(tolerance):
    random, bits = np.random.default_rng(1), list(dimod.Binaries(range(30)))
    weights, points = random.uniform(0, 10, 30), random.integers(0, 2, (300, 30))
    limit = np.sort(points @ weights)[150]
    cqm = cqm_of(-sum(bits), sum(w * bit for w, bit in zip(weights, bits)) <= limit)
    with pytest.warns(qcomp.QcompWarning, match="may miss") as caught:
        model = qcomp.compile_problem(cqm, tolerance=tolerance)
    stated = float(str(caught[0].message).split()[-1])
    assert stated <= 1.05 * tolerance * weights.max()
    for point in points:
        miss = point @ weights - limit
        if not 1e-12 < miss <= 1.05 * stated:
            assert model.decode(model.encode(dict(enumerate(point)))).feasible == (miss <= 1e-12)


def test_whole_numbers_are_never_moved():
    with pytest.raises(qcomp.LimitError, match=r"2\^50"):
        qcomp.compile_problem(lp("x", f"{2**52 + 1} x + {2**52} y >= 1e15", "Binary\n x y"))


def test_a_bound_from_a_convex_row_holds_every_point():
    for seed in range(MODELS):
        random = Random(seed)
        p, q = random.randint(2, 5), random.randint(2, 5)
        cross, tilt, pull, room = (random.randint(*each) for each in [(-3, 3)] * 3 + [(0, 60)])
        row = f"{pull} x + [ {p} x^2 + {q} y^2 + {cross} x*y + {tilt} y*n ] <= {room}"
        text = lp("x", row, "Bounds\n x free\n y free\n -2 <= n <= 5\nGeneral\n x y n")
        model = qcomp.compile_problem(text, encoding="sparse")
        x, y, n = np.meshgrid(range(-40, 41), range(-40, 41), range(-2, 6))
        inside = pull * x + p * x * x + q * y * y + cross * x * y + tilt * y * n <= room
        points = np.array([x[inside], y[inside], n[inside]])
        for at in (*points[:2].argmin(axis=1), *points[:2].argmax(axis=1)):
            assert model.decode(model.encode(dict(zip("xyn", points[:, at])))).feasible, seed


def test_a_guess_at_a_fraction_never_makes_a_model_infeasible():
    assert best(lp("n", "123.333 n <= 369.999", "Bounds\n n >= 3\nGeneral\n n")).objective == 3


@pytest.mark.parametrize("digits", [12, 15, 17])
def test_every_simple_fraction_is_found_again(digits):
    fractions = sorted({Fraction(p, q) for q in range(1, 60) for p in range(-200, 200, 7)})
    found = guesses(np.array([float(f"{float(f):.{digits}g}") for f in fractions]), None, False)
    assert found.numbers(found.is_found).fractions() == fractions
