"""`log` for a choice: a prefix code, so that every state of its bits names an option."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, bit_length, ranks, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.encodings.code import Coded


@dataclass(frozen=True)
class PrefixChoice:
    """Option k is k in binary; if k + 2^(width - 1) is no option, the top bit is not read."""

    def code(self, span: Array) -> Coded:
        widths = bit_length(span)
        option = ranks(span + 1)
        last, width, first_bit = (
            np.repeat(x, span + 1) for x in (span, widths, starts_of(widths)[:-1])
        )
        half = 1 << np.maximum(width - 1, 0)
        read = width - ((option < half) & (option + half > last))
        indicators = Polynomials.full(len(option), 1)
        for place in range(int(widths.max(initial=0))):
            sign = np.where(place < read, 2 * (option >> place & 1) - 1, 0)
            literal = Polynomials.monomials(first_bit + place, Numbers(sign)).keep_terms(sign != 0)
            indicators = (indicators * literal.shifted(Numbers.of_array(sign <= 0))).merged()
        return Coded(widths, indicators)

    def bits_for(self, span: Array, values: Array) -> Array:
        widths = bit_length(span)
        return np.asarray(np.repeat(values, widths) >> ranks(widths) & 1)
