"""The search beside other solvers, each with the same time and all cores.

    python -m benchmarks.search INDEX.csv [--seconds S] [--solvers A,B] [NAME...]

The index has the columns name, spec, data, and optimum or best; its paths start from its own
folder. Reading the data, and converting it for Kerberos, are not timed.
Every answer is judged by the model's own constraints.
"""

from __future__ import annotations

import argparse
import csv
import os
import statistics
import warnings
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.model.judging import solution_at
from qcomp.model.model import compiled_of
from qcomp.model.solution import Solution
from qcomp.solving.search.walk import Manner


def default(problem: qcomp.Problem, seconds: float) -> Solution | None:
    return qcomp.solve(problem, seed=1, time_limit=seconds).best


def search(problem: qcomp.Problem, seconds: float) -> Solution | None:
    return qcomp.solve(problem, "search", seed=1, time_limit=seconds).best


def random_bits(problem: qcomp.Problem, seconds: float) -> Solution | None:
    with patch("qcomp.solving.search.options.Manner", partial(Manner, is_coin=True)):
        return search(problem, seconds)


def cp_sat(problem: qcomp.Problem, seconds: float) -> Solution | None:
    return qcomp.solve(problem, "exact", time_limit=seconds).best


def kerberos(problem: qcomp.Problem, seconds: float) -> Solution | None:
    """On dimod's conversion of the grounded rows. Its QPU branch gets the annealer."""
    from hybrid import KerberosSampler

    compiled = compiled_of(problem.compile())
    flat, cqm = compiled.layout.flat, dimod.ConstrainedQuadraticModel()
    rows, spans = flat.rows, flat.variables.span.tolist()
    if flat.objective.degree > 2 or rows.sums.degree > 1:
        raise NotImplementedError
    for variable, span in enumerate(spans):
        if span > 1:
            cqm.add_variable("INTEGER", variable, upper_bound=span)
        elif span:
            cqm.add_variable("BINARY", variable)
    cqm.set_objective(_terms(flat.objective))
    for row in range(len(rows)):
        terms, lower, upper = _terms(rows.sums.take(np.array([row]))), rows.lower, rows.upper
        if lower[row] == upper[row]:
            cqm.add_constraint(terms, "==", lower[row])
            continue
        if rows.lower_binds[row]:
            cqm.add_constraint(terms, ">=", lower[row])
        if rows.upper_binds[row]:
            cqm.add_constraint(terms, "<=", upper[row])
    bqm, invert = dimod.cqm_to_bqm(cqm)
    limits = {"max_time": seconds, "max_iter": None, "convergence": None}
    samples = KerberosSampler().sample(bqm, qpu_sampler=SimulatedAnnealingSampler(), **limits)
    values = invert({bit: int(value) for bit, value in samples.first.sample.items()})
    point = np.array([[values.get(variable, 0)] for variable in range(len(spans))], np.int64)
    choices = flat.variables.choice
    if (
        np.bincount(choices[choices >= 0], point[choices >= 0, 0])[choices[choices >= 0]] != 1
    ).any():
        return None
    solution = solution_at(compiled.program, compiled.program.complete(point)[:, 0])
    return solution if solution.feasible else None


def _terms(row: Polynomials) -> list[tuple[Any, ...]]:
    terms = zip(row.factors.T.tolist(), row.coefficients.floats().tolist())
    return [(*(each for each in factors if each != PAD), value) for factors, value in terms]


SOLVERS = {
    "default": default,
    "search": search,
    "random": random_bits,
    "kerberos": kerberos,
    "cp-sat": cp_sat,
}


def _problem(row: dict[str, str]) -> qcomp.Problem:
    words = row["data"].split()
    files = [word for word in words if "=" not in word]
    scalars = {name: int(value) for name, _, value in (w.partition("=") for w in words) if value}
    data = {**qcomp.read_data(files[0]), **scalars} if scalars else files or None
    return qcomp.load_problem(row["spec"], data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("index", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--solvers", default=",".join(SOLVERS))
    given = parser.parse_intermixed_args()
    rows = list(csv.DictReader(given.index.read_text().splitlines()))
    os.chdir(given.index.parent)
    warnings.simplefilter("ignore")
    gaps: dict[str, list[float]] = {name: [] for name in given.solvers.split(",")}
    print(f"| Problem | Optimum | {' | '.join(gaps)} |\n|---|---|{'---|' * len(gaps)}")
    for row in (row for row in rows if row["name"] in given.names or not given.names):
        optimum, cells = float(row.get("optimum") or row["best"]), []
        for name in gaps:
            try:
                best = SOLVERS[name](_problem(row), given.seconds)
                cells.append("none" if best is None else f"{best.objective:g}")
            except NotImplementedError:
                best, cells = None, [*cells, "no conversion"]
            miss = np.inf if best is None else abs((best.objective or 0) - optimum)
            gaps[name].append(min(miss / max(abs(optimum), 1), 1))
        print(f"| {row['name']} | {optimum:g} | {' | '.join(cells)} |", flush=True)
    print(
        f"| Optimal | | {' | '.join(str(sum(g < 1e-9 for g in each)) for each in gaps.values())} |"
    )
    print(
        f"| Mean gap | | {' | '.join(f'{statistics.mean(each):.1%}' for each in gaps.values())} |"
    )


if __name__ == "__main__":
    main()
