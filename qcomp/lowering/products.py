"""Brings products of bits down to the degree that a square, or the matrix, can hold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, distinct, joint_keys, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.energy import Energy, Gates, PlainTerms, Squares
from qcomp.lowering.slack import SlackKind, add_squares
from qcomp.lowering.tuning import TUNING
from qcomp.program.rows import Rows

Margin = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class AllSet:
    """output = 1 if every bit of its row of `counts` is."""

    output: Array
    counts: Polynomials

    def fill(self, bits: Array) -> None:
        bits[self.output] = self.counts.at(bits).integers == self.counts.counts

    def renamed(self, names: Array) -> AllSet:
        return AllSet(self.output, self.counts.renamed(names))


class LongTerms(NamedTuple):
    """What the terms of more than two bits became, once gates stood for the pairs they share.

    Each of the `negative` ones has a switch, and each of the `positive` ones a square.
    """

    pairs: Polynomials
    negative: Polynomials
    switches: Array
    positive: Polynomials
    squares: Squares | None


def add_gates(energy: Energy, left: Array, right: Array, stakes: Array, margin: Margin) -> Array:
    """A bit for each product, shared between equal ones.

    A wrong gate gains at most the stakes of the terms that rest on it, so it weighs more.
    """
    first, shared = distinct(joint_keys([left, right]))
    gates = Gates(energy.new_bits(len(first)), left[first], right[first])
    energy.add_gates(gates, margin(np.bincount(shared, stakes)))
    return gates.output[shared]


def linearised(energy: Energy, sums: Polynomials, weights: Array, margin: Margin) -> Polynomials:
    """Replace every product in some rows by a gate's output, halving the degree in each round."""
    if sums.degree == 1:
        return sums
    stakes = np.abs(sums.coefficients.floats()) * weights[sums.owners]
    factors = sums.factors
    while len(factors) > 1:
        if len(factors) % 2:
            factors = np.vstack([np.full((1, factors.shape[1]), PAD), factors])
        left, outputs = factors[0::2], factors[1::2].copy()
        paired = left != PAD
        if paired.any():
            outputs[paired] = add_gates(
                energy, left[paired], outputs[paired], stakes[paired.nonzero()[1]], margin
            )
        factors = np.sort(outputs, axis=0)
    return replace(sums, factors=factors).merged()


def split_long_terms(energy: Energy) -> Polynomials | None:
    """Takes the terms of more than two bits out of the energy, and yields their sum."""
    high = [
        each.keep_terms(each.term_degrees > 2).without_constant()
        for each in energy.polynomials
        if each.degree > 2
    ]
    if not high:
        return None
    energy.terms = [
        PlainTerms(_up_to_pairs(each.polynomials), each.origin) for each in energy.terms
    ]
    terms = Polynomials.concat(high)
    return terms.sum_by(np.array([0, len(terms)])).merged()


def reduce_degree(energy: Energy, margin: Margin) -> LongTerms | None:
    """Leave only quadratic terms, whose minimum over the new bits is the old energy everywhere."""
    if (terms := split_long_terms(energy)) is None:
        return None
    while terms.degree > 2 and (shorter := _with_shared_pairs(energy, terms, margin)) is not None:
        terms = shorter
    pairs, is_high = _up_to_pairs(terms), terms.term_degrees > 2
    energy.terms.append(PlainTerms(pairs))
    negative = terms.keep_terms(is_high & terms.coefficients.negative())
    positive = terms.keep_terms(is_high & terms.coefficients.positive())
    switches = _add_negative_products(energy, negative)
    return LongTerms(pairs, negative, switches, positive, _add_positive_products(energy, positive))


def _up_to_pairs(polynomials: Polynomials) -> Polynomials:
    if polynomials.degree <= 2:
        return polynomials
    low = polynomials.keep_terms(polynomials.term_degrees <= 2)
    return replace(low, factors=low.factors[-2:])


def _with_shared_pairs(energy: Energy, terms: Polynomials, margin: Margin) -> Polynomials | None:
    """Each term votes for its commonest pair; a pair with two votes becomes a gate."""
    degrees = terms.term_degrees
    voters = np.flatnonzero((degrees > 2) & (degrees <= TUNING.longest_sharing_term))
    if len(voters) < 2:
        return None
    top = terms.degree - min(terms.degree, TUNING.longest_sharing_term)
    places = np.array(list(combinations(range(top, terms.degree), 2)))
    left, right = (terms.factors[:, voters][places[:, side]] for side in (0, 1))
    first, pair = distinct(joint_keys([left.ravel(), right.ravel()]))
    uses = np.bincount(pair) * (left.ravel()[first] != PAD)
    pair = pair.reshape(left.shape)
    best = (uses[pair] * len(first) - pair).argmax(axis=0)
    votes = pair[best, np.arange(len(voters))]
    agreed = np.flatnonzero(np.bincount(votes)[votes] > 1)
    if not len(agreed):
        return None
    voters, (low, high) = voters[agreed], places[best[agreed]].T
    factors = terms.factors.copy()
    stakes = np.abs(terms.coefficients.take(voters).floats())
    factors[high, voters] = add_gates(
        energy, factors[low, voters], factors[high, voters], stakes, margin
    )
    factors[low, voters] = PAD
    return replace(terms, factors=factors).merged()


def _bit_counts(terms: Polynomials) -> Polynomials:
    """One row per term: the number of its bits that are set."""
    by_term = terms.factors.T
    return Polynomials.of_terms(starts_of(terms.term_degrees), by_term[by_term != PAD])


def _add_positive_products(energy: Energy, terms: Polynomials) -> Squares | None:
    """A product of n bits is the paired penalty of "at most n - 1 of them": 1 at n, else 0.

    That takes ceil(log2 n) - 1 bits, as in Boros, Crama and Rodriguez-Heck.
    """
    counts = _bit_counts(terms)
    if not len(counts):
        return None
    zero = np.zeros(len(counts), np.int64)
    rows = Rows(counts, zero, counts.counts - 1, zero, counts.counts)
    add_squares(energy, rows, np.full(len(rows), SlackKind.PAIRED), terms.coefficients.floats())
    return energy.squares[-1]


def _add_negative_products(energy: Energy, terms: Polynomials) -> Array:
    """Minus a product of n bits is the minimum over y of y (n - 1 - their sum)."""
    counts = _bit_counts(terms)
    switches = energy.new_bits(len(counts))
    if len(counts):
        energy.completions.append(AllSet(switches, counts))
        surplus = counts.shifted(Numbers(1 - counts.counts))
        energy.terms.append(
            PlainTerms((surplus * Polynomials.monomials(switches, terms.coefficients)).merged())
        )
    return switches
