"""What differs on Windows: narrow encodings, unexpanded wildcards and a cap on processes."""

import html
import io
import json
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from qcomp.cli import main
from qcomp.language.catalogue import problem_names
from qcomp.solving.sweeps import workers
from tests.support.places import paper_graph


def printed(monkeypatch, encoding, *arguments):
    """Both streams, as one text."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    main([str(argument) for argument in arguments])
    stream.seek(0)
    return stream.read()


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize("problem", problem_names())
def test_explain_has_no_escapes(problem, encoding, monkeypatch):
    text = printed(monkeypatch, encoding, "explain", problem, "--example")
    assert "Energy" in text
    assert "\\" not in text


@pytest.mark.parametrize(
    ("encoding", "line"),
    [
        ("utf-8", "Σ_{i ∈ 1..3} (x[i] − 2·y)"),
        ("cp1252", "sum_{i in 1..3} (x[i] - 2·y)"),
        ("ascii", "sum_{i in 1..3} (x[i] - 2*y)"),
    ],
)
def test_only_what_an_encoding_lacks_is_replaced(encoding, line, monkeypatch, file):
    spec = file("m.qp", "var x[1..3], y: binary\nminimize sum(x[i] - 2*y for i in 1..3)")
    assert line in printed(monkeypatch, encoding, "explain", spec)


def test_names_and_errors_in_ascii(monkeypatch, file):
    spec = file("m.qp", "var α, Łódź, 中: binary\nmaximize α + Łódź + 中")
    lines = printed(monkeypatch, "ascii", "solve", spec).splitlines()
    assert {"alpha", "Lodz", "\\u4e2d"} <= {line.split()[0] for line in lines}
    spec = file("m.qp", "var x: binary\nrequire x ≤ y")
    assert "require x <= y" in printed(monkeypatch, "ascii", "check", spec)


def test_html_means_the_same_in_any_encoding(monkeypatch):
    arguments = ("explain", "dominating_set", "--example", "--format", "html")
    page = printed(monkeypatch, "cp1252", *arguments)
    assert page.isascii()
    assert html.unescape(page) == html.unescape(printed(monkeypatch, "utf-8", *arguments))


def test_wildcards_that_the_shell_left(command, tmp_path):
    (tmp_path / "set[1]").mkdir()
    for name in ("K3", "C4"):
        shutil.copy(paper_graph(name), tmp_path / "set[1]")
    run = command("sweep", "dominating_set", "set[1]/*.alist", "--jobs", 1, "--json")
    files = [row["file"] for row in json.loads(run.out)["rows"]]
    assert (run.status, files) == (0, ["set[1]/C4.alist", "set[1]/K3.alist"])
    run = command("solve", "dominating_set", "set[1]/C?.alist", "--json")
    assert json.loads(run.out)["objective"] == 2
    run = command("sweep", "dominating_set", "*.col")
    assert run.status == 2
    assert "no file matches *.col" in run.err


def test_a_value_or_an_existing_name_is_no_pattern(command, file):
    file("m.qp", "given S: set\nvar x[S]: binary\nmaximize sum(x)")
    assert json.loads(command("solve", "m.qp", "S=a*,b?", "--json").out)["objective"] == 2
    for name, graph in (("g?.alist", "K3"), ("g1.alist", "C4")):
        file(name, paper_graph(graph).read_bytes())
    assert (
        json.loads(command("solve", "dominating_set", "g?.alist", "--json").out)["objective"] == 1
    )


@pytest.mark.parametrize(
    ("platform", "jobs", "size"), [("win32", None, 61), ("win32", 70, 61), ("linux", None, 64)]
)
def test_the_size_of_a_sweeps_pool(platform, jobs, size, monkeypatch):
    sizes = []

    def pool(count, *_):
        sizes.append(count)
        return ThreadPoolExecutor(1)

    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform), raising=False)
    monkeypatch.setattr(workers, "available_cores", lambda: 64)
    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(workers, "run_task", abs)
    assert sorted(workers.finished_rows(range(100), jobs, None)) == list(range(100))
    assert sizes == [size]
