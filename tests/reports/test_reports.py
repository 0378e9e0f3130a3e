"""Derivations, pictures, notebooks and highlighting."""

import io
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from pygments import token
from pygments.lexers import get_lexer_for_filename

import qcomp
from qcomp.language.catalogue import example_data, problem_names, shipped_problem
from qcomp.language.tokens import STATEMENT_WORDS
from tests.support.places import PAPER, ROOT

ODD = ["<script>alert(1)</script>", r"\input{x}$%&_^~", "Zoë 北", "$a$"]


@pytest.fixture(scope="module")
def odd_model():
    return qcomp.compile_problem("dominating_set", nx.path_graph(ODD))


def value_of(formula, labels, bits):
    by_label = dict(zip(labels, bits))
    pattern = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    numeric = re.sub(pattern, lambda label: str(by_label[label[0]]), formula) if labels else formula
    assert re.fullmatch(r"[-+*^(). \d]+", numeric)
    return eval(numeric.replace("^", "**"))


def test_q3_shows_the_papers_equation_and_table(q3):
    text = qcomp.explain(q3)
    assert (
        "E = Σ_{v ∈ V} x[v]\n      + 2·Σ_{v ∈ V} (1 − Σ_{u ∈ N[v]} x[u] + Σ_{k} "
        "2^k·dominated[v]#k)²" in text
    )
    table = json.loads((PAPER / "examples" / "q3_dominating_set.json").read_text())["matrix"]
    shown = [list(map(int, line.split()[2:])) for line in text.splitlines()[-24:]]
    assert shown == [row[at:] for at, row in enumerate(table)]


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("name", problem_names())
def test_the_printed_penalties_add_up_to_the_energy(name, level, monkeypatch):
    monkeypatch.setattr(import_module("qcomp.reports.explain"), "_MOST_BITS_IN_FULL", 200)
    model = qcomp.compile_problem(name, example_data(name), optimize=level)
    lines = re.findall(
        r"(?m)^    (?!require|for|E =)\S+(?: with \S+)?: (.*)$", qcomp.explain(model)
    )
    for bits in np.random.default_rng(1).integers(0, 2, (4, model.num_variables)).tolist():
        assert sum(value_of(line, model.labels, bits) for line in lines) == pytest.approx(
            model.energy(bits)
        )


def test_a_row_multiplied_out_has_the_same_values(q3):
    square, expanded = re.findall(r"(?m)^    (.*)$", qcomp.explain(q3, row="dominated[3]"))
    assert "(" not in expanded
    for bits in np.random.default_rng(1).integers(0, 2, (20, 24)).tolist():
        miss = 1 - bits[1] - bits[2] - bits[3] - bits[7] + bits[14] + 2 * bits[15]
        assert (
            value_of(square, q3.labels, bits) == value_of(expanded, q3.labels, bits) == 2 * miss**2
        )


def test_what_a_bit_stands_for(q3):
    assert "bit 15: dominated[3]#1" in qcomp.explain(q3, bit=15)
    assert "the slack of dominated" in qcomp.explain(q3, bit="dominated[3]#1")
    uses = re.findall(r"(?m)^ *(objective|dominated\[\d\]): ", qcomp.explain(q3, bit="x[3]"))
    assert uses == ["objective", *(f"dominated[{v}]" for v in (1, 2, 3, 7))]


@pytest.mark.parametrize(("literals", "has_gate"), [(4, False), (5, True)])
def test_a_gate_in_a_clause_is_named(literals, has_gate):
    text = f"var x[1..{literals}]: binary\nminimize sum(x)\nrequire at least one of x"
    assert ("a gate" in qcomp.explain(qcomp.compile_problem(text, optimize=1))) == has_gate


def test_a_large_model_fits_a_screen():
    assert (
        len(
            qcomp.explain(
                qcomp.compile_problem("dominating_set", nx.cycle_graph(5000))
            ).splitlines()
        )
        < 50
    )


def test_markup_in_labels_stays_text(odd_model):
    class Reader(HTMLParser):
        text = ""

        def handle_starttag(self, tag, attributes):
            assert tag not in ("script", "link", "img")

        def handle_data(self, data):
            self.text += data

    for page in (
        qcomp.explain(odd_model, "html"),
        qcomp.solve(odd_model, reads=1, solver="exact")._repr_html_(),
    ):
        reader = Reader()
        reader.feed(page)
        assert any(name.replace("\\", "\\\\") in reader.text for name in ODD[:2])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", [None, "job_shop", "portfolio"])
def test_the_latex_compiles(name, odd_model, file):
    model = qcomp.compile_problem(name, example_data(name)) if name else odd_model
    path = file("report.tex", qcomp.explain(model, "latex"))
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", path.name],
        cwd=path.parent,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert run.returncode == 0, run.stdout[-1500:]


def test_latex_specials_are_escaped(odd_model):
    text = qcomp.explain(odd_model, "latex")
    assert text.isascii()
    assert r"\input" not in text


def test_the_figures_show_the_right_things(odd_model):
    cells = qcomp.plot(odd_model).axes[0].images[0].get_array().filled(0)
    assert np.array_equal(cells, odd_model.matrix.toarray())
    result = qcomp.solve(odd_model, seed=1, reads=50)
    assert sum(bar.get_height() for bar in qcomp.plot(result, "objectives").axes[0].patches) == 50
    figure = qcomp.plot(result, "solution")
    colours = figure.axes[0].collections[1].get_facecolors()[:, 0]
    assert [name for name, red in zip(ODD, colours) if red < 0.5] == result.best.chosen("x")
    for each in (figure, qcomp.plot(odd_model)):
        each.savefig(io.BytesIO(), format="svg")


@pytest.mark.parametrize(
    ("kind", "name", "start"),
    [
        ("matrix", "p.png", b"\x89PNG"),
        ("solution", "p.svg", b"<?xml"),
        ("objectives", "p.pdf", b"%PDF"),
        ("embedding", "p.png", b"\x89PNG"),
    ],
)
def test_the_plot_command(kind, name, start, command, tmp_path):
    chip = ["--topology", "chimera:3"] * (kind == "embedding")
    assert (
        command("plot", "matching", "--example", "-O1", "--kind", kind, *chip, "-o", name).status
        == 0
    )
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_example_notebook(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = pytest.importorskip("IPython").InteractiveShell()
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text())["cells"]
    outcomes = [
        shell.run_cell("".join(cell["source"])) for cell in cells if cell["cell_type"] == "code"
    ]
    assert all(outcome.success for outcome in outcomes)
    assert shell.user_ns["result"].best.objective == 3
    assert "local repair" in shell.user_ns["model"]._repr_html_()


def test_highlighting():
    lexer = get_lexer_for_filename("model.qp")
    tokens = [
        each
        for name in problem_names()
        for each in lexer.get_tokens(shipped_problem(name).read_text())
    ]
    assert {text for kind, text in tokens if kind is token.Keyword.Declaration} == set(
        STATEMENT_WORDS
    )
    assert all(kind is not token.Error for kind, _ in tokens)
    patterns = json.loads((ROOT / "editors" / "qp.tmLanguage.json").read_text())["patterns"]
    matches = {each["name"]: re.compile(each["match"]) for each in patterns}
    assert all(matches["keyword.other.statement.qp"].fullmatch(word) for word in STATEMENT_WORDS)


def test_a_row_may_be_a_whole_constraint():
    model = qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2)])
    shown = qcomp.explain(model, row="covered")
    assert "x[0] + x[1]" in shown
    assert "x[1] + x[2]" in shown
