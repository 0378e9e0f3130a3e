"""Multiplies out an energy in exact arithmetic, and measures how far a matrix is from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import lcm

from qcomp.certificates.deadline import in_time
from qcomp.certificates.energy.records import Matrix, Square
from qcomp.certificates.problem import (
    Monomial,
    Number,
    Polynomial,
    constant_of,
    require,
    size_of,
    substituted,
    variables_in,
)


class Tally:
    """The sum of weighted polynomials and squares. Constants are left out: they move no ground
    state. Terms of more than two bits that the matrix lacks count towards the distance."""

    def __init__(self, position: Sequence[int], named_products: Mapping[int, Monomial]) -> None:
        require(sorted(position) == list(range(len(position))), "two bits share a place")
        self._position = position
        self._products = {name: ((bits, 1),) for name, bits in named_products.items()}
        self._polynomials: list[tuple[Polynomial, Number | float]] = []
        self._squares: list[Square] = []

    def add(self, polynomial: Polynomial, weight: Number | float = 1) -> None:
        self._polynomials.append((polynomial, weight))

    def add_squares(self, squares: Iterable[Square]) -> None:
        for square in squares:
            if not self._products or self._products.keys().isdisjoint(variables_in(square.form)):
                self._squares.append(square)
                continue
            form, root = substituted(square.form, self._products), -1
            parabola = (((root,), -square.second_root), ((root, root), 1))
            self.add(substituted(parabola, {root: form}), square.weight)

    def distance_from(self, matrix: Matrix) -> Fraction:
        """The sum of all differences between entries. No two states' energies differ by more in
        the one than in the other, plus this."""
        require(matrix.size == len(self._position), "the matrix has another number of bits")
        require(matrix.scale > 0, "the matrix has no positive scale")
        scale = self._common_denominator()
        rows, long_terms = self._entries(scale)

        @cache
        def in_units(entry: float) -> Number:
            exact = Fraction(entry) * scale / matrix.scale
            return exact.numerator if exact.denominator == 1 else exact

        distance: Number = 0
        for term, entry in in_time(matrix.higher_terms):
            distance += size_of(in_units(entry) - long_terms.pop(term, 0))
        distance += sum(map(size_of, long_terms.values()))
        for expected, found in in_time(zip(rows, matrix.rows, strict=True)):
            for column, entry in found.items():
                if gap := in_units(entry) - expected.pop(column, 0):
                    distance += size_of(gap)
            distance += sum(map(size_of, expected.values()))
        return Fraction(distance, scale)

    def _common_denominator(self) -> int:
        """Whole numbers are far faster than fractions."""
        weights = {weight for _, weight in self._polynomials}
        weights.update(square.weight for square in self._squares)
        of_terms = {value.denominator for each, _ in self._polynomials for _, value in each}
        return lcm(*(Fraction(weight).denominator for weight in weights)) * lcm(*of_terms)

    def _entries(self, scale: int) -> tuple[list[dict[int, int]], dict[Monomial, int]]:
        position = self._position
        rows: list[dict[int, int]] = [defaultdict(int) for _ in position]
        long_terms: dict[Monomial, int] = defaultdict(int)
        in_units = cache(lambda weight: int(Fraction(weight) * scale))
        for polynomial, weight in in_time(self._polynomials):
            factor = in_units(weight)
            for term, value in polynomial:
                whole = factor * value.numerator // value.denominator
                if len(term) > 2:
                    long_terms[tuple(sorted(position[bit] for bit in term))] += whole
                elif term:
                    first, second = position[term[0]], position[term[-1]]
                    rows[min(first, second)][max(first, second)] += whole
        for form, second_root, weight, _, _ in in_time(self._squares):
            factor, shift = in_units(weight), 2 * int(constant_of(form)) - second_root
            terms = sorted((position[term[0]], int(value)) for term, value in form if term)
            for at, (bit, value) in enumerate(terms):
                row, twice = rows[bit], 2 * factor * value
                row[bit] += factor * value * (value + shift)
                for other, other_value in terms[at + 1 :]:
                    row[other] += twice * other_value
        return rows, long_terms
