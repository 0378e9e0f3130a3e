"""Every error code, and the mistakes of a first day."""

import pickle
import re

import dimod
import pytest

import qcomp
from qcomp.errors import Code
from tests.support.places import ROOT

HEAD = "given G: graph\nvar x[V]: binary\n"
PATH = [(0, 1), (1, 2)]


def compiling(text, data=None, **options):
    return lambda: qcomp.compile_problem(text, data, **options)


def small():
    return qcomp.compile_problem("dominating_set", PATH)


def no_token(monkeypatch):
    def refuse():
        raise ValueError("API token not defined")

    monkeypatch.setattr("dwave.system.DWaveSampler", refuse)


EXAMPLES = {
    "Q101": (compiling("var x binary\n"), "expected `:`"),
    "Q102": (compiling("minimize y\n"), "`y` is not declared"),
    "Q103": (
        compiling(HEAD + "minimize sum(1 for x in V)", PATH),
        "already declared by `var` on line 2",
    ),
    "Q104": (compiling(HEAD + "minimize x", PATH), "expected a number, but `x` is a collection"),
    "Q105": (
        compiling("var a, b: binary\nminimize sum(a for i in 0..b)"),
        "a range cannot depend on a variable",
    ),
    "Q106": (compiling(HEAD + "minimize x[0, 1]", PATH), "`x` takes 1 subscript, not 2"),
    "Q107": (
        compiling(HEAD + "var y[V]: binary\nrequire at least one of N[0]", PATH),
        r"`x\[N\[0\]\]`",
    ),
    "Q108": (compiling("var n: int in 3..2\n"), "range is empty"),
    "Q109": (
        compiling(HEAD + "require for v in V: x[v + 1]", PATH),
        r"(?s)x\[3\] does not exist.*v = 2",
    ),
    "Q110": (compiling("minimize sum(1 / i for i in 0..2)\n"), "(?s)division by zero.*i = 0"),
    "Q111": (compiling("dominating_sets"), "did you mean `dominating_set`"),
    "Q112": (
        compiling("dominating_set", PATH, penalty={"dominate": 2}),
        "did you mean `dominated`",
    ),
    "Q201": (compiling("weighted_dominating_set", PATH), "the data has no `weight`"),
    "Q202": (compiling("dominating_set", {"G": PATH, "weights": 1}), "declares no `given weights`"),
    "Q203": (
        compiling("knapsack", {"value": [1], "weight": [float("nan")], "capacity": 1}),
        r"weight\[0\] must be a finite",
    ),
    "Q204": (
        compiling("weighted_dominating_set", {"G": PATH, "weight": {0: 1}}),
        r"no entry weight\[1\]",
    ),
    "Q205": (compiling("weighted_edge_cover", [(0, 1, 1), (1, 0, 2)]), "given twice"),
    "Q206": (compiling("dominating_set", "absent.gr"), "cannot read absent.gr"),
    "Q207": (lambda: qcomp.read_data(ROOT / "Makefile", "pace"), "Makefile:1: expected the line"),
    "Q208": (
        lambda: qcomp.write_qubo(small(), "out.xyz"),
        "no QUBO format has the extension `.xyz`",
    ),
    "Q209": (lambda: qcomp.write_qubo(small(), ROOT / "absent" / "out.qubo"), "cannot write"),
    "Q210": (lambda: small().decode([0, 1]), "has 2 bits, but the model has 7"),
    "Q301": (compiling("var a: binary\nrequire a >= 2"), "_1 can never hold"),
    "Q302": (compiling("var a: binary\nrequire a\nrequire not a", optimize=1), "contradict"),
    "Q401": (
        compiling("var x[1..100]: binary\n", limits={"size": 99}),
        "100 members; the limit is 99",
    ),
    "Q402": (compiling("var a, b: binary\nrequire a * sqrt(2) + b <= 2"), "round"),
    "Q403": (compiling("var a: binary\nminimize 10^400 * a"), "64-bit float"),
    "Q501": (lambda: qcomp.solve(small(), dimod.NullSampler()), "returned no samples"),
    "Q502": (
        lambda: qcomp.embed(small(), "chimera:1", seed=1, tries=1),
        "no embedding in chimera:1",
    ),
    "Q503": (lambda: qcomp.solve(small(), topology="chimera:2", embedding=[[0]]), "does not fit"),
    "Q504": (lambda: qcomp.solve(small(), "qpu"), "no API token"),
}
CLASSES = {
    "1": qcomp.SpecError,
    "2": qcomp.DataError,
    "3": qcomp.InfeasibleError,
    "4": qcomp.LimitError,
    "5": qcomp.SolverError,
}


