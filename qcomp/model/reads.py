"""What a solver hands back: rows of a model's bits, or points of a program. Each is one read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.model.compiled import Compiled
from qcomp.model.judging import Judgement, broken_constraints, solution_at
from qcomp.model.samples import Qubo
from qcomp.model.solution import Solution
from qcomp.program.presolved import Presolved


@runtime_checkable
class Compilable(Protocol):
    """What reads need of a `Problem`."""

    @property
    def name(self) -> str: ...
    def compile(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class BitReads:
    """Row r of `bits` came occurrences[r] times. The `discarded` had a broken chain."""

    model: Qubo
    bits: Array
    occurrences: Array
    discarded: int = 0

    @property
    def subject(self) -> Qubo:
        return self.model

    @property
    def presolved(self) -> Presolved:
        return self.model._record.presolved

    @cached_property
    def judged(self) -> Judgement:
        return self.model._record.judge(self.bits)

    def point(self, read: int) -> Array:
        return self.model._record.points(self.bits[read][None])[0][:, 0]

    def distinct(self, reads: Array) -> list[int]:
        """The first of those that agree on the variables' bits."""
        own = self.bits[reads, : self.model._record.layout.codebook.declared_bits]
        first: dict[bytes, int] = {}
        for read, bits in zip(reads.tolist(), own):
            first.setdefault(bits.tobytes(), read)
        return list(first.values())

    def solution(self, point: Array) -> Solution:
        return _with_energy_in(self.model, point)


@dataclass(frozen=True, eq=False)
class PointReads:
    """A row of `points` for each read, by a solver that needs no matrix. They are sparse, since
    most variables are options that are not taken."""

    subject: Qubo | Compilable
    presolved: Presolved
    points: list[sparse.csr_array]
    judged: Judgement
    discarded: int = 0

    @staticmethod
    def of(subject: Qubo | Compilable, presolved: Presolved, points: list[Array]) -> PointReads:
        """These have values within their domains, and are judged here."""
        program = presolved.program
        columns = np.array(points, np.int64).reshape(len(points), len(program.variables)).T
        columns = program.complete(columns)
        objectives = np.array([float(program.objective.at(each).item(0)) for each in columns.T])
        judged = Judgement.of(objectives, broken_constraints(program, columns) if points else {})
        return PointReads(subject, presolved, [*map(packed, columns.T)], judged)

    @property
    def occurrences(self) -> Array:
        return np.ones(len(self.points), np.int64)

    @cached_property
    def model(self) -> Qubo:
        """A problem is only compiled for those who ask for this."""
        return self.subject.compile() if isinstance(self.subject, Compilable) else self.subject

    @cached_property
    def bits(self) -> Array:
        points = map(self.point, range(len(self.points)))
        if isinstance(self.subject, Compilable):  # its model may have other helpers
            rows = [self.model.encode(self.solution(each)) for each in points]
        else:
            rows = [self.model._record.bits_for(each) for each in points]
        return np.array(rows, np.int8).reshape(len(rows), self.model.num_variables)

    def point(self, read: int) -> Array:
        return np.asarray(self.points[read].toarray()[0])

    def distinct(self, reads: Array) -> list[int]:
        return list(reads.tolist())

    def solution(self, point: Array) -> Solution:
        if isinstance(self.subject, Compilable):
            return solution_at(self.presolved.program, point)
        return _with_energy_in(self.subject, point)


def packed(point: Array) -> sparse.csr_array:
    return sparse.csr_array(point[None])


def _with_energy_in(model: Qubo, point: Array) -> Solution:
    """The energy is that with the best helper bits, whatever the read had."""
    compiled: Compiled = model._record
    return solution_at(compiled.program, point, model.energy(compiled.bits_for(point)))
