"""dimod's other models, and bare matrices, as problems."""

import dimod
import numpy as np
import pytest
from scipy import sparse

import qcomp

MATRIX = [[-1, 3, 0], [1, -2, 0], [0, -4, 1]]
QUBO = {(i, j): value for (i, j), value in np.ndenumerate(MATRIX)}
SPINS = dimod.BQM({"a": 1, "b": -0.5}, {("a", "b"): 2}, 7, "SPIN")
CUBIC = dimod.BinaryPolynomial({("a", "b", "c"): 3, ("a",): -1, ("b", "c"): 1, (): 2}, "SPIN")


def discrete():
    dqm = dimod.DiscreteQuadraticModel()
    for name, costs in (("u", [1, 4, 2]), ("v", [3, 5])):
        dqm.set_linear(dqm.add_variable(len(costs), name), costs)
    dqm.set_quadratic("u", "v", {(0, 0): 6})
    dqm.offset = 10
    return dqm


def optimum(spec):
    return qcomp.solve(qcomp.compile_problem(spec, optimize=1), "exact").best.objective


@pytest.mark.parametrize("spec", [MATRIX, np.array(MATRIX), sparse.csr_array(MATRIX), QUBO])
def test_a_bare_qubo(spec):
    assert optimum(spec) == dimod.ExactSolver().sample_qubo(QUBO).first.energy


def test_the_models_of_dimod():
    lowest = dimod.ExactSolver().sample(SPINS).first.energy
    assert optimum(SPINS) == qcomp.solve(qcomp.read_qubo(SPINS), "exact").best.objective == lowest
    assert optimum(CUBIC) == dimod.ExactPolySolver().sample_poly(CUBIC).first.energy
    assert optimum(discrete()) == 10 + 2 + 3


def test_the_files_that_dimod_saves(file):
    cqm = dimod.CQM.from_bqm(SPINS)
    cqm.add_constraint(dimod.Spin("a") >= 1)
    for model, best in ((cqm, 7 + 1 + 0.5 - 2), (SPINS, 7 - 1 - 0.5 - 2), (discrete(), 15)):
        with model.to_file() as saved:
            assert optimum(file("model", saved.read())) == best


@pytest.mark.parametrize("spec", [np.ones((2, 3)), {(0, 1): float("nan")}, {"n": 4}, 5])
def test_what_is_no_model(spec):
    with pytest.raises(qcomp.QcompError, match=r"is square|finite number|a problem is"):
        qcomp.compile_problem(spec)