@pytest.mark.parametrize("code", list(Code), ids=str)
def test_each_code(code, monkeypatch):
    action, message = EXAMPLES[code]
    if code == "Q504":
        no_token(monkeypatch)
    with pytest.raises(CLASSES[code[1]], match=message) as caught:
        action()
    assert caught.value.code == code
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_the_catalogue_lists_every_code():
    assert re.findall(r"(?m)^\| (Q\d+)", (ROOT / "docs" / "errors.md").read_text()) == list(Code)


@pytest.mark.parametrize(
    ("mistake", "fix"),
    [
        ("require sum(x) = 1", "write `==` to compare"),
        ("Minimize sum(x)", "keywords are in lower case: `minimize`"),
        ("require x[0] && x[1]", "write `and`"),
        ("minimize sum(x(v) for v in V)", "write `x[v]`"),
        ("require x[v] <= 1 for v in V", "the `for` comes before the condition"),
        ("minimize 2x[0]", "write `*` between `2` and `x`"),
        ("minimize sum(x[v] for v in V\nrequire x[0]", "add the `)`"),
        ("require for v in V x[v]", "put a `:` before the condition"),
        ("var n: int", "needs bounds"),
        ("var r: real in 0..1", "needs a step"),
        ("var y: bool", "the domain is `binary`"),
        ("given w[V]: float", "the type is `int`, `real`"),
        ("subject to x[0]", "starts with `require`"),
        ("k = 3", "write `let k = ...`"),
        ("minimize x[0][1]", "one pair of brackets"),
        ("minimize len(V)", "write `size`"),
        ("require x[v]", "`for v in SET`"),
        ("require x[0] => x[1]", "`implies`"),
        ("require at least one of N{0}", "unexpected `{`"),
        ("prefer x[0]", "`otherwise pay COST`"),
        ("require sum(x)", "compare it with something"),
        ("minimize sum(x[v] for v in G)", "its vertices are `G.V`"),
        ("minimize sum(x[v] for v in 3)", "write a range"),
        ("minimize k\nlet k = 2", "declared later, on line 4"),
        ('var c: one of {"red", "blue"}\nrequire c == "rde"', "did you mean `red`?"),
        ("require if x[0] then x[1]", "`C implies A`"),
        ("minimize sum(x);", "no semicolon"),
        ("// a note", "a comment starts with `#`"),
    ],
)
def test_a_first_days_mistake_names_its_fix(mistake, fix):
    with pytest.raises(qcomp.SpecError) as caught:
        qcomp.compile_problem(HEAD + mistake, PATH)
    text = str(caught.value)
    assert fix in text
    assert len(caught.value.errors) == 1
    assert re.search(r"--> <text>:[34]:\d+\n.*\n.*\n +\| +\^", text)


def test_one_run_reports_the_independent_mistakes_and_no_echoes():
    text = (
        "var a binary\nvar b: binary\nminimize a + bb\nrequire b = 1\nrequire a + b <= cap\n"
        "maximize b\n"
    )
    with pytest.raises(qcomp.SpecError) as caught:
        qcomp.compile_problem(text)
    assert [(error.span.line, error.code) for error in caught.value.errors] == [
        (1, "Q101"),
        (3, "Q102"),
        (4, "Q101"),
        (5, "Q102"),
        (6, "Q103"),
    ]


def test_so_it_does_for_mistakes_that_need_the_data():
    text = (
        "given k, m: int\nvar x[1..k], y[1..2]: binary\nrequire sum(x) >= 1\nrequire y[3]\n"
        "require sum(y) >= 3\n"
    )
    with pytest.raises(qcomp.DataError) as caught:
        qcomp.compile_problem(text, {"m": 1.5})
    assert [(error.span.line, error.code) for error in caught.value.errors] == [
        (1, "Q201"),
        (1, "Q203"),
        (4, "Q109"),
        (5, "Q301"),
    ]


@pytest.mark.parametrize(
    "options",
    [
        {"optimize": 3},
        {"penalty": -1},
        {"penalty": "2"},
        {"penalty": float("nan")},
        {"encoding": "logs"},
        {"encoding": {"x": "paired"}},
        {"encoding": {"dominated": "one_hot"}},
        {"encoding": "bounded:0"},
        {"limits": {"bits": 1}},
    ],
)
def test_bad_options(options):
    with pytest.raises(qcomp.SpecError) as caught:
        qcomp.compile_problem("dominating_set", PATH, **options)
    assert caught.value.code == "Q112"
