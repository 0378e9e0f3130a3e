"""Has each solver read the `.lp` file of a QUBO that qcomp wrote, and minimise it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path


def by_gurobi(path: Path) -> float:
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
        model.Params.MIPGap = 0
        model.optimize()
        return model.ObjVal


def by_cplex(path: Path) -> float:
    import cplex

    with cplex.Cplex() as model:
        for stream in ("log", "warning", "results"):
            getattr(model, f"set_{stream}_stream")(None)
        model.read(str(path))
        model.parameters.mip.tolerances.mipgap.set(0)
        model.solve()
        return model.solution.get_objective_value()


def by_scip(path: Path) -> float:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


READERS: dict[str, Callable[[Path], float]] = {
    "gurobi": by_gurobi,
    "cplex": by_cplex,
    "scip": by_scip,
}
