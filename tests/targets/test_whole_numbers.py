"""`int:N`: every entry fits, the rows are never rounded, and a stated bound is kept."""

import json
import os
import random
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import qcomp
from qcomp.certificates.energy.records import Matrix
from qcomp.certificates.energy.whole_numbers import without_extra_bits
from qcomp.certificates.problem import RejectedError
from qcomp.language.catalogue import example_data, problem_names
from qcomp.lowering.whole_numbers import shared_out
from qcomp.qubo_files.table import FORMATS
from tests.support import integer_programs, structured_programs
from tests.support.energies import (
    TooLargeToCheck,
    all_states,
    leading_bits,
    lowest_energies,
    padded,
)
from tests.support.oracle import Oracle
from tests.support.promises import certificate_faults
from tests.support.random_programs import random_program

PROGRAMS = int(os.environ.get("QCOMP_PROGRAMS", "360")) // 24
KINDS = [*structured_programs.KINDS, *integer_programs.KINDS]
KNAPSACK = {"value": [907, 411, 353, 499, 120], "weight": [51, 23, 19, 30, 7], "capacity": 75}
pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


def assert_fits(model, coupler_bits, diagonal_bits):
    assert not (model.matrix.data % 1).any()
    assert np.abs(sparse.triu(model.matrix, 1).data).max(initial=0) < 2 ** (coupler_bits - 1)
    assert np.abs(model.matrix.diagonal()).max(initial=0) < 2 ** (diagonal_bits - 1)


def stated_bound(model):
    if model.exact:
        return 0
    (warning,) = [each for each in model.warnings if "rounded" in each]
    return float(re.search(r"within (\S+) of the optimum", warning)[1])


def check(text, data, bits, **options):
    oracle = Oracle(text, data)
    judged = (oracle.judge(point) for point in oracle.points())
    values = [oracle.sign * float(value) for value, hard, _ in judged if not hard]
    if not values:
        return None
    model = qcomp.compile_problem(
        text,
        data,
        target="int:{}:{}".format(*bits),
        limits={"size": 4000, "couplers": 10**5},
        **options,
    )
    assert_fits(model, *bits)
    assert not (faults := certificate_faults(model)), faults
    states, lowest = lowest_energies(model, leading_bits(model, {n for n, _ in oracle.domains}))
    for state in states[lowest <= lowest.min() + 1e-6]:
        solution = model.decode(padded(model, state))
        assert solution.feasible
        assert oracle.sign * solution.objective <= min(values) + stated_bound(model) + 1e-9
    if model.exact:
        assert lowest.min() == pytest.approx(model.scale * min(values))
        if options["optimize"] < 2:
            assert model.energy(model.encode(solution)) == pytest.approx(lowest.min())
    return model


@pytest.mark.parametrize("level", [0, 1, 2])
def test_random_programs_agree_with_the_oracle_or_keep_their_bound(level):
    outcomes = set()
    for number in range(PROGRAMS):
        source = random.Random(f"{level} {number}")
        text, data, options = random_program(source)
        if number % 2:
            text, data, options = source.choice(KINDS)(source) + "\n", None, {}
        bits = source.choice([6, 6, 7, 8, 12, 16])
        try:
            model = check(
                text, data, (bits, bits + source.choice([0, 8])), optimize=level, **options
            )
        except (TooLargeToCheck, qcomp.LimitError):
            continue
        except Exception as error:
            error.add_note(f"{text}\n{data}\n{options} {bits}")
            raise
        outcomes.add(model and model.exact)
    assert True in outcomes


@pytest.mark.parametrize("name", problem_names())
def test_a_shipped_example_is_exact_in_16_bits(name):
    for level in (0, 1):
        model = qcomp.compile_problem(name, example_data(name), optimize=level, target="int:16")
        assert_fits(model, 16, 16)
        assert model.exact


