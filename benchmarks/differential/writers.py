"""Builds a `Problem` in each tool, and has the tool's own writer save it in each of its formats."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.differential.models import Problem, Row, Sum


class Written(NamedTuple):
    """`names` are the variables' in the file, if the tool tells. Some files lose the objective's
    constant or its sense, so that only the answer's values can be checked."""

    path: Path
    names: list[str] | None
    keeps_objective: bool = True


def _sum(problem: Problem, terms: Sum, variables: list[Any]) -> Any:
    return sum(
        math.prod((variables[at] for at in key), start=problem.as_float(value))
        for key, value in terms.items()
    )


def _ends(problem: Problem, low: Any, high: Any, endless: float | None = None) -> tuple[Any, Any]:
    return (
        (endless and -endless) if low is None else problem.as_float(low),
        endless if high is None else problem.as_float(high),
    )


def _comparisons(problem: Problem, row: Row, variables: list[Any]) -> list[Any]:
    total, (lower, upper) = (
        _sum(problem, row.terms, variables),
        _ends(problem, row.lower, row.upper),
    )
    if lower == upper:
        return [total == lower]
    return ([] if lower is None else [total >= lower]) + ([] if upper is None else [total <= upper])


def _is_range(row: Row) -> bool:
    return None not in (row.lower, row.upper) and row.lower != row.upper


def write_pulp(problem: Problem, stem: Path) -> Iterator[Written]:
    import pulp

    model = pulp.LpProblem("random", pulp.LpMaximize if problem.maximise else pulp.LpMinimize)
    kinds = {"binary": "Binary", "int": "Integer", "real": "Continuous"}
    variables = [
        model.add_variable(each.name, *_ends(problem, each.low, each.high), kinds[each.kind])
        for each in problem.variables
    ]
    model += _sum(problem, problem.objective, variables)
    for row in problem.rows:
        for comparison in _comparisons(problem, row, variables):
            model += comparison
    for suffix, write in ((".lp", model.writeLP), (".mps", model.writeMPS)):
        write(str(stem.with_suffix(suffix)))
        names = [each.name for each in variables]
        yield Written(stem.with_suffix(suffix), names, () not in problem.objective)


def write_pyomo(problem: Problem, stem: Path) -> Iterator[Written]:
    import pyomo.environ as pyomo

    model, kinds = pyomo.ConcreteModel(), {"binary": "Binary", "int": "Integers", "real": "Reals"}
    variables = []
    for each in problem.variables:
        bounds = _ends(problem, each.low, each.high)
        variables.append(pyomo.Var(domain=getattr(pyomo, kinds[each.kind]), bounds=bounds))
        model.add_component(each.name.replace("ö", "o").replace("ß", "s"), variables[-1])
    sense = pyomo.maximize if problem.maximise else pyomo.minimize
    model.goal = pyomo.Objective(expr=_sum(problem, problem.objective, variables), sense=sense)
    model.rows = pyomo.ConstraintList()
    for row in problem.rows:
        total, (low, high) = (
            _sum(problem, row.terms, variables),
            _ends(problem, row.lower, row.upper),
        )
        model.rows.add(total == low if low == high else (low, total, high))
    for at, (width, members) in enumerate(problem.sets):
        chosen = [variables[member] for member in members]
        rule = lambda _, chosen=chosen: (chosen, list(range(1, len(chosen) + 1)))  # noqa: E731
        model.add_component(f"set{at}", pyomo.SOSConstraint(rule=rule, sos=width))
    for suffix in (".lp", ".mps"):
        options = {"symbolic_solver_labels": len(problem.rows) % 2 == 0}
        _, symbols = model.write(str(stem.with_suffix(suffix)), io_options=options)
        by_object = model.solutions.symbol_map[symbols].byObject
        yield Written(stem.with_suffix(suffix), [by_object[id(each)] for each in variables])


def write_ortools(problem: Problem, stem: Path) -> Iterator[Written]:
    from ortools.linear_solver.python import model_builder

    model = model_builder.Model()
    variables = [
        model.new_var(
            *_ends(problem, each.low, each.high, math.inf), each.kind != "real", each.name
        )
        for each in problem.variables
    ]
    for row in problem.rows:
        ends = _ends(problem, row.lower, row.upper, math.inf)
        model.add_linear_constraint(_sum(problem, row.terms, variables), *ends)
    (model.maximize if problem.maximise else model.minimize)(
        _sum(problem, problem.objective, variables)
    )
    for suffix, text in (
        (".lp", model.export_to_lp_string()),
        (".mps", model.export_to_mps_string()),
    ):
        stem.with_suffix(suffix).write_text(text, "utf-8")
        yield Written(stem.with_suffix(suffix), [each.name for each in problem.variables])


