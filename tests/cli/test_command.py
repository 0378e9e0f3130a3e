"""The command: streams, statuses and help."""

import json
import os
import pty
import subprocess
import sys

import pytest

import qcomp
from qcomp.cli import COMMANDS
from qcomp.language.catalogue import problem_names
from tests.support.places import paper_graph
from tests.support.samples import fingerprint


def test_compile_from_standard_input_to_standard_output(command, file, q3):
    run = command("compile", "dominating_set", "-", stdin=paper_graph("Q3").read_text())
    assert fingerprint(qcomp.read_qubo(file("out.qubo", run.out))) == fingerprint(q3)
    assert "24 (8 for variables, 16 slack)" in run.err
    assert "-O1" in run.err


def test_values_on_the_command_line(command):
    run = command(
        "solve",
        "knapsack",
        "Items=a,b,c",
        "value=4,2.5,3",
        "-O1",
        "weight=[3,1,2]",
        "capacity=4",
        "--json",
    )
    report = json.loads(run.out)
    assert (report["objective"], report["feasible"], report["values"]) == (
        6.5,
        True,
        {"take": {"a": 1, "b": 1, "c": 0}},
    )


def test_a_named_value_overrides_the_files(command):
    assert (
        json.loads(command("solve", "knapsack", "--example", "capacity=2", "--json").out)[
            "objective"
        ]
        == 4
    )


def test_penalties_and_encodings_by_name(command):
    run = command(
        "compile",
        "tsp",
        "--example",
        "--penalty",
        "500",
        "--penalty",
        "each_once=700",
        "--encoding",
        "tour=domain_wall",
    )
    assert "p qubo 0 20 20" in run.out
    assert "700 for each_once" in run.err
    assert "500 for tour" in run.err


@pytest.mark.parametrize(
    ("arguments", "stdin", "status"),
    [
        (["compile", "edge_cover", "-"], "2\n\n\n", 1),
        (["compile", "edge_cover", "-"], "2\nx\n0\n", 2),
        (["compile", "edge_cover"], "", 2),
        (["compile", "edge_cover", "--example", "--penalty", "big"], "", 2),
        (["compiel"], "", 2),
        (["list", "nothing"], "", 2),
    ],
)
def test_a_failed_run_has_its_status_and_keeps_the_old_file(
    arguments, stdin, status, command, file
):
    old = file("old.qubo", "precious")
    run = command(*arguments, *["-o", old] * (arguments[0] == "compile"), stdin=stdin)
    assert (run.status, run.out, old.read_text()) == (status, "", "precious")
    assert "error" in run.err


def test_convert_says_what_is_lost(command, q3, tmp_path):
    command("compile", "dominating_set", "--example", "-o", "q.qubo.gz")
    run = command("convert", "q.qubo.gz", "q.bqp")
    assert "no place for the offset (16)" in run.err
    assert (qcomp.read_qubo(tmp_path / "q.bqp").matrix != q3.matrix).nnz == 0


def test_list(command):
    assert [line.split()[0] for line in command("list").out.splitlines()] == problem_names()
    assert "at least one of N[v]" in command("list", "dominating_set").out


def test_check_needs_no_data(command):
    assert command("check", "tsp").status == 0
    run = command("check", "-", "--json", stdin="var a: binary\nminimize aa")
    (error,) = json.loads(run.out)["errors"]
    assert (run.status, error["code"], error["line"], error["column"], error["length"]) == (
        2,
        "Q102",
        2,
        10,
        2,
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example(name, command):
    run = command(name, "--help")
    assert f"qcomp {name}" in run.out.split("example:")[1]


def test_completion(tmp_path, command):
    line, answers = "qcomp solve domin", tmp_path / "answers"
    shell = {
        "_ARGCOMPLETE": "1",
        "COMP_LINE": line,
        "COMP_POINT": str(len(line)),
        "_ARGCOMPLETE_STDOUT_FILENAME": str(answers),
    }
    subprocess.run([sys.executable, "-m", "qcomp"], env=os.environ | shell, check=True)
    assert answers.read_text().split() == ["dominating_set"]
    assert "complete " in command("completion", "bash").out


@pytest.mark.parametrize(("no_color", "is_coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal(no_color, is_coloured):
    screen, terminal = pty.openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    subprocess.run(
        [sys.executable, "-m", "qcomp", "list", "nothing"], stderr=terminal, env=environment
    )
    assert (b"\x1b[" in os.read(screen, 4096)) == is_coloured
    os.close(screen)
    os.close(terminal)


def test_the_same_bytes_whatever_the_hash_seed():
    arguments = [sys.executable, "-m", "qcomp", "compile", "roster", "--example", "-O1"]
    outputs = {
        subprocess.run(
            arguments, capture_output=True, check=True, env=os.environ | {"PYTHONHASHSEED": seed}
        ).stdout
        for seed in "12"
    }
    assert len(outputs) == 1


def test_compiling_imports_no_heavy_library():
    """Beyond what `scipy.sparse` brings: in SciPy 1.15, that includes `scipy.linalg`."""
    script = (
        "import sys, scipy.sparse; before = set(sys.modules); from qcomp.cli import main; "
        "main(['compile', 'dominating_set', '--example']); print(*set(sys.modules) - before)"
    )
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    heavy = {"dimod", "dwave", "networkx", "sympy", "highspy", "ortools", "matplotlib", "pandas"}
    assert not (heavy | {"scipy.linalg", "qcomp.presolve"}) & set(modules)
