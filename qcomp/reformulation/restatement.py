"""Collects the new variables and rows of one reformulation, and puts the new program together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcomp.certificates.reformulation.records import Reason
from qcomp.columns.arrays import Array, all_rows, join, mask_of, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.presolve.rewriting import with_rows
from qcomp.program.arithmetic_helpers import ValueBits
from qcomp.program.definitions import Definition, Threshold
from qcomp.program.flat import RowFamily
from qcomp.program.proof import ProofStep
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows, exactly_one, scale

_NO_LIMIT = 2**60


class Step(NamedTuple):
    """What a reformulation yields. The `reason` is only written out if it is to be checked."""

    result: Reformulated
    # The variables that it replaced, and a form for every variable.
    replaced: Array
    forms: Polynomials
    # For each row: the old one that it helps to stand for, or -1.
    sources: Array
    reason: Callable[[], Reason]

    def for_proof(self) -> ProofStep:
        flat = self.result.flat
        forms = self.forms.take(self.replaced).merged(flat.variables.is_bit)
        step = ProofStep.to(flat, self.reason())
        return replace(step, sources=self.sources, replaced=self.replaced, forms=forms)


class Restatement:
    """First make the new variables, then `replace` old ones, and then add the new rows."""

    def __init__(self, start: Reformulated) -> None:
        self._start = start
        self._flat = start.flat
        self.variables = start.flat.variables
        self._is_helper = start.flat.is_helper
        self._definitions: list[Definition] = []
        self._replaced: list[tuple[Array, Polynomials]] = []
        self._rows: list[tuple[Rows, Array]] = []
        self._families: list[tuple[RowFamily, Rows]] = []

    def new_thresholds(
        self, sums: Polynomials, limits: Array, is_helper: Array | bool = True
    ) -> Array:
        """A new bit for each sum of old variables, whose true value is [sum >= limit]."""
        bits = np.arange(len(self.variables), len(self.variables) + len(sums))
        self.variables = self.variables.extended(np.ones(len(bits), np.int64))
        self._is_helper = np.append(self._is_helper, np.broadcast_to(is_helper, len(bits)))
        self._definitions.append(Threshold("", bits, _between(sums, limits, None)))
        return bits

    def new_choices(self, positions: Polynomials, counts: Array) -> Array:
        """The options of a new choice for each sum of old variables, which says the true one."""
        starts = starts_of(counts)
        options = len(self.variables) + np.arange(starts[-1])
        leaders = np.repeat(options[starts[:-1]], counts)
        self.variables = self.variables.extended(np.ones(len(options), np.int64), leaders)
        self._is_helper = np.append(self._is_helper, np.zeros(len(options), bool))
        self._definitions.append(ValueBits("", positions, starts, options))
        return options

    def replace(self, variables: Array, forms: Polynomials, are_defined: bool = False) -> None:
        """These variables lose their bits: each is now its form, in variables that stay. If they
        `are_defined` by their forms, later steps see through them."""
        self._replaced.append((variables, forms))
        if are_defined:
            self._start = replace(self._start, defined=np.append(self._start.defined, variables))
        span = self.variables.span.copy()
        span[variables] = 0
        self.variables = replace(self.variables, span=span)

    def set_walls(self, bits: Array, owners: Array) -> None:
        self._start = replace(self._start, wall_bits=bits, wall_owners=owners)

    def rewritten(self, polynomials: Polynomials) -> Polynomials:
        return self.variables.simplify(polynomials.substituted(self._forms, self.variables.is_bit))

    def add_rows(
        self,
        sums: Polynomials,
        origin: Array,
        lower: Array | int | None = None,
        upper: Array | int | None = None,
    ) -> None:
        """Rows in the variables that stay, which help to stand for the old rows `origin`."""
        self._rows.append((_between(sums, lower, upper), origin))

    def rewrite(self, numbers: Array, change: Callable[[Polynomials], Polynomials]) -> None:
        """Adds these old rows again, with their sums changed before the forms are put in."""
        rows = self._flat.rows.take(numbers)
        # An old limit that could not bind may not start to, now that the bounds are found anew.
        self.add_rows(
            change(rows.sums).substituted(self._forms, self.variables.is_bit),
            numbers,
            np.where(rows.lower_binds, rows.lower, -_NO_LIMIT),
            np.where(rows.upper_binds, rows.upper, _NO_LIMIT),
        )

    def add_choices(self, family: RowFamily, options: Polynomials) -> None:
        self._families.append((family, exactly_one(options)))

    def add_family(self, family: RowFamily, sums: Polynomials, lower: int) -> None:
        """Rows that stand for no old row."""
        limits = Numbers.full(len(sums), lower)
        self._families.append((family, scale(sums, self.variables, limits).rows))

    def finish(
        self, dropped: Array, reason: Callable[[], Reason], objective: Polynomials | None = None
    ) -> Step:
        """The step to the new program. `dropped` flags the old rows that the new ones stand for;
        all others are rewritten in the variables that stay. Rows with no old row behind them, such
        as the order of a wall, come last, as families under names of their own. The way back to the
        presolved variables is composed with that of earlier steps."""
        old, forms, is_bit = self._flat, self._forms, self.variables.is_bit
        added = len(self.variables) - len(old.variables)
        flat = replace(
            old,
            variables=self.variables,
            base=np.append(old.base, np.zeros(added, np.int64)),
            is_helper=self._is_helper,
            objective=self.rewritten(old.objective if objective is None else objective),
            evidence=None,
            origin=all_rows(len(old.rows)),
        )
        touched = np.flatnonzero(self._reads_replaced(old.rows.sums) & ~dropped)
        self.rewrite(touched, lambda sums: sums)
        blocks = [self._rows.pop(), *self._rows]
        flat = with_rows(
            flat,
            np.append(np.flatnonzero(dropped), touched),
            Rows.concat([rows for rows, _ in blocks]),
            join([origin for _, origin in blocks]),
        )
        for family, rows in self._families:
            flat = flat.with_family(family, rows)
        start, sources = self._start, flat.origin
        values = forms.take(np.arange(len(start.source.variables)))
        result = replace(
            start,
            flat=replace(flat, origin=np.append(old.origin, -1)[sources]),
            values=values if start.values is None else start.values.substituted(forms, is_bit),
            definitions=(*start.definitions, *self._definitions),
        )
        return Step(result, self._replaced_variables, forms, sources, reason)

    @property
    def _replaced_variables(self) -> Array:
        return join([variables for variables, _ in self._replaced])

    @property
    def _forms(self) -> Polynomials:
        size = len(self.variables)
        staying = np.flatnonzero(self.variables.span)
        parts = [(staying, Polynomials.monomials(staying)), *self._replaced]
        forms = Polynomials.concat([forms for _, forms in parts])
        return forms.sum_into(join([variables for variables, _ in parts]), size)

    def _reads_replaced(self, sums: Polynomials) -> Array:
        """A choice that lost an option changes the bounds of every row that reads any of them."""
        leader = self.variables.leader
        is_changed = mask_of(leader[self._replaced_variables], len(leader))[leader]
        return mask_of(sums.owners[is_changed[sums.factors].any(axis=0)], len(sums))


def _between(sums: Polynomials, lower: Array | int | None, upper: Array | int | None) -> Rows:
    """Rows whose bounds are still to be found."""
    least, most = np.full(len(sums), -_NO_LIMIT), np.full(len(sums), _NO_LIMIT)
    return Rows(
        sums,
        least if lower is None else np.broadcast_to(lower, len(sums)),
        most if upper is None else np.broadcast_to(upper, len(sums)),
        least,
        most,
    )
