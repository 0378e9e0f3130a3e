"""Helper variables, each a function of earlier variables, and the rows that hold it to that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    mask_of,
    owners_of,
    ranks,
    select_segments,
    starts_of,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.batch import whole_values
from qcomp.program.rows import Rows, scale
from qcomp.program.variables import Variables


@dataclass(frozen=True, eq=False)
class Pressure:
    """By variable: whether the objective or a row would gain if it were too low, or too high."""

    down: Array
    up: Array

    @staticmethod
    def none(variables: int) -> Pressure:
        """With a last entry for PAD."""
        return Pressure(np.zeros(variables + 1, bool), np.zeros(variables + 1, bool))

    def add_objective(self, objective: Polynomials) -> None:
        self.add(objective, down=np.ones(1, bool), up=np.zeros(1, bool))

    def add_rows(self, rows: Rows) -> None:
        self.add(rows.sums, down=rows.upper_binds, up=rows.lower_binds)

    def add(self, polynomials: Polynomials, down: Array, up: Array) -> None:
        lowered, raised = pressed_factors(polynomials, down, up)
        self.down[lowered] = self.up[raised] = True


def pressed_factors(polynomials: Polynomials, down: Array, up: Array) -> tuple[Array, Array]:
    """The factors that a pressure on whole rows pushes down, and up. No variable is negative."""
    positive = polynomials.coefficients.positive()
    down, up = np.repeat(down, polynomials.counts), np.repeat(up, polynomials.counts)
    lowered, raised = (down & positive) | (up & ~positive), (up & positive) | (down & ~positive)
    return polynomials.factors.compress(lowered, axis=1), polynomials.factors.compress(
        raised, axis=1
    )


class Definition(Protocol):
    @property
    def owner(self) -> str:
        """The statement that needed it."""

    @property
    def helpers(self) -> Array:
        """The variables that it defines."""

    def fill(self, points: Array) -> None:
        """Write the helpers' true values into each point."""

    def rows(self, pressure: Pressure, variables: Variables) -> list[Rows]:
        """Rows that resist the pressure on the helpers, and that their true values satisfy."""


@dataclass(frozen=True, eq=False)
class Threshold:
    """helper = 1 if the test's sum reaches its lower limit, else 0.

    A `witness` only has to exist: the row that uses it is right whatever value it takes.
    """

    owner: str
    helpers: Array
    test: Rows
    witness: bool = False

    def fill(self, points: Array) -> None:
        points[self.helpers] = whole_values(self.test.sums, points) >= self.test.lower[:, None]

    def rows(self, pressure: Pressure, variables: Variables) -> list[Rows]:
        """For the limit t and a wide enough M: t <= sum + M (1 - helper) < t + M."""
        used = (pressure.down | pressure.up)[self.helpers]
        if self.witness or not used.any():
            return []
        test = self.test.keep(used)
        width = np.maximum(test.lower - test.least, test.most - test.lower + 1)
        sums = test.sums - Polynomials.monomials(self.helpers[used], Numbers(width))
        return [scale(sums, variables, Numbers(test.lower - width), Numbers(test.lower - 1)).rows]


@dataclass(frozen=True, eq=False)
class Maximum:
    """helper = the largest of a segment of operands, which are whole and at least `least`.

    Every operand but the last of its segment has a selector, which is 1 if it is the largest.
    """

    owner: str
    helpers: Array
    starts: Array
    operands: Polynomials
    least: Array
    selectors: Array

    @property
    def _has_selector(self) -> Array:
        return ~mask_of(self.starts[1:] - 1, len(self.operands))

    def fill(self, points: Array) -> None:
        points[self.outputs[0]] = self.outputs_from(whole_values(self.operands, points))

    @property
    def outputs(self) -> tuple[Array, Array]:
        """The helpers and then the selectors, and the segment of each."""
        counts = counts_of(self.starts)
        segments = np.append(np.arange(len(counts)), owners_of(counts - 1))
        return np.append(self.helpers, self.selectors), segments

    def take(self, segments: Array) -> Maximum:
        starts, items = select_segments(self.starts, segments)
        selectors = select_segments(starts_of(counts_of(self.starts) - 1), segments)[1]
        return Maximum(
            self.owner,
            self.helpers[segments],
            starts,
            self.operands.take(items),
            self.least[items],
            self.selectors[selectors],
        )

    def outputs_from(self, values: Array) -> Array:
        """Their values, from a row of values for each operand."""
        counts = counts_of(self.starts)
        largest = np.maximum.reduceat(values, self.starts[:-1])
        places = ranks(counts)[:, None]
        winners = np.where(values == np.repeat(largest, counts, axis=0), places, len(places))
        first = np.repeat(np.minimum.reduceat(winners, self.starts[:-1]), counts, axis=0)
        return np.vstack([largest, (places == first)[self._has_selector]])

    def rows(self, pressure: Pressure, variables: Variables) -> list[Rows]:
        """helper >= each operand; and, only if it is pushed up, helper <= the selected one."""
        segment = owners_of(counts_of(self.starts))
        helper = self.helpers[segment]
        excess = Polynomials.monomials(helper) - self.operands
        if len(segment) == len(self.helpers):  # each only names its one operand
            used = np.flatnonzero((pressure.down | pressure.up)[helper])
            zeros = Numbers.zeros(len(used))
            return [scale(excess.take(used), variables, zeros, zeros).rows]
        floors = np.flatnonzero(pressure.down[helper])
        blocks = [scale(excess.take(floors), variables, lower=Numbers.zeros(len(floors))).rows]
        caps = np.flatnonzero(pressure.up[helper])
        if len(caps):
            room = Numbers(variables.span[helper] - self.least)
            capped = (excess - self._unselected().scaled(room)).take(caps)
            blocks.append(scale(capped, variables, upper=Numbers.zeros(len(caps))).rows)
        return blocks

    def _unselected(self) -> Polynomials:
        """1 - selector; and for a segment's last operand, the sum of the others' selectors."""
        own = Polynomials.monomials(self.selectors).complement()
        others = Polynomials.of_terms(starts_of(counts_of(self.starts) - 1), self.selectors)
        places = np.concatenate([np.flatnonzero(self._has_selector), self.starts[1:] - 1])
        return Polynomials.concat([own, others]).sum_into(places, len(self.operands))
