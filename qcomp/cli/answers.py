"""Takes a result or a solution, and prints it as text or JSON, or writes it to a file."""

from __future__ import annotations

import argparse
import json
import sys
from typing import Any

from qcomp.cli.terminal import print_facts, print_json
from qcomp.columns.index import Index
from qcomp.errors import Code, DataError
from qcomp.model.model import Result
from qcomp.model.outcome import result_facts
from qcomp.model.solution import Solution, lets_of
from qcomp.model.summaries import value_lines
from qcomp.program.program import Program
from qcomp.reports.answer_tables import as_csv, as_workbook
from qcomp.reports.sol_file import as_sol
from qcomp.support.files import suffix_of, write_safely

_MOST_REASONS = 10


def add_answer_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="also write the answer, as .csv, .xlsx, .json or .sol",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def check_answer_format(options: argparse.Namespace) -> None:
    """Before any work is done, so that none is lost."""
    path = options.output
    if path is None:
        return
    if suffix_of(path) not in (".csv", ".xlsx", ".json", ".sol"):
        message = f"an answer is written to .csv, .xlsx, .json or .sol, not to {path}"
        raise DataError(Code.UNKNOWN_FORMAT, message)


def deliver(result: Result, options: argparse.Namespace, fallback: Solution | None = None) -> int:
    """Print the answer, write it if that was asked for, and give the exit status."""
    try:  # the file comes first, since the terminal may be gone
        if options.output and result.best is not None:
            write_safely(options.output, [_as_file(result, suffix_of(options.output))])
    finally:
        status = print_result(result, options.json, fallback)
    if options.output and result.best is None:
        print(f"{options.output} is not written, since there is no answer", file=sys.stderr)
    return status


def _as_file(result: Result, suffix: str) -> bytes:
    best = result.best
    assert best is not None
    if suffix == ".json":
        return json.dumps(result_json(result, best), default=str, indent=1).encode() + b"\n"
    if suffix == ".sol":
        return as_sol(best)
    if suffix == ".csv":
        return as_csv(best)
    facts = [("problem", result._name), ("objective", best.objective)]
    facts += [("proved optimal", result.optimal), *result_facts(result)[1:]]
    return as_workbook(best, facts)


def result_json(result: Result, solution: Solution | None) -> dict[str, Any]:
    return solution_json(result._program, solution) | {
        "optimal": result.optimal,
        "bound": result.bound,
        "solver": result.solver,
        "reads": result.reads,
        "feasible_fraction": result.feasible_fraction,
        "best_fraction": result.best_fraction,
        "most_broken": result.most_broken,
        **result.info,
    }


def print_result(result: Result, as_json: bool, fallback: Solution | None = None) -> int:
    """`fallback` is an infeasible solution to show if there is no feasible one."""
    solution = result.best or fallback
    if as_json:
        print_json(result_json(result, solution))
    else:
        if result.best is None:
            print("no feasible solution was found")
        if solution is not None:
            print_solution(result._program, solution)
        print_facts(result_facts(result), sys.stdout)
    return int(result.best is None)


def print_solution(program: Program, solution: Solution) -> None:
    print(*value_lines(program, solution), sep="\n")
    more = [f"and {len(solution.reasons) - _MOST_REASONS:,} more"] * (
        len(solution.reasons) > _MOST_REASONS
    )
    print_facts(
        (("violated", reason) for reason in solution.reasons[:_MOST_REASONS] + more), sys.stdout
    )


def solution_json(program: Program, solution: Solution | None) -> dict[str, Any]:
    """A family is an object whose keys are the subscripts of its labels, such as "0,1"."""
    if solution is None:
        return {"objective": None, "feasible": False, "values": None}
    values: dict[str, Any] = {}
    for family in program.declared:
        if not family.name:
            values |= {str(key): solution[key] for key in family.index.keys()}
        else:
            value = solution[family.name]
            entries = list(value.values()) if family.index.axes else [value]
            values[family.name] = _family_json(family.index, entries)
    values |= {str(name): solution[name] for name in program.derived_names}
    lets = lets_of(solution)
    outcomes = {name: _family_json(*lets.entries(name)) for name in lets.outcomes} if lets else {}
    broken = {
        name: [each._asdict() for each in getattr(solution, name)]
        for name in ("violations", "soft_violations")
    }
    return {
        "objective": solution.objective,
        "feasible": solution.feasible,
        "values": values,
        "lets": outcomes,
        "energy": solution.energy,
        **broken,
    }


def _family_json(index: Index, entries: list[Any]) -> Any:
    if not index.axes:
        return entries[0]
    keys = index.keys()
    if not all(type(key) is str for key in keys):
        keys = [label[2:-1] for label in index.labels("x")]
    return dict(zip(keys, entries))
