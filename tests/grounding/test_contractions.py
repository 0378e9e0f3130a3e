"""Objectives that are planned as contractions, against the interpreter and against plain terms."""

import math
import os
import pickle
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import qcomp
from benchmarks.everyday import WORKLOADS
from qcomp.columns import estimates
from qcomp.columns.tensors import dense
from qcomp.columns.tensors.unexpanded import Unexpanded
from qcomp.grounding.planning import planner
from qcomp.model.model import compiled_of
from tests.support.promises import load_program
from tests.support.quadratics import random_quadratic

PROGRAMS = int(os.environ.get("QCOMP_PROGRAMS", "80"))
pytestmark = pytest.mark.filterwarnings("ignore:64-bit floats round", "ignore:.*never read")


def objective_of(text, data, planned, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(planner, "_FEWEST_ENTRIES", 0 if planned else 10**9)
        patch.setattr(estimates, "FEWEST_ESTIMATED", 1 if planned else 10**9)
        patch.setattr(dense, "_FEWEST_CELLS", 1)
        patch.setattr(dense, "_CELLS_IN_A_STRIP", 20)
        objective = load_program(text, data).objective
        assert objective.degree >= 1  # expands it while these settings hold
        return objective


def assert_same(ours, plain, variables):
    """The evaluator adds data to a choice option by option, and the planner once. So one option of
    each choice is written as 1 less the others, which leaves a single normal form."""
    exact = ours.coefficients.fractions()
    assert all(exact)
    assert (terms := ours.factors.T.tolist()) == sorted(map(list, set(map(tuple, terms))))
    if ours.coefficients.is_estimated:
        relative, absolute = ours.coefficients.error
        for estimate, value in zip(ours.coefficients.floats().tolist(), exact):
            assert abs(Fraction(estimate) - value) <= relative * abs(estimate) + absolute
            assert estimate * value > 0
    assert _on_valid_choices(ours, variables) == _on_valid_choices(plain, variables)


def _on_valid_choices(objective, variables):
    def form(variable):
        if variable < 0 or variables.choice[variable] != variable:
            return [(variable, 1)]
        others = np.flatnonzero(variables.choice == variable)[1:].tolist()
        return [(-1, 1), *((other, -1) for other in others)]

    total = Counter({(): objective.constant.item(0)})
    for term, value in zip(objective.factors.T.tolist(), objective.coefficients.fractions()):
        for picks in product(*map(form, term)):
            factors = tuple(sorted(variable for variable, _ in picks if variable >= 0))
            total[factors] += value * math.prod(sign for _, sign in picks)
    return {factors: value for factors, value in total.items() if value}


def test_random_quadratics_expand_to_the_terms_of_the_evaluator(monkeypatch):
    planned = 0
    for seed in range(PROGRAMS):
        text, data = random_quadratic(random.Random(seed))
        try:
            plain = objective_of(text, data, False, monkeypatch)
        except qcomp.QcompError as error:
            with pytest.raises(type(error)) as caught:
                objective_of(text, data, True, monkeypatch)
            assert str(caught.value) == str(error)
            continue
        try:
            ours = objective_of(text, data, True, monkeypatch)
            variables = load_program(text, data).variables
            assert_same(pickle.loads(pickle.dumps(ours)), plain, variables)
            point = _random_point(variables, seed)
            assert ours.at(point).item(0) == plain.at(point).item(0)
        except Exception as error:
            error.add_note(f"seed {seed}\n{text}")
            raise
        planned += isinstance(ours, Unexpanded)
    assert planned > PROGRAMS / 2


def _random_point(variables, seed):
    random = np.random.default_rng(seed)
    point = random.integers(0, variables.span + 1) * (variables.choice < 0)
    for first in np.unique(variables.choice[variables.choice >= 0]):
        point[random.choice(np.flatnonzero(variables.choice == first))] = 1
    return point


@pytest.mark.parametrize("name", [each for each in WORKLOADS if each != "independent_set"])
def test_every_wording_is_planned_and_gives_the_same_terms(name, monkeypatch):
    work = WORKLOADS[name](1 / 5000)
    for text in work.wordings.values():
        ours = objective_of(text, work.data, True, monkeypatch)
        assert isinstance(ours, Unexpanded)
        assert not len(ours.terms.coefficients)
        plain = objective_of(text, work.data, False, monkeypatch)
        assert_same(ours, plain, load_program(text, work.data).variables)


@pytest.mark.parametrize(
    "objective",
    [
        "sum(x[i] * sum(d[j] for j in 0..c[i]) for i in 0..2)",
        "sum(x[i] * (6 / (c[i] + 1)) for i in 0..2)",
        "sum(x[i] * 2^c[i] + abs(c[i] - 1) for i in 0..2)",
        "sum((i < 2) * sparse[i] * x[i] for i in 0..2)",
        "sum(sum(sparse[c[k]] for k in {i}) for i in 0..2)",
        "sum(x[i] * x[i + 1] / d[j] for i in 0..2, j in 0..2 if i < j and d[j] != 0)",
    ],
)
def test_what_the_planner_leaves_to_the_evaluator(objective, monkeypatch):
    text = (
        "given d[0..2], sparse[0..2]: real\nvar x[0..2]: binary\nvar c[0..2]: one of 0..2\n"
        f"minimize {objective}\nrequire for i in 0..2: c[i] != 2"
    )
    data = {"d": [3, 0, 5], "sparse": {0: 4, 1: 7}}

    def outcome():
        try:
            return qcomp.compile_problem(text, data).to_dict()
        except qcomp.QcompError as error:
            return str(error)

    plain = outcome()
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", 0)
    assert outcome() == plain


@pytest.mark.parametrize("encoding", ["log", "unary", "one_hot", "domain_wall"])
@pytest.mark.parametrize("highest", ["3", "1 + i % 4"])
def test_integers_are_encoded_within_the_contractions(encoding, highest, monkeypatch):
    text = (
        f"given A[0..19, 0..19]: int\nvar x[i in 0..19]: int in -1..{highest}\nvar b: binary\n"
        "minimize sum(A[i, j] * (x[i] + b) * x[j] for i in 0..19, j in 0..19) + max(x[0], b)"
    )
    data = {"A": np.random.default_rng(1).integers(-9, 9, (20, 20))}
    ours = qcomp.compile_problem(text, data, encoding={"x": encoding})
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", 10**9)
    plain = qcomp.compile_problem(text, data, encoding={"x": encoding})
    assert (ours.to_dict(), ours.offset) == (plain.to_dict(), plain.offset)


def test_two_thousand_numbers_are_partitioned_without_writing_out_their_square():
    value = np.random.default_rng(2).integers(1, 1000, 2000)
    model = qcomp.compile_problem("number_partition", {"value": value})
    objective = compiled_of(model).program.objective
    assert isinstance(objective, Unexpanded)
    assert "factors" not in vars(objective)
    expected = np.triu(8 * np.outer(value, value), 1) + np.diag(4 * value * (value - value.sum()))
    assert np.array_equal(model.matrix.toarray(), expected)
    assert (model.offset, model.exact) == (value.sum() ** 2, True)


def test_least_squares_decodes_to_its_exact_value(tmp_path):
    work, bits = WORKLOADS["least_squares"](1 / 1000), np.arange(47) % 2
    model = qcomp.compile_problem(work.wordings["squares"], work.data)
    expected = sum(
        (sum(Fraction(repr(each)) for each in row[1::2]) - Fraction(repr(target))) ** 2
        for row, target in zip(work.data["A"].tolist(), work.data["b"].tolist())
    )
    assert model.decode(bits).objective == float(expected)
    qcomp.write_qubo(model, tmp_path / "fit.qpm")
    assert qcomp.read_qubo(tmp_path / "fit.qpm").decode(bits).objective == float(expected)
    assert np.allclose(model.matrix.toarray(), work.by_hand().toarray(), rtol=1e-12, atol=1e-12)


def test_weighted_least_squares():
    random = np.random.default_rng(3)
    a, (b, w) = random.integers(-5, 6, (9, 40)), random.integers(1, 9, (2, 9))
    text = (
        "given A[0..8, 0..39], b[0..8], w[0..8]: int\nvar x[0..39]: binary\nminimize "
        "sum(w[i] * (sum(A[i, j] * x[j] for j in 0..39) - b[i])^2 for i in 0..8)"
    )
    model = qcomp.compile_problem(text, {"A": a, "b": b, "w": w})
    for bits in random.integers(0, 2, (5, 40)):
        assert model.energy(bits) == model.decode(bits).objective == w @ (a @ bits - b) ** 2


def test_a_model_does_not_follow_the_array_that_it_was_compiled_from():
    value = np.arange(1, 201)
    model = qcomp.compile_problem("number_partition", {"value": value})
    value[:] = 0
    assert model.decode(np.ones(200, int)).objective == 20100**2


@pytest.mark.parametrize("planned", [True, False])
def test_too_many_terms_are_refused_at_their_place(planned, monkeypatch):
    monkeypatch.setattr(planner, "_FEWEST_ENTRIES", 0 if planned else 10**9)
    with pytest.raises(qcomp.LimitError, match=r"(?s)terms.*minimize sum"):
        qcomp.compile_problem("number_partition", {"value": range(300)}, limits={"terms": 10_000})
