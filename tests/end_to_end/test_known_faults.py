"""Inputs that once gave a false claim, a misread or a loss. Each optimum was worked out by hand."""

import gzip
import json
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import qcomp
from qcomp.analysis.cp_sat import sat_model
from qcomp.presolve import rules
from qcomp.presolve.rewriting import conflict_at
from qcomp.solving.search import incumbent, tactics
from qcomp.solving.sweeps.table import SweepTable
from tests.support.energies import ground_solutions
from tests.support.places import ROOT, csv_rows
from tests.support.promises import certificate_faults

FAULTS = ROOT / "tests" / "data" / "faults"
pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


@pytest.mark.parametrize("level", ["-O0", "-O1", "-O2"])
@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ("carries_window.qp", 35),
        ("carries_window_proved.qp", 1050),
        ("search_square_bound.qp", 469),
        ("search_false_optimal.qp", 8),
        ("rest_days.qp wish.csv need.csv", 6),
        ("rest_days.qp need.csv wish.csv", 6),
        ("set_cover sets.xlsx", 2),
        ("knapsack emptyformula.xlsx capacity=6", 9),
        ("set_cover merged.xlsx", 6),
        ("set_cover hiddensheet.xlsx", 2),
        ("set_cover corner_names_the_table.xlsx", 2),
        ("knapsack noise.xlsx capacity=1", 14),
        ("vertex_cover two_spellings.csv", 1),
        ("vertex_cover l1.col.bz2", 1),
        ("sos_named_s1.mps", -8),
        ("scip_quadratic.mps", -3),
        ("glpk_empty_column.mps", -3),
        ("sosmarker.mps", -8),
        ("indrev.lp", 12),
        ("fracint.lp", 9),
    ],
)
def test_the_optimum_is_proved_and_so_is_the_matrix(arguments, optimum, level, command, tmp_path):
    given = [FAULTS / each if (FAULTS / each).exists() else each for each in arguments.split()]
    report = json.loads(command("solve", *given, level, "--solver", "exact", "--json").out)
    assert (report["objective"], report["optimal"]) == (optimum, True)
    command("compile", *given, level, "-o", "saved.qpm")
    model = qcomp.read_qubo(tmp_path / "saved.qpm")
    assert model.exact
    assert certificate_faults(model) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("knapsack uncomputed.xlsx capacity=6", "[Items]:2: expected a number, but found `=2*3`"),
        ("vertex_cover edgesNA.xlsx", "[Items]:4: expected a value, but found `#N/A`"),
        ("default_weight.qp note_below.csv", "note_below.csv:5: this row stands apart"),
        ("vertex_cover h.hgr", "h.hgr:1: this is a hypergraph"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(arguments, message, command):
    given = [FAULTS / each if (FAULTS / each).exists() else each for each in arguments.split()]
    run = command("solve", *given)
    assert run.status == 2
    assert message in run.err


def test_no_ground_state_loses_a_covering_row():
    model = qcomp.compile_problem(FAULTS / "carries_window.qp", optimize=2)
    assert {each.objective for each in ground_solutions(model, {"x"})[1]} == {35}


@pytest.mark.parametrize("seed", range(3))
def test_the_search_proves_no_less_than_the_optimum(seed):
    squares = qcomp.compile_problem(FAULTS / "search_square_bound.qp", optimize=2)
    result = qcomp.solve(squares, "search", seed=seed)
    assert result.best.objective == 469 <= result.bound
    model = qcomp.compile_problem(FAULTS / "search_false_optimal.qp", optimize=2)
    start = json.loads((FAULTS / "search_false_optimal.start.json").read_text())
    assert qcomp.solve(model, "search", seed=seed, start=start).best.objective == 8


@pytest.mark.parametrize("fault", ["estimated_floor", "may_be_beaten"])
def test_a_mistake_of_the_search_claims_nothing(fault, monkeypatch):
    wrong = {"estimated_floor": lambda flat: Fraction(0), "may_be_beaten": lambda *_: False}
    monkeypatch.setattr(incumbent, fault, wrong[fault])
    model = qcomp.compile_problem(FAULTS / "search_square_bound.qp")
    result = qcomp.solve(model, "search", seed=1, max_calls=1, start=dict.fromkeys("abcd", 1))
    assert not result.optimal
    assert result.bound > 469
    assert result.info["stopped"] != "no better solution exists"


def test_a_contradiction_that_presolve_only_imagines_is_no_claim(monkeypatch):
    def imagined(flat):
        raise conflict_at(flat, 0)

    monkeypatch.setitem(rules.KEEP_EVERY_SOLUTION, "forced values", imagined)
    with pytest.raises(qcomp.SolverError, match="no proof bears out"):
        qcomp.compile_problem(FAULTS / "carries_window.qp", optimize=1)


def test_a_row_that_only_seems_never_to_hold_is_no_claim(monkeypatch):
    monkeypatch.setattr("qcomp.program.contradictions._first_without_a_point", lambda *_: 0)
    with pytest.raises(qcomp.SolverError, match="no proof bears out"):
        qcomp.compile_problem("var a, b: binary\nrequire a + b == 1")


def test_certificates_prove_nothing_of_a_problem_that_may_have_no_solution(monkeypatch):
    model = qcomp.compile_problem(
        "var a, b, c: binary\nminimize a\nrequire a != b\nrequire b != c\nrequire a != c"
    )
    assert certificate_faults(model) == []
    monkeypatch.setattr("qcomp.verifying.verify._MOST_BITS_SEARCHED", 0)
    assert qcomp.verify(model).status == "refuted"


@pytest.mark.parametrize("solver", ["exact", "search", "anneal"])
def test_a_saved_model_stays_provable_after_presolve_has_changed(solver, tmp_path, monkeypatch):
    model = qcomp.compile_problem("dominating_set", nx.path_graph(20), optimize=2)
    qcomp.write_qubo(model, tmp_path / "saved.qpm")
    monkeypatch.setattr(rules, "KEEP_AN_OPTIMUM", rules.KEEP_EVERY_SOLUTION)
    monkeypatch.setattr(rules, "BUDGETS", replace(rules.BUDGETS, rounds_of_costs=0))
    saved = qcomp.read_qubo(tmp_path / "saved.qpm")
    result = qcomp.solve(saved, solver)
    assert (result.best.objective, result.optimal) == (7, True)
    assert qcomp.verify(saved).status == "proved"


@pytest.fixture(scope="module")
def large_cover():
    return qcomp.compile_problem("dominating_set", nx.random_regular_graph(4, 3000, seed=1))


def test_a_given_matrix_is_proved_at_any_size_with_other_weights_and_scale(large_cover):
    matrix = 0.25 * large_cover.with_penalty(3).matrix
    verdict = qcomp.verify(large_cover, qubo=matrix)
    assert (verdict.status, len(verdict.differences) > 0) == ("proved", True)


@pytest.mark.parametrize("change", ["weight", "entry"])
def test_a_given_matrix_that_is_wrong_is_not_proved(change, large_cover):
    matrix = large_cover.with_penalty(0.125 if change == "weight" else None).matrix.copy()
    matrix.data[1] *= -1 if change == "entry" else 1
    verdict = qcomp.verify(large_cover, qubo=matrix, time_limit=3)
    assert verdict.status != "proved"


def test_cp_sat_that_gives_up_early_is_not_blamed_on_wide_ranges(monkeypatch):
    monkeypatch.setattr(sat_model, "_run", lambda *_: sat_model.Run(sat_model.Status.UNPROVED))
    result = qcomp.solve(qcomp.compile_problem(FAULTS / "carries_window.qp"), "exact", time_limit=9)
    assert result.info["stopped"] == "the time limit was reached"


def test_cp_sat_runs_without_the_presolve_that_can_prove_a_wrong_optimum(monkeypatch):
    from ortools.sat.python import cp_model_helper as sat

    limits = []

    class Watched(sat.SolveWrapper):
        def set_parameters(self, parameters):
            limits.append(parameters.presolve_inclusion_work_limit)
            super().set_parameters(parameters)

    monkeypatch.setattr(sat, "SolveWrapper", Watched)
    qcomp.solve(qcomp.compile_problem(FAULTS / "carries_window.qp"), "exact")
    assert set(limits) == {0}


def test_compile_promises_no_smaller_matrix(command):
    assert "smaller" not in command("compile", FAULTS / "carries_window_proved.qp").err


def test_a_sweep_has_a_row_for_each_weight_and_encoding(command, file, tmp_path):
    graph = file("path.alist", "3\n1\n0 2\n1\n")
    options = ["--penalty", "0.01", "--penalty", "100", "--encoding", "log", "--encoding", "unary"]
    command("sweep", "dominating_set", graph, *options, "--reads", 20, "--jobs", 1, "-o", "t.csv")
    rows = csv_rows(tmp_path / "t.csv")
    assert [row["settings"].split()[1:3] for row in rows] == [
        [f"penalty={weight}", f"encoding={kind}"]
        for weight in (0.01, 100)
        for kind in ("log", "unary")
    ]
    assert [float(row["percent_optimal"]) > 0 for row in rows] == [False, False, True, True]


def test_a_best_that_is_not_the_optimum_is_no_success():
    key = {"file": "g", "level": 0, "settings": ""}
    table = SweepTable(None, [])
    table.add(key | {"optimum": 4, "best_answer": 5, "percent_best": 80.0, "reads": 10})
    assert [row["percent_optimal"] for row in table.rows.values()] == ["0.0"]


PLAN = "Maximize\n x\nSubject To\n c: x <= 3\nGeneral\n x\nEnd\n"


@pytest.mark.parametrize(
    "arguments",
    [
        "compile plan.lp -o plan.lp",
        "compile plan.lp -o ./link.lp",
        "compile m.qp data.json -o data.json",
        "compile m.qp n=data.json -o data.json",
        "compile m.qp data.json#1 -o data.json",
        "compile m.qp data.json -o m.qp --format coo",
        "embed m.qp data.json -o data.json",
        "embed m.qp data.json --topology chip.json -o chip.json",
        "explain m.qp data.json -o m.qp --format text",
        "convert plan.lp plan.lp",
        "solve m.qp data.json --start start.json -o start.json",
        "decode m.qp data.json --sample start.json -o start.json",
        "sweep m.qp data.json -o data.json",
        "plot m.qp n=picture.png -o picture.png",
    ],
)
def test_no_command_writes_over_its_input(arguments, command, file, tmp_path):
    texts = {
        "plan.lp": PLAN,
        "m.qp": "given n: int\nvar x[1..n]: binary\n",
        "data.json": '{"n": 2}',
    }
    texts |= {"start.json": '{"x": [0, 0]}', "chip.json": "[[0, 1]]", "picture.png": "2"}
    for name, text in texts.items():
        file(name, text)
    os.link(tmp_path / "plan.lp", tmp_path / "link.lp")
    run = command(*arguments.split())
    assert (run.status, "which is an input" in run.err) == (2, True)
    assert {name: (tmp_path / name).read_text() for name in texts} == texts


def test_a_read_only_file_is_not_replaced(command, file):
    kept = file("kept.qubo", "mine")
    kept.chmod(0o444)
    assert "it is read-only" in command("compile", FAULTS / "offset.qp", "-o", kept).err
    with pytest.raises(qcomp.DataError, match="read-only"):
        qcomp.write_qubo(qcomp.compile_problem(FAULTS / "offset.qp"), kept)
    assert kept.read_text() == "mine"


ENDED_AT_THE_FIRST_ANSWER = """
import os, signal, sys
from qcomp.cli import main
from qcomp.solving.search.incumbent import Incumbent
narrow = Incumbent._narrow
def narrow_and_end(*given):
    Incumbent._narrow = narrow
    os.kill(os.getpid(), signal.SIGTERM)
    narrow(*given)
Incumbent._narrow = narrow_and_end
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there a process cannot hear SIGTERM")
def test_sigterm_keeps_the_best_so_far(tmp_path):
    arguments = ["solve", FAULTS / "search_square_bound.qp", "-o", tmp_path / "answer.json"]
    run = subprocess.run(
        [sys.executable, "-c", ENDED_AT_THE_FIRST_ANSWER, *arguments],
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "best so far" in run.stderr) == (0, True)
    assert json.loads((tmp_path / "answer.json").read_text())["feasible"]


@pytest.mark.parametrize("error", [RuntimeError("dictionary changed size"), MemoryError()])
@pytest.mark.parametrize("place", ["walk", "listener"])
def test_the_best_so_far_survives_any_failure(error, place, monkeypatch):
    def fail(*_):
        raise error

    if place == "walk":
        monkeypatch.setattr(tactics.Episodes, "next_stage", fail)
    model = qcomp.compile_problem(
        "dominating_set", nx.random_regular_graph(4, 200, seed=1), optimize=1
    )
    result = qcomp.solve(model, "search", seed=1, on_best=fail if place == "listener" else None)
    assert result.best.feasible
    assert result.info["stopped"].startswith("the search failed")


def test_the_offset_of_an_lp_file_is_no_bare_number(tmp_path):
    import highspy

    model = qcomp.compile_problem("var a: binary\nminimize -3*a - 2")
    qcomp.write_qubo(model, path := tmp_path / "offset.lp")
    assert " - 2 Constant\nSubject To\nBounds\n Constant = 1\n" in path.read_text()
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == -5
    again = qcomp.read_qubo(path)
    assert (again.labels, again.offset, again.to_dict()) == (["a"], -2, model.to_dict())


def composites():
    import dimod
    from dwave import preprocessing, system

    reversing = preprocessing.SpinReversalTransformComposite
    return {
        "lazy": system.LazyFixedEmbeddingComposite,
        "embedding": system.EmbeddingComposite,
        "automatic": system.AutoEmbeddingComposite,
        "reversals": reversing,
        "tracking": dimod.TrackingComposite,
        "reversals over embedding": lambda chip: reversing(system.EmbeddingComposite(chip)),
        "embedding over reversals": lambda chip: system.EmbeddingComposite(reversing(chip)),
        "scale over reversals": lambda chip: preprocessing.ScaleComposite(reversing(chip)),
    }


@pytest.mark.filterwarnings("ignore:.*not mocked")
@pytest.mark.parametrize("name", composites())
def test_a_chip_under_a_composite(name):
    from dwave.system.testing import MockDWaveSampler

    model = qcomp.compile_problem(
        "var a, b, c: binary maximize 2*a + b + c require a + b + c <= 1\n"
    )
    sampler = composites()[name](MockDWaveSampler(topology_type="pegasus", topology_shape=[2]))
    for _ in range(2):  # a lazy one has a graph the second time
        assert qcomp.solve(model, sampler, reads=20, seed=1).best.objective == 2


def test_the_embedder_finds_packages_that_were_added_at_run_time(tmp_path, monkeypatch):
    (tmp_path / "minorminer.py").write_text("raise SystemExit('the added one was imported')")
    model = qcomp.compile_problem(FAULTS / "offset.qp")
    qcomp.embed(model, "chimera:1", workers=1, tries=1)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(qcomp.SolverError, match="the added one"):
        qcomp.embed(model, "chimera:1", workers=1, tries=1)


def test_an_opb_variable_that_is_declared_and_unused_is_in_the_answer(file):
    path = file("m.opb", "* #variable= 3 #constraint= 1\nmin: +1 x1 +2 x3;\n+1 x1 +1 x3 >= 1;\n")
    assert set(qcomp.solve(qcomp.compile_problem(path), "exact").best.values) == {"x1", "x2", "x3"}


@pytest.mark.parametrize(
    ("row", "optimum"),
    [
        ("z = 1 <- - x - y <= -9", 12),
        ("z = 0 <- x + y >= 9", 15),
        ("z = 1 <-> x + y <= 3", 15),
        ("z = 1 -> x + y <- 5", 15),
    ],
)
def test_arrows_of_indicators(row, optimum, file):
    text = (FAULTS / "indrev.lp").read_text().replace("z = 1 <- x + y >= 9", row)
    assert qcomp.solve(qcomp.compile_problem(file("m.lp", text)), "exact").best.objective == optimum


def test_matrix_market_is_read_as_an_array_whatever_scipys_default(file, monkeypatch):
    import scipy.io

    read, asked = scipy.io.mmread, []
    monkeypatch.setattr(scipy.io, "mmread", lambda *a, **k: asked.append(k) or read(*a, **k))
    qcomp.read_data(file("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n"))
    assert asked == [{"spmatrix": False}]


def test_a_file_of_blank_lines_is_refused_by_their_number(file):
    path = file("blank.csv.gz", gzip.compress(b"\n" * 10**6))
    with pytest.raises(qcomp.LimitError, match="1,000,000 lines"):
        qcomp.compile_problem("knapsack", path, limits={"size": 10**5})


@pytest.mark.parametrize("level", [0, 1])
def test_a_vast_row_is_refused_before_presolve_and_lowering(level, monkeypatch):
    monkeypatch.setattr("qcomp.targets.base.model_of", None)
    monkeypatch.setattr(rules, "presolve", None)
    with pytest.raises(qcomp.LimitError, match="with its 2,000,000 terms, five would take about"):
        qcomp.compile_problem(
            "var x[1..2000000]: binary\nrequire five: sum(x) == 5",
            optimize=level,
            limits={"couplers": 10**7},
        )


# Each optimum is from enumeration, without qcomp.
TINY = {
    "four_values": 4.615219521841093,
    "entropy_decimal_areas": 2.8655042441732657,
    "guard_inline_sum": 11,
    "ratio_required_nonzero": 11,
    "recursive_let": 9,
    "tuple_choice_and_bit": 3,
    "distinct_values": 3,
    "slice_without_diagonal": 21,
    "search_entropy": 2.864733768764616,
    "search_exp": -3.477954223238984,
    "search_letters": 9,
}


@pytest.mark.parametrize("solver", ["auto", "search"])
@pytest.mark.parametrize("name", TINY)
def test_a_tiny_problem_in_a_natural_wording_is_never_missed(name, solver):
    result = qcomp.solve(qcomp.load_problem(FAULTS / f"{name}.qp"), solver, seed=1)
    assert result.best.objective == pytest.approx(TINY[name])
