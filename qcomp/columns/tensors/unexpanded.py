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

    def at(self, values: Array) -> Numbers:
        """From the contractions, which have far fewer numbers than their terms."""
        point = values.astype(np.int64)
        parts = (each.at(point).reduced().coefficients(()).exact() for each in self.contractions)
        return reduce(add, parts, self.terms.at(values))
