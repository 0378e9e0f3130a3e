"""A program's helpers as *gates*, which the search works out and never moves.

A helper of any other kind moves like a variable, and is held by its rows.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    join,
    mask_of,
    owners_of,
    select_segments,
    starts_of,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.arithmetic_helpers import Division, ValueBits
from qcomp.program.definitions import Definition, Maximum, Polarity, Threshold
from qcomp.program.program import Program
from qcomp.program.rows import Rows


@dataclass(frozen=True, eq=False)
class Gates:
    """Each variable is the largest of its segment of operands, over its divisor, rounded up and
    clipped to its range. A test is instead 1 just where its operand is 0."""

    variables: Array
    starts: Array
    operands: Polynomials
    divisors: Array
    is_test: Array

    @staticmethod
    def of(
        variables: Array,
        operands: Polynomials,
        starts: Array | None = None,
        divisors: Array | int = 1,
        is_test: bool = False,
    ) -> Gates:
        count = len(variables)
        starts = np.arange(count + 1) if starts is None else starts
        return Gates(variables, starts, operands, np.full(count, divisors), np.full(count, is_test))

    @staticmethod
    def concat(parts: list[Gates]) -> Gates:
        return Gates(
            join([each.variables for each in parts]),
            starts_of(join([counts_of(each.starts) for each in parts])),
            Polynomials.concat([each.operands for each in parts]),
            join([each.divisors for each in parts]),
            join([each.is_test for each in parts], bool),
        )

    def __len__(self) -> int:
        return len(self.variables)

    @property
    def heads(self) -> Array:
        """By operand: its gate."""
        return owners_of(counts_of(self.starts))

    def keep(self, flags: Array) -> Gates:
        kept = np.flatnonzero(flags)
        starts, operands = select_segments(self.starts, kept)
        own = self.divisors[kept], self.is_test[kept]
        return Gates(self.variables[kept], starts, self.operands.take(operands), *own)

    def pass_on(self, pressure: Polarity, to: Polarity) -> None:
        """What presses a gate presses its operands: the same way, or for a test both ways."""
        down, up = pressure.down[self.variables], pressure.up[self.variables]
        either = self.is_test & (down | up)
        to.add(self.operands, (down | either)[self.heads], (up | either)[self.heads])


def split_helpers(
    program: Program, rows: Rows, further: Gates, read: Polynomials
) -> tuple[list[Gates], Rows, Array]:
    """The gates in use, in blocks of which none reads an earlier one; the rows, with those of the
    other helpers; and which variables are neither gates nor unused. `further` gates are in
    use, and so is all that is `read`."""
    polarity, blocks, found = Polarity.none(len(program.variables)), [rows], [further]
    polarity.add_objective(program.objective)
    polarity.add_rows(rows)
    polarity.add(read, *np.ones((2, len(read)), bool))
    for definition in reversed(program.definitions):
        for gates in _as_gates(definition, polarity):
            found.append(gates := gates.keep((polarity.down | polarity.up)[gates.variables]))
            polarity.add(gates.operands, *np.ones((2, len(gates.operands)), bool))
            polarity.down[gates.variables] = polarity.up[gates.variables] = False
        for block in definition.rows(polarity, program.variables):
            blocks.append(block)
            polarity.add_rows(block)
    is_free = (polarity.down | polarity.up)[:-1] | program.is_declared
    is_free[join([each.variables for each in found])] = False
    rows = Rows.concat(blocks)
    return [each for each in found if len(each)], rows.keep(rows.binds), is_free


def _as_gates(definition: Definition, polarity: Polarity) -> list[Gates]:
    match definition:
        case Threshold(_, helpers, test):
            return [Gates.of(helpers, test.sums.shifted(Numbers(1 - test.lower)))]
        case Maximum() if not (polarity.down | polarity.up)[definition.selectors].any():
            return [Gates.of(definition.helpers, definition.operands, definition.starts)]
        case Division(_, dividends, divisors, quotients, remainders):
            rests = dividends - Polynomials.monomials(quotients, Numbers(divisors))
            floors = Gates.of(quotients, dividends.shifted(Numbers(1 - divisors)), None, divisors)
            return [Gates.of(remainders, rests), floors]
        case ValueBits(_, subjects, starts, helpers):
            gaps = subjects.take(owners_of(counts_of(starts))).shifted(Numbers(-definition.levels))
            return [Gates.of(helpers, gaps, is_test=True)]
    return []


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Rows that say `first <= 0 or second <= 0`. As grounded, a threshold on the first waives the
    row of the second. That threshold's `bits` are read nowhere else, and are alone in their rows.
    """

    bits: Array
    rows: Array
    first: Polynomials
    second: Polynomials
    # The bit's value at which the first holds.
    first_at: Array

    @staticmethod
    def found_in(
        blocks: list[Gates], rows: Rows, objective: Polynomials, span: Array
    ) -> Alternatives:
        size, sums, gates = len(span), rows.sums, Gates.concat(blocks)
        read = join([each.factors.ravel() for each in (sums, gates.operands, objective)])
        is_step = (counts_of(gates.starts) == 1) & (gates.divisors == 1) & ~gates.is_test
        operand = np.full(size + 1, -1)
        operand[gates.variables[is_step]] = gates.starts[:-1][is_step]
        is_own = (operand[:-1] >= 0) & (span == 1)
        is_own &= np.bincount(read + 1, minlength=size + 1)[1:] == 1
        terms = np.flatnonzero(is_own[sums.factors[-1]] & (sums.term_degrees == 1))
        own, is_upper = sums.owners[terms], rows.upper_binds[sums.owners[terms]]
        sign = np.where(is_upper, 1, -1)
        relief = -sign * sums.coefficients.integers[terms]
        worst = np.where(is_upper, (rows.most - rows.upper)[own], (rows.lower - rows.least)[own])
        fits = (is_upper != rows.lower_binds[own]) & (abs(relief) >= worst) & (worst > 1)
        fits &= np.bincount(own, minlength=len(rows))[own] == 1
        terms, own, sign, relief = terms[fits], own[fits], sign[fits], relief[fits]
        bits = sums.factors[-1, terms]
        first = gates.operands.take(operand[bits]).scaled(Numbers(-np.sign(relief)))
        limit = np.where(sign > 0, rows.upper[own], -rows.lower[own]) + np.minimum(relief, 0)
        others = sums.take(own)
        others = others.keep_terms(others.factors[-1] != bits[others.owners])
        second = others.scaled(Numbers(sign)).shifted(Numbers(-limit))
        first_at = (relief > 0).astype(np.int64)
        return Alternatives(bits, own, first.shifted(Numbers(first_at)), second, first_at)

    def keep(self, flags: Array) -> Alternatives:
        kept = np.flatnonzero(flags)
        sums = self.first.take(kept), self.second.take(kept)
        return Alternatives(self.bits[kept], self.rows[kept], *sums, self.first_at[kept])

    def without_their_gates(self, blocks: list[Gates]) -> list[Gates]:
        return [each.keep(~np.isin(each.variables, self.bits)) for each in blocks]

    def by_the_nearer(self, blocks: list[Gates], rows: Rows) -> tuple[list[Gates], Rows]:
        """Missed by the less of the two, so that either way out is felt. Each bit becomes the gate
        max(second - first, 0), and so needs a wider range."""
        gates = Gates.of(self.bits, (self.second - self.first).merged())
        nearer = at_most_zero(self.second - Polynomials.monomials(self.bits))
        others = rows.keep(~mask_of(self.rows, len(rows)))
        return [gates, *self.without_their_gates(blocks)], Rows.concat([others, nearer])


def at_most_zero(sums: Polynomials) -> Rows:
    """Only for the search, which needs no true bounds of a sum."""
    limit = -sums.constant.integers.astype(np.int64)
    return Rows(sums.without_constant(), limit - 1, limit, limit - 1, limit + 1)


def without(polynomials: Polynomials, is_zero: Array) -> Polynomials:
    is_gone = np.logical_or.reduce(is_zero[polynomials.factors])
    return polynomials.keep_terms(~is_gone) if is_gone.any() else polynomials


def gates_without(gates: Gates, is_zero: Array) -> Gates:
    return replace(gates, operands=without(gates.operands, is_zero))
