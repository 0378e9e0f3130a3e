"""`solve`: picks the solver, runs it, and hands back what it found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qcomp.builder.style import FOR_CP_SAT, FOR_SEARCH, Style
from qcomp.chips.composites import is_chip, with_its_chip
from qcomp.compiler import Problem, limits_of, presolved_for_solver, program_of
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.limits import check_limit, limited
from qcomp.model.matrices import bqm_of
from qcomp.model.model import Model, Result, as_qubo, compiled_of
from qcomp.model.reads import BitReads, PointReads
from qcomp.model.solution import Solution
from qcomp.model.warm_start import point_of
from qcomp.program.program import Program
from qcomp.solving.annealing import Schedule, anneal, temperatures
from qcomp.solving.samplers import nothing_to_sample, with_sampler
from qcomp.solving.tabu import tabu_search
from qcomp.support.control import Control, positive

SOLVERS = ("auto", "anneal", "search", "tabu", "exact", "simulate", "qpu", "hybrid")
WITHOUT_A_MATRIX = ("search", "exact", "auto")
# Of the time limit, when alternatives are to follow.
_SHARE_OF_THE_BEST = 0.6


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
    solutions: int | None = None,
    **settings: Any,
) -> Result:
    """Sample or solve a model, or a problem. `solver` is one of SOLVERS, or any dimod sampler.

    By default a model is annealed, with the noise of its chip if it was compiled for one, and a
    problem goes to "auto": the search and CP-SAT in turns. Those three need no matrix; for any
    other solver a problem is compiled at -O2.
    With a `topology`, the embedded model is annealed in software. `settings` are those of
    docs/search.md or docs/hardware.md, or the sampler's own.
    Those that need no matrix take a `start`: values by name, perhaps not all, or an answer file.
    `solutions` asks for up to so many different ones in `Result.solutions`: from "exact", the best.
    Ctrl-C raises a KeyboardInterrupt with a `result`.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> qcomp.solve(model, reads=10, seed=1).best.values
    {'a': 1, 'b': 0}
    >>> qcomp.solve(model, "exact").optimal
    True
    """
    control = Control(seed, time_limit, workers, progress)
    return solve_under(control, model, solver, reads, sweeps, topology, settings, None, solutions)


def solve_under(
    control: Control,
    subject: Model | Problem,
    solver: Any,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    settings: dict[str, Any],
    level: int | None = None,
    solutions: int | None = None,
) -> Result:
    """As `solve`, with a clock that may be running already. `level` is that of a problem's
    presolve; by default CP-SAT gets the constraints as they were written."""
    if not isinstance(subject, Model | Problem):
        message = "solve takes a Model or a Problem: call compile_problem or load_problem first"
        raise SpecError(Code.BAD_OPTION, message)
    if solver is None:
        is_about_rounds = reads or sweeps or topology or settings.keys() - {"start", "on_best"}
        solver = "anneal" if isinstance(subject, Model) else "search" if is_about_rounds else "auto"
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
    positive("solutions", solutions, whole=True)
    wants_several = (solutions or 1) > 1
    if level is None:  # -O2 keeps only an optimum
        level = 0 if solver == "exact" else 1 if wants_several else 2
    wishes = reads, sweeps, topology, settings, level, solutions or 1
    with limited(limits_of(subject)):
        if wants_several and solver in WITHOUT_A_MATRIX:
            from qcomp.solving.answers import keeping_all_solutions

            subject = keeping_all_solutions(subject) if isinstance(subject, Model) else subject
            with control.share(1 if solver == "search" else _SHARE_OF_THE_BEST) as part:
                result = _run(part, subject, solver, *wishes)
        else:
            result = _run(control, subject, solver, *wishes)
        if solutions:
            from qcomp.solving.answers import with_alternatives

            result = with_alternatives(result, solutions, solver, control)
    if control.interrupted:
        raise Interrupted(result)
    return result


def _run(
    control: Control,
    subject: Model | Problem,
    solver: Any,
    reads: int | None,
    sweeps: int | None,
    topology: Any,
    settings: dict[str, Any],
    level: int,
    solutions: int,
) -> Result:
    if solver in WITHOUT_A_MATRIX and settings.get("start") is not None:
        from qcomp.solving.answers import whole_start

        program = _program_for(subject, FOR_CP_SAT if solver == "exact" else FOR_SEARCH)
        settings = settings | {"start": whole_start(program, settings["start"], solver, control)}
    if solver in ("search", "auto"):
        from qcomp.solving.auto import in_turns
        from qcomp.solving.search.options import Wishes, run_search

        own = Wishes(level, reads, sweeps, topology, settings)
        if solver == "auto":
            return run_search(subject, own, control, in_turns)
        return run_search(subject, own._replace(solutions=solutions), control)
    if solver == "exact" and topology is None and "embedding" not in settings:
        _refuse_settings(solver, {name: settings[name] for name in settings if name != "start"})
        return _by_cp_sat(subject, level, control, settings.get("start"))
    model = subject if isinstance(subject, Model) else subject.compile(optimize=level)
    check_limit("file", (reads or 0) * model.num_variables, "so many reads would take {} bytes")
    return _sample(model, with_its_chip(solver), reads, sweeps, topology, control, settings)


def _program_for(subject: Model | Problem, style: Style) -> Program:
    return (
        compiled_of(subject).program if isinstance(subject, Model) else program_of(subject, style)
    )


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


def _by_cp_sat(
    subject: Model | Problem, level: int, control: Control, start: Solution | None
) -> Result:
    from qcomp.claims import Claims

    if isinstance(subject, Model):
        presolved = compiled_of(subject).presolved
    else:
        presolved = presolved_for_solver(program_of(subject, FOR_CP_SAT), level, control)
    point = None if start is None else point_of(presolved.program, start)
    answer, floor = Claims.about(presolved).floor_by_cp_sat(control, point)
    points = [] if answer.point is None else [answer.point + presolved.flat.base]
    info = {"stopped": answer.doubt} if answer.doubt else {}
    return Result("CP-SAT", PointReads.of(subject, presolved, points), info, floor)
