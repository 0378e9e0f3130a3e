"""Checks the bits that stand for products: gates, and the gadgets of long terms.

A gate's penalty is zero if it is the product of its inputs, and at least its weight otherwise. A
term can only be wrong if a gate under it is, and then by at most its coefficient. So a gate that
outweighs the *stakes* of all terms that rest on it is never wrong to any gain.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction

from qcomp.certificates.energy.records import Gate, Product
from qcomp.certificates.energy.squares import Link
from qcomp.certificates.problem import (
    Monomial,
    Number,
    Polynomial,
    collected,
    constant_of,
    require,
    scaled,
    size_of,
    sum_of,
    variables_in,
)


class Bits:
    """Knows which bits are taken, what each gate stands for, and what rests on it."""

    def __init__(self, of_variables: Collection[int], gates: Sequence[Gate], size: int) -> None:
        self._size, self._taken = size, set[int]()
        self.claim(of_variables)
        self._factors = {bit: frozenset([bit]) for bit in of_variables}
        self._gates = {gate.output: gate for gate in gates}
        for output, left, right, _ in gates:
            require(left in self._factors and right in self._factors, "a gate reads a stray bit")
            self.claim([output])
            self._factors[output] = self._factors[left] | self._factors[right]
        self._row_stakes: dict[int, Number] = defaultdict(int)
        self._term_stakes: dict[int, Number] = defaultdict(int)

    def name_products(self, products: Mapping[int, Monomial]) -> None:
        """Such a name is never wrong, since the tally puts its product in its place."""
        for name, bits in products.items():
            is_plain = all(self._factors.get(bit) == frozenset([bit]) for bit in bits)
            require(name >= self._size and is_plain, "a product's name is a bit, or reads a gate")
            self._factors[name] = frozenset(bits)

    def claim(self, bits: Collection[int]) -> None:
        """These bits serve one purpose, and so can be set to suit it."""
        require(
            self._taken.isdisjoint(bits) and all(0 <= bit < self._size for bit in bits),
            "a bit serves two purposes",
        )
        self._taken.update(bits)

    def expanded(self, monomial: Monomial) -> Monomial:
        """The product of the variables' bits that this one equals, if its gates are right."""
        require(all(bit in self._factors for bit in monomial), "a product reads a stray bit")
        return tuple(sorted(frozenset().union(*(self._factors[bit] for bit in monomial))))

    def rest_row_on_gates(self, total: Polynomial, linear: Polynomial, weight: float) -> None:
        """`linear` stands for a row's sum, whose miss changes by no more than the sum does."""
        require(
            collected((self.expanded(term), value) for term, value in linear) == total,
            "its gates do not stand for its products",
        )
        for term, value in linear:
            for gate in self._gates_under(term):
                self._row_stakes[gate] += size_of(value) * Fraction(weight)

    def rest_product_on_gates(self, product: Product) -> None:
        """Checks its gadget, whose lowest value over its own bits must be the product."""
        bits, coefficient, switch, square = product
        require(list(bits) == sorted(set(bits)), "a product repeats a bit")
        if square is not None:
            link = Link.of(square)
            slack = variables_in(link.form).difference(bits)
            self.claim(slack)
            require(
                switch is None and link.cost == coefficient and _ends_below_all(link, bits, slack),
                "a square does not stand for its product",
            )
        elif switch is not None:
            self.claim([switch])
            require(coefficient < 0, "a switch stands for a positive product")
        else:
            require(len(bits) <= 2, "a long product has no gadget")
        for gate in self._gates_under(bits):
            self._term_stakes[gate] += size_of(coefficient)

    def outweighed_gates(self, rounding: Fraction) -> list[Fraction]:
        """Some gates weigh less than their rows could gain. What each of those has left after the
        long terms' stakes must outweigh the objective's range."""
        left = {
            bit: Fraction(gate.weight) - self._term_stakes[bit] for bit, gate in self._gates.items()
        }
        require(min(left.values(), default=0) >= 0, "a gate weighs less than its terms")
        return [rest - rounding for bit, rest in left.items() if rest < self._row_stakes[bit]]

    def _gates_under(self, monomial: Monomial) -> set[int]:
        return set(self._walk(monomial))

    def _walk(self, bits: Sequence[int]) -> Iterator[int]:
        for bit in bits:
            if gate := self._gates.get(bit):
                yield bit
                yield from self._walk((gate.left, gate.right))


def _ends_below_all(link: Link, bits: Monomial, slack: Collection[int]) -> bool:
    """Whether the square can be zero just while not all of the bits are set. With all set it is
    then 1 past its zeros, where it is worth exactly its cost."""
    count = link.without(slack)
    terms, shift = tuple(term for term in count.form if term[0]), constant_of(count.form)
    low, high = count.low - shift, count.high - shift
    if terms == scaled(sum_of(bits), -1):
        terms, low, high = sum_of(bits), -high, -low
    return terms == sum_of(bits) and low <= 0 and high == len(bits) - 1
