"""One row of a sweep: compile, find the optimum, embed, sample, and measure."""

from __future__ import annotations

import math
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

import qcomp
from qcomp.claims import proved_optimum
from qcomp.data.supply import DataItem, DataItems
from qcomp.model.judging import solution_at
from qcomp.model.model import compiled_of
from qcomp.support.control import Control

_SECONDS_FOR_OPTIMUM = 60
_FEWEST_SECONDS = 5
_SECONDS_TO_EMBED = 120


@dataclass(frozen=True)
class Task:
    """`arguments` are the rest of compile_problem's, and `settings` the rest of solve's."""

    spec: str
    file: str
    level: int
    data: tuple[DataItem, ...] = ()
    data_format: str | None = None
    arguments: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    # All that the row depends on, as text.
    key: str = ""
    # Where relative paths start, since a cluster's workers run elsewhere.
    folder: str = "."


def run_task(task: Task) -> dict[str, Any]:
    """A failure is recorded in the row, beside whatever was measured before it."""
    row: dict[str, Any] = {
        "graph": Path(task.file).stem,
        "level": task.level,
        "file": task.file,
        "settings": task.key,
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", qcomp.QcompWarning)
            _measure(task, row)
    except qcomp.QcompError as error:
        row["error"] = f"{error.code}: {error.message}"
    except Exception as error:  # one row must not end a night's run
        row["error"] = f"{type(error).__name__}: {error}"
    return row


def _measure(task: Task, row: dict[str, Any]) -> None:
    items = (*task.data, DataItem(Path(task.file), format=task.data_format))
    data = DataItems(
        replace(each, value=task.folder / each.value) if isinstance(each.value, Path) else each
        for each in items
    )
    model = qcomp.compile_problem(task.spec, data, optimize=task.level, **task.arguments)
    program = compiled_of(model).program
    for edges in program.graphs[:1]:
        row |= {"order": len(edges.parts[0].universe), "size": len(edges)}
    row |= {"logical_qubits": model.num_variables, "couplers": model.num_couplers}
    seconds = max(task.settings.get("time_limit") or _SECONDS_FOR_OPTIMUM, _FEWEST_SECONDS)
    with suppress(qcomp.InfeasibleError):  # the row still says how the sampler fares
        if (point := proved_optimum(program, Control(time_limit=seconds)).point) is not None:
            row["optimum"] = solution_at(program, point).objective
    settings = dict(task.settings)
    if settings.get("topology") and "embedding" not in settings and not model.embedding:
        settings["embedding"] = qcomp.embed(
            model,
            settings["topology"],
            seed=settings["seed"],
            time_limit=_SECONDS_TO_EMBED,
            workers=1,
        )
    if (settings.get("topology") or model.embedding) and not model.num_variables:
        row |= {"physical_qubits": 0, "max_chain": 0}
    started = time.perf_counter()
    result = qcomp.solve(model, workers=1, **settings)
    seconds = time.perf_counter() - started
    row |= {
        "solver": result.solver,
        "reads": result.reads,
        "percent_valid": round(100 * result.feasible_fraction, 2),
    }
    row |= {
        name: result.info[name] for name in ("physical_qubits", "max_chain") if name in result.info
    }
    if "chain_break_fraction" in result.info:
        row["percent_broken_chains"] = round(100 * result.info["chain_break_fraction"], 2)
    if result.best is None:
        return
    feasible = result._judged.feasible
    row["best_answer"], row["percent_best"] = (
        result.best.objective,
        round(100 * result.best_fraction, 2),
    )
    row["average_valid_answer"] = round(
        float(
            np.average(result._objectives[feasible], weights=result._reads.occurrences[feasible])
        ),
        2,
    )
    if row["best_answer"] == row.get("optimum"):
        share = result.best_fraction
        row["reads_to_solution"] = needed = (
            1 if share >= 0.99 else math.ceil(math.log(0.01) / math.log(1 - share))
        )
        row["time_to_solution"] = float(f"{needed * seconds / result.reads:.3g}")
