"""Takes a solver's reads, and yields the best solution among them, with figures about the rest."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import plain
from qcomp.columns.texts import show_member
from qcomp.data.sheets.spare_columns import DOUBT
from qcomp.errors import listing, plural
from qcomp.model.judging import Judgement
from qcomp.model.reads import BitReads, PointReads
from qcomp.model.samples import Qubo
from qcomp.model.solution import Solution, with_unit
from qcomp.model.summaries import value_lines
from qcomp.model.units import OBJECTIVE
from qcomp.program.program import Program
from qcomp.support.document import Heading, Listing, Table, html_fragment

if TYPE_CHECKING:
    import dimod

    from qcomp.claims import Floor


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """All of a `Result` but the type of its model, whose `decode_all` makes one."""

    solver: str
    _reads: BitReads | PointReads
    info: Mapping[str, Any] = field(default_factory=dict)
    _floor: Floor | None = None
    # How many solutions were asked for.
    _most_solutions: int | None = None

    @classmethod
    def of_bits(
        cls,
        model: Qubo,
        solver: str,
        bits: Array,
        occurrences: Array | None = None,
        info: Mapping[str, Any] | None = None,
        discarded: int = 0,
    ) -> Self:
        """Without `occurrences`, each row of `bits` came once."""
        counts = np.ones(len(bits), np.int64) if occurrences is None else occurrences
        return cls(solver, BitReads(model, bits, counts, discarded), info or {})

    @property
    def _name(self) -> str:
        return self._reads.subject.name

    @property
    def _program(self) -> Program:
        return self._reads.presolved.program

    def __repr__(self) -> str:
        found = "nothing feasible" if self.best is None else f"best {self.best.objective}"
        return f"<Result of {self.solver}: {found}, {plural(self.reads, 'read')}>"

    def _repr_html_(self) -> str:
        lines = ["no feasible solution was found"]
        if self.best is not None:
            lines = value_lines(self._program, self.best)
        shown = [line if len(line) < 400 else line[:400] + " ..." for line in lines[:20]]
        shown += ["..."] * (len(lines) > 20)
        facts = Table((), result_facts(self), "ll")
        return html_fragment([Heading(self._name, 3), facts, Listing(shown)])

    @property
    def reads(self) -> int:
        """How many there were; or, for probabilities, how many outcomes."""
        counts = self._reads.occurrences
        return len(counts) if counts.dtype == float else int(counts.sum()) + self._reads.discarded

    @cached_property
    def best(self) -> Solution | None:
        """The best feasible solution."""
        return None if self._best_point is None else self._reads.solution(self._best_point)

    @cached_property
    def _shown(self) -> Solution | None:
        """The best; or else the one answer that was given to be checked, with its faults."""
        if self.best is None and isinstance(self._reads, PointReads) and self.reads == 1:
            return self._reads.solution(self._reads.point(0))
        return self.best

    @cached_property
    def _best_point(self) -> Array | None:
        if not len(self._ranked):
            return None
        # Floats rank the reads; exact arithmetic settles those that floats cannot tell apart.
        rivals = self._reads.distinct(np.flatnonzero(self._reached_best))[:64]
        points = [self._reads.point(read) for read in rivals]
        return points[0] if len(points) == 1 else min(points, key=self._objective_at)

    def _objective_at(self, point: Array) -> Fraction:
        return self._program.objective.at(point).item(0)

    @cached_property
    def solutions(self) -> list[Solution]:
        """The distinct feasible solutions, best first."""
        points = map(self._reads.point, self._reads.distinct(self._ranked))
        different = {point.tobytes(): point for point in points}.values()
        ranked = sorted(different, key=self._objective_at)[: self._most_solutions]
        return list(map(self._reads.solution, ranked))

    @cached_property
    def optimal(self) -> bool:
        """True only if `best` attains the `bound`, in exact arithmetic."""
        point, floor = self._best_point, self._proved_floor
        return point is not None and floor is not None and self._objective_at(point) == floor

    @property
    def bound(self) -> float | None:
        """The best proved limit on the optimum. Unless it is attained, it is rounded outward."""
        floor = self._proved_floor
        if floor is None:
            return None
        floor = self._program.first_rank(floor)
        limit = plain(floor)
        if limit > floor and not self.optimal:
            limit = math.nextafter(limit, -math.inf)
        return self._program.sign * limit + 0

    @cached_property
    def _proved_floor(self) -> Fraction | None:
        from qcomp.claims import Claims  # compiling needs none of the checker

        floor = self._floor or Claims.about(self._reads.presolved).floor_if_settled()
        return None if floor is None else floor.value

    @property
    def feasible_fraction(self) -> float:
        """The share of the reads that keep every constraint."""
        return self._share(self._judged.feasible)

    @property
    def best_fraction(self) -> float:
        """The share of the reads that are feasible and as good as `best`."""
        return self._share(self._reached_best)

    @property
    def most_broken(self) -> dict[str, float]:
        """By constraint, or by variable with no valid value: the share of reads that break it."""
        shares = (
            (name, self._share(flags)) for name, flags in self._judged.broken.items() if flags.any()
        )
        return dict(sorted(shares, key=lambda each: -each[1]))

    @cached_property
    def sampleset(self) -> dimod.SampleSet:
        """The reads as dimod has them, by label, with `feasible` and `objective` beside each."""
        import dimod

        model, bits = self._reads.model, self._reads.bits
        return dimod.SampleSet.from_samples(
            (bits.astype(np.int8), model.labels),
            dimod.BINARY,
            model._energies(bits),
            dict(self.info),
            self._reads.occurrences,
            sort_labels=False,
            feasible=self._judged.feasible,
            objective=self._objectives,
        )

    @property
    def _judged(self) -> Judgement:
        return self._reads.judged

    @property
    def _objectives(self) -> Array:
        """In the user's sense."""
        program, values = self._program, self._judged.objective
        if program.ranks:  # rounding must not take a value down a whole step
            nudge = program.ranks[-1].weight * program.ranks[-1].step / 2
            values = np.array([float(program.first_rank(Fraction(v) + nudge)) for v in values])
        return program.sign * values

    @cached_property
    def _ranked(self) -> Array:
        feasible = np.flatnonzero(self._judged.feasible)
        return feasible[np.argsort(self._judged.objective[feasible], kind="stable")]

    @cached_property
    def _reached_best(self) -> Array:
        values = self._judged.objective
        lowest = values[self._ranked[0]] if len(self._ranked) else 0.0
        return np.asarray(self._judged.feasible & (values <= lowest + 1e-13 * abs(lowest)))

    def _share(self, flags: Array) -> float:
        total = self._reads.occurrences.sum() + self._reads.discarded
        return float(self._reads.occurrences[flags].sum() / (total or 1))


