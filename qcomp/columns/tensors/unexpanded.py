"""A polynomial that keeps its squares and its dense and Kronecker blocks as they were stated."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, reduce
from operator import add
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, counts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import ByDegree
from qcomp.columns.polynomials import PAD, Polynomials, join_factors
from qcomp.columns.tensors.contraction import Contraction
from qcomp.columns.tensors.expansion import expanded


class Unexpanded(Polynomials):
    """One row: the plain `terms` plus the `contractions`. As `Polynomials` it is in normal form.

    Each view is made when it is first read. `by_degree` is the cheap one, which the matrix is
    built from; `factors` takes twice its memory again.
    """

    def __new__(cls, *parts: Any, **fields: Any) -> Any:
        """`dataclasses.replace` passes fields by name, and must get plain terms."""
        return Polynomials(**fields) if fields else super().__new__(cls)

    def __init__(
        self,
        terms: Polynomials,
        contractions: Sequence[Contraction],
        is_bit: Array,
        first_partner: Array,
        /,
    ) -> None:
        self.terms, self.contractions = terms, tuple(contractions)
        self._is_bit, self._first_partner = is_bit, first_partner

    def __len__(self) -> int:
        return 1

    def with_contractions(self, contractions: Sequence[Contraction]) -> Polynomials:
        """The same plain terms, with these in place of its own."""
        if not contractions:
            return self.terms
        return Unexpanded(self.terms, contractions, self._is_bit, self._first_partner)

    @cached_property
    def _expanded(self) -> tuple[Numbers, ByDegree]:
        return expanded(self.contractions, self.terms, self._is_bit, self._first_partner)

    @property
    def by_degree(self) -> ByDegree:
        return self._expanded[1]

    @property
    def constant(self) -> Numbers:
        return self._expanded[0]

    @property
    def degree(self) -> int:
        _, pairs, longer = self.by_degree
        return len(longer.factors) if len(longer.coefficients) else 2 if len(pairs) else 1

    @cached_property
    def starts(self) -> Array:
        return np.array([0, sum(len(each.coefficients) for each in self.by_degree)])

    @cached_property
    def coefficients(self) -> Numbers:
        return Numbers.concat([each.coefficients for each in self.by_degree])

    @cached_property
    def factors(self) -> Array:
        linear, pairs, longer = self.by_degree
        count = len(linear.coefficients)
        short = np.empty((2, count + len(pairs)), np.int64)
        short[0, :count], short[1, :count] = PAD, linear.factors[0]
        short[0, count:] = np.repeat(
            pairs.heads.astype(pairs.columns.dtype), counts_of(pairs.starts)
        )
        short[1, count:] = pairs.columns
        return join_factors([short if len(pairs) else short[1:], longer.factors])

    @cached_property
    def written_out(self) -> Polynomials:
        return Polynomials(self.constant, self.starts, self.factors, self.coefficients)

    def substituted(self, forms: Polynomials, is_bit: Array | None = None) -> Polynomials:
        """Short sums of bits, as integers are written, go into the contractions as one more axis.

        That must not bring back what merging drops, so no variable may be an option, and a bit
        must stay one bit.
        """
        width, size = int(forms.counts.max(initial=0)), len(self._is_bit)
        is_plain = is_bit is None and forms.degree == 1 and not forms.constant.peak
        is_plain = is_plain and (self._first_partner == np.arange(1, size + 1)).all()
        of_bits = forms.take(np.flatnonzero(self._is_bit))
        if not (
            is_plain
            and 0 < width <= 2 * forms.counts.mean()
            and (of_bits.counts <= 1).all()
            and of_bits.coefficients.equals(1).all()
        ):
            return super().substituted(forms, is_bit)
        places = forms.starts[:size, None] + np.arange(width)
        is_used = places < forms.starts[1 : size + 1, None]
        places = np.minimum(places, len(forms.coefficients) - 1).ravel()
        bits, weights = (
            forms.factors[0, places],
            forms.coefficients.take(places).where(is_used.ravel()),
        )
        parts = [each.in_digits(Numbers(bits), weights, width) for each in self.contractions]
        count = int(forms.factors.max()) + 1
        terms = self.terms.substituted(forms)
        return Unexpanded(terms, parts, np.ones(count, bool), np.arange(1, count + 1))

    def at(self, values: Array) -> Numbers:
        """From the contractions, which have far fewer numbers than their terms."""
        point = values.astype(np.int64)
        parts = (each.at(point).reduced().coefficients(()).exact() for each in self.contractions)
        return reduce(add, parts, self.terms.at(values))
