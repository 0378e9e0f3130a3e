"""Tables 5 and 6 of Dinneen and Wang again, simulated on an ideal chimera:12, and with weights.

    make paper

It writes docs/paper_results.csv and docs/images/paper.png, and prints the totals.
"""

from __future__ import annotations

import csv
import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import qcomp
from benchmarks.paper_data import PROBLEMS, graph_path, printed_rows
from qcomp.solving.sweeps.row import Task, run_task
from qcomp.support.cores import available_cores

DOCS = Path(__file__).parent.parent / "docs"
SETTINGS = {"topology": "chimera:12", "reads": 2500, "sweeps": 300, "seed": 1}
COLUMNS = ["problem", "source", *printed_rows(PROBLEMS[0])[0], "reads_to_solution", "error"]
SOURCES = ("paper", "-O0", "-O1", "-O2")


def with_weights(problem: str, graph: str, folder: str) -> Path:
    """Whole weights from 1 to 10, seeded by the graph's name."""
    data = qcomp.read_data(graph_path(graph))
    edges = sorted(
        {(min(edge), max(edge)) for edge in zip(data.tails.tolist(), data.heads.tolist())}
    )
    count = len(edges) if problem == "edge_cover" else len(data.vertices)
    weights = np.random.default_rng(list(graph.encode())).integers(1, 11, count).tolist()
    path = Path(folder, f"{graph}.json")
    path.write_text(json.dumps({"G": edges, "weight": weights}))
    return path


def both_variants(problem: str, graph: str, level: int) -> list[dict[str, Any]]:
    """Below -O2 the weights change no coupler's place, so one embedding serves both."""
    settings = dict(SETTINGS)
    if level < 2:
        model = qcomp.compile_problem(problem, graph_path(graph), optimize=level)
        settings["embedding"] = qcomp.embed(
            model, "chimera:12", seed=1, tries=4, time_limit=600, workers=1
        )
    with tempfile.TemporaryDirectory() as folder:
        files = {
            problem: graph_path(graph),
            f"weighted_{problem}": with_weights(problem, graph, folder),
        }
        return [
            run_task(Task(name, str(path), level, settings=settings))
            | {"problem": name, "source": f"-O{level}"}
            for name, path in files.items()
        ]


def print_totals(rows: list[dict[str, Any]]) -> None:
    print(
        "| Problem | Source | Bits | Physical qubits | Optimum reached | Mean share of optimal "
        "reads |"
    )
    print("|---|---|---|---|---|---|")
    for problem in (*PROBLEMS, *(f"weighted_{name}" for name in PROBLEMS)):
        printed = printed_rows(problem.removeprefix("weighted_"))
        measured = {row["graph"] for row in printed if row["physical_qubits"]}
        for source in SOURCES:
            own = [row for row in rows if (row["problem"], row["source"]) == (problem, source)]
            if sampled := [row for row in own if source != "paper" or row["graph"] in measured]:
                qubits = sum(int(row["physical_qubits"]) for row in own if row["graph"] in measured)
                hits = [
                    float(row["percent_best"])
                    for row in sampled
                    if str(row.get("best_answer")) == str(row["optimum"])
                ]
                bits = sum(int(row["logical_qubits"]) for row in own)
                print(
                    f"| {problem} | {source} | {bits:,} | {qubits:,} | {len(hits)} of "
                    f"{len(sampled)} | {sum(hits) / len(sampled):.1f}% |"
                )


def draw(rows: list[dict[str, Any]]) -> None:
    figure = Figure(figsize=(9, 4), layout="constrained")
    for axes, problem in zip(figure.subplots(1, 2, sharey=True), PROBLEMS):
        theirs = {
            r["graph"]: int(r["physical_qubits"])
            for r in printed_rows(problem)
            if r["physical_qubits"]
        }
        axes.axline((0, 0), slope=1, color="0.6", linewidth=1, label="as many as the paper")
        for source, colour in zip(SOURCES[1:], ("#2b6cb0", "#dd6b20", "#2f855a")):
            own = [
                r
                for r in rows
                if (r["problem"], r["source"]) == (problem, source) and r["graph"] in theirs
            ]
            axes.scatter(
                [theirs[r["graph"]] for r in own],
                [int(r["physical_qubits"]) for r in own],
                14,
                colour,
                label=source,
            )
        axes.set(title=problem, xlabel="physical qubits in the paper (D-Wave 2X)")
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("physical qubits here (ideal chimera:12)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(DOCS / "images" / "paper.png", dpi=100)


def main(jobs: int) -> None:
    rows = [row | {"problem": p, "source": "paper"} for p in PROBLEMS for row in printed_rows(p)]
    work = [(row["problem"], row["graph"], level) for row in rows for level in range(3)]
    with ProcessPoolExecutor(jobs) as pool:
        for done, pair in enumerate(pool.map(both_variants, *zip(*work)), 1):
            rows += pair
            print(f"\r{done} of {len(work)}", end="", file=sys.stderr)
    rows.sort(key=lambda row: (row["problem"], row["graph"], SOURCES.index(row["source"])))
    with open(DOCS / "paper_results.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    draw(rows)
    print()
    print_totals(rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else available_cores())
