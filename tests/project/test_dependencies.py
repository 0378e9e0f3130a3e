"""What qcomp needs of the installed libraries. `make test-floors` asks it of the oldest."""

import subprocess
import sys

import pytest

import qcomp
from tests.support.floors import pinned, pins

# Each maximises x over the whole numbers with 2x <= 7, and prints the optimum.
SOLVES = {
    "ortools": """
from ortools.sat.python import cp_model
model, solver = cp_model.CpModel(), cp_model.CpSolver()
x = model.new_int_var(0, 9, "x")
model.add(2 * x <= 7)
model.maximize(x)
solver.solve(model)
print(solver.value(x))
""",
    "highspy": """
import highspy
solver = highspy.Highs()
solver.silent()
x = solver.addIntegral(ub=9)
solver.addConstr(2 * x <= 7)
solver.maximize(x)
print(round(solver.val(x)))
""",
    "scipy": """
from scipy.optimize import linprog
print(round(linprog([-1], A_ub=[[2]], b_ub=[7], integrality=1).x[0]))
""",
}


@pytest.mark.parametrize("order", ["ortools highspy scipy", "scipy highspy ortools"])
def test_three_copies_of_highs_share_a_process(order):
    script = "".join(SOLVES[name] for name in order.split())
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.split() == ["3", "3", "3"], run.stderr


@pytest.mark.parametrize("word", ["five", "-2,5", "2x", "nan"])
@pytest.mark.parametrize(("place", "line"), [("cost", 6), ("entry", 7), ("rhs", 9), ("bound", 11)])
def test_an_mps_number_is_read_whole_or_refused(place, line, word, file):
    text = (
        "NAME m\nROWS\n N cost\n L c\nCOLUMNS\n x cost {cost}\n x c {entry}\n"
        "RHS\n r c {rhs}\nBOUNDS\n UI b x {bound}\nENDATA\n"
    )
    numbers = {"cost": -1, "entry": 1, "rhs": 2, "bound": 3, place: word}
    with pytest.raises(qcomp.DataError, match=rf"m\.mps:{line}: .*{word}"):
        qcomp.compile_problem(file("m.mps", text.format(**numbers)))


def test_every_dependency_has_a_floor_to_pin():
    assert pinned("lark>=1.2.2,<2") == "lark==1.2.2"
    with pytest.raises(ValueError, match="LOWEST_VERSION"):
        pinned("numpy")
    assert {"numpy", "distributed", "pytest"} <= {pin.partition("==")[0] for pin in pins()}
