"""Each file in data/cases states its outcome in its header."""

import re

import pytest

import qcomp
from tests.support.energies import ground_solutions
from tests.support.places import CASES
from tests.support.promises import frozen


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("path", sorted(CASES.glob("*.qp")), ids=lambda path: path.stem)
def test_stated_outcome(path, level):
    text = path.read_text("utf-8")
    stated = dict(re.findall(r"(?m)^# ([-\w ]+): (\S+)$", text))
    if "error" in stated:
        with pytest.raises(getattr(qcomp, stated["error"])):
            qcomp.compile_problem(path, optimize=level)
        return
    model = qcomp.compile_problem(path, optimize=level)
    lowest, solutions = ground_solutions(
        model, set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^var (.*):", text))))
    )
    optimum = float(stated["optimum"])
    assert model.exact
    assert lowest == pytest.approx(-optimum if model.sense == "maximize" else optimum)
    assert all(solution.feasible and solution.objective == optimum for solution in solutions)
    if level < 2:
        assert len({frozen(solution.values) for solution in solutions}) == int(
            stated["optimal solutions"]
        )
    if level and "most bits at -O1" in stated:
        assert model.num_variables <= int(stated["most bits at -O1"])
    assert qcomp.verify(model).status == "proved"
