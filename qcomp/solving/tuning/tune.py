"""`tune`: steers each variant's weights, races the best candidates, and confirms the winner."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qcomp.certificates.problem import RejectedError
from qcomp.certifying.matrix import MatrixChecker
from qcomp.chips.placement import Placement
from qcomp.chips.topologies import Topology
from qcomp.errors import Code, QcompWarning, SolverError, SpecError
from qcomp.limits import lifted
from qcomp.model.model import Model, changed, compiled_of
from qcomp.solving.hardware.embed import embed
from qcomp.solving.hardware.runs import placement_on
from qcomp.solving.tuning.readers import reader_for
from qcomp.solving.tuning.report import account_of, kept
from qcomp.solving.tuning.steering import Steering
from qcomp.solving.tuning.trials import Batch, Candidate, OutOfReads, Trials, lead_in_errors
from qcomp.solving.tuning.variants import Variant, placed, variants_of
from qcomp.support.control import Control, positive

_READS = 1000
# Shares of the budget. The rest is for steering.
_FIRST_LOOK, _RACE, _CONFIRMATION = 0.03, 0.25, 0.16
_STEPS_OF_A_VARIANT, _FEWEST_READS_OF_A_STEP = 11, 8
_ENTRANTS = 6
# A winner must lead by so many standard errors, which luck gives once in twenty times.
_CONVINCING_LEAD = 1.65
_CHAIN_FACTORS = (0.55, 0.75, 1.4)
_NUDGE = 1.3


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, carrying the best model so far as its `result`."""

    def __init__(self, result: Model) -> None:
        super().__init__()
        self.result = result


