"""Helper variables, each a function of earlier variables, and the rows that hold it to that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, Protocol

import numpy as np

from qcomp.certificates.problem import Polynomial
from qcomp.certificates.reformulation.records import IsFirstLargest, Largest, Meaning, Reaches
from qcomp.columns.arrays import (
    Array,
    counts_of,
    join,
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
class Polarity:
    """By variable: whether the objective or a row would gain if it were too low, or too high."""

    down: Array
    up: Array

    @staticmethod
    def none(variables: int) -> Polarity:
        """With a last entry for PAD."""
        return Polarity(np.zeros(variables + 1, bool), np.zeros(variables + 1, bool))

    def add_objective(self, objective: Polynomials) -> None:
        self.add(objective, down=np.ones(1, bool), up=np.zeros(1, bool))

    def add_rows(self, rows: Rows) -> None:
        self.add(rows.sums, down=rows.upper_binds, up=rows.lower_binds)

    def add(self, polynomials: Polynomials, down: Array, up: Array) -> None:
        lowered, raised = pressed_factors(polynomials, down, up)
        self.down[lowered] = self.up[raised] = True


def pressed_factors(polynomials: Polynomials, down: Array, up: Array) -> tuple[Array, Array]:
    """The factors that are pushed down, and up, if whole rows are. No variable is negative."""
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

    def rows(self, polarity: Polarity, variables: Variables) -> list[Rows]:
        """Rows that hold each helper against its polarity, and that its true value satisfies."""


@dataclass(frozen=True, eq=False)
class Clipped:
    """helpers = clip(sums, low, high)"""

    helpers: Array
    sums: Polynomials
    low: Array
    high: Array

    @staticmethod
    def concat(parts: list[Clipped]) -> Clipped:
        return Clipped(
            join([each.helpers for each in parts]),
            Polynomials.concat([each.sums for each in parts]),
            join([each.low for each in parts], float),
            join([each.high for each in parts], float),
        )

    def take(self, gates: Array) -> Clipped:
        return Clipped(
            self.helpers[gates], self.sums.take(gates), self.low[gates], self.high[gates]
        )


class Function(ABC):
    """A definition that is a batch of *calls*, each of which works out some helpers, its outputs,
    from some polynomials, its operands. Whatever sees through a helper asks only this of it."""

    # Whether reformulation may put tables in its place. For that the checker needs its `meanings`.
    is_tabulable: ClassVar[bool] = False
    outputs_are_bits: ClassVar[bool] = False

    @property
    @abstractmethod
    def inputs(self) -> tuple[Polynomials, Array]:
        """The operands, in whole numbers; and where those of each call start."""

    @property
    @abstractmethod
    def outputs(self) -> tuple[Array, Array]:
        """The helpers, and the call of each."""

    @abstractmethod
    def outputs_from(self, values: Array) -> Array:
        """A row of values for each output, from a row for each operand."""

    @abstractmethod
    def take(self, calls: Array) -> Function: ...

    def fill(self, points: Array) -> None:
        points[self.outputs[0]] = self.outputs_from(whole_values(self.inputs[0], points))

    def calls_for(self, is_wanted: Array) -> Array:
        """Those with an output among the flagged variables."""
        outputs, calls = self.outputs
        return np.unique(calls[is_wanted[outputs]])

    def clipped(self) -> Clipped:
        """The outputs that are one sum, clipped to a range. The search can follow those."""
        return Clipped.concat([])

    def meanings(self, operands: list[Polynomial]) -> list[Meaning]:
        """What each output stands for, in the checker's terms, as the operands are."""
        raise NotImplementedError


def functions_among(definitions: Iterable[Definition]) -> list[Function]:
    return [each for each in definitions if isinstance(each, Function)]


def tabulable_among(definitions: Iterable[Definition]) -> list[Function]:
    return [each for each in functions_among(definitions) if each.is_tabulable]


