"""The energy while it is being put together: bits, plain terms and weighted squares."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from qcomp.columns.arrays import Array, condensed, is_repeated
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.limits import check_limit


class Completion(Protocol):
    """Helper bits that follow from earlier bits."""

    def fill(self, bits: Array) -> None:
        """Set them to the values of lowest energy."""


@dataclass(frozen=True, eq=False)
class Squares:
    """weight * r * (r - lean) for each row, where r is its linear form with its slack."""

    forms: Polynomials
    slack: Polynomials
    weight: Array
    lean: Array
    origin: Array | None


@dataclass(frozen=True, eq=False)
class Terms:
    polynomials: Polynomials
    origin: Array | None = None


@dataclass(eq=False)
class Energy:
    """The first terms are the objective's. An `origin` names the flat row behind each row."""

    size: int
    terms: list[Terms] = field(default_factory=list)
    squares: list[Squares] = field(default_factory=list)
    completions: list[Completion] = field(default_factory=list)

    def new_bits(self, count: int) -> Array:
        self.size += count
        check_limit("size", self.size, "the model has {} bits")
        return np.arange(self.size - count, self.size)

    def add(self, polynomials: Polynomials, weights: Array, origin: Array | None = None) -> None:
        """Add each row of polynomials, times its weight."""
        if len(polynomials):
            self.terms.append(Terms(polynomials.scaled(_exactly(weights)), origin))

    @property
    def polynomials(self) -> list[Polynomials]:
        return [each.polynomials for each in self.terms]


def _exactly(weights: Array) -> Numbers:
    if is_repeated(condensed(weights)):
        return Numbers.full(len(weights), Numbers.of_array(weights[:1]).item(0))
    return Numbers.of_array(weights)
