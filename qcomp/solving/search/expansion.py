"""How polynomials change when moves are made, as quadratic polynomials in one bit for each move.

An expansion is exact wherever at most two of the moves that reach a row are made. With the moves
b0: x += 1 and b1: y -= 2 at x = y = 3, the product x*y changes by 3 b0 - 6 b1 - 2 b0 b1.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials

NO_MOVE = -1
_MOST_ITEMS = 500_000


class TooMuchWorkError(Exception):
    """These moves would take too long to compile; fewer may not."""


class Changes(NamedTuple):
    """Row `owner` changes by `value` times the bits `early` < `late`; `early` may be NO_MOVE."""

    owner: Array
    early: Array
    late: Array
    value: Array

    @staticmethod
    def linear(owner: Array, move: Array, value: Array) -> Changes:
        return Changes(owner, np.full(len(owner), NO_MOVE), move, value)

    @staticmethod
    def concat(parts: Sequence[Changes]) -> Changes:
        return parts[0] if len(parts) == 1 else Changes(*map(np.concatenate, zip(*parts)))

    def take(self, places: Array) -> Changes:
        return Changes(
            self.owner[places], self.early[places], self.late[places], self.value[places]
        )

    def where(self, flags: Array) -> Changes:
        return self.take(flags.nonzero()[0])


def spread(firsts: Array, counts: Array) -> tuple[Array, Array]:
    """For runs first, first + 1, ... laid end to end: the run of each item, and the item."""
    ends = counts.cumsum()
    if len(ends) and ends[-1] > _MOST_ITEMS:
        raise TooMuchWorkError
    runs = np.arange(len(counts)).repeat(counts)
    return runs, np.arange(len(runs)) + (firsts + counts - ends)[runs]


def first_of_runs(keys: Array) -> Array:
    is_first = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    return is_first.nonzero()[0]


class Sums:
    """Polynomials in floats. A point has a last entry of 1, for the factor that pads a term."""

    def __init__(self, polynomials: Polynomials, variables: int) -> None:
        values, is_linear = polynomials.coefficients.floats(), polynomials.term_degrees == 1
        self.constant = polynomials.constant.floats()
        self.linear_part = sparse.csr_array(
            (
                values[is_linear],
                (polynomials.owners[is_linear], polynomials.factors[-1, is_linear]),
            ),
            shape=(len(polynomials), variables + 1),
        )
        by_variable = self.linear_part.tocsc()
        self._starts, self._rows = (
            each.astype(np.int64) for each in (by_variable.indptr, by_variable.indices)
        )
        self._counts, self._coefficients = np.diff(self._starts), by_variable.data
        self._factors = np.ascontiguousarray(polynomials.factors[:, ~is_linear])
        self._owners, self._weights = polynomials.owners[~is_linear], values[~is_linear]

    def __len__(self) -> int:
        return len(self.constant)

    @property
    def is_linear(self) -> bool:
        return not len(self._owners)

    @property
    def is_constant(self) -> bool:
        return self.is_linear and not self.linear_part.nnz

    def products_alive(self, may_be_nonzero: Array) -> Array:
        """The products that can differ from zero. All others can be left out of a round."""
        if not len(self._owners):
            return np.zeros(0, np.int64)
        return np.asarray(may_be_nonzero[self._factors].all(axis=0).nonzero()[0])

    def at(self, points: Array, alive: Array | slice = slice(None)) -> Array:
        """A row for each polynomial, and a column for each of the `points`."""
        values = self.linear_part @ points + self.constant[:, None]
        owners = self._owners[alive]
        if len(owners):
            products = self._weights[alive, None]
            for factors in self._factors[:, alive]:
                products = products * points[factors]
            firsts = first_of_runs(owners)
            values[owners[firsts]] += np.add.reduceat(products, firsts)
        return np.asarray(values)

    def at_one(self, point: Array) -> Array:
        values = self.linear_part @ point + self.constant
        if len(self._owners):
            products = self._weights * point[self._factors].prod(axis=0)
            values += np.bincount(self._owners, products, len(values))
        return np.asarray(values)

    def expanded(self, point: Array, changes: Changes, alive: Array, clash: Array) -> Changes:
        """From the `changes` of the variables. Moves that `clash` are never made together."""
        if not len(self._rows) and not len(alive):
            return changes.take(alive)
        entry, place = spread(self._starts[changes.owner], self._counts[changes.owner])
        value = changes.value[entry] * self._coefficients[place]
        linear = Changes(self._rows[place], changes.early[entry], changes.late[entry], value)
        if not len(alive):
            return linear
        return Changes.concat([linear, self._expanded_products(point, changes, alive, clash)])

    def _expanded_products(
        self, point: Array, changes: Changes, alive: Array, clash: Array
    ) -> Changes:
        """Multiply out factor by factor, and drop whatever needs a third move."""
        is_changed = np.zeros(len(point), bool)
        is_changed[changes.owner] = True
        alive = alive[is_changed[self._factors[:, alive]].any(axis=0)]
        nonzero = point.nonzero()[0]
        constants = Changes.linear(nonzero, np.full(len(nonzero), NO_MOVE), point[nonzero])
        table = Changes.concat([constants, changes])
        table = table.take(table.owner.argsort(kind="stable"))
        counts = np.bincount(table.owner, minlength=len(point))
        starts = counts.cumsum() - counts
        leading = self._factors[0, alive]
        entry, place = spread(starts[leading], counts[leading])
        term, early, late = alive[entry], table.early[place], table.late[place]
        value = self._weights[term] * table.value[place]
        for factors in self._factors[1:]:
            factor = factors[term]
            entry, place = spread(starts[factor], counts[factor])
            early, late, fits = _joined(
                early[entry], late[entry], table.early[place], table.late[place]
            )
            kept = (fits & ~clash[early, late]).nonzero()[0]
            entry, early, late = entry[kept], early[kept], late[kept]
            term, value = term[entry], value[entry] * table.value[place[kept]]
        return Changes(self._owners[term], early, late, value).where(late != NO_MOVE)


def _joined(a: Array, b: Array, c: Array, d: Array) -> tuple[Array, Array, Array]:
    """The product of the bits a < b and c < d, and whether it has at most two."""
    late, other = np.maximum(b, d), np.minimum(b, d)
    other[other == late] = NO_MOVE
    early = np.maximum(np.maximum(a, c), other)
    fits = ((a == early) | (a == NO_MOVE)) & ((c == early) | (c == NO_MOVE))
    return early, late, fits & ((other == early) | (other == NO_MOVE))


class Reach(NamedTuple):
    """An expansion in order: `singles` has one term for each row and each move that reaches it."""

    singles: Changes
    doubles: Changes

    @staticmethod
    def of(terms: Changes, moves: int) -> Reach:
        """Sorts the changes by row, and adds up those of one row and one move. The changes that
        take two moves together are kept apart, as `doubles`."""
        is_double = terms.early != NO_MOVE
        doubles = terms.where(is_double)
        keys, value = terms.owner * moves + terms.late, terms.value
        if len(doubles.owner):  # these reach a row even if each alone changes nothing
            keys = np.concatenate([keys, doubles.owner * moves + doubles.early])
            value = np.concatenate([value * ~is_double, np.zeros(len(doubles.owner))])
            is_double = np.concatenate([is_double, np.ones(len(doubles.owner), bool)])
        if not len(keys):
            return Reach(terms, terms)
        order = keys.argsort(kind="stable")
        keys = keys[order]
        firsts = first_of_runs(keys)
        value = np.add.reduceat(value[order], firsts)
        matters = value != 0
        if len(doubles.owner):
            matters |= np.logical_or.reduceat(is_double[order], firsts)
        owner, move = np.divmod(keys[firsts[matters]], moves)
        return Reach(Changes.linear(owner, move, value[matters]), doubles)

    def through(
        self, function: Callable[[Array, Array], Array], now: Array, clash: Array
    ) -> Changes:
        """The expansion of function(row, sum): it is tried for each move and each pair of them."""
        owner, _, move, change = self.singles
        places = np.arange(len(owner))
        left, right = spread(places + 1, owner.searchsorted(owner, "right") - places - 1)
        kept = (~clash[move[left], move[right]]).nonzero()[0]
        left, right = left[kept], right[kept]
        rows, early, late, sums = owner[left], move[left], move[right], now[owner]
        both = (sums + change)[left] + change[right]
        if len(self.doubles.owner):
            size, doubles = len(clash), self.doubles
            keys = (rows * size + early) * size + late
            wanted = (doubles.owner * size + doubles.early) * size + doubles.late
            both += np.bincount(keys.searchsorted(wanted), doubles.value, len(keys))
        before, after = function(owner, sums), function(owner, sums + change)
        alone = after - before
        together = function(rows, both) - after[left] - alone[right]
        terms = [Changes.linear(owner, move, alone), Changes(rows, early, late, together)]
        return Changes.concat([each.where(each.value != 0) for each in terms])
