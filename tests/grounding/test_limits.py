"""What is too large is refused before its memory is taken; what is merely large compiles."""

import subprocess
import sys

import numpy as np
import pytest

import qcomp

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from qcomp.cli import main
sys.exit(main(sys.argv[1:]))
"""


def star(leaves):
    return np.column_stack([np.zeros(leaves, int), np.arange(1, leaves + 1)])


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize(
    ("name", "text", "size", "way_out"),
    [
        ("m.qp", "var x[0..10^12]: binary", "1,000,000,000,001 members", "--limit size="),
        ("m.qp", "minimize 9^9^9^9", "digits", "smaller base or exponent"),
        (
            "m.qp",
            "minimize " + "(" * 100_000 + "1" + ")" * 100_000,
            "100,000 deep",
            "--limit depth=",
        ),
        ("m.qp", "minimize " + "- " * 100_000 + "1", "deep", "--limit depth="),
        (
            "m.qp",
            "var x[1..10^5]: binary\nminimize sum(x)^2",
            "10,000,000,000 terms",
            "--limit terms=",
        ),
        ("g.gr", f"p ds {10**12} 1\n1 2\n", "1,000,000,000,000 vertices", "--limit size="),
        ("g.edges", "".join(f"0 {v}\n" for v in range(1, 200_001)), "couplers", "-O1"),
    ],
    ids=["variables", "power", "brackets", "signs", "square", "header", "star"],
)
def test_refused_under_a_memory_cap(name, text, size, way_out, file):
    arguments = ["dominating_set"] * name.startswith("g") + [str(file(name, text))]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, "compile", *arguments], capture_output=True, text=True
    )
    assert run.returncode == 2
    assert run.stderr.startswith("error[Q40")
    assert size in run.stderr
    assert way_out in run.stderr


def test_a_limit_can_be_raised():
    text = "minimize " + "(" * 150 + "1" + ")" * 150 + "\n"
    with pytest.raises(qcomp.LimitError):
        qcomp.compile_problem(text)
    assert qcomp.compile_problem(text, limits={"depth": 200}).offset == 1


def test_a_written_out_sum_of_20000_terms():
    text = "var x[1..20000]: binary\nminimize " + " + ".join(
        f"{i}*x[{i}]" for i in range(1, 20_001)
    )
    assert qcomp.compile_problem(text).matrix.diagonal().tolist() == list(range(1, 20_001))


def test_a_filter_on_pairs_is_a_join():
    text = "given G: graph\nminimize sum(1 for u in V, v in V, c in 1..2 if (u, v) in E)"
    assert qcomp.compile_problem(text, star(50_000), limits={"terms": 10**6}).offset == 200_000


@pytest.mark.parametrize("quantity", ["at least", "at most", "exactly"])
def test_a_very_wide_row_has_linear_couplers(quantity):
    model = qcomp.compile_problem(
        f"var x[1..200000]: binary\nrequire {quantity} one of x", optimize=1
    )
    assert model.num_couplers < 10 * 200_000
    energy = {
        ones: model.energy(model.encode({"x": np.arange(200_000) % 70_001 < ones})) > 0
        for ones in (0, 1)
    }
    assert energy == {0: quantity != "at most", 1: quantity != "at least"}


def test_a_large_star_has_linear_couplers():
    assert (
        qcomp.compile_problem("dominating_set", star(200_000), optimize=1).num_couplers == 200_000
    )
