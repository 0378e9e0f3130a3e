"""Linear rows with one limit, in the form "these steps add up to at least so much"."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    owners_of,
    reduce_segments,
    select_segments,
    sum_segments,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows


@dataclass(frozen=True, eq=False)
class Demands:
    """Row rows[k] holds if its segment's sum of weight * literal is at least need[k].

    A literal is its variable if `rises`, and otherwise the variable's span less its value.
    """

    rows: Array
    starts: Array
    variable: Array
    rises: Array
    weight: Array
    span: Array
    need: Array

    @staticmethod
    def of(flat: FlatProgram) -> Demands:
        rows = flat.rows
        is_plain = (rows.lower_binds != rows.upper_binds) & (rows.sums.row_degrees == 1)
        rows = rows.keep(is_plain)
        sums, sign = rows.sums, np.where(rows.lower_binds, 1, -1)
        signed = sums.coefficients.integers * np.repeat(sign, sums.counts)
        span = flat.variables.span[sums.factors[-1]]
        need = np.where(rows.lower_binds, rows.lower, -rows.upper)
        need -= sum_segments(np.minimum(signed, 0) * span, sums.starts)
        return Demands(
            np.flatnonzero(is_plain),
            sums.starts,
            sums.factors[-1],
            signed > 0,
            np.abs(signed),
            span,
            need,
        )

    @property
    def counts(self) -> Array:
        return np.diff(self.starts)

    @property
    def literal(self) -> Array:
        return np.asarray(2 * self.variable + self.rises)

    @property
    def is_clause(self) -> Array:
        """Any one step satisfies it."""
        return ~any_in_segments(self.weight < np.repeat(self.need, self.counts), self.starts)

    @property
    def is_all_but_one(self) -> Array:
        """At most one of its bits may be against it, as in a packing row."""
        odd = (self.weight != 1) | (self.span != 1)
        return np.asarray(~any_in_segments(odd, self.starts) & (self.need == self.counts - 1))

    def keep(self, flags: Array) -> Demands:
        if flags.all():
            return self
        starts, terms = select_segments(self.starts, np.flatnonzero(flags))
        by_term = (part[terms] for part in (self.variable, self.rises, self.weight, self.span))
        variable, rises, weight, span = by_term
        return Demands(self.rows[flags], starts, variable, rises, weight, span, self.need[flags])

    def as_implications(self) -> Demands:
        """ "The heaviest bit, or this one", for each other bit of the rows that need all those
        where the heaviest is against them."""
        heaviest = reduce_segments(np.maximum, self.weight, self.starts)
        is_gate = self.weight == np.repeat(heaviest, self.counts)
        room = sum_segments(self.weight, self.starts) - heaviest - self.need
        is_odd = (self.weight <= np.repeat(room, self.counts)) | (self.span > 1)
        fits = (sum_segments(is_gate, self.starts) == 1) & (room >= 0)
        fits &= ~any_in_segments(is_odd, self.starts)
        owners = owners_of(self.counts)
        rest = np.flatnonzero(~is_gate & fits[owners])
        gates = np.repeat(np.flatnonzero(is_gate & fits[owners]), self.counts[fits] - 1)
        terms = np.column_stack([gates, rest]).ravel()
        one, starts = np.ones(len(terms), np.int64), 2 * np.arange(len(rest) + 1)
        variable, rises = self.variable[terms], self.rises[terms]
        return Demands(self.rows[owners[rest]], starts, variable, rises, one, one, one[::2])

    def as_rows(self) -> Rows:
        signed = np.where(self.rises, self.weight, -self.weight)
        least = sum_segments(np.minimum(signed, 0) * self.span, self.starts)
        most = sum_segments(np.maximum(signed, 0) * self.span, self.starts)
        sums = Polynomials.of_terms(self.starts, self.variable, Numbers(signed))
        return Rows(sums, least + self.need, most, least, most)
