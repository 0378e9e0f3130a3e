"""The terms of an energy that have more than two bits, for a machine that takes them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.assembly import plan_assembly
from qcomp.lowering.energy import Completion, Energy, PlainTerms, exact_weights
from qcomp.lowering.products import reduce_degree, split_long_terms
from qcomp.lowering.weights.margins import Margins


@dataclass(frozen=True, eq=False)
class HigherTerms:
    """Term t is values[t] times the bits factors[:, t], which ascend after any PAD."""

    factors: Array
    values: Array

    def at(self, states: Array) -> Array:
        """Their sum for each row of bits."""
        padded = np.column_stack([states, np.ones(len(states))]).astype(bool)
        return np.array([self.values[each[self.factors].all(axis=0)].sum() for each in padded])

    def listed(self) -> list[tuple[tuple[int, ...], float]]:
        terms = (tuple(bit for bit in term if bit != PAD) for term in self.factors.T.tolist())
        return list(zip(terms, self.values.tolist()))

    @property
    def polynomial(self) -> Polynomials:
        starts = np.array([0, len(self.values)])
        return Polynomials.of_terms(starts, self.factors, Numbers.of_array(self.values))


def without_higher_terms(
    energy: Energy, position: Array | None
) -> tuple[Energy, HigherTerms | None]:
    """The part that a matrix can hold, and the rest, in which bit b stands at position[b]."""
    terms, squares = list(energy.terms), []
    for block in energy.squares:
        if block.forms.degree == 1:
            squares.append(block)
            continue
        root = block.forms + block.slack
        product = (root * root.shifted(Numbers(-np.array(block.second_root, np.int64)))).merged()
        terms.append(PlainTerms(product.scaled(exact_weights(block.weight))))
    quadratic = replace(energy, terms=terms, squares=squares)
    long = split_long_terms(quadratic)
    if long is None or not len(long.coefficients):
        return quadratic, None
    long = long if position is None else long.renamed(position).merged()
    return quadratic, HigherTerms(long.factors, long.coefficients.floats())


def quadratic_for(
    polynomial: Polynomials, size: int
) -> tuple[sparse.csr_array, float, list[Completion]]:
    """A matrix and an offset whose least energy, over the bits from `size` on, is this polynomial;
    and how to set those bits."""
    energy = Energy(size, [PlainTerms(polynomial)])
    reduce_degree(energy, Margins.of(polynomial, 1, energy.shape).above)
    assembly = plan_assembly(energy, None, exact=False)
    return assembly.matrix(), assembly.offset, energy.completions
