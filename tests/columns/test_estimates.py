"""Columns of estimates against Python's fractions, and the bound that is stated for floats."""

import pickle
import random
import re
from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import qcomp
from qcomp.columns import estimates
from qcomp.columns.numbers import Numbers
from qcomp.columns.tensors.matrices import matrix_product
from qcomp.model.model import model_facts

SIZE = 12


def decimals(values):
    return [Fraction(repr(each)) for each in np.ravel(values).tolist()]


def random_column(source):
    """With near ties, sums that cancel exactly, zeros, and sizes at the ends of the range."""
    pool = [0.1 + 0.2, 0.3, -0.3, 0.1, 0.2, -0.1, -0.2, 0.0, 1 / 3, -1 / 3, source.gauss(0, 1)]
    pool += source.choice([[], [], [1e17, -1e17], [1e-170, -3e-170], [5e-324], [1e140]])
    values = np.array([source.choice(pool) for _ in range(SIZE)])
    return source.choice([estimates.numbers_from] * 3 + [Numbers.of_array])(values), decimals(
        values
    )


def random_step(source, left, right):
    (a, x), (b, y) = left, right
    rows = np.array([source.randrange(SIZE) for _ in range(SIZE)])
    starts, keep = np.r_[0, np.sort(rows[1:]), SIZE], rows % 2 == 0
    runs = [x[first:last] for first, last in pairwise(starts)]
    return source.choice(
        [
            lambda: (a + b, [p + q for p, q in zip(x, y)]),
            lambda: (a - b, [p - q for p, q in zip(x, y)]),
            lambda: (a * b, [p * q for p, q in zip(x, y)]),
            lambda: (abs(a), [abs(p) for p in x]),
            lambda: (a.positive_part(), [max(p, 0) for p in x]),
            lambda: (a.where(keep, b), [p if k else q for k, p, q in zip(keep, x, y)]),
            lambda: (Numbers.concat([a, b]).take(2 * rows), [(x + y)[2 * r] for r in rows]),
            lambda: (a.sum_by(starts), [sum(run) for run in runs]),
            lambda: (a.max_by(starts), [max(run, default=0) for run in runs]),
            lambda: (a.min_by(starts), [min(run, default=0) for run in runs]),
            lambda: (
                a.sum_into(rows - 1, SIZE),
                [sum(p for r, p in zip(rows, x) if (r - 1) % SIZE == k) for k in range(SIZE)],
            ),
            lambda: (
                matrix_product(a, b, (3, 2, 2, 2)),
                list(
                    np.ravel(
                        np.reshape(np.array(x), (3, 2, 2)) @ np.reshape(np.array(y), (3, 2, 2))
                    )
                ),
            ),
        ]
    )()


def test_estimates_keep_their_signs_their_errors_and_their_exact_values(monkeypatch):
    monkeypatch.setattr(estimates, "FEWEST_ESTIMATED", 1)
    estimated = 0
    for seed in range(300):
        source = random.Random(seed)
        columns = [random_column(source) for _ in range(3)]
        for _ in range(4):
            columns.append(random_step(source, source.choice(columns), source.choice(columns)))
            column, values = columns[-1]
            assert column.sign().tolist() == [(each > 0) - (each < 0) for each in values]
            assert column.is_whole().tolist() == [each == int(each) for each in values]
            assert column.item(seed % SIZE) == values[seed % SIZE]
            assert pickle.loads(pickle.dumps(column)).fractions() == values
            if column.is_estimated:
                estimated += 1
                relative, absolute = map(Fraction, column.error)
                for estimate, value in zip(map(Fraction, column.floats().tolist()), values):
                    assert abs(estimate - value) <= relative * abs(estimate) + absolute
    assert estimated > 400


def test_a_long_chain_of_steps_stays_shallow():
    values = np.random.default_rng(1).random(2000)
    column = estimates.numbers_from(values)
    for _ in range(40):
        column = column + column
    assert column.item(7) == decimals(values[7])[0] * 2**40


@pytest.mark.parametrize("digits", [3, 8, 30])
def test_products_of_matrices_of_long_whole_numbers(digits):
    source = random.Random(digits)
    left, right = (
        np.array([source.randint(-(10**digits), 10**digits) for _ in range(40)], object)
        for _ in range(2)
    )
    found = matrix_product(Numbers.of_fractions(left), Numbers.of_fractions(right), (1, 2, 20, 2))
    assert found.fractions() == list(np.ravel(left.reshape(2, 20) @ right.reshape(20, 2)))


def test_the_stated_bound_holds_where_rounding_hides_the_optimum():
    """The gains differ by less than the matrix can hold beside its penalty."""
    gain = 1 / 3 + np.arange(10) * 2.0**-53
    text = "given g[0..9]: real\nvar x[0..9]: binary\nmaximize sum(g[i] * x[i] for i in 0..9)\n"
    with pytest.warns(qcomp.QcompWarning, match="a ground state is feasible, and within") as caught:
        model = qcomp.compile_problem(text + "require exactly 5 of x", {"g": gain}, penalty=1e6)
    bound = Fraction(re.search(r"within (\S+) of", str(caught[0].message))[1])
    assert not model.exact
    assert bound < 1e-5
    entries, exact = model.to_dict(), decimals(gain)
    energies = {
        bits: sum(Fraction(v) for (a, b), v in entries.items() if bits[int(a[2])] * bits[int(b[2])])
        for bits in product((0, 1), repeat=10)
    }
    best = max(map(sum, combinations(exact, 5)))
    lowest = min(energies.values())
    ground = [bits for bits, energy in energies.items() if energy == lowest]
    losses = [best - sum(g for g, bit in zip(exact, bits) if bit) for bits in ground]
    assert {sum(bits) for bits in ground} == {5}
    assert 0 < max(losses) <= bound


@pytest.mark.filterwarnings("ignore:64-bit floats round")
def test_a_covariance_matrix_gets_a_bound():
    returns = np.random.default_rng(1).normal(0.001, 0.02, (250, 300))
    data = {"gain": returns.mean(axis=0), "covariance": np.cov(returns.T), "count": 10}
    exactness = dict(model_facts(qcomp.compile_problem("portfolio", data)))["exact"]
    assert float(re.search(r"is feasible, and within (\S+) of the optimum", exactness)[1]) < 1e-8


@pytest.mark.parametrize("penalty", [0.1, 1e17])
def test_no_bound_is_stated_where_feasibility_is_not_proved(penalty):
    text = "var a, b, c: binary\nmaximize a / 3 + b / 7 + 10^-18 * c\nrequire one: a + b + c == 1\n"
    with pytest.warns(qcomp.QcompWarning) as caught:
        qcomp.compile_problem(text + "require a + c == 1", penalty={"one": penalty})
    assert not any("is feasible" in str(each.message) for each in caught)
