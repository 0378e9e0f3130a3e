"""Prints a result or a solution, as text or as JSON."""

from __future__ import annotations

import sys
from typing import Any

from qcomp.cli.terminal import print_facts, print_json
from qcomp.model.model import Model, Result, compiled_of
from qcomp.model.reads import result_facts
from qcomp.model.solution import Solution
from qcomp.model.summaries import value_lines

_MOST_REASONS = 10


def print_result(result: Result, as_json: bool, fallback: Solution | None = None) -> int:
    """`fallback` is an infeasible solution to show if there is no feasible one."""
    solution = result.best or fallback
    if as_json:
        document = solution_json(result.model, solution) | {
            "optimal": result.optimal,
            "bound": result.bound,
            "solver": result.solver,
            "reads": result.reads,
        }
        shares = {
            "feasible_fraction": result.feasible_fraction,
            "best_fraction": result.best_fraction,
        }
        print_json(document | shares | {"most_broken": result.most_broken, **result.info})
    else:
        if result.best is None:
            print("no feasible solution was found")
        if solution is not None:
            print_solution(result.model, solution)
        print_facts(result_facts(result), sys.stdout)
    return int(result.best is None)


def print_solution(model: Model, solution: Solution) -> None:
    print(*value_lines(compiled_of(model).program, solution), sep="\n")
    more = [f"and {len(solution.reasons) - _MOST_REASONS:,} more"] * (
        len(solution.reasons) > _MOST_REASONS
    )
    print_facts(
        (("violated", reason) for reason in solution.reasons[:_MOST_REASONS] + more), sys.stdout
    )


def solution_json(model: Model, solution: Solution | None) -> dict[str, Any]:
    """A family is an object whose keys are the subscripts of its labels, such as "0,1"."""
    if solution is None:
        return {"objective": None, "feasible": False, "values": None}
    values: dict[str, Any] = {}
    for family in compiled_of(model).program.declared:
        if not family.name:
            values |= {str(key): solution[key] for key in family.index.keys()}
        elif family.index.axes:
            keys = family.index.keys()
            texts = [label[len(family.name) + 1 : -1] for label in family.index.labels(family.name)]
            is_plain = all(type(key) is str for key in keys)
            values[family.name] = dict(
                zip(keys if is_plain else texts, solution[family.name].values())
            )
        else:
            values[family.name] = solution[family.name]
    broken = {
        name: [each._asdict() for each in getattr(solution, name)]
        for name in ("violations", "soft_violations")
    }
    return {
        "objective": solution.objective,
        "feasible": solution.feasible,
        "values": values,
        "energy": solution.energy,
        **broken,
    }