@pytest.mark.parametrize("limits", ["== 67", "<= 67", ">= 67", "in 60..70"])
def test_a_row_of_large_coefficients_is_kept_whole(limits):
    text = "var a, b, c, d: binary minimize a + b + c - d\n"
    text += f"require 45*a + 22*b + 38*c + 29*d {limits}\n"
    assert check(text, None, (7, 9), optimize=1).exact


def test_a_rounded_objective_states_a_bound_that_the_checker_holds_it_to():
    model = qcomp.compile_problem("knapsack", KNAPSACK, optimize=1, target="int:6")
    assert_fits(model, 6, 6)
    assert not model.exact
    assert f"within {stated_bound(model):g} of the optimum" in qcomp.explain(model)
    assert not certificate_faults(model)
    boastful = replace(model._compiled, tolerance=stated_bound(model) / 2)
    assert "rounding the objective" in certificate_faults(replace(model, _compiled=boastful))[0]


def test_verify_does_not_call_a_rounded_objective_proved():
    text = "var a, b: binary maximize 100000*a + 100001*b require a + b <= 1\n"
    verdict = qcomp.verify(qcomp.compile_problem(text, target="int:4"))
    assert verdict.status == "refuted"
    assert "the certificates prove that a ground state is feasible" in verdict.reason


@pytest.mark.parametrize("seed", range(8))
def test_sharing_out_keeps_every_energy(seed):
    dense = np.triu(np.random.default_rng(seed).integers(-13, 14, (3, 3))).astype(float)
    matrix, constant, completion = shared_out(sparse.csr_array(dense), (7, 9))
    states, wide = all_states(matrix.shape[0]), matrix.toarray()
    lowest = (((states @ wide) * states).sum(axis=1) + constant).reshape(-1, 8).min(axis=0)
    assert lowest.tolist() == ((all_states(3) @ dense) * all_states(3)).sum(axis=1).tolist()
    for state, energy in zip(states[:8], lowest):
        completion.fill(state)
        assert state @ wide @ state + constant == energy


def test_the_checker_rejects_a_wrong_share():
    text = "var a, b: binary minimize 40*a*b - 3*a - 4*b\n"
    model = qcomp.compile_problem(text, target="int:5")
    assert model.exact and model.num_variables > 2 and not certificate_faults(model)
    wrong = model.matrix.toarray()
    wrong[1, -1] -= 2
    assert certificate_faults(replace(model, matrix=sparse.csr_array(wrong)))
    with pytest.raises(RejectedError, match="other couplers"):
        without_extra_bits(Matrix(3, [{1: 1}, {2: -1}, {}]), 1)


@pytest.mark.parametrize("name", sorted(FORMATS.keys() - {"qpm", "bqm", "npz"}))
def test_every_format_writes_whole_numbers(name, tmp_path):
    model = qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2)], optimize=1, target="int:5")
    qcomp.write_qubo(model, path := tmp_path / "matrix", name)
    text = path.read_text()
    if text.startswith("{"):
        document = json.loads(text)
        text = str([document[key] for key in document if "terms" in key or "biases" in key])
    assert not re.search(r"\d\.\d", re.sub(r"(?m)^[c#%\\].*", "", text))
    ratio = qcomp.read_qubo(path, name).matrix.toarray().sum() / model.matrix.sum()
    assert ratio == 1 or name == "orlib_bqp"


def test_other_weights_fit_too_and_a_saved_model_keeps_its_scale(tmp_path):
    model = qcomp.compile_problem("knapsack", KNAPSACK, optimize=1, target="int:14:20")
    qcomp.write_qubo(model, tmp_path / "model.qpm")
    saved = qcomp.read_qubo(tmp_path / "model.qpm")
    assert saved.scale == model.scale and qcomp.verify(saved).status == "proved"
    with warnings.catch_warnings(action="ignore"):
        assert_fits(saved.with_penalty("3x"), 14, 20)


@pytest.mark.parametrize("target", ["int", "int:1", "int:8:", "int:eight", "int:99", "gate", 8])
def test_a_target_that_does_not_exist(target):
    with pytest.raises(qcomp.SpecError, match="there is no target"):
        qcomp.compile_problem("var a: binary\n", target=target)
