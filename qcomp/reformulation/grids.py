"""Evaluates polynomials of at most two units at every combination of their values.

A unit's *positions* are its values 0..span, or its open options in order. All grids have one
`size`; positions past a unit's last repeat it. Axis 1 is a scope's low unit, axis 2 its high one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, select_segments, sum_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Definition, Function, tabulable_among
from qcomp.program.reformulated import Reformulated
from qcomp.reformulation.scopes import Scopes

_CELLS_AT_ONCE = 2**18


def plane_type(helpers: Array, definitions: Sequence[Definition]) -> np.dtype[np.signedinteger]:
    """The narrowest type that holds the values of the flagged helpers."""
    wide = (each.outputs[0] for each in tabulable_among(definitions) if not each.outputs_are_bits)
    return np.dtype(np.int64 if any(helpers[each].any() for each in wide) else np.int8)


class Grids:
    """Holds the values of the `wanted` helpers: a line for one unit, and a plane for two."""

    def __init__(
        self,
        problem: Reformulated,
        definitions: Sequence[Definition],
        scopes: Scopes,
        wanted: Array,
        size: int,
    ) -> None:
        self.size, flat = size, problem.flat
        self._flat, self._scopes, self._wanted = flat, scopes, wanted
        on_plane, on_line = wanted & scopes.is_pair, wanted & ~scopes.is_pair
        self._slot = np.where(on_plane, np.cumsum(on_plane), np.cumsum(on_line)) - 1
        self._lines = np.zeros((np.count_nonzero(on_line), size, 1), np.int64)
        shape = (np.count_nonzero(on_plane), size, size)
        self._planes = np.zeros(shape, plane_type(on_plane, definitions))
        # Definitions count from the program's zero, and the flat program from its base.
        is_read = (flat.variables.span > 0) | flat.is_helper
        shifts = Polynomials.monomials(np.arange(len(is_read))).keep_terms(is_read)
        if problem.values is not None:
            shifts += problem.values.take(problem.defined).sum_into(problem.defined, len(is_read))
        self._shifts = shifts.shifted(Numbers(flat.base))
        for function in tabulable_among(definitions):
            for group, width in ((on_line, 1), (on_plane, size)):
                self._evaluate(function, group, width)

    def lines(self, variables: Array) -> Array:
        """The values of variables that depend on at most one unit, by its position."""
        own = self._flat.variables
        position = np.minimum(np.arange(self.size), own.positions[variables, None] - 1)
        values = own.values_at(variables[:, None], position)
        is_helper = self._wanted[variables]
        values[is_helper] = self._lines[self._slot[variables[is_helper]], :, 0]
        return np.asarray(values)

    def planes(self, helpers: Array) -> Array:
        return np.asarray(self._planes[self._slot[helpers]], np.int64)

    def in_chunks(
        self, polynomials: Polynomials, low: Array, width: int
    ) -> Iterator[tuple[Array, Array]]:
        """Some rows at a time, with their `values`."""
        for rows in self._chunks(polynomials.counts + 1, width):
            yield rows, self.values(polynomials.take(rows), low[rows], width)

    def values(self, polynomials: Polynomials, low: Array, width: int) -> Array:
        """Row r on a grid whose axis 1 is the unit low[r]. For one unit, a `width` of 1 will do."""
        scopes, last = self._scopes, polynomials.factors[-1]
        owners, coefficients = polynomials.owners, polynomials.coefficients.integers
        is_line = (polynomials.term_degrees == 1) & (scopes.low[last] == scopes.high[last])
        is_first = scopes.low[last] == low[owners]

        def total(flags: Array, values: Array) -> Array:
            entries = (coefficients[flags], (owners[flags], np.arange(len(values))))
            return np.asarray(sparse.csr_array(entries, (len(low), len(values))) @ values)

        down, across = (
            total(on, self.lines(last[on])) for on in (is_line & is_first, is_line & ~is_first)
        )
        down += polynomials.constant.integers[:, None]
        result = down[:, :, None] + across[:, None, :width]
        if not is_line.all():
            first_units = low[owners[~is_line]]
            first, *others = polynomials.factors[:, ~is_line]
            products = self._on_grid(first, first_units, width)
            for factors in others:
                products *= self._on_grid(factors, first_units, width)
            result += total(~is_line, products.reshape(len(products), -1)).reshape(result.shape)
        return np.asarray(result)

    def _on_grid(self, variables: Array, low: Array, width: int) -> Array:
        """The values of these variables on grids whose first axis is the unit `low`. A variable of
        one unit is constant along the other axis."""
        scopes = self._scopes.take(variables)
        values = np.empty((len(variables), self.size, width), np.int64)
        is_down = ~scopes.is_pair & (scopes.low == low)
        is_across = ~scopes.is_pair & ~is_down
        values[is_down] = self.lines(variables[is_down])[:, :, None]
        values[is_across] = self.lines(variables[is_across])[:, None, :width]
        if scopes.is_pair.any():
            values[scopes.is_pair] = self.planes(variables[scopes.is_pair])
        return values

    def _evaluate(self, function: Function, group: Array, width: int) -> None:
        """Works out those outputs of the function that `group` flags, on lines if `width` is 1 and
        else on planes. A call is one application of the function, to its own run of operands; some
        calls are done at a time."""
        if not len(calls := function.calls_for(group)):
            return
        function = function.take(calls)
        operands, starts = self._shifted(function.inputs[0]), function.inputs[1]
        for chunk in self._chunks(sum_segments(operands.counts + 1, starts), width):
            part, (own_starts, own) = function.take(chunk), select_segments(starts, chunk)
            outputs = part.outputs[0]  # one for each call comes first
            low = self._scopes.low[outputs[: len(chunk)]].repeat(np.diff(own_starts))
            values = self.values(operands.take(own), low, width).reshape(len(own), -1)
            values = part.outputs_from(values)[group[outputs]]
            self._store(outputs[group[outputs]], values.reshape(-1, self.size, width))

    def _chunks(self, terms: Array, width: int) -> list[Array]:
        """Runs of items, with so many terms each, whose grids together stay in the cache."""
        cells = np.cumsum(terms) * self.size * width
        return np.split(np.arange(len(terms)), np.flatnonzero(np.diff(cells // _CELLS_AT_ONCE)) + 1)

    def _shifted(self, polynomials: Polynomials) -> Polynomials:
        never_a_bit = np.zeros(len(self._shifts), bool)  # an unused helper's span says nothing
        return polynomials.substituted(self._shifts, never_a_bit)

    def _store(self, helpers: Array, values: Array) -> None:
        """Keeps the helpers' values, counted from their bases. Outside the range that presolve left
        it, a helper stays at the nearest end: then one of its own rows breaks, as one would for any
        value in the range. A helper with no range is unused or fixed. No row reads it, and other
        definitions need its true value."""
        base, span = (x[helpers, None, None] for x in (self._flat.base, self._flat.variables.span))
        values = values - base
        np.clip(values, 0, span, out=values, where=span > 0)
        (self._lines if values.shape[2] == 1 else self._planes)[self._slot[helpers]] = values


def with_their_inputs(
    helpers: Array, definitions: Sequence[Definition], is_derived: Array
) -> Array:
    """Flags for these derived helpers, and for those that their definitions read."""
    wanted = helpers & is_derived
    for function in reversed(tabulable_among(definitions)):
        inputs = function.take(function.calls_for(wanted)).inputs[0]
        wanted[inputs.factors] = is_derived[inputs.factors]
    return np.asarray(wanted)
