"""`solve`: picks the solver, runs it, and hands back what it found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qcomp.builder.style import FOR_CP_SAT
from qcomp.chips.composites import is_chip, with_its_chip
from qcomp.compiler import Problem, limits_of, presolved_for_solver, program_of
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.limits import check_limit, limited
from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model, Result, as_qubo, compiled_of
from qcomp.model.reads import BitReads, PointReads
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.samplers import nothing_to_sample, with_sampler
from qcomp.solving.tabu import tabu_search
from qcomp.support.control import Control, positive

SOLVERS = ("anneal", "search", "tabu", "exact", "simulate", "qpu", "hybrid")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, carrying the `result` so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve(
    model: Model | Problem,
    solver: Any = None,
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
    """Sample or solve a model, or a problem. `solver` is one of SOLVERS, or any dimod sampler.

    By default a model is annealed, with the noise of its chip if it was compiled for one, and a
    problem is searched. "search" and "exact" need no matrix;
    for any other solver a problem is compiled at -O2.
    With a `topology`, the embedded model is annealed in software. `settings` are those of
    docs/search.md or docs/hardware.md, or the sampler's own.
    Ctrl-C raises a KeyboardInterrupt with a `result`.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> qcomp.solve(model, reads=10, seed=1).best.values
    {'a': 1, 'b': 0}
    >>> qcomp.solve(model, "exact").optimal
    True
    """
    control = Control(seed, time_limit, workers, progress)
    return solve_under(control, model, solver, reads, sweeps, topology, settings)


def solve_under(
    control: Control,
    subject: Model | Problem,
    solver: Any,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    settings: dict[str, Any],
    level: int | None = None,
) -> Result:
    """As `solve`, with a clock that may be running already. `level` is that of a problem's
    presolve; by default CP-SAT gets the constraints as they were written."""
    if not isinstance(subject, Model | Problem):
        message = "solve takes a Model or a Problem: call compile_problem or load_problem first"
        raise SpecError(Code.BAD_OPTION, message)
    if solver is None:
        solver = "search" if isinstance(subject, Problem) else "anneal"
        if isinstance(subject, Model) and subject._placement and topology is None:
            solver = "simulate"
    if (
        not hasattr(solver, "sample")
        and not hasattr(solver, "sample_poly")
        and solver not in SOLVERS
    ):
        note = (
            did_you_mean(solver, SOLVERS) or f"it is {listing(SOLVERS, 'or')}, or a dimod sampler"
        )
        raise SpecError(Code.BAD_OPTION, f"there is no solver {solver!r}", note=note)
    positive("reads", reads, whole=True)
    positive("sweeps", sweeps, whole=True)
    if level is None:
        level = 0 if solver == "exact" else 2
    with limited(limits_of(subject)):
        if solver == "search":
            from qcomp.solving.search.options import run_search

            result = run_search(subject, level, reads, sweeps, topology, control, settings)
        elif solver == "exact" and topology is None and "embedding" not in settings:
            _refuse_settings(solver, settings)
            result = _by_cp_sat(subject, level, control)
        else:
            model = subject if isinstance(subject, Model) else subject.compile(optimize=level)
            size = (reads or 0) * model.num_variables
            check_limit("file", size, "so many reads would take {} bytes")
            sampler = with_its_chip(solver)
            result = _sample(model, sampler, reads, sweeps, topology, control, settings)
    if control.interrupted:
        raise Interrupted(result)
    return result


def _sample(
    model: Model,
    solver: Any,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    control: Control,
    settings: dict[str, Any],
) -> Result:
    if (qubo := as_qubo(model)) is not model and not hasattr(solver, "sample_poly"):
        found = _sample(qubo, solver, reads, sweeps, topology, control, settings)
        bits = found._reads.bits[:, : model.num_variables]
        own = BitReads(model, bits, found._reads.occurrences, found._reads.discarded)
        return replace(found, _reads=own)
    if (
        topology is not None
        or "embedding" in settings
        or solver in ("simulate", "qpu", "hybrid")
        or is_chip(solver)
    ):
        from qcomp.solving.hardware.runs import run_on_hardware

        return run_on_hardware(model, solver, reads, sweeps, topology, control, settings)
    if isinstance(solver, str):
        _refuse_settings(solver, settings)
    if not model.num_variables:
        return nothing_to_sample(model)
    if solver == "tabu":
        return Result.of_bits(model, "tabu search", tabu_search(model, reads, control))
    if solver == "anneal":
        bqm = bqm_of(model.matrix, model.offset)
        schedule = Schedule.fitted(bqm, temperatures(model), reads, sweeps, control.time_limit)
        return Result.of_bits(
            model,
            "simulated annealing",
            anneal(bqm, schedule, control),
            info={"sweeps": schedule.sweeps},
        )
    wishes = {"num_reads": reads, "num_sweeps": sweeps, "time_limit": control.time_limit}
    return with_sampler(
        model,
        solver,
        wishes | {"seed": None if control.seed is None else int(control.seed) % 2**31},
        settings,
    )


def _refuse_settings(solver: str, settings: dict[str, Any]) -> None:
    for name in settings:
        note = (
            did_you_mean(name, ("reads", "sweeps", "seed", "time_limit"))
            or "the settings of hardware need a topology"
        )
        raise SpecError(Code.BAD_OPTION, f"`{solver}` has no setting `{name}`", note=note)


def _by_cp_sat(subject: Model | Problem, level: int, control: Control) -> Result:
    from qcomp.claims import Claims

    if isinstance(subject, Model):
        presolved = compiled_of(subject).presolved
    else:
        presolved = presolved_for_solver(program_of(subject, FOR_CP_SAT), level, control)
    answer, floor = Claims.about(presolved).floor_by_cp_sat(control)
    points = [] if answer.point is None else [answer.point + presolved.flat.base]
    info = {"stopped": answer.doubt} if answer.doubt else {}
    return Result("CP-SAT", PointReads.of(subject, presolved, points), info, floor)
