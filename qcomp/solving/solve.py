"""`solve`: picks the solver, runs it, and hands back what it found."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.limits import check_limit, limited
from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model, Result, compiled_of
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.composites import is_chip, with_its_chip
from qcomp.solving.samplers import nothing_to_sample, with_sampler
from qcomp.solving.tabu import tabu_search
from qcomp.support.control import Control, positive

SOLVERS = ("anneal", "search", "tabu", "exact", "qpu", "hybrid")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, carrying the `result` so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve(
    model: Model,
    solver: Any = "anneal",
    *,
    reads: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    topology: Any = None,
    sweeps: int | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **settings: Any,
) -> Result:
    """Sample or solve a model. `solver` is one of SOLVERS, or any dimod sampler.

    With a `topology`, the embedded model is annealed in software. `settings` are those of
    docs/search.md or docs/hardware.md, or the sampler's own.
    Ctrl-C raises a KeyboardInterrupt with a `result`.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> qcomp.solve(model, reads=10, seed=1).best.values
    {'a': 1, 'b': 0}
    >>> qcomp.solve(model, "exact").optimal
    True
    """
    if not isinstance(model, Model):
        raise SpecError(Code.BAD_OPTION, "solve takes a Model: call compile_problem first")
    if not hasattr(solver, "sample") and solver not in SOLVERS:
        note = (
            did_you_mean(solver, SOLVERS) or f"it is {listing(SOLVERS, 'or')}, or a dimod sampler"
        )
        raise SpecError(Code.BAD_OPTION, f"there is no solver {solver!r}", note=note)
    positive("reads", reads, whole=True)
    positive("sweeps", sweeps, whole=True)
    control = Control(seed, time_limit, workers, progress)
    with limited():
        check_limit("file", (reads or 0) * model.num_variables, "so many reads would take {} bytes")
        result = _run(model, with_its_chip(solver), reads, sweeps, topology, control, settings)
    if control.interrupted:
        raise Interrupted(result)
    return result


def _run(
    model: Model,
    solver: Any,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    control: Control,
    settings: dict[str, Any],
) -> Result:
    if solver == "search":
        from qcomp.solving.search.options import run_search

        return run_search(model, reads, sweeps, topology, control, settings)
    if (
        topology is not None
        or "embedding" in settings
        or solver in ("qpu", "hybrid")
        or is_chip(solver)
    ):
        from qcomp.solving.hardware.runs import run_on_hardware

        return run_on_hardware(model, solver, reads, sweeps, topology, control, settings)
    if isinstance(solver, str) and settings:
        name = next(iter(settings))
        note = (
            did_you_mean(name, ("reads", "sweeps", "seed", "time_limit"))
            or "the settings of hardware need a topology"
        )
        raise SpecError(Code.BAD_OPTION, f"`{solver}` has no setting `{name}`", note=note)
    if solver == "exact":
        return _exact(model, control)
    if not model.num_variables:
        return nothing_to_sample(model)
    if solver == "tabu":
        return Result.of_reads(model, "tabu search", tabu_search(model, reads, control), {})
    if solver == "anneal":
        bqm = bqm_of(model.matrix, model.offset)
        schedule = Schedule.fitted(bqm, temperatures(model), reads, sweeps, control.time_limit)
        return Result.of_reads(
            model,
            "simulated annealing",
            anneal(bqm, schedule, control),
            {"sweeps": schedule.sweeps},
        )
    wishes = {"num_reads": reads, "num_sweeps": sweeps, "time_limit": control.time_limit}
    return with_sampler(
        model,
        solver,
        wishes | {"seed": None if control.seed is None else int(control.seed) % 2**31},
        settings,
    )


def _exact(model: Model, control: Control) -> Result:
    compiled = compiled_of(model)
    answer, floor = compiled.claims.floor_by_cp_sat(control)
    found = [] if answer.point is None else [compiled.layout.bits_for(answer.point)]
    bits = np.array(found, np.int8).reshape(len(found), model.num_variables)
    info = {"stopped": answer.doubt} if answer.doubt else {}
    return Result.of_reads(model, "CP-SAT", bits, info, floor)
