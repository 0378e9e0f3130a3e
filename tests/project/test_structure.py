"""Imports run one way, and the public names are the documented ones."""

import ast
import re
from graphlib import TopologicalSorter

import qcomp
from tests.support.places import ROOT

# Each may import only those before it.
LAYERS = [
    "certificates",
    "support.source",
    "errors",
    "limits",
    "support",
    "columns",
    "language",
    "formatting",
    "language_server",
    "program",
    "analysis",
    "data",
    "builder",
    "grounding",
    "foreign",
    "presolve",
    "reformulation",
    "lowering",
    "certifying",
    "claims",
    "chips",
    "model",
    "targets",
    "compiler",
    "qubo_files",
    "solving",
    "verifying",
    "reports",
    "cli",
    "__main__",
]


def layer_of(module):
    inner = module.removeprefix("qcomp.")
    return LAYERS.index(inner if inner in LAYERS else inner.split(".")[0])


def imports():
    """By module. Imports inside functions count, and so do those for type checkers alone."""
    found = {}
    for path in (ROOT / "qcomp").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        named = [
            (node, each.name)
            for node in nodes
            if isinstance(node, ast.Import | ast.ImportFrom)
            for each in node.names
        ]
        modules += [
            f"{node.module}.{each}" if hasattr(node, "module") else each for node, each in named
        ]
        found[name] = {module for module in modules if module.startswith("qcomp.")}
    del found["qcomp"]  # the public names, which it gathers from every layer
    return {name: used & found.keys() for name, used in found.items()}


def test_imports_run_one_way():
    graph = imports()
    layer = {name: layer_of(name) for name in graph}
    assert [
        (name, used) for name in graph for used in graph[name] if layer[used] > layer[name]
    ] == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_the_checker_shares_no_code_with_the_provers():
    used = {each for name, own in imports().items() if "certificates" in name for each in own}
    assert used
    assert all(each.startswith("qcomp.certificates") for each in used)


def test_the_public_names_are_the_documented_ones():
    section = (
        (ROOT / "docs" / "library.md").read_text().split("## Public names")[1].split("\n## ")[0]
    )
    assert sorted(re.findall(r"`(\w+)`", section)) == sorted(qcomp.__all__)
    assert all(getattr(qcomp, name).__name__ == name for name in qcomp.__all__)


def test_numerators_are_read_only_beside_their_denominator():
    """Else columns with different denominators could be mixed through their bare numerators."""
    readers = [
        path.name
        for path in (ROOT / "qcomp").rglob("*.py")
        if re.search(r"\._(with_)?top\b", path.read_text("utf-8"))
    ]
    assert readers == ["numbers.py"]
