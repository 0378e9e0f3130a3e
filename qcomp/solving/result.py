"""What a solver found, judged by the user's constraints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import plural
from qcomp.model.compiled import Judgement
from qcomp.model.model import Model, compiled_of
from qcomp.model.solution import Solution

if TYPE_CHECKING:
    import dimod


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`solver` says what ran, and `info` holds its settings and figures.

    The fractions are of all reads, those discarded for a broken chain included.
    """

    model: Model
    solver: str
    _bits: Array
    _occurrences: Array
    info: Mapping[str, Any] = field(default_factory=dict)
    _proved: bool = False
    _discarded: int = 0

    @staticmethod
    def of_reads(
        model: Model,
        solver: str,
        bits: Array,
        info: Mapping[str, Any],
        proved: bool = False,
        discarded: int = 0,
    ) -> Result:
        return Result(model, solver, bits, np.ones(len(bits), np.int64), info, proved, discarded)

    def __repr__(self) -> str:
        found = "nothing feasible" if self.best is None else f"best {self.best.objective}"
        return f"<Result of {self.solver}: {found}, {plural(self.reads, 'read')}>"

    def _repr_html_(self) -> str:
        from qcomp.reports.summaries import result_html

        return result_html(self)

    @property
    def reads(self) -> int:
        return int(self._occurrences.sum()) + self._discarded

    @cached_property
    def best(self) -> Solution | None:
        """The best feasible solution."""
        if not len(self._ranked):
            return None
        # Floats rank the reads; exact arithmetic settles those that floats cannot tell apart.
        objective = compiled_of(self.model).program.objective
        rivals = self._distinct(np.flatnonzero(self._reached_best))[:64]
        points = compiled_of(self.model).points(self._bits[rivals])[0].T
        return self._solution(min(points, key=lambda point: objective.at(point).item(0)))

    @cached_property
    def solutions(self) -> list[Solution]:
        """The distinct feasible solutions, best first."""
        compiled, seen = compiled_of(self.model), set()
        solutions = []
        for read in self._distinct(self._ranked):
            point = compiled.points(self._bits[read][None])[0][:, 0]
            if point.tobytes() not in seen:
                seen.add(point.tobytes())
                solutions.append(self._solution(point))
        return sorted(solutions, key=lambda each: compiled.program.sign * (each.objective or 0))

    @property
    def optimal(self) -> bool:
        """True only if `best` is proved optimal: by the solver, or since no other can be better."""
        flat = compiled_of(self.model).layout.flat
        return self.best is not None and (self._proved or not len(flat.objective.coefficients))

    @property
    def feasible_fraction(self) -> float:
        return self._share(self._judged.feasible)

    @property
    def best_fraction(self) -> float:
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

        states = self._bits.astype(np.float64)
        return dimod.SampleSet.from_samples(
            (self._bits.astype(np.int8), self.model.labels),
            dimod.BINARY,
            ((states @ self.model.matrix) * states).sum(axis=1) + self.model.offset,
            dict(self.info),
            self._occurrences,
            sort_labels=False,
            feasible=self._judged.feasible,
            objective=self._objectives,
        )

    @cached_property
    def _judged(self) -> Judgement:
        return compiled_of(self.model).judge(self._bits)

    @property
    def _objectives(self) -> Array:
        """In the user's sense."""
        return compiled_of(self.model).program.sign * self._judged.objective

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
        return float(self._occurrences[flags].sum() / max(self.reads, 1))

    def _distinct(self, reads: Array) -> list[int]:
        """The first of those that agree on the variables' bits."""
        own = self._bits[reads, : compiled_of(self.model).layout.codebook.declared_bits]
        first: dict[bytes, int] = {}
        for read, bits in zip(reads.tolist(), own):
            first.setdefault(bits.tobytes(), read)
        return list(first.values())

    def _solution(self, point: Array) -> Solution:
        """Its energy is that with the best helper bits, whatever the read had."""
        compiled = compiled_of(self.model)
        bits = compiled.layout.bits_for(point - compiled.layout.flat.base)
        return compiled.solution_at(point, self.model.energy(bits))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, carrying the `result` so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
