"""Finds which units each variable, row or term depends on, where those are at most two.

A *unit* is a number or a whole choice, named by its first variable. A helper is seen through to
the units that define it: with h = [a < b], the row h + b <= 3 has the scope {a, b}.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, mask_of, reduce_segments
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import Definition, tabulable_among
from qcomp.program.flat import FlatProgram
from qcomp.program.reformulated import Reformulated

NO_UNIT = -1
_BEYOND = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Scopes:
    """Entry k depends on the units low[k] <= high[k], unless it `is_wide`.

    A constant has NO_UNIT for both. Scopes by variable have a last entry for PAD.
    """

    low: Array
    high: Array
    is_wide: Array

    def take(self, entries: Array) -> Scopes:
        return Scopes(self.low[entries], self.high[entries], self.is_wide[entries])

    def put(self, entries: Array, scopes: Scopes) -> None:
        self.low[entries], self.high[entries] = scopes.low, scopes.high
        self.is_wide[entries] = scopes.is_wide

    @property
    def is_pair(self) -> Array:
        return np.asarray((self.low != self.high) & ~self.is_wide)

    @property
    def units(self) -> Array:
        """All that the narrow entries name, with repeats."""
        both = np.append(self.low[~self.is_wide], self.high[~self.is_wide])
        return np.asarray(both[both != NO_UNIT])

    def joined(self, starts: Array) -> Scopes:
        """The union over each segment of entries."""
        high = reduce_segments(np.maximum, self.high, starts, NO_UNIT)
        lows = np.where(self.low == NO_UNIT, _BEYOND, self.low)
        low = np.minimum(reduce_segments(np.minimum, lows, starts, _BEYOND), high)
        lowest, highest = (np.repeat(end, np.diff(starts)) for end in (low, high))
        is_third = self.is_wide.copy()
        for unit in (self.low, self.high):
            is_third |= (unit != NO_UNIT) & (unit != lowest) & (unit != highest)
        return Scopes(low, high, any_in_segments(is_third, starts))

    def of_rows(self, polynomials: Polynomials) -> Scopes:
        factors = polynomials.factors.T.ravel()
        return self.take(factors).joined(polynomials.starts * polynomials.degree)


def scopes_of_variables(
    problem: Reformulated,
    definitions: Sequence[Definition],
    is_small: Array,
    is_kept: Array,
    leaders: Array | None = None,
) -> Scopes:
    """The scope of every variable. A user's variable is its own unit, and a substituted one has the
    scope of its form. A helper that is a threshold or a maximum has the joint scope of its
    operands, unless it `is_kept` or that is wide: then it stays a unit itself.

    Only a unit that `is_small` counts as one. Any other is marked wide, and so is all that reads
    it. With `leaders`, each variable counts for that unit, and not for its own.
    """
    flat, variables = problem.flat, problem.flat.variables
    is_open = np.append(variables.span > 0, False)
    unit = np.where(is_open, variables.leader if leaders is None else leaders, NO_UNIT)
    # A helper without a range is unused or fixed. Until its definition is read it is unknown.
    is_unknown = np.where(is_open, ~np.append(is_small, True), np.append(flat.is_helper, False))
    scopes = Scopes(unit, unit.copy(), is_unknown)
    if problem.values is not None:
        scopes.put(problem.defined, scopes.of_rows(problem.values.take(problem.defined)))
    for function in tabulable_among(definitions):
        (operands, starts), (helpers, calls) = function.inputs, function.outputs
        found = scopes.of_rows(operands).joined(starts).take(calls)
        is_seen_through = ~found.is_wide & ~mask_of(calls[is_kept[helpers]], len(starts))[calls]
        scopes.put(helpers[is_seen_through], found.take(is_seen_through))
    return scopes


def is_derived(scopes: Scopes, flat: FlatProgram) -> Array:
    """By variable, and for PAD: whether it is a helper that is seen through."""
    is_own_unit = scopes.high == flat.variables.leader
    return np.asarray(np.append(flat.is_helper, False) & ~is_own_unit & ~scopes.is_wide)
