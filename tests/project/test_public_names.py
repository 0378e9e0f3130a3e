"""Every public name explains itself with an example that runs, and has its types."""

import doctest
import inspect
import subprocess
import sys
from importlib.util import find_spec

import pytest

import qcomp
from tests.support.places import ROOT

SCRIPT = """
import qcomp

model: qcomp.Model = qcomp.compile_problem("queens", {"n": 4}, penalty={"row": 3})
result: qcomp.Result = model.with_penalty(2).decode_all([[0] * 16], order="qiskit")
best = qcomp.solve(result.model, "exact", time_limit=5).best
if best is not None and best.objective is not None:
    total: float = best.objective + model.energy(model.encode(best)) + result.feasible_fraction
    cells: list[object] = best.chosen("queen")
qcomp.write_qubo(model, "queens.qpm")
status: str = qcomp.verify(qcomp.read_qubo("queens.qpm")).status + qcomp.explain(model)
qcomp.slove(model)
qcomp.solve("queens")
"""


def public_parts():
    for name in qcomp.__all__:
        yield name, (whole := getattr(qcomp, name))
        for base in getattr(whole, "__mro__", ()):
            for member, part in vars(base).items() if base.__module__.startswith("qcomp") else ():
                if not member.startswith("_") and hasattr(part, "__get__"):
                    yield f"{name}.{member}", part


PARTS = dict(public_parts())


@pytest.mark.parametrize("name", PARTS)
def test_the_example_in_its_docstring(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    part = PARTS[name]
    assert part.__doc__
    example = doctest.DocTestParser().get_doctest(part.__doc__, {"qcomp": qcomp}, name, None, 0)
    assert example.examples or not (inspect.isfunction(part) or inspect.isclass(part))
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.skipif(not find_spec("mypy"), reason="mypy is not installed")
def test_a_script_passes_strict_type_checks_but_for_its_two_mistakes(tmp_path, monkeypatch):
    """On the module path, qcomp counts as installed: without py.typed its import is an error."""
    (tmp_path / "script.py").write_text(SCRIPT)
    slow = ",".join(f"{name}.*" for name in ("ortools", "matplotlib", "dimod", "dwave", "lark"))
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{slow}]\nfollow_imports = skip\n")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    places = [line.split(": ")[0] for line in report.splitlines() if ": error:" in line]
    assert places == ["script.py:12", "script.py:13"], report
