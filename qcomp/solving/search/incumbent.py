"""The best solution so far. Only what passes the source model's own exact check gets in."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from qcomp.claims import Claims, Floor
from qcomp.columns.arrays import Array
from qcomp.model.compiled import Compiled
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.program.flat import flatten
from qcomp.solving.search.bounds import box_of_better, estimated_floor
from qcomp.support.control import Control

_MOST_TERMS_FOR_A_BOUND = 100_000


class Incumbent:
    """`point` has the minimised `objective`, and every better solution lies in `box`.

    `reads` has the bits of each solution that was the best in its time.
    """

    def __init__(self, compiled: Compiled) -> None:
        self._compiled, flat = compiled, compiled.layout.flat
        self.reads: list[Array] = []
        self.point: Array | None = None
        self.objective: Fraction | None = None
        self.box = flat.base, flat.base + flat.variables.span
        self._floor: Floor | None = None
        # A floor of the program as it was written is cheaper to prove, with no presolve to check.
        written = CostReasoning(None).with_evidence(flatten(compiled.program), windows=False)
        self._written = Claims(compiled.program, written, level=0)
        self._estimates = [
            (estimated_floor(each.flat), each) for each in (self._written, compiled.claims)
        ]

    @property
    def is_optimal(self) -> bool:
        return self._floor is not None and self.objective == self._floor.value

    def floor(self, control: Control) -> Floor | None:
        """The best that is proved. One that is not attained is not worth a long check."""
        flat = self._written.flat
        terms = len(flat.objective.coefficients) + len(flat.rows.sums.coefficients)
        if self._floor is None and terms <= _MOST_TERMS_FOR_A_BOUND and not control.interrupted:
            with control.hearing_interrupts():
                return self._written.floor_by_certificate()
        return self._floor

    def bits_for(self, point: Array) -> Array:
        layout = self._compiled.layout
        point = self._compiled.program.complete(point[:, None].copy())[:, 0]
        return layout.bits_for(point - layout.flat.base).astype(np.int8)

    def offer(self, reads: Array) -> Fraction | None:
        """The objective of the best feasible one of these rows of bits. It is kept if it is new."""
        compiled = self._compiled
        judged = compiled.judge(reads)
        if not judged.feasible.any():
            return None
        bits = reads[np.where(judged.feasible, judged.objective, np.inf).argmin()]
        point = compiled.points(bits[None])[0][:, 0]
        objective = compiled.program.objective.at(point).item(0)
        if self.objective is None or objective < self.objective:
            self.point, self.objective = point, objective
            self.reads.append(bits)
            self._narrow(objective)
        return objective

    def _narrow(self, objective: Fraction) -> None:
        """Finds where better solutions must lie. If there seem to be none, asks for a proof."""
        provers = [claims for estimate, claims in self._estimates if objective <= estimate]
        box = None if provers else box_of_better(self._compiled.layout.flat, objective)
        if box is not None:
            self.box = box
            return
        for claims in provers or [self._compiled.claims]:
            self._floor = claims.floor_by_certificate(objective) or self._floor
            if self.is_optimal:
                break
