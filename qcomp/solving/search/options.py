"""Takes what the user asked of the search, checks it, and runs the search that it describes."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from qcomp.builder.style import FOR_SEARCH
from qcomp.chips.composites import is_chip, with_its_chip
from qcomp.columns.arrays import Array
from qcomp.compiler import Problem, compile_program, presolved_for_solver, program_of
from qcomp.errors import Code, SpecError, did_you_mean, listing, plural
from qcomp.model.model import Model, Result, compiled_of
from qcomp.model.reads import PointReads
from qcomp.model.solution import Solution
from qcomp.model.warm_start import point_of
from qcomp.program.presolved import Presolved
from qcomp.solving.search.incumbent import is_large
from qcomp.solving.search.samplers import AnySampler, tabu
from qcomp.solving.search.search import Search, SearchPlan
from qcomp.solving.search.tuning import TUNING
from qcomp.solving.search.walk import Manner
from qcomp.support.control import Control, positive

SAMPLERS = ("anneal", "tabu", "qpu", "hybrid")
_OWN_SETTINGS = ("sampler", "max_bits", "max_calls", "start", "on_best")
_BITS_FOR_HYBRID = 1000
_USUAL_CALLS = {"qpu": 200, "hybrid": 10}


class Wishes(NamedTuple):
    """`level` is that of presolve. `settings` are the search's own, and its sampler's."""

    level: int
    reads: int | None
    sweeps: int | None
    topology: Any
    settings: dict[str, Any]
    solutions: int = 1


def run_search(
    subject: Model | Problem,
    asked: Wishes,
    control: Control,
    drive: Callable[[Search], str | None] = Search.walk,
) -> Result:
    """Checks the settings, presolves a problem, and sets up the search with the sampler that they
    ask for. `drive` then runs it, and says why it stopped."""
    level, reads, sweeps, topology, given, solutions = asked
    sampler, max_bits, max_calls, start, on_best = map(given.get, _OWN_SETTINGS)
    # A composite that embeds only its first problem would not fit the next, so its chip is used.
    sampler = "anneal" if sampler is None else with_its_chip(sampler, for_many_problems=True)
    if not hasattr(sampler, "sample") and sampler not in SAMPLERS:
        note = (
            did_you_mean(sampler, SAMPLERS)
            or f"it is {listing(SAMPLERS, 'or')}, or a dimod sampler"
        )
        raise SpecError(Code.BAD_OPTION, f"there is no sampler {sampler!r}", note=note)
    positive("max_bits", max_bits, whole=True)
    positive("max_calls", max_calls, whole=True)
    settings = {name: value for name, value in given.items() if name not in _OWN_SETTINGS}
    _check_settings(sampler, topology, settings)
    subject, presolved, start = _prepared(subject, level, start, control)
    if not presolved.flat.variables.span.any():
        name = "presolve alone" if presolved.level else "no solver"
        return Result(name, PointReads.of(subject, presolved, [presolved.flat.base]))
    wishes = {"num_reads": reads, "num_sweeps": sweeps}
    with _plan(sampler, topology, max_bits or math.inf, wishes, settings, control) as plan:
        plan = replace(
            plan, most_calls=max_calls or plan.most_calls, on_best=on_best, solutions=solutions
        )
        if plan.sampler and (sampler in ("qpu", "hybrid") or is_chip(sampler)):
            qubos = f"{plural(plan.sampler.width, 'QUBO')} of {plural(plan.sampler.size, 'bit')}"
            logging.getLogger("qcomp").warning(
                f"the search will make at most {plan.most_calls:,} calls to {plan.name}, each with "
                f"at most {qubos}; --max-calls changes that"
            )
        return Search(subject, presolved, plan, control).run(start, drive)


def _prepared(
    subject: Model | Problem, level: int, start: Any, control: Control
) -> tuple[Model | Problem, Presolved, Array | None]:
    """Also the start, as a point. -O2 keeps only some solutions, so if it has removed a feasible
    start, -O1 takes its place."""
    program = (
        compiled_of(subject).program
        if isinstance(subject, Model)
        else program_of(subject, FOR_SEARCH)
    )
    if start is not None:
        start = point_of(program, start.values if isinstance(start, Solution) else start)

    def has_lost_start(presolved: Presolved) -> bool:
        return start is not None and presolved.has_lost(start) and program.is_solution(start)

    if isinstance(subject, Model):
        compiled = compiled_of(subject)
        if has_lost_start(compiled.presolved):
            subject = compile_program(program, replace(compiled.options, level=1))
        return subject, compiled_of(subject).presolved, start
    if is_large(written := Presolved.as_written(program)):
        return subject, written, start
    presolved = presolved_for_solver(program, level, control)
    if has_lost_start(presolved):
        presolved = presolved_for_solver(program, 1, control)
    return subject, presolved, start


def _check_settings(sampler: Any, topology: Any, settings: dict[str, Any]) -> None:
    """Refuses a setting that this sampler would not use."""
    if topology is not None and sampler != "anneal":
        note = "a topology is simulated by the annealer; a QPU has its own"
        raise SpecError(Code.BAD_OPTION, "this sampler and topology do not go together", note=note)
    if "embedding" in settings:
        note = "it embeds one clique, and fits every QUBO into that"
        raise SpecError(Code.BAD_OPTION, "the search takes no `embedding`", note=note)
    if topology is not None or sampler in ("qpu", "hybrid") or is_chip(sampler):
        return
    known = () if isinstance(sampler, str) else getattr(sampler, "parameters", None) or settings
    for name in settings.keys() - set(known):
        note = did_you_mean(name, [*_OWN_SETTINGS, *known]) or f"it takes {listing(_OWN_SETTINGS)}"
        raise SpecError(Code.BAD_OPTION, f"the search has no setting `{name}`", note=note)


@contextmanager
def _plan(
    sampler: Any,
    topology: Any,
    most_bits: float,
    wishes: dict[str, Any],
    settings: dict[str, Any],
    control: Control,
) -> Iterator[SearchPlan]:
    """How the search may use this sampler. A connection to a service stays open for as long as the
    plan is in use."""
    reads, sweeps = wishes["num_reads"], wishes["num_sweeps"]
    size = int(most_bits) if math.isfinite(most_bits) else TUNING.bits_for_few_calls
    if sampler == "anneal" and topology is None:
        yield SearchPlan("simulated annealing", Manner(most_bits, reads=reads, sweeps=sweeps))
    elif sampler == "tabu":
        yield SearchPlan("tabu search", sampler=tabu(size, reads))
    elif isinstance(sampler, str) or is_chip(sampler):
        with ExitStack() as stack:
            yield _on_hardware(sampler, topology, most_bits, reads, settings, control, stack)
    else:
        known = getattr(sampler, "parameters", None) or {}
        wanted = {key: value for key, value in wishes.items() if value and key in known}
        yield SearchPlan(
            type(sampler).__name__, Manner(), AnySampler(sampler, size, wanted | settings)
        )


def _on_hardware(
    sampler: Any,
    topology: Any,
    most_bits: float,
    reads: int | None,
    settings: dict[str, Any],
    control: Control,
    stack: ExitStack,
) -> SearchPlan:
    """The plan for a chip, a simulation of one, or the hybrid solver. Each has a budget of calls,
    since a real one costs money."""
    from qcomp.chips.connection import connected
    from qcomp.solving.hardware.chains import Settings
    from qcomp.solving.search.chips import Chip

    if sampler == "hybrid":
        service = stack.enter_context(connected("hybrid", control))
        hybrid = AnySampler(service, int(min(most_bits, _BITS_FOR_HYBRID)), settings)
        return SearchPlan("the hybrid solver", Manner(), hybrid, _USUAL_CALLS["hybrid"])
    checked = Settings.of(settings)
    if sampler == "qpu":
        sampler = stack.enter_context(connected("qpu", control))
    sampler = None if sampler == "anneal" else sampler
    chip = Chip(sampler, topology, most_bits, reads, checked, control)
    name = f"a simulation of {chip.name}" if sampler is None else chip.name
    return SearchPlan(name, Manner(), chip, _USUAL_CALLS["qpu"])
