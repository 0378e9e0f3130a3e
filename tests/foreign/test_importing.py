"""Models from dimod, LP and MPS."""

import dimod
import pytest

import qcomp
from tests.support.energies import ground_solutions


def mixed_model():
    a, s, n = dimod.Binary("a"), dimod.Spin("s"), dimod.Integer("n", lower_bound=-2, upper_bound=3)
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(n * n - 3 * n + 2 * a * s - a + 0.5)
    cqm.add_constraint(0.1 * a + 0.2 * n <= 0.3, label="cap")
    cqm.add_constraint(a * n + s >= 0, label=("row", 2))
    cqm.add_constraint(n + s >= 3, label="wish", weight=0.25)
    return cqm


@pytest.mark.parametrize("level", [0, 1, 2])
def test_a_cqm_has_the_optimum_that_dimod_finds(level):
    cqm = mixed_model()
    expected = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first
    lowest, solutions = ground_solutions(
        qcomp.compile_problem(cqm, optimize=level), {"a", "s", "n"}
    )
    assert lowest == pytest.approx(expected.energy)
    assert all(
        each.values == expected.sample and each.objective == expected.energy for each in solutions
    )


def test_options_and_violations_use_the_models_own_names():
    model = qcomp.compile_problem(mixed_model(), penalty={"cap": 500}, encoding={"n": "unary"})
    assert model.penalties["cap"].weight == 500
    assert sum(label.startswith("n#") for label in model.labels) == 5
    assert model.decode(model.encode({"a": 1, "s": 1, "n": 3})).violations == [("cap", (), 0.4)]


def test_a_bound_is_derived_through_a_chain_of_rows(file):
    text = "Maximize\n x + y\nSubject To\n one: y - 2 x <= 1\n two: 3 x <= 10\nGeneral\n x y\nEnd\n"
    assert qcomp.solve(qcomp.compile_problem(file("m.lp", text)), "exact").best.values == {
        "x": 3,
        "y": 7,
    }


@pytest.mark.parametrize(
    ("objective", "message"),
    [("x - y", "`y` has no upper bound"), ("x + [ 2 y ^ 2 ] / 2", "`y` is continuous")],
)
def test_a_variable_that_cannot_become_bits_is_named(objective, message, file):
    text = f"Minimize\n {objective}\nSubject To\n c: x <= 4\n d: x + y >= 1\nGeneral\n x\nEnd\n"
    with pytest.raises(qcomp.SpecError, match=message):
        qcomp.compile_problem(file("m.lp", text))


def test_a_quadratic_objective_in_mps(file):
    text = (
        "NAME m\nROWS\n N obj\nCOLUMNS\n M 'MARKER' 'INTORG'\n x obj -1\n y obj 0\n M 'MARKER' "
        "'INTEND'\n"
        "RHS\n r obj -5\nBOUNDS\n UP b x 3\n UP b y 3\nQUADOBJ\n x x 4\n x y 3\nENDATA\n"
    )
    model = qcomp.compile_problem(file("m.mps", text))
    assert model.energy(model.encode({"x": 2, "y": 3})) == 5 - 2 + 2 * 2**2 + 3 * 2 * 3


def test_an_mps_entry_for_an_unknown_row_is_not_skipped(file):
    text = (
        "NAME m\nROWS\n N obj\n L cap\nCOLUMNS\n x obj 1 cop 2\nRHS\n r cap 1\nBOUNDS\n BV b x\n"
        "ENDATA\n"
    )
    with pytest.raises(qcomp.DataError, match="cop"):
        qcomp.compile_problem(file("m.mps", text))


@pytest.mark.parametrize(
    ("head", "optimum"),
    [
        ("NAME m\n", -2),
        ("NAME m\nOBJSENSE MAXIMIZE\n", 3),
        ("NAME m\nOBJSENSE\n    MAX\n", 3),
        ("*SENSE:Maximize\nNAME m\n", 3),
    ],
)
def test_the_sense_of_an_mps_file(head, optimum, file):
    text = (
        "ROWS\n N obj\n L c\nCOLUMNS\n x obj 3 c 1\n y obj -2 c 1\nRHS\n r c 1\n"
        "BOUNDS\n BV b x\n BV b y\nENDATA\n"
    )
    model = qcomp.compile_problem(file("m.mps", head + text))
    assert qcomp.solve(model, "exact").best.objective == optimum


@pytest.mark.parametrize("sign", ["<=", "=<", "<"])
def test_each_spelling_of_at_most_in_lp(sign, file):
    text = f"Maximize\n obj: x + y\nSubject To\n c: x + y {sign} 1\nBinary\n x y\nsemi\nEnd\n"
    assert qcomp.solve(qcomp.compile_problem(file("m.lp", text)), "exact").best.objective == 1


def test_an_sos_section_is_not_skipped(file):
    text = "Maximize\n obj: x + y\nSubject To\nBinary\n x y\nSOS\n s: S1:: x:1 y:2\nEnd\n"
    assert qcomp.solve(qcomp.compile_problem(file("m.lp", text)), "exact").best.objective == 1


@pytest.mark.parametrize(
    ("good", "bad", "line"),
    [("x + y\nS", "x + + * y\nS", 2), ("c: x", "c: 3 * x", 4), ("+ y >= 1", "+ y >= x", 6)],
)
def test_a_fault_in_lp_has_its_line(good, bad, line, file):
    text = "Minimize\n x + y\nSubject To\n c: x <= 4\n d: x\n + y >= 1\nBinary\n x y\nEnd\n"
    with pytest.raises(qcomp.DataError, match=rf"m\.lp:{line}: not a valid LP"):
        qcomp.compile_problem(file("m.lp", text.replace(good, bad)))


def test_a_fault_in_mps_has_its_line(file):
    text = "NAME m\nROWS\n N cost\n L c\nCOLUMNS\n x cost 1\n x lost 1\n x c 1\nRHS\nENDATA\n"
    with pytest.raises(qcomp.DataError, match=r"m\.mps:7: .*lost"):
        qcomp.compile_problem(file("m.mps", text))