def result_facts(result: Outcome) -> list[tuple[str, str]]:
    best, info = result.best, result.info
    facts = []
    if best is not None:
        objective = with_unit(best, OBJECTIVE, best.objective)
        standing = "feasible" if "checked" in info else "the best found"
        facts.append(("objective", f"{objective} ({'optimal' if result.optimal else standing})"))
        facts += [("beware", each) for each in doubts_of(result)]
        facts += solution_facts(best)
    if result.bound is not None and not result.optimal and (result.bound or "rounds" not in info):
        facts.append(("bound", _bound_text(result.bound, best.objective if best else None)))
    facts.append(("solver", result.solver))
    if "checked" in info:
        return facts
    if "stopped" in info and not result.optimal:
        facts.append(("stopped", info["stopped"]))
    if "rounds" in info:
        facts += _search_facts(info)
    elif result.reads > 1 or (best is None and result.reads):
        reached = f", {_percent(result.best_fraction)} with this objective" * (best is not None)
        facts.append(
            ("reads", f"{result.reads:,}: {_percent(result.feasible_fraction)} feasible{reached}")
        )
    if "physical_qubits" in info:
        breaks = (
            f"{_percent(info['chain_break_fraction'])} broken, in "
            f"{_percent(info['reads_with_breaks'])} of the reads"
        )
        facts.append(
            ("qubits", f"{info['physical_qubits']:,}, in chains of up to {info['max_chain']}")
        )
        facts.append(("chains", f"strength {info['chain_strength']:.3g}; {breaks}"))
        if info.get("tiles", 1) > 1:
            facts.append(
                ("tiles", f"{info['tiles']:,} copies on the chip, each of which gives reads")
            )
    if best is None and result.most_broken:
        shares = (
            f"{name} ({_percent(share)} of the reads)" for name, share in result.most_broken.items()
        )
        facts.append(("broken", listing(shares, most=6)))
    return facts


def doubts_of(result: Outcome) -> list[str]:
    """The warnings which say that this may be the answer to another problem than was meant."""
    return [each for each in result._program.warnings if each.startswith(DOUBT)]


def solution_facts(solution: Solution) -> list[tuple[str, str]]:
    facts = [("then", str(each)) for each in solution.objectives[1:]]
    if solution.soft_violations:
        missed = (
            f"{name}{'' if index == () else f'[{show_member(index)}]'}".replace("[(", "[").replace(
                ")]", "]"
            )
            for name, index, _ in solution.soft_violations
        )
        costs = (f"{cost:.12g} for {name}" for name, cost in solution.costs.items() if cost)
        facts += [("paid for", listing(missed)), ("costs", listing(costs) or "0")]
    return facts


def _search_facts(info: Mapping[str, Any]) -> list[tuple[str, str]]:
    qubos = f"{plural(info['rounds'], 'QUBO')} of up to {plural(info['largest_qubo'], 'bit')}"
    first = (
        f"gave a first answer of {info['first']}" if info["first"] is not None else "gave no answer"
    )
    help_given = (
        f"presolve settled {_percent(info['propagated_fraction'])} of the variables' bits; "
        f"the start {first}"
    )
    rounds = f"{qubos}, and {plural(info['sampler_reads'], 'read')}"
    return [("rounds", rounds), ("classical", help_given)] if info["rounds"] else []


def _bound_text(bound: float, objective: float | None) -> str:
    if objective is None:
        return f"{bound}"
    gap = abs(objective - bound)
    share = f", or {100 * gap / abs(objective):.3g}%" if objective else ""
    return f"{bound} (a gap of {gap:.6g}{share})"


def _percent(share: float) -> str:
    return (
        f"{100 * share:.0f}%" if 0.1 <= share <= 0.99 or share in (0, 1) else f"{100 * share:.3g}%"
    )
