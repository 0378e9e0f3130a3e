"""The grammar of sums in an LP file, and the terms of many sums at once."""

from __future__ import annotations

import re

import numpy as np

from qcomp.columns.arrays import Array, first_true, owners_of, ranges
from qcomp.columns.polynomials import PAD
from qcomp.errors import DataError
from qcomp.foreign.foreign import Triplets
from qcomp.foreign.lp.tokens import Tokens, are

_POWER = r"(?:\*v|\^n)"
_BRACKET = rf"(?:(?:[nN]v|[vV]){_POWER}(?:(?:Nv|V){_POWER})*+)?\](?:/n)?"
_FIRST_TERM = rf"(?:[nN]v|[vV]){_POWER}?|[nN]|[\[{{]{_BRACKET}"
# A number just before a bracket is a factor to some readers and a constant to others.
_NEXT_TERM = rf"(?:Nv|V){_POWER}?|N|(?:\{{|(?<![nN])\[){_BRACKET}"
SUM = rf"(?>(?:{_FIRST_TERM})(?:{_NEXT_TERM})*+)?+"
_SUM = re.compile(SUM)
_GOOD_START_OF_BRACKET = re.compile(rf"[\[{{](?:(?:[nN]v|[vV]){_POWER}(?:(?:Nv|V){_POWER})*+)?")


def end_of_sum(tokens: Tokens, start: int, stop: int) -> int:
    found = _SUM.match(tokens.letters, start, stop)
    return found.end() if found else start


def fault_after_sum(tokens: Tokens, place: int, wanted: str) -> DataError:
    if tokens.letters[place - 1 : place + 1].lower() == "n[":
        return tokens.error(place, "a number cannot stand before `[`", "multiply it into the terms")
    if bracket := _GOOD_START_OF_BRACKET.match(tokens.letters, place):
        return tokens.unexpected(bracket.end(), "a term such as `+ 3 x * y` or `+ x ^ 2`, or `]`")
    return tokens.unexpected(place, f"a term such as `+ 3 x`, or {wanted}")


def terms_of(tokens: Tokens, starts: Array, stops: Array, variable_of: Array) -> Triplets:
    """Row r is the sum in tokens starts[r]..stops[r]-1, which matches SUM.

    `variable_of` gives the variable for each name's id.
    """
    places, rows = ranges(starts, stops - starts), owners_of(stops - starts)
    kinds, values = tokens.kinds[places], tokens.values[places]
    is_inner = np.append(False, rows[1:] == rows[:-1])[: len(rows)]
    before = np.where(is_inner, np.roll(kinds, 1), np.uint8(0))
    has_number = (kinds == ord("v")) & are(before, "nN")
    is_constant = are(kinds, "nN") & ~are(before, "^/") & ~np.roll(has_number, -1)
    heads = np.flatnonzero(is_constant | (are(kinds, "vV") & (before != ord("*"))))
    coefficients = values[heads - has_number[heads]]
    factors = [np.append(variable_of, PAD)[tokens.name_ids[places[heads]]]]

    after = np.roll(before, -1)[np.minimum(heads + 1, len(kinds) - 1)]
    if (products := np.flatnonzero(are(after, "*^") & ~is_constant[heads])).size:
        partners, is_square = places[heads[products]] + 2, after[products] == ord("^")
        if (wrong := first_true(is_square & (tokens.values[partners] != 2))) is not None:
            raise tokens.unexpected(partners[wrong], "the exponent 2")
        partners[is_square] -= 2
        factors.insert(0, np.full(len(heads), PAD))
        factors[0][products] = variable_of[tokens.name_ids[partners]]
        coefficients *= _bracket_factors(tokens, places, kinds, heads)
    return Triplets(rows[heads], np.array(factors), coefficients)


def _bracket_factors(tokens: Tokens, places: Array, kinds: Array, heads: Array) -> Array:
    """By term: the sign before its bracket, over the divisor after it."""
    opens, closes = np.flatnonzero(are(kinds, "[{")), np.flatnonzero(kinds == ord("]"))
    is_divided = tokens.kinds[places[closes] + 1] == ord("/")
    divisors = places[closes[is_divided]] + 2
    if (wrong := first_true(tokens.values[divisors] != 2)) is not None:
        raise tokens.unexpected(divisors[wrong], "the divisor 2")
    factors = np.append(tokens.values[places[opens]] / (1 + is_divided), 1)
    bracket = np.searchsorted(closes, heads)
    return np.where(np.searchsorted(opens, heads) > bracket, factors[bracket], 1)
