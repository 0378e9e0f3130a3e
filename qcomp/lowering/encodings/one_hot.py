"""`one_hot`: a bit for each value, exactly one of them set."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, ranks
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.encodings.code import Coded
from qcomp.program.rows import exactly_one


@dataclass(frozen=True)
class OneHot:
    def code(self, span: Array) -> Coded:
        every = Ladders(span + 1, cap=1).sums()
        values = Polynomials.of_terms(every.starts, every.factors, Numbers(ranks(span + 1)))
        return Coded(span + 1, values.merged(), exactly_one(every))

    def bits_for(self, span: Array, values: Array) -> Array:
        return np.asarray(np.equal(ranks(span + 1), np.repeat(values, span + 1)))


class OneHotChoice(OneHot):
    """The options are the bits, and the program's own row keeps exactly one of them set."""

    def code(self, span: Array) -> Coded:
        return Coded(span + 1, Polynomials.monomials(np.arange(len(span) + span.sum())))
