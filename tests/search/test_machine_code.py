"""The kernel as Python and as machine code."""

import os
import subprocess
import sys
import time

import pytest

import qcomp
from qcomp.builder.style import FOR_SEARCH
from qcomp.compiler import program_of
from qcomp.solving.search.kernel import machine_code
from qcomp.solving.search.kernel.machine_code import COMPILER
from tests.search.test_search_structure import CASES
from tests.support.walks import walk_on


@pytest.mark.parametrize("name", CASES)
def test_both_walk_alike(name, monkeypatch):
    """Python checks each index, so this also shows that the machine code keeps within its
    arrays."""
    COMPILER.begin()
    while COMPILER.entry is None:
        time.sleep(0.1)
    text, data, _ = CASES[name]
    program, ends = (
        program_of(qcomp.load_problem(text + "\n" * (" " in text), data), FOR_SEARCH),
        [],
    )
    for entry in (COMPILER.entry, None):
        monkeypatch.setattr(COMPILER, "entry", entry)
        (walk := walk_on(program)).run(2e5, lambda: False)
        ends.append((walk.state.work, walk.state.random, walk.state.record, walk.point.tolist()))
    assert ends[0] == ends[1]


def test_a_small_problem_needs_no_machine_code():
    code = """import sys
from qcomp.cli import main
for name in ("tsp", "knapsack", "job_shop"):
    assert main(["solve", name, "--example", "--seed", "1"]) == 0
assert "numba" not in sys.modules
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.returncode, run.stdout.count("(optimal)")) == (0, 3), run.stderr


@pytest.mark.skipif(os.name != "posix", reason="it goes by the folder's mode")
def test_code_is_never_loaded_from_a_folder_that_others_can_write_to(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    os.chmod(machine_code._private_folder(), 0o777)
    with pytest.raises(PermissionError):
        machine_code._private_folder()
