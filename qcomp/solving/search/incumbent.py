"""The best solution so far. Only what passes the source program's own exact check gets in."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from qcomp.claims import Claims, Floor
from qcomp.columns.arrays import Array
from qcomp.model.reads import packed
from qcomp.presolve.cost_bounds import CostReasoning
from qcomp.program.flat import Evidence, FlatProgram
from qcomp.program.pair_tables import has_large_tables
from qcomp.program.presolved import Presolved
from qcomp.solving.search.bounds import estimated_floor, may_be_beaten
from qcomp.solving.search.tuning import TUNING
from qcomp.support.control import Control

# A floor that is not attained is not worth a long check. These are the most terms for one that
# needs presolve checked, and for one of the program as it was written.
_MOST_PRESOLVED_TERMS, _MOST_WRITTEN_TERMS = 10_000, 100_000


class Incumbent:
    """`point` has the minimised `objective`.

    `history` has the point and the objective of each solution that was the best in its time.
    """

    def __init__(self, presolved: Presolved) -> None:
        has_terms = not is_large(presolved)
        if has_terms and not presolved.level:  # no presolve has solved the relaxation yet
            priced = CostReasoning(None).with_evidence(presolved.flat, windows=False)
            presolved = replace(presolved, flat=priced)
        self._presolved = Claims.about(presolved)
        self.history: list[tuple[sparse.csr_array, Fraction]] = []
        self.point: Array | None = None
        self.objective: Fraction | None = None
        self._floor: Floor | None = None
        # Each with the floor that it is expected to prove. The cheaper proof comes first.
        self._provers: list[tuple[Fraction, Claims]] = []
        if has_terms:
            provers = [_as_written(presolved)] if presolved.level else []
            self._provers = [(estimated_floor(c.flat), c) for c in (*provers, self._presolved)]

    @property
    def is_optimal(self) -> bool:
        return self._floor is not None and self.objective == self._floor.value

    @property
    def gap(self) -> float:
        """To the floor, as a share of the objective."""
        if self._floor is None or self.objective is None:
            return math.inf
        return float(self.objective - self._floor.value) / max(abs(float(self.objective)), 1)

    def hear_of(self, floor: Floor) -> None:
        self._floor = max(floor, self._floor or floor)

    def floor(self, control: Control) -> Floor | None:
        """The best that is proved, or that can be proved in a moment."""
        if self._floor is not None or not self._provers or control.interrupted:
            return self._floor
        terms = terms_in(self._provers[0][1].flat)
        provers = self._provers if terms <= _MOST_PRESOLVED_TERMS else self._provers[:1]
        if terms <= _MOST_WRITTEN_TERMS:
            with control.hearing_interrupts():
                return max(provers, key=lambda each: each[0])[1].floor_by_certificate()
        return None

    def offer(self, point: Array) -> Fraction | None:
        """The point's objective, if it is a solution. It is kept if it is the best so far."""
        program = self._presolved.program
        point = program.complete(point[:, None].copy())[:, 0]
        if not program.is_solution(point):
            return None
        objective = program.objective.at(point).item(0)
        if self.objective is None or objective < self.objective:
            self.point, self.objective = point, objective
            self.history.append((packed(point), objective))
            if self._provers:
                self._narrow(objective)
        return objective

    def _narrow(self, objective: Fraction) -> None:
        """If there seems to be no better solution, asks for a proof."""
        provers = [claims for estimate, claims in self._provers if objective <= estimate]
        if self.is_optimal or (not provers and may_be_beaten(self._presolved.flat, objective)):
            return
        for claims in provers or [self._presolved]:
            if floor := claims.floor_by_certificate(objective):
                self.hear_of(floor)
            if self.is_optimal:
                break


def is_large(presolved: Presolved) -> bool:
    """Too large for presolve or a bound to pay."""
    return (
        has_large_tables(presolved.program)
        or terms_in(presolved.flat) > TUNING.most_terms_presolved
    )


def _as_written(presolved: Presolved) -> Claims:
    """A floor of the program as it was written needs no presolve checked. Prices of any size give a
    true floor, so each row borrows that of the presolved row that came from it."""
    written, flat = Presolved.as_written(presolved.program), presolved.flat
    if flat.evidence is None or flat.evidence.multipliers is None:
        return Claims.about(written)
    size = int(written.flat.origin.max(initial=-1)) + 1
    by_origin = np.bincount(flat.origin + 1, flat.evidence.multipliers, size + 1)[1:]
    rows, sizes = written.flat.rows, abs(by_origin[written.flat.origin])
    # A positive price is for a lower limit. Presolve may have turned a row round.
    signs = np.where(rows.lower_binds, 1, -1)
    signs = np.where(
        rows.lower_binds & rows.upper_binds, np.sign(by_origin[written.flat.origin]), signs
    )
    point = flat.evidence.point + flat.base
    evidence = Evidence(point, flat.evidence.known, multipliers=signs * sizes)
    return Claims(written.program, replace(written.flat, evidence=evidence), level=0)


def terms_in(flat: FlatProgram) -> int:
    return len(flat.objective.coefficients) + len(flat.rows.sums.coefficients)
