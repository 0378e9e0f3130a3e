"""The share of optimal reads in simulated embedded runs, by chain strength.

python -m benchmarks.chain_strength
"""

from __future__ import annotations

import statistics
import warnings

from dwave.embedding.chain_strength import uniform_torque_compensation

import qcomp
from benchmarks.paper_data import PROBLEMS, graph_path

GRAPHS = ("Q3", "Petersen", "Grid3x4", "C10", "Frucht", "K3_4", "Herschel", "Krackhardt")
FACTORS = (0.4, 0.55, 0.7, 0.85, 1.0, 1.4)


def shares(model: qcomp.Model, topology: str) -> list[float]:
    optimum = qcomp.solve(model, "exact").best.objective
    embedding = qcomp.embed(model, topology, seed=1, tries=2)
    usual = uniform_torque_compensation(model.to_bqm().spin)
    runs = (
        qcomp.solve(
            model,
            topology=topology,
            embedding=embedding,
            chain_strength=factor * usual,
            reads=300,
            sweeps=300,
            seed=1,
        )
        for factor in FACTORS
    )
    return [run.best_fraction if run.best and run.best.objective == optimum else 0 for run in runs]


def main() -> None:
    warnings.simplefilter("ignore", qcomp.QcompWarning)
    print("| Share of Ocean's default | " + " | ".join(map(str, FACTORS)) + " |")
    print("|---" * (len(FACTORS) + 1) + "|")
    for topology in ("chimera:12", "pegasus:6"):
        for level in (0, 1):
            models = (
                qcomp.compile_problem(p, graph_path(g), optimize=level)
                for p in PROBLEMS
                for g in GRAPHS
            )
            means = map(statistics.mean, zip(*(shares(model, topology) for model in models)))
            print(
                f"| {topology}, -O{level} | " + " | ".join(f"{mean:.3f}" for mean in means) + " |",
                flush=True,
            )


if __name__ == "__main__":
    main()
