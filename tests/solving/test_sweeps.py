"""qcomp sweep: the same rows wherever they run, and none lost or repeated."""

import shutil
import subprocess
import sys
import time

import pytest

from tests.support.places import PAPER, ROOT, csv_rows, paper_graph

GRAPHS = [paper_graph(name) for name in ("Bull", "C4", "K3")]
SWEEP = [
    "sweep",
    "dominating_set",
    *GRAPHS,
    "-O0",
    "-O2",
    "--topology",
    "chimera:3",
    "--reads",
    40,
    "--sweeps",
    50,
]


def untimed(path):
    return [row | {"time_to_solution": ""} for row in csv_rows(path)]


def test_one_process_two_and_dask_give_the_same_rows(command, tmp_path):
    distributed = pytest.importorskip("distributed")
    assert command(*SWEEP, "--jobs", 1, "-o", "one.csv").status == 0
    assert command(*SWEEP, "--jobs", 2, "-o", "two.csv").status == 0
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert (
            command(*SWEEP, "--scheduler", cluster.scheduler_address, "-o", "dask.csv").status == 0
        )
    rows = untimed(tmp_path / "one.csv")
    assert rows == untimed(tmp_path / "two.csv") == untimed(tmp_path / "dask.csv")
    printed = {row["graph"]: row for row in csv_rows(PAPER / "dominating_set_results.csv")}
    assert list(rows[0])[:11] == list(printed["Bull"])
    for row in rows[::2]:
        assert list(row.values())[:5] == list(printed[row["graph"]].values())[:5]


def test_resumes_after_a_kill(command, tmp_path):
    arguments = [
        "sweep",
        "edge_cover",
        *sorted((PAPER / "graphs").glob("C*")),
        "--reads",
        300,
        "--jobs",
        1,
        "-o",
        "t.csv",
    ]
    child = subprocess.Popen([sys.executable, "-m", "qcomp", *map(str, arguments)], cwd=tmp_path)
    while not (tmp_path / "t.csv").exists() and child.poll() is None:
        time.sleep(0.01)
    child.kill()
    child.wait()
    before = csv_rows(tmp_path / "t.csv")
    assert f"{len(before)} done before" in command(*arguments).err
    after = csv_rows(tmp_path / "t.csv")
    assert after[: len(before)] == before
    assert [row["file"] for row in after] == [str(path) for path in arguments[2:-6]]


def test_a_failed_row_is_recorded_and_names_stay_text(command, file, tmp_path):
    files = [file("=1+1.alist", "2\n1\n0\n").name, file("007.alist", "2\n\n\n").name]
    for _ in range(2):
        assert (
            command("sweep", "edge_cover", *files, "--reads", 5, "--jobs", 1, "-o", "t.csv").status
            == 1
        )
        rows = csv_rows(tmp_path / "t.csv")
        assert [(row["graph"], row["best_answer"], row["error"][:4]) for row in rows] == [
            ("'=1+1", "1", ""),
            ("'007", "", "Q301"),
        ]


def test_a_table_of_version_1_keeps_its_rows(command, tmp_path):
    stored = ROOT / "tests" / "data" / "version_1" / "sweep.csv"
    shutil.copy(stored, tmp_path / "t.csv")
    assert command("sweep", "edge_cover", GRAPHS[0], "--reads", 5, "-o", "t.csv").status == 0
    assert csv_rows(tmp_path / "t.csv")[:-1] == csv_rows(stored)


def test_another_file_is_not_overwritten(command, file):
    path = file("notes.csv", "a,b\n1,2\n")
    assert command("sweep", "edge_cover", GRAPHS[0], "-o", path).status == 2
    assert path.read_text() == "a,b\n1,2\n"


def test_a_row_is_run_anew_when_its_data_has_changed(command, tmp_path):
    (tmp_path / "g.gr").write_text("p ds 3 2\n1 2\n2 3\n")
    arguments = ["weighted_dominating_set", "g.gr", "weight=w.txt", "--jobs", 1, "-o", "t.csv"]
    for weights, optimum in [("1\n5\n1\n", "2"), ("7\n9\n7\n", "9")]:
        (tmp_path / "w.txt").write_text(weights)
        assert command("sweep", *arguments).status == 0
        assert optimum in [row["optimum"] for row in csv_rows(tmp_path / "t.csv")]
