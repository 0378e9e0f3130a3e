"""Takes a result or a solution, and prints it as text or JSON, or writes it to a file."""

from __future__ import annotations

import argparse
import json
import math
import os
import shutil
import sys
from typing import Any

from qcomp.cli.outputs import check_output
from qcomp.cli.terminal import print_facts, print_json
from qcomp.columns.index import Index
from qcomp.columns.texts import show_member
from qcomp.errors import Code, DataError, plural
from qcomp.model.layouts import fleets_in
from qcomp.model.model import Result
from qcomp.model.outcome import doubts_of, result_facts, solution_facts
from qcomp.model.solution import Solution, entries_of, lets_of
from qcomp.model.summaries import value_lines
from qcomp.program.program import ChoiceFamily, NumberFamily, Program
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
    parser.add_argument(
        "--long", action="store_true", help="print a line for each value, and no grid"
    )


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
            _write(result, options)
    finally:
        status = print_result(result, options, fallback)
    if options.output and result.best is None:
        print(f"{options.output} is not written, since there is no answer", file=sys.stderr)
    return status


def _answers(result: Result) -> list[Solution]:
    """The best, and the alternatives that were asked for."""
    if result.best is None:
        return []
    others = (each for each in result.solutions if each.values != result.best.values)
    return [result.best, *others] if result._most_solutions else [result.best]


def _write(result: Result, options: argparse.Namespace) -> None:
    """Each alternative has a file of its own beside the first: `plan.answer2.xlsx`."""
    stem, ending = os.path.splitext(options.output)
    for number, answer in enumerate(_answers(result), 1):
        path = options.output if number == 1 else f"{stem}.answer{number}{ending}"
        if number > 1:
            check_output(argparse.Namespace(**{**vars(options), "output": path}))
        write_safely(path, [_as_file(result, answer, suffix_of(options.output))])
        if number > 1:
            print(f"answer {number} is in {path}", file=sys.stderr)


def _as_file(result: Result, best: Solution, suffix: str) -> bytes:
    is_first = best is result.best
    if suffix == ".json":
        document = result_json(result, best) if is_first else solution_json(result._program, best)
        return json.dumps(document, default=str, indent=1).encode() + b"\n"
    if suffix == ".sol":
        return as_sol(best)
    if suffix == ".csv":
        return as_csv(best)
    facts = [("problem", result._name), ("objective", best.objective)]
    if is_first:
        facts += [("proved optimal", result.optimal), *result_facts(result)[1:]]
    else:
        facts += solution_facts(best)
    return as_workbook(best, facts)


def result_json(result: Result, solution: Solution | None) -> dict[str, Any]:
    answers = [solution_json(result._program, each) for each in _answers(result)[1:]]
    first = solution_json(result._program, solution)
    several = {"solutions": [first] * bool(result.best) + answers} if result._most_solutions else {}
    return (
        first
        | several
        | ({"beware": doubts} if (doubts := doubts_of(result)) else {})
        | {
            "optimal": result.optimal,
            "bound": result.bound,
            "solver": result.solver,
            "reads": result.reads,
            "feasible_fraction": result.feasible_fraction,
            "best_fraction": result.best_fraction,
            "most_broken": result.most_broken,
            **result.info,
        }
    )


def print_result(
    result: Result, options: argparse.Namespace, fallback: Solution | None = None
) -> int:
    """`fallback` is an infeasible solution to show if there is no feasible one."""
    solution = result.best or fallback
    if options.json:
        print_json(result_json(result, solution))
    else:
        if result.best is None:
            is_checked = "checked" in result.info
            print("this answer is not feasible" if is_checked else "no feasible solution was found")
        if solution is not None:
            print_solution(result._program, solution, options.long)
        is_judged = solution is not None and result.best is None and solution.objective is not None
        own = [("objective", str(solution.objective))] if solution and is_judged else []
        own += solution_facts(solution) if solution and is_judged else []
        print_facts([*own, *result_facts(result)], sys.stdout)
        _print_alternatives(result)
    return int(result.best is None)


def _print_alternatives(result: Result) -> None:
    """Each by what it changes in the best."""
    answers, families = _answers(result), result._program.whole_families
    for number, answer in enumerate(answers[1:], 2):
        changes = [
            f"{label} = {show_member(new)} (not {show_member(old)})"
            for family in families
            for label, old, new in zip(
                family.index.labels(family.name),
                *(_entries(family, each) for each in (answers[0], answer)),
            )
            if old != new
        ]
        print(f"\nanswer {number} differs from the first in {plural(len(changes), 'value')}")
        print(*changes, sep="\n")
        print_facts([("objective", str(answer.objective)), *solution_facts(answer)], sys.stdout)
    if answers and len(answers) < (result._most_solutions or 0):
        is_proved = result.info.get("alternatives_proved")
        print("\nthere is no other solution" if is_proved else "\nno other solution was found")
    elif len(answers) > 1 and result.optimal and result.info.get("alternatives_proved") is False:
        print("\nthe alternatives are the best found: there may be better ones")


def _entries(family: NumberFamily | ChoiceFamily, solution: Solution) -> list[Any]:
    if not family.name:
        return [solution[key] for key in family.index.keys()]
    return entries_of(solution, family.name)[1]


def print_solution(program: Program, solution: Solution, is_long: bool = False) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    print(*value_lines(program, solution, None if is_long else width), sep="\n")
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
    for family in program.whole_families:
        if not family.name:
            values |= {str(key): solution[key] for key in family.index.keys()}
        else:
            values[family.name] = _family_json(family.index, _entries(family, solution))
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
        "objectives": solution.objectives,
        "costs": solution.costs,
        "reasons": solution.reasons,
        "routes": {fleet.name: fleet.trips for fleet in fleets_in(solution)},
        **broken,
    }


def _family_json(index: Index, entries: list[Any]) -> Any:
    if not index.axes:
        return entries[0]
    keys = index.keys()
    if not all(type(key) is str for key in keys):
        keys = index.texts()
    return dict(zip(keys, entries))
