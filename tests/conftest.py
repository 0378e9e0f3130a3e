import io
import sys
from types import SimpleNamespace

import pytest

import qcomp
from qcomp.cli import main
from tests.support.places import paper_graph

pytest.register_assert_rewrite("tests.support.promises")


@pytest.fixture
def command(capsysbinary, monkeypatch, tmp_path):
    """Runs `qcomp` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsysbinary.readouterr()
        return SimpleNamespace(status=status, out=out.decode(), err=err.decode())

    return run


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def q3():
    return qcomp.compile_problem("dominating_set", paper_graph("Q3"))
