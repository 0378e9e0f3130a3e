"""What a route reports about the ground states, and what all routes share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SolverError
from qcomp.model.model import Model, compiled_of
from qcomp.program.bounds import term_peaks
from qcomp.support.control import Control


@dataclass(frozen=True, eq=False)
class Finding:
    """Either every ground state is right, or `wrong` is a state that shows otherwise."""

    wrong: Array | None = None


@dataclass(frozen=True, eq=False)
class Case:
    """A model, and an optimal point of its program that was found without the matrix."""

    model: Model
    optimum: Array
    control: Control

    @cached_property
    def best(self) -> Fraction:
        return compiled_of(self.model).program.objective.at(self.optimum).item(0)

    @cached_property
    def noise(self) -> float:
        """How far rounding can move a sum of entries: not at all, if they are short in binary."""
        entries = self.model.matrix.data
        size = float(np.abs(entries).sum())
        scaled = np.ldexp(entries, 52 - math.frexp(size)[1])
        return 0.0 if (scaled == np.floor(scaled)).all() else size * 2**-50

    def are_wrong(self, states: Array) -> Array:
        """Which states decode to something infeasible, or worse than the optimum."""
        compiled = compiled_of(self.model)
        judged, objective = compiled.judge(states), compiled.program.objective
        excess = judged.objective - float(self.best)
        peaks = abs(term_peaks(objective, compiled.program.variables)).floats()
        slack = 1e-12 * (abs(float(self.best)) + peaks.sum())
        signs = np.sign(excess) * (np.abs(excess) > slack)
        if len(peaks) and objective.coefficients.gcd_by(objective.starts).item(0) <= 2 * slack:
            for state in np.flatnonzero(judged.feasible & (signs == 0)).tolist():
                value = objective.at(compiled.points(states[state][None])[0][:, 0]).item(0)
                signs[state] = (value > self.best) - (value < self.best)
        if (judged.feasible & (signs < 0)).any():
            raise SolverError(
                Code.SOLVER_FAILED, "a feasible state beats the optimum that CP-SAT gave"
            )
        return np.asarray(~judged.feasible | (signs > 0))

    @cached_property
    def energy(self) -> Polynomials:
        """Without the offset, and with the very numbers that the matrix's floats are."""
        entries = self.model.matrix.tocoo()
        values, places = np.unique(entries.data, return_inverse=True)
        exact = Numbers.of_fractions([*map(Fraction, values.tolist())]).take(places)
        factors = np.array([entries.row, entries.col], np.int64)
        return Polynomials.of_terms(np.array([0, entries.nnz]), factors, exact).merged()

    def energy_of(self, state: Array) -> Fraction:
        return self.energy.at(state.astype(np.int64)).item(0)

    def judge_lowest(self, states: Array) -> Finding | None:
        """`states` are all those within the noise of the lowest energy. Exact sums settle ties."""
        wrong = self.are_wrong(states)
        if not wrong.any():
            return Finding()
        if not self.noise or wrong.all():
            return Finding(states[wrong.argmax()])
        if len(states) > 4096:
            return None
        exact = np.array([self.energy_of(state) for state in states], object)
        lowest = exact == exact.min()
        return Finding(states[(wrong & lowest).argmax()] if (wrong & lowest).any() else None)
