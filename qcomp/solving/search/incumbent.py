"""The best solution so far. Only what passes the source model's own exact check gets in."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.model.compiled import Compiled
from qcomp.solving.search.bounds import box_of_better, floor_of, floor_without_presolve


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
        # Only the first needs no certificates of presolve.
        self.plain_floor = floor_without_presolve(compiled)
        self.floor = max(self.plain_floor, floor_of(flat))

    @property
    def is_optimal(self) -> bool:
        return self.objective is not None and self.objective <= self.floor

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
            box = None if self.is_optimal else box_of_better(compiled.layout.flat, objective)
            if box is None:
                self.floor = objective
            else:
                self.box = box
        return objective
