"""qcomp beside its peers, each in a process of its own, as ratios within this one run.

    make bench

Every process is started several times in turn, and the median is taken, so that a machine whose
speed drifts treats all alike. Memory is read from Linux's /proc.
"""

from __future__ import annotations

import compileall
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

import qcomp
from benchmarks.measure import timed
from benchmarks.workloads import regular_edges

MAIN = {
    "Dominating set 10^5": ("ds", 100_000),
    "TSP 100": ("tsp", 100),
    "Knapsack 1,000": ("knap", 1000),
}
TENFOLD = {"Dominating set 10^5": ("ds", 1_000_000), "TSP 100": ("tsp", 215)}
OTHERS = {
    "4-colouring 10^5, by a join": ("colour", 100_000),
    "Weighted MAX-3-SAT, 200,000 clauses": ("sat", 50_000),
}
SLOW_PEERS = ("dimod-cqm", "pyqubo")
ROUNDS = 3


def in_own_process(builder: str, workload: str, size: int, runs: int) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.measure", builder, workload, str(size), str(runs)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def in_turn(cases: dict[str, tuple[str, str, int, int]]) -> dict[str, dict[str, Any]]:
    rounds = [{name: in_own_process(*case) for name, case in cases.items()} for _ in range(ROUNDS)]
    return {
        name: first
        | {
            key: statistics.median(each[name][key] for each in rounds)
            for key in ("seconds", "peak")
        }
        for name, first in rounds[0].items()
    }


def paired_ratio(ours: Callable[[], Any], theirs: Callable[[], Any], pairs: int) -> float:
    return statistics.median(timed(ours, 1) / timed(theirs, 1) for _ in range(pairs))


def compiling(with_slow_peers: bool) -> list[tuple[str, float]]:
    ratios = []
    print("| Workload | Builder | Bits | Couplers | Seconds | Peak MB |\n|---|---|---|---|---|---|")
    for title, (workload, size) in (MAIN | OTHERS).items():
        cases = {"qcomp": ("qcomp-O0", workload, size, 7 if title in MAIN else 1)}
        if title in MAIN:
            cases |= {
                "scipy": ("scipy", workload, size, 7),
                "dimod-bqm": ("dimod-bqm", workload, size, 1 if workload == "ds" else 5),
            }
        if title in TENFOLD:
            cases["qcomp, ten times the couplers"] = ("qcomp-O0", *TENFOLD[title], 3)
        if workload == "ds":
            cases |= {
                f"qcomp -O{level}": (f"qcomp-O{level}", workload, size, 3) for level in (1, 2)
            }
        found = in_turn(cases)
        found |= {
            peer: in_own_process(peer, workload, size, 1)
            for peer in SLOW_PEERS
            if with_slow_peers and title in MAIN
        }
        ours = found["qcomp"]
        for name, each in found.items():
            print(
                f"| {title} | {name} | {each['bits']:,} | {each['couplers']:,} | "
                f"{each['seconds']:.3g} | {each['peak'] / 1e6:.0f} |",
                flush=True,
            )
            if name.startswith("qcomp "):
                ratios.append(
                    (f"{title}: time of {name} against -O0", each["seconds"] / ours["seconds"])
                )
            elif name.startswith("qcomp,"):
                ratios.append(
                    (f"{title}: time for ten times the couplers", each["seconds"] / ours["seconds"])
                )
            elif (each["bits"], each["couplers"]) != (ours["bits"], ours["couplers"]):
                sys.exit(f"{name} built a QUBO of another size")
            elif name == "scipy":
                ratios.append(
                    (f"{title}: time against hand-written SciPy", ours["seconds"] / each["seconds"])
                )
            elif name != "qcomp":
                ratios.append((f"{title}: speed against {name}", each["seconds"] / ours["seconds"]))
        ratios.append(
            (f"{title}: peak memory against the matrix's bytes", ours["peak"] / ours["stored"])
        )
    return ratios


def files_and_processes(folder: Path) -> list[tuple[str, float]]:
    model = qcomp.compile_problem("dominating_set", regular_edges(100_000))
    writing = paired_ratio(  # a copy of the model has not built its labels yet
        lambda: qcomp.write_qubo(replace(model), folder / "m.qubo"),
        lambda: scipy.io.mmwrite(folder / "m.mtx", model.matrix, symmetry="general"),
        5,
    )
    edges, path = regular_edges(333_334) + 1, folder / "g.gr"
    np.savetxt(path, edges, "%d", header=f"p ds 333334 {len(edges)}", comments="")
    reading = paired_ratio(
        lambda: qcomp.read_data(path), lambda: np.loadtxt(path, np.int64, skiprows=1), 7
    )

    def process(*arguments: str) -> Callable[[], Any]:
        return lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True)

    compileall.compile_dir(Path(qcomp.__file__).parent, quiet=1)  # as an install does
    starting = paired_ratio(
        process("-m", "qcomp", "compile", "dominating_set", "--example"),
        process("-c", "import numpy, scipy.sparse, lark"),
        15,
    )
    return [
        ("Writing `.qubo` against `scipy.io.mmwrite`: time", writing),
        ("Reading a million edges against `numpy.loadtxt`: time", reading),
        ("`qcomp compile` of Q3 against importing numpy, scipy.sparse and lark: time", starting),
    ]


def decoding() -> list[tuple[str, float]]:
    model, results = qcomp.compile_problem("dominating_set", regular_edges(250)), []
    annealing = timed(
        lambda: results.append(qcomp.solve(model, reads=10_000, sweeps=100, seed=1)), 1
    )
    judging = timed(lambda: (results[0].best, results[0].feasible_fraction), 1)
    return [
        (
            "Decoding and checking 10,000 reads of 1,000 bits against annealing them (100 "
            "sweeps): time",
            judging / annealing,
        )
    ]


def reweighing() -> list[tuple[str, float]]:
    edges = regular_edges(100_000)
    model = qcomp.compile_problem("dominating_set", edges)
    fresh = timed(lambda: qcomp.compile_problem("dominating_set", edges, penalty=5), 5)
    again = timed(lambda: model.with_penalty(5), 5)
    return [("`with_penalty` on dominating set 10^5 against compiling it: time", again / fresh)]


def main() -> None:
    ratios = compiling(with_slow_peers="--quick" not in sys.argv)
    with tempfile.TemporaryDirectory() as folder:
        ratios += files_and_processes(Path(folder)) + decoding() + reweighing()
    print("\n| Ratio | Value |\n|---|---|")
    for title, value in ratios:
        print(f"| {title} | {value:.3g} |")


if __name__ == "__main__":
    main()