@dataclass(frozen=True, eq=False)
class Threshold(Function):
    """helper = 1 if the test's sum reaches its lower limit, else 0.

    A `witness` only has to exist: the row that uses it is right whatever value it takes.
    """

    owner: str
    helpers: Array
    test: Rows
    witness: bool = False

    is_tabulable = outputs_are_bits = True

    @property
    def inputs(self) -> tuple[Polynomials, Array]:
        return self.test.sums, np.arange(len(self.helpers) + 1)

    @property
    def outputs(self) -> tuple[Array, Array]:
        return self.helpers, np.arange(len(self.helpers))

    def outputs_from(self, values: Array) -> Array:
        return np.asarray(values >= self.test.lower[:, None])

    def take(self, calls: Array) -> Threshold:
        return replace(self, helpers=self.helpers[calls], test=self.test.take(calls))

    def clipped(self) -> Clipped:
        """[sum >= limit] is clip(sum - limit + 1, 0, 1)."""
        sums = self.test.sums.shifted(Numbers(1 - self.test.lower))
        return Clipped(self.helpers, sums, np.zeros(len(sums)), np.ones(len(sums)))

    def meanings(self, operands: list[Polynomial]) -> list[Meaning]:
        return [Reaches((each,), limit) for each, limit in zip(operands, self.test.lower.tolist())]

    def rows(self, polarity: Polarity, variables: Variables) -> list[Rows]:
        """For the limit t and a wide enough M: t <= sum + M (1 - helper) < t + M."""
        used = (polarity.down | polarity.up)[self.helpers]
        if self.witness or not used.any():
            return []
        test = self.test.keep(used)
        width = np.maximum(test.lower - test.least, test.most - test.lower + 1)
        sums = test.sums - Polynomials.monomials(self.helpers[used], Numbers(width))
        return [scale(sums, variables, Numbers(test.lower - width), Numbers(test.lower - 1)).rows]


@dataclass(frozen=True, eq=False)
class Maximum(Function):
    """helper = the largest of a segment of operands, which are whole and at least `least`.

    Every operand but the last of its segment has a selector, which is 1 if it is the largest.
    """

    owner: str
    helpers: Array
    starts: Array
    operands: Polynomials
    least: Array
    selectors: Array

    is_tabulable = True

    @property
    def _has_selector(self) -> Array:
        return ~mask_of(self.starts[1:] - 1, len(self.operands))

    @property
    def inputs(self) -> tuple[Polynomials, Array]:
        return self.operands, self.starts

    @property
    def outputs(self) -> tuple[Array, Array]:
        """The helpers and then the selectors, and the call of each."""
        counts = counts_of(self.starts)
        segments = np.append(np.arange(len(counts)), owners_of(counts - 1))
        return np.append(self.helpers, self.selectors), segments

    def take(self, calls: Array) -> Maximum:
        starts, items = select_segments(self.starts, calls)
        selectors = select_segments(starts_of(counts_of(self.starts) - 1), calls)[1]
        return Maximum(
            self.owner,
            self.helpers[calls],
            starts,
            self.operands.take(items),
            self.least[items],
            self.selectors[selectors],
        )

    def outputs_from(self, values: Array) -> Array:
        counts = counts_of(self.starts)
        largest = np.maximum.reduceat(values, self.starts[:-1])
        places = ranks(counts)[:, None]
        winners = np.where(values == np.repeat(largest, counts, axis=0), places, len(places))
        first = np.repeat(np.minimum.reduceat(winners, self.starts[:-1]), counts, axis=0)
        return np.vstack([largest, (places == first)[self._has_selector]])

    def clipped(self) -> Clipped:
        """The larger of a sum and a constant is clip(sum, constant, infinity)."""
        operands, pairs = self.operands, np.flatnonzero(counts_of(self.starts) == 2)
        firsts = self.starts[pairs]
        fixed = firsts + (operands.counts[firsts] > 0)
        has_constant = operands.counts[fixed] == 0
        low = operands.constant.floats()[fixed[has_constant]]
        sums = operands.take((2 * firsts + 1 - fixed)[has_constant])
        return Clipped(self.helpers[pairs[has_constant]], sums, low, np.full(len(low), np.inf))

    def meanings(self, operands: list[Polynomial]) -> list[Meaning]:
        calls = [tuple(operands[start:end]) for start, end in pairwise(self.starts.tolist())]
        selectors = [IsFirstLargest(own, place) for own in calls for place in range(len(own) - 1)]
        return [*map(Largest, calls), *selectors]

    def rows(self, polarity: Polarity, variables: Variables) -> list[Rows]:
        """helper >= each operand; and, only if it is pushed up, helper <= the selected one."""
        segment = owners_of(counts_of(self.starts))
        helper = self.helpers[segment]
        excess = Polynomials.monomials(helper) - self.operands
        if len(segment) == len(self.helpers):  # each only names its one operand
            used = np.flatnonzero((polarity.down | polarity.up)[helper])
            zeros = Numbers.zeros(len(used))
            return [scale(excess.take(used), variables, zeros, zeros).rows]
        floors = np.flatnonzero(polarity.down[helper])
        blocks = [scale(excess.take(floors), variables, lower=Numbers.zeros(len(floors))).rows]
        caps = np.flatnonzero(polarity.up[helper])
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