def tune(
    model: Model,
    sampler: Any = "anneal",
    *,
    reads: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Model:
    """A model of the same problem, with penalties fitted to a sampler by at most `reads` reads.

    `sampler` is "anneal", "tabu", "qpu" or any dimod sampler. For a model that was compiled for a
    chip, "anneal" simulates that chip. The given model is kept unless fresh reads show that another
    is better; `tuning` says which. Ctrl-C raises a KeyboardInterrupt with a `result`.

    >>> data = {"value": [40, 50, 70, 30], "weight": [31, 44, 59, 27], "capacity": 100}
    >>> tuned = qcomp.tune(qcomp.compile_problem("knapsack", data), reads=200, seed=1)
    >>> qcomp.solve(tuned, reads=100, seed=1).best.feasible
    True
    """
    return tune_under(Control(seed, time_limit, None, progress), model, sampler, reads)


def tune_under(control: Control, model: Model, sampler: Any, reads: int | None) -> Model:
    """As `tune`, with a clock that may be running already."""
    if not isinstance(model, Model) or model._compiled is None:
        note = "a .qpm file keeps the constraints; other formats do not"
        message = "tune takes a Model with its constraints: call compile_problem first"
        raise SpecError(Code.BAD_OPTION, message, note=note if isinstance(model, Model) else None)
    positive("reads", reads, whole=True)
    with reader_for(model, sampler, reads or _READS, control) as reader, lifted():
        if not model.num_variables:
            return kept(model, "it has no bits")
        tuner = _Tuner(
            _on_chip(model, reader.chip, control), Trials(reader, reads or _READS, control), control
        )
        with control.hearing_interrupts(), suppress(OutOfReads):
            try:
                tuner.run()
            except SolverError as error:
                if not tuner.holder.batches:
                    raise
                warnings.warn(f"tuning stopped early: {error.message}", QcompWarning, stacklevel=3)
        result = tuner.result()
    if control.interrupted:
        raise Interrupted(result)
    return result


def _on_chip(model: Model, chip: Topology | None, control: Control) -> Model:
    if chip is None:
        return model
    if (placement := placement_on(model, chip)) is None:
        seconds = max(min(control.seconds_left / 2, 30), 0.01)
        chains = embed(model, chip, seed=control.seed, time_limit=seconds, tries=3).chains
        placement = Placement(chip, list(chains.values()))
    return changed(model, _placement=placement)


class _Tuner:
    def __init__(self, model: Model, trials: Trials, control: Control) -> None:
        self._trials, self._control = trials, control
        self._is_on_chip = trials.reader.chip is not None
        self._variants = list(variants_of(model, self._is_on_chip))
        self.holder = Candidate(model, self._variants[0].weighed.rows.plan.rows)
        self._seen: list[Candidate] = []
        # For each candidate that steering made: the state that it was made from.
        self._states: dict[Candidate, Steering] = {}
        self._winner: Candidate | None = None
        self._is_confirmed = False

    def run(self) -> None:
        trials, budget = self._trials, self._trials.planned
        trials.run(self.holder, max(round(_FIRST_LOOK * budget), 1))
        chain_factor = self._best_chain_factor() if self._is_on_chip else 1.0
        with suppress(OutOfReads), self._control.share(0.6) as part:
            self._steer(trials.left - round((_RACE + _CONFIRMATION) * budget), chain_factor, part)
        if not self._seen:
            return
        racing = trials.left - round(_CONFIRMATION * budget)
        self._winner = trials.race(
            self._leaders(_ENTRANTS), racing * 3 // 5 if self._is_on_chip else racing
        )
        if self._is_on_chip and (state := self._states.get(self._winner)):
            nudges = [(1, _NUDGE), (1, 1 / _NUDGE), (_NUDGE, 1)]
            rivals = [self._winner, *(state.candidate(*each) for each in nudges)]
            self._winner = trials.race(rivals, racing * 2 // 5)
        # Only fresh reads count now: those that made it the winner were picked for being lucky.
        trials.run(self._winner, trials.left // 2)
        trials.run(self.holder, trials.left)
        self._is_confirmed = True

    def result(self) -> Model:
        """If tuning was cut short, the leader's reads so far must convince on their own."""
        winner, holder = self._winner or next(iter(self._leaders(1)), None), self.holder
        if winner is None or not holder.batches:
            return kept(holder.model, "no other was tried")
        batches = slice(-1, None) if self._is_confirmed else slice(None)
        new, old = winner.batches[batches], holder.batches[batches]
        needed = _CONVINCING_LEAD * (1 if self._is_confirmed else 2)
        is_better = lead_in_errors(new, old) > needed and winner.best <= holder.best
        reader, spent = self._trials.reader.name, self._trials.spent
        if not is_better:
            return kept(holder.model, f"{spent:,} reads of {reader} showed none to be better")
        model = _judged_anew(winner.model)
        lines = account_of(model, new, old, f"{spent:,} reads of {reader}", self._is_confirmed)
        return changed(model, _tuning=lines)

    def _best_chain_factor(self) -> float:
        holder, placement = self.holder, self.holder.model._placement
        assert placement
        if placement.wiring.lengths.max() == 1:
            return 1.0
        for factor in _CHAIN_FACTORS:
            other = placement.with_chain_factor(placement.chain_factor * factor)
            self._try(
                Candidate(changed(holder.model, _placement=other), holder.rows),
                round(_FIRST_LOOK * self._trials.planned),
            )
        entrants = [holder, *self._seen]
        merits = self._trials.merits(entrants)
        best = entrants[merits.index(max(merits))].model._placement
        return best.chain_factor if best else 1.0

    def _steer(self, reads: int, chain_factor: float, control: Control) -> None:
        """Each variant that the reads allow has some steps, and then the best has as many again."""
        if not len(self.holder.rows):
            return
        affordable = max(reads // (_STEPS_OF_A_VARIANT * _FEWEST_READS_OF_A_STEP) - 1, 1)
        variants = list(filter(None, map(self._placed, self._variants[:affordable])))
        per_step = max(
            reads // (_STEPS_OF_A_VARIANT * (len(variants) + 1)), _FEWEST_READS_OF_A_STEP
        )
        end = self._trials.spent + reads

        def take_steps(steering: Steering) -> Steering:
            for _ in range(_STEPS_OF_A_VARIANT):
                if self._trials.spent + per_step > end or control.should_stop():
                    raise OutOfReads
                candidate = steering.candidate()
                self._states[candidate] = steering.copy()
                steering.learn(self._try(candidate, per_step))
            return steering

        steered = {each: take_steps(Steering(each, chain_factor)) for each in variants}
        for leader in self._leaders(len(self._seen)):
            if state := self._states.get(leader):
                take_steps(steered[state.variant])
                return

    def _placed(self, variant: Variant) -> Variant | None:
        placement = self.holder.model._placement
        return (
            placed(variant, placement, self._control) if placement and self._is_on_chip else variant
        )

    def _try(self, candidate: Candidate, reads: int) -> Batch:
        batch = self._trials.run(candidate, max(reads, 1))
        self._seen.append(candidate)
        return batch

    def _leaders(self, count: int) -> list[Candidate]:
        merits = dict(zip(self._seen, self._trials.merits(self._seen))) if self._seen else {}
        return sorted(self._seen, key=merits.__getitem__)[::-1][:count]


def _judged_anew(model: Model) -> Model:
    """Exact, if the checker proves that of its weights. It has no proof for the other changes."""
    compiled = compiled_of(model)
    profile = compiled.options.profile
    if profile is None or profile.multipliers.any() or profile.is_unbalanced.any():
        return model
    try:
        checker = MatrixChecker(compiled.presolved, compiled.layout, compiled.options)
        checker.check(model._quadratic, compiled.options, 0, higher=model._higher_terms)
    except RejectedError:
        return model
    return changed(model, exact=True, warnings=compiled.program.warnings)