def write_scip(problem: Problem, stem: Path) -> Iterator[Written]:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    kinds = {"binary": "B", "int": "I", "real": "C"}
    variables = [
        model.addVar(each.name, kinds[each.kind], *_ends(problem, each.low, each.high))
        for each in problem.variables
    ]
    for row in problem.rows:
        if row.flag:
            for side in (row.lower, None), (None, row.upper):
                if side != (None, None):
                    (comparison,) = _comparisons(problem, Row(row.terms, *side), variables)
                    flag, value = row.flag
                    model.addConsIndicator(comparison, variables[flag], activeone=bool(value))
        else:
            total = _sum(problem, row.terms, variables)
            model.addCons(pyscipopt.scip.ExprCons(total, *_ends(problem, row.lower, row.upper)))
    for width, members in problem.sets:
        add = model.addConsSOS1 if width == 1 else model.addConsSOS2
        add([variables[member] for member in members], list(range(1, len(members) + 1)))
    goal = _sum(problem, problem.objective, variables)
    model.setObjective(goal, "maximize" if problem.maximise else "minimize")
    # Its OPB writer takes only linear rows over bits, and overflows on long floats.
    is_boolean = problem.features <= {"constant", "range", "keywords", "fractions", "noise"}
    for suffix in (".lp", ".mps", *[".opb"] * is_boolean):
        model.writeProblem(str(stem.with_suffix(suffix)), verbose=False)
        # It numbers the variables anew in OPB, and in some MPS files.
        names = [each.name for each in variables]
        words = stem.with_suffix(suffix).read_text("utf-8").split()
        names = names if suffix != ".opb" and set(names) <= set(words) else None
        yield Written(stem.with_suffix(suffix), names)


def write_docplex(problem: Problem, stem: Path) -> Iterator[Written]:
    from docplex.mp.model import Model

    model, variables = Model(), []
    for each in problem.variables:
        kind = "semi" * each.is_semi + ("continuous" if each.kind == "real" else "integer")
        ends = _ends(problem, each.low, each.high, model.infinity)
        # Its LP writer replaces a name that CPLEX cannot read by one that may be taken.
        name = each.name.replace("x", "v")
        add = getattr(model, f"{kind}_var")
        variables.append(model.binary_var(name) if each.kind == "binary" else add(*ends, name))
    for row in problem.rows:
        if _is_range(row):
            lower, upper = _ends(problem, row.lower, row.upper)
            model.add_range(lower, _sum(problem, row.terms, variables), upper)
            continue
        (comparison,) = _comparisons(problem, row, variables)
        if row.flag:
            add = model.add_equivalence if row.both_ways else model.add_indicator
            add(variables[row.flag[0]], comparison, row.flag[1])
        else:
            (model.add_lazy_constraint if row.is_lazy else model.add_constraint)(comparison)
    for width, members in problem.sets:
        if len(members) >= width:
            model.add_sos([variables[member] for member in members], width)
    model.set_objective(
        "max" if problem.maximise else "min", _sum(problem, problem.objective, variables)
    )
    model.export_as_lp(str(stem.with_suffix(".lp")))
    yield Written(stem.with_suffix(".lp"), None)
    # CPLEX negates an objective that is maximised, and does not say so.
    model.export_as_mps(str(stem.with_suffix(".mps")))
    yield Written(stem.with_suffix(".mps"), [each.name for each in variables], not problem.maximise)


def write_gurobi(problem: Problem, stem: Path) -> Iterator[Written]:
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as scope, gurobipy.Model(env=scope) as model:
        variables = []
        for each in problem.variables:
            kind = {"binary": "BB", "int": "IN", "real": "CS"}[each.kind][each.is_semi]
            ends = _ends(problem, each.low, each.high, math.inf)
            variables.append(model.addVar(*ends, vtype=kind, name=each.name))
        for row in problem.rows:
            if _is_range(row):
                ends = _ends(problem, row.lower, row.upper)
                model.addRange(_sum(problem, row.terms, variables), *ends)
                continue
            (comparison,) = _comparisons(problem, row, variables)
            if row.flag:
                model.addGenConstrIndicator(variables[row.flag[0]], row.flag[1], comparison)
            elif row.is_lazy:
                model.addConstr(comparison).Lazy = 1
            else:
                model.addConstr(comparison)
        for width, members in problem.sets:
            model.addSOS(width, [variables[member] for member in members])
        model.setObjective(_sum(problem, problem.objective, variables), 1 - 2 * problem.maximise)
        for suffix in (".lp", ".mps"):
            model.write(str(stem.with_suffix(suffix)))
            yield Written(stem.with_suffix(suffix), [each.name for each in problem.variables])


_LINEAR = {"keywords", "fractions", "noise", "integers", "constant", "range"}
_LINEAR |= {"fixed", "defined", "unbounded", "continuous"}
_RICH = _LINEAR | {"long floats", "sos1", "sos2", "quadratic row"}
_RICHEST = _RICH | {"quadratic objective", "indicator", "lazy", "semi-integer", "semi-continuous"}

# By tool: its writer, and the features that it can express.
WRITERS: dict[str, tuple[Callable[[Problem, Path], Iterator[Written]], set[str]]] = {
    "pulp": (write_pulp, _LINEAR | {"long floats"}),
    "pyomo": (write_pyomo, _RICH | {"quadratic objective"}),
    "ortools": (write_ortools, _LINEAR),
    "scip": (write_scip, _RICH | {"indicator"}),
    "docplex": (write_docplex, _RICHEST | {"equivalence"}),
    "gurobi": (write_gurobi, _RICHEST),
}
