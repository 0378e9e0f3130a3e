"""Entries that the data lacks, and the proof that no feasible solution would read them.

A list of distances has no dist[a, a], yet `dist[tour[t], tour[t + 1]]` has a case for it. It is
read as 0, and refused at the end unless a constraint rules that case out, as `all different` does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from qcomp.builder.frame import Frame
from qcomp.columns.arrays import Array, first_true, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.errors import DataError
from qcomp.grounding.tables import Table
from qcomp.program.bounds import box_bounds
from qcomp.program.rows import Rows
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.support.source import Span


@dataclass(frozen=True, eq=False)
class Absence:
    """Each term of `reads` is a case that reads a missing entry: number `coefficient` - 1."""

    table: Table
    reads: Polynomials
    frame: Frame
    span: Span

    def only_where(self, factor: Polynomials, variables: Variables) -> Absence:
        """For entries that are multiplied by this, and so do not count where it is zero."""
        there = variables.simplify(
            Polynomials.monomials(self.reads.factors) * factor.take(self.reads.owners)
        )
        reads = self.reads.keep_terms(there.counts > 0)
        marks = Polynomials.of_terms(factor.starts, factor.factors)
        return replace(
            self, reads=reads * marks.shifted(Numbers.of_array(factor.constant.nonzero()))
        )

    def refuse_certain(self) -> None:
        if (row := first_true(self.reads.constant.nonzero())) is not None:
            raise self._error(int(self.reads.constant.item(row)), row)

    def error_unless(self, rows: Sequence[Rows], variables: Variables) -> DataError | None:
        """The first read that the rows do not rule out."""
        reads = self.reads.keep_terms(self.reads.coefficients.nonzero())
        holds = _incidence(reads.factors, len(variables))
        is_possible = ~_needs_two_options(holds, variables)
        for each in rows:
            for sums, limit in ((each.sums, each.upper), (-each.sums, -each.lower)):
                is_possible &= ~_exceeds(holds, sums, limit, variables)
        term = first_true(is_possible)
        return (
            None
            if term is None
            else self._error(int(reads.coefficients.item(term)), reads.owners[term])
        )

    def _error(self, number: int, row: int) -> DataError:
        error = self.table.lacking(number - 1, self.frame.where(row))
        error.span = self.span
        return error


def missing_numbers(table: Table) -> Table:
    """The table with, for each missing entry, its number from 1; and 0 for the others."""
    assert table.missing is not None
    numbers = Numbers(np.arange(1, len(table.index) + 1) * table.missing)
    return replace(table, values=numbers, missing=None)


def _incidence(factors: Array, variables: int) -> sparse.csr_array:
    """Terms by variables: 1 where the term has the variable."""
    places, terms = np.nonzero(factors != PAD)
    cells = (np.ones(len(terms), bool), (terms, factors[places, terms]))
    return sparse.csr_array(cells, shape=(factors.shape[1], variables)).astype(np.int64)


def _needs_two_options(holds: sparse.csr_array, variables: Variables) -> Array:
    choices = np.where(variables.choice == NO_CHOICE, PAD, variables.choice)
    options = (holds @ _incidence(choices[None], len(variables))).tocoo()
    return mask_of(options.row[options.data > 1], holds.shape[0])


def _exceeds(
    holds: sparse.csr_array, sums: Polynomials, limits: Array, variables: Variables
) -> Array:
    """Whether a term's variables, being 1 or more, alone push some sum above its limit."""
    room = (Numbers(limits) - box_bounds(sums, variables)[0]).integers
    rising = sums.keep_terms(sums.coefficients.positive())
    needs = _incidence(rising.factors, len(variables))
    shared = (holds @ needs.T).tocoo()
    is_on = shared.data == np.diff(needs.indptr)[shared.col]
    terms, own = shared.row[is_on], shared.col[is_on]
    cells = (rising.coefficients.integers[own], (terms, rising.owners[own]))
    pushed = sparse.csr_array(cells, shape=(holds.shape[0], len(sums))).tocoo()
    return mask_of(pushed.row[pushed.data > room[pushed.col]], holds.shape[0])
