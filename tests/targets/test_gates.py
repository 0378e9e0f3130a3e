"""`gates`: terms of any degree stay, so products and clauses take no helper."""

import itertools
import json
import math
import os
import random
from dataclasses import replace

import dimod
import numpy as np
import pytest

import qcomp
from qcomp.model.model import changed
from qcomp.verifying.certified import RejectedError, ground_states
from tests.support import integer_programs, structured_programs
from tests.support.energies import all_states
from tests.support.oracle import Oracle
from tests.support.random_programs import random_program

PROGRAMS = int(os.environ.get("QCOMP_PROGRAMS", "360")) // 18
KINDS = [*structured_programs.KINDS, *integer_programs.KINDS]
LABS = """given n: int
var s[1..n]: spin
minimize sum(sum(s[i] * s[i + k] for i in 1..n-k)^2 for k in 1..n-1)
"""


def energies(model):
    """Of every state, by dimod."""
    states = all_states(model.num_variables)
    if not model.num_variables:
        return states, np.array([model.offset])
    return states, model.to_polynomial().energies((states, model.labels))


@pytest.fixture(scope="module")
def labs():
    return qcomp.compile_problem(LABS, {"n": 7}, target="gates")


@pytest.mark.parametrize("level", [0, 1, 2])
def test_ground_states_agree_with_the_oracle(level):
    degrees = set()
    for number in range(PROGRAMS):
        source = random.Random(f"gates {level} {number}")
        text, data, options = random_program(source)
        if number % 2:
            text, data, options = source.choice(KINDS)(source) + "\n", None, {}
        oracle = Oracle(text, data)
        judged = (oracle.judge(point) for point in oracle.points())
        if not (values := [oracle.sign * float(value) for value, hard, _ in judged if not hard]):
            continue
        try:
            model = qcomp.compile_problem(
                text, data, optimize=level, target="gates", limits={"terms": 10**5}, **options
            )
        except qcomp.LimitError:
            continue
        try:
            ground_states(model, model._quadratic)
            if model.num_variables <= 12:
                states, found = energies(model)
                assert found.min() == pytest.approx(min(values), abs=1e-6)
                for state in states[found <= found.min() + 1e-7][:20]:
                    solution = model.decode(state)
                    assert solution.feasible
                    assert oracle.sign * solution.objective == pytest.approx(min(values))
                degrees.add(hasattr(model, "matrix"))
        except Exception as error:
            error.add_note(f"{text}\n{data}\n{options}")
            raise
    assert degrees == {True, False}


@pytest.mark.parametrize("level", [0, 1])
def test_low_autocorrelation_takes_a_qubit_for_each_spin(level):
    model = qcomp.compile_problem(LABS, {"n": 12}, optimize=level, target="gates")
    assert model.num_variables == 12 and model.exact
    assert energies(model)[1].min() == 10  # Mertens, 1996


@pytest.mark.parametrize("width", [3, 6])
@pytest.mark.parametrize("is_hard", [False, True])
def test_clauses_take_no_helper(width, is_hard):
    source = random.Random(width)
    clauses = [source.sample(range(8), width) for _ in range(20)]
    data = {
        "Variables": range(8),
        "Clauses": range(20),
        "positive": {at: each[: at % width] for at, each in enumerate(clauses)},
        "negative": {at: each[at % width :] for at, each in enumerate(clauses)},
        "hard": dict.fromkeys(range(20), is_hard),
    }
    model = qcomp.compile_problem("max_sat", data, target="gates")
    assert model.num_variables == 8
    for state, energy in zip(*energies(model)):
        false = [
            not (state[each[: at % width]].any() or not state[each[at % width :]].all())
            for at, each in enumerate(clauses)
        ]
        assert energy == sum(false)


def test_it_says_that_it_has_no_matrix(labs, tmp_path):
    for ask in (
        lambda: labs.matrix,
        labs.to_bqm,
        lambda: qcomp.write_qubo(labs, tmp_path / "a.qubo"),
    ):
        with pytest.raises(qcomp.SpecError, match="up to 4 bits, so it has no matrix"):
            ask()
    assert not (tmp_path / "a.qubo").exists()
    assert "terms of up to 4 bits" in qcomp.explain(labs)


@pytest.mark.parametrize("suffix", ["json", "pauli", "qpm"])
def test_files_hold_the_higher_terms(labs, suffix, tmp_path):
    qcomp.write_qubo(labs, tmp_path / f"labs.{suffix}")
    again = qcomp.read_qubo(tmp_path / f"labs.{suffix}")
    assert again.labels == labs.labels
    assert energies(again)[1].tolist() == energies(labs)[1].tolist()
    assert qcomp.verify(again).status == "proved"


def test_pauli_terms_give_the_autocorrelations(labs, tmp_path):
    qcomp.write_qubo(labs, tmp_path / "labs.pauli")
    document = json.loads((tmp_path / "labs.pauli").read_text())
    for z in itertools.product((1, -1), repeat=7):
        energy = sum(c * math.prod(z[q] for q in qubits) for _, qubits, c in document["terms"])
        expected = sum(sum(z[i] * z[i + k] for i in range(7 - k)) ** 2 for k in range(1, 7))
        assert energy + document["offset"] == expected


@pytest.mark.parametrize("solver", [None, "tabu", "exact", dimod.ExactPolySolver()])
def test_it_can_be_solved(labs, solver):
    result = qcomp.solve(labs, solver, seed=1)
    assert result.best.objective == result.best.energy == 3  # Barker's sequence
    assert result.sampleset.first.energy == 3


def test_the_checker_sees_a_wrong_higher_term(labs):
    values = labs._higher_terms.values.copy()
    values[0] += 8
    wrong = changed(labs, _higher_terms=replace(labs._higher_terms, values=values))
    with pytest.raises(RejectedError):
        ground_states(wrong, wrong._quadratic)


def test_choices_are_in_binary_unless_a_mixer_wants_them_one_hot():
    text = 'var c[1..3]: one of {"r", "g", "b"} require c[1] != c[2] and c[2] != c[3]\n'
    assert qcomp.compile_problem(text, target="gates").num_variables == 6
    model = qcomp.compile_problem(text, target="gates", encoding="one_hot")
    assert model.one_hot_groups == [tuple(f"c[{at}]={x}" for x in "rgb") for at in (1, 2, 3)]


def test_one_hot_groups_come_from_rows_too_and_never_overlap():
    text = "var a, b, c, d, e: binary require a + b == 1 require b + c == 1 require d + e <= 1\n"
    assert qcomp.compile_problem(text).one_hot_groups == [("a", "b")]


def test_probabilities():
    model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require a != b\n")
    for shares in (
        {"01": 0.5, "10": 0.125, "11": 0.375, "00": 0.0},
        np.array([0, 0.5, 0.125, 0.375]),
    ):
        result = model.decode_all(shares, order="qiskit")
        assert (result.feasible_fraction, result.best_fraction) == (0.625, 0.5)
        assert result.best.values == {"a": 1, "b": 0}
    with pytest.raises(qcomp.DataError, match="none is negative"):
        model.decode_all({"01": 1.1, "10": -0.1}, order="qiskit")
