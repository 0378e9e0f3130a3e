"""The search beside other solvers, each with the same time and all cores.

    python -m benchmarks.search INDEX.csv [--seconds S] [--solvers A,B] [NAME...]

The index has the columns name, spec, data and optimum; its paths start from its own folder.
Compiling and converting are not timed. Every answer is judged by the model's own constraints.
"""

from __future__ import annotations

import argparse
import csv
import os
import statistics
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import qcomp
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.model.judging import solution_at
from qcomp.model.model import compiled_of
from qcomp.model.solution import Solution
from qcomp.solving.search.search import Search, SearchPlan
from qcomp.solving.search.walk import Manner
from qcomp.support.control import Control

Compile = Callable[[int], qcomp.Model]


def search(model: Compile, seconds: float) -> Solution | None:
    return qcomp.solve(model(2), "search", seed=1, time_limit=seconds).best


def random_bits(model: Compile, seconds: float) -> Solution | None:
    compiled = model(2)
    if not compiled.num_variables:
        return qcomp.solve(compiled).best
    plan = SearchPlan("random bits", Manner(is_coin=True))
    search = Search(compiled, compiled_of(compiled).presolved, plan, Control(1, seconds))
    return search.run(None, Search.walk).best


def cp_sat(model: Compile, seconds: float) -> Solution | None:
    return qcomp.solve(model(0), "exact", time_limit=seconds).best


def kerberos(model: Compile, seconds: float) -> Solution | None:
    """On dimod's conversion of the grounded rows. Its QPU branch gets the annealer."""
    from hybrid import KerberosSampler

    compiled = compiled_of(model(0))
    flat, problem = compiled.layout.flat, dimod.ConstrainedQuadraticModel()
    rows, spans = flat.rows, flat.variables.span.tolist()
    if flat.objective.degree > 2 or rows.sums.degree > 1:
        raise NotImplementedError
    for variable, span in enumerate(spans):
        if span > 1:
            problem.add_variable("INTEGER", variable, upper_bound=span)
        elif span:
            problem.add_variable("BINARY", variable)
    problem.set_objective(_terms(flat.objective))
    for row in range(len(rows)):
        terms, lower, upper = _terms(rows.sums.take(np.array([row]))), rows.lower, rows.upper
        if lower[row] == upper[row]:
            problem.add_constraint(terms, "==", lower[row])
            continue
        if rows.lower_binds[row]:
            problem.add_constraint(terms, ">=", lower[row])
        if rows.upper_binds[row]:
            problem.add_constraint(terms, "<=", upper[row])
    bqm, invert = dimod.cqm_to_bqm(problem)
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


SOLVERS = {"search": search, "random": random_bits, "kerberos": kerberos, "cp-sat": cp_sat}


def _compiler(row: dict[str, str]) -> Compile:
    words = row["data"].split()
    files = [word for word in words if "=" not in word]
    scalars = {name: int(value) for name, _, value in (w.partition("=") for w in words) if value}
    data = {**qcomp.read_data(files[0]), **scalars} if scalars else files or None
    return lambda level: qcomp.compile_problem(row["spec"], data, optimize=level)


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
        optimum, cells = float(row["optimum"]), []
        for name in gaps:
            try:
                best = SOLVERS[name](_compiler(row), given.seconds)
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
