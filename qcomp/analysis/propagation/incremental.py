"""The ranges of a program's variables, narrowed a step at a time in plain Python values."""

from __future__ import annotations

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.flat import FlatProgram


class OutOfWorkError(Exception):
    """Two rows can narrow each other by one unit a turn, for as long as their ranges are wide."""


class Ranges(NamedTuple):
    """low..high by variable, and least..most, which follow from those term by term, by row."""

    low: list[int]
    high: list[int]
    least: list[int]
    most: list[int]


class Domains:
    """The objective, in whole multiples of some unit, is a last row with no limit at first."""

    def __init__(self, flat: FlatProgram, most_work: float) -> None:
        self.work, self._most_work = 0, most_work
        self.lower: list[float] = [*flat.rows.lower.tolist(), -inf]
        self.upper: list[float] = [*flat.rows.upper.tolist(), inf]
        for row in np.flatnonzero(~flat.rows.lower_binds).tolist():
            self.lower[row] = -inf
        for row in np.flatnonzero(~flat.rows.upper_binds).tolist():
            self.upper[row] = inf
        self.terms = [*_terms_by_row(flat.rows.sums), *_terms_by_row(flat.objective)]
        span = flat.variables.span.tolist()
        # By variable: the row, the coefficient and the factors of each term that holds it.
        self.uses: list[list[tuple[int, int, tuple[int, ...]]]] = [[] for _ in span]
        self.ranges = Ranges([0] * len(span), span, [], [])
        self._largest_swing = []
        for row, terms in enumerate(self.terms):
            peaks = [0]
            for coefficient, factors in terms:
                peaks.append(coefficient * _product(span, factors))
                for variable in set(factors):
                    self.uses[variable].append((row, coefficient, factors))
            self.ranges.least.append(sum(peak for peak in peaks if peak < 0))
            self.ranges.most.append(sum(peak for peak in peaks if peak > 0))
            self._largest_swing.append(max(map(abs, peaks)))

    def _charge(self, work: int) -> None:
        self.work += work
        if self.work > self._most_work:
            raise OutOfWorkError

    def copy(self) -> Ranges:
        self._charge(len(self.terms) // 16 + len(self.uses) // 16)
        return Ranges(*(each.copy() for each in self.ranges))

    def confine(self, variable: int, low: int, high: int) -> bool:
        """Narrow one variable, and all that follow. False if some row can no longer hold."""
        pending: list[int] = []
        return self._narrow(variable, low, high, pending) and self.propagate(pending)

    def propagate(self, pending: list[int]) -> bool:
        low, high, least, most = self.ranges
        while pending:
            row = pending.pop()
            self._charge(len(self.terms[row]) // 2)
            for coefficient, factors in self.terms[row]:
                variable = factors[0]
                if len(factors) > 1:  # a product is only narrowed through its last open factor
                    open_ = [each for each in factors if low[each] < high[each]]
                    if len(open_) != 1:
                        continue
                    variable = open_[0]
                    coefficient *= _product(low, tuple(f for f in factors if f != variable))
                start, end = low[variable], high[variable]
                swing = abs(coefficient) * (end - start)
                rise, fall = self.upper[row] - least[row], most[row] - self.lower[row]
                if swing > rise or swing > fall:
                    up, down = (rise, fall) if coefficient > 0 else (fall, rise)
                    if up < 0 or down < 0:
                        return False
                    top = start + int(min(up, swing) // abs(coefficient))
                    bottom = end - int(min(down, swing) // abs(coefficient))
                    if not self._narrow(variable, bottom, top, pending):
                        return False
        return True

    def _narrow(self, variable: int, bottom: int, top: int, pending: list[int]) -> bool:
        low, high, least, most = self.ranges
        if bottom > top:
            return False
        uses, start, end = self.uses[variable], low[variable], high[variable]
        self.work += len(uses) + 2
        for row, coefficient, factors in uses:
            raised, lowered = bottom - start, top - end
            if len(factors) > 1:
                raised = _product(low, factors, variable, bottom) - _product(low, factors)
                lowered = _product(high, factors, variable, top) - _product(high, factors)
                self.work += 2
            if coefficient < 0:
                raised, lowered = lowered, raised
            room = inf
            if raised:
                least[row] += coefficient * raised
                room = self.upper[row] - least[row]
            if lowered:
                most[row] += coefficient * lowered
                room = min(room, most[row] - self.lower[row])
            if room < 0:
                return False
            if room < self._largest_swing[row] and row not in pending[-4:]:
                pending.append(row)
        low[variable], high[variable] = bottom, top
        return True


def _product(values: list[int], factors: tuple[int, ...], changed: int = PAD, to: int = 0) -> int:
    product = 1
    for factor in factors:
        product *= to if factor == changed else values[factor]
    return product


def _terms_by_row(polynomials: Polynomials) -> list[list[tuple[int, tuple[int, ...]]]]:
    factors = list(zip(*polynomials.factors.tolist()))
    if polynomials.degree > 1:
        factors = [tuple(each for each in term if each != PAD) for term in factors]
    terms = list(zip(polynomials.coefficients.as_multiples()[1].tolist(), factors))
    return [terms[start:end] for start, end in pairwise(polynomials.starts.tolist())]
