"""Gives each tabulated unit its bits, and turns tables over positions into polynomials of those.

An integer becomes a domain wall: bit k is 1 if it is at its k-th remaining value or beyond. A bit
is such a wall already, and a choice keeps its options.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, ranges, starts_by_owner, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials


@dataclass(frozen=True, eq=False)
class Axes:
    """Unit units[n] has counts[n] positions left: values[n], which repeats the last to its end.

    basis[n, k] is the variable for the k-th of them, or PAD for the 1 that starts a wall. An
    integer that is 2, 3 or 5 has the values [2, 3, 5] and the basis [PAD, w1, w2], so that it is
    2 + w1 + 2 w2. `number` leads from a unit's first variable to its n.
    """

    units: Array
    number: Array
    counts: Array
    values: Array
    is_wall: Array
    basis: Array

    def within(self, numbers: Array, start: Array, end: Array) -> Polynomials:
        """1 if the unit is at one of its remaining positions start..end - 1."""
        is_wall = self.is_wall[numbers]
        widths = np.where(is_wall, 0, end - start)
        options = self.basis[np.repeat(numbers, widths), ranges(start, widths)]
        beyond = self.counts[numbers]
        return (
            Polynomials.of_terms(starts_of(widths), options)
            + self._at_least(numbers, np.where(is_wall, start, beyond))
            - self._at_least(numbers, np.where(is_wall, end, beyond))
        )

    def reaches(self, integers: Array, coefficients: Array, limits: Array) -> Polynomials:
        """1 if coefficient * integer >= limit."""
        numbers, rises = self.number[integers], coefficients > 0
        size = self.values.shape[1]
        # For a negative coefficient, this is the first value at which the comparison fails.
        value = np.where(rises, -(-limits // coefficients), limits // coefficients + 1)
        keys = (self.values + (size + 1) * np.arange(len(self.units))[:, None]).ravel()
        found = np.searchsorted(keys, numbers * (size + 1) + np.clip(value, 0, size))
        literal = self._at_least(numbers, found - numbers * size)
        return literal.scaled(Numbers(2 * rises - 1)).shifted(Numbers.of_array(~rises))

    def of_lines(self, lines: Array, numbers: Array) -> Polynomials:
        """The linear polynomials that take these values, by the old positions of their units."""
        coefficients = self._coefficients(lines[:, :, None], numbers)[:, :, 0]
        row, place = np.nonzero(coefficients)
        factors = self.basis[numbers[row], place][None]
        return _polynomials(len(lines), row, factors, coefficients[row, place])

    def of_planes(self, planes: Array, low: Array, high: Array) -> Polynomials:
        """The same for two units, where the polynomials are quadratic."""
        across = self._coefficients(planes, low).transpose(0, 2, 1)
        coefficients = self._coefficients(across, high)
        row, second, first = np.nonzero(coefficients)
        factors = np.array([self.basis[low[row], first], self.basis[high[row], second]])
        return _polynomials(len(planes), row, factors, coefficients[row, second, first])

    def _coefficients(self, tables: Array, numbers: Array) -> Array:
        """Along axis 1: an option has its value, and a wall's bit the rise from the one before."""
        values = np.take_along_axis(tables, self.values[numbers, :, None], 1)
        values[:, 1:] -= values[:, :-1] * self.is_wall[numbers, None, None]
        is_left = np.arange(values.shape[1]) < self.counts[numbers, None]
        return np.asarray(values * is_left[:, :, None])

    def _at_least(self, numbers: Array, places: Array) -> Polynomials:
        is_bit = (places > 0) & (places < self.counts[numbers])
        bits = Polynomials.of_terms(starts_of(is_bit), self.basis[numbers[is_bit], places[is_bit]])
        return bits.shifted(Numbers.of_array(places <= 0))


def _polynomials(count: int, row: Array, factors: Array, coefficients: Array) -> Polynomials:
    is_constant = (factors == PAD).all(axis=0)
    terms = Polynomials.of_terms(starts_by_owner(row, count), factors, Numbers(coefficients))
    constant = Numbers(coefficients[is_constant]).sum_into(row[is_constant], count)
    return terms.keep_terms(~is_constant).shifted(constant).merged()
