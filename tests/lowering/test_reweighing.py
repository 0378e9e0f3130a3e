"""`with_penalty` gives what a fresh compilation gives."""

import warnings

import pytest

import qcomp
from qcomp.language.catalogue import example_data, problem_names
from qcomp.lowering.assembly import Assembly


def facts(model):
    weights = {
        name: (p.weights.tolist(), p.bound, p.argument) for name, p in model.penalties.items()
    }
    matrix = [
        part.tolist() for part in (model.matrix.indptr, model.matrix.indices, model.matrix.data)
    ]
    return matrix, model.offset, model.exact, model.warnings, model.labels, weights


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("name", problem_names())
def test_every_shipped_problem(name, level):
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    model = proved = qcomp.compile_problem(name, example_data(name), optimize=level)
    one = {each: 0.3 for each in list(model.penalties)[:1] if each.isidentifier()}
    for penalty in (1000, 3, one):
        model = model.with_penalty(penalty)
        fresh = qcomp.compile_problem(name, example_data(name), optimize=level, penalty=penalty)
        assert facts(model) == facts(fresh)
        assert model.labels == proved.labels
    assert facts(model.with_penalty(None)) == facts(proved)


def test_a_weight_that_is_too_small_is_not_called_exact(q3):
    with pytest.warns(qcomp.QcompWarning, match="not above 1"):
        light = q3.with_penalty(0.25)
    assert (q3.exact, light.exact, light.with_penalty(1.5).exact) == (True, False, True)
    assert qcomp.verify(light).status == "refuted"


def test_bad_weights_are_refused(q3, tmp_path):
    with pytest.raises(qcomp.SpecError, match="did you mean `dominated`"):
        q3.with_penalty({"dominate": 3})
    with pytest.raises(qcomp.SpecError, match="zero or more"):
        q3.with_penalty(-1)
    qcomp.write_qubo(q3, tmp_path / "m.qubo")
    with pytest.raises(qcomp.SpecError, match="bare matrix"):
        qcomp.read_qubo(tmp_path / "m.qubo").with_penalty(3)


@pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")
def test_one_weight_is_changed_by_scaling_unless_it_would_round(monkeypatch):
    """At the weight 3, the entry of `a` on the diagonal is zero."""
    text = "var a, b, c: binary minimize 3*a + b/3 + c require a + b + 2*c >= 1\n"
    penalties = [7, 2.5, 3, 5, 0.1, 6, 0]
    expected = [facts(qcomp.compile_problem(text, penalty=each)) for each in penalties]
    model, assembled, assemble = qcomp.compile_problem(text), [], Assembly.matrix
    monkeypatch.setattr(Assembly, "matrix", lambda self: assembled.append(at) or assemble(self))
    for at, fresh in zip(penalties, expected):
        model = model.with_penalty(at)
        assert facts(model) == fresh
    assert assembled == [5, 0.1, 6, 0]
