"""Checks a row's squares: that they cost at least its miss, and can all be zero where it holds.

A square of the whole number r is zero on an interval of one or two values, and costs at least its
`cost` for each unit by which r is outside that. So each square is itself a small row, a *link*.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcomp.certificates.energy.encodings import has_no_gaps
from qcomp.certificates.energy.records import Square
from qcomp.certificates.problem import (
    ANY_BITS,
    Number,
    Polynomial,
    Row,
    collected,
    constant_of,
    range_in_box,
    require,
    scaled,
    size_of,
    variables_in,
)


class Link(NamedTuple):
    """The square is zero just if low <= form <= high."""

    form: Polynomial
    low: Number
    high: Number
    cost: float
    unit: int

    @staticmethod
    def of(square: Square) -> Link:
        form, lean, weight, unit = square
        require(
            lean in (-1, 0, 1)
            and weight >= 0
            and unit >= 1
            and all(len(term) < 2 and isinstance(value, int) for term, value in form),
            "a square is not one of a whole linear form",
        )
        return Link(form, min(lean, 0), max(lean, 0), weight * (2 if lean else 1), unit)

    def without(self, bits: Collection[int]) -> Link:
        """What the rest of the form must be, for some setting of these bits to make it zero."""
        slack = tuple(term for term in self.form if term[0] and term[0][0] in bits)
        if not slack:
            return self
        is_even = has_no_gaps((size_of(value) for _, value in slack), int(self.high - self.low))
        require(is_even, "slack bits leave a gap between their values")
        least, most = range_in_box(slack, ANY_BITS)
        rest = tuple(term for term in self.form if not term[0] or term[0][0] not in bits)
        return self._replace(form=rest, low=self.low - most, high=self.high - least)

    @property
    def row(self) -> Row:
        return Row(self.form, self.low, self.high)


def price_of_miss(
    links: Sequence[Link],
    total: Polynomial,
    limit: Number,
    weight: float,
    has_no_point: Callable[[Sequence[Row]], bool],
) -> Fraction | float:
    """Shows that the squares cost `weight` wherever total < limit. Returns what each unit of that
    miss after the first is shown to cost, which is at most the weight."""
    heavy = [link for link in links if link.cost >= weight]
    groups = [heavy, *([link] for link in heavy)] if len(heavy) == 2 else [heavy]
    for group in groups:
        if any(_covers(group, way, total, limit) for way in (1, -1)):
            # The miss is at most the sum of unit * (the link's miss), and some link is missed.
            prices = [
                (Fraction(link.cost) - Fraction(weight)) / (link.unit - 1)
                for link in group
                if link.unit > 1
            ]
            return min(Fraction(weight), *prices) if prices else weight
    # A clause can only be missed by 1, so it is enough that some square is not zero then.
    require(
        range_in_box(total, ANY_BITS)[0] >= limit - 1
        and has_no_point([Row(total, None, limit - 1), *(link.row for link in heavy)]),
        "its penalty can be less than its miss",
    )
    return weight


def _covers(links: Sequence[Link], way: int, total: Polynomial, limit: Number) -> bool:
    """Whether total >= limit is the sum of one side of each link, times its unit."""
    floor = sum(link.unit * (link.low if way > 0 else -link.high) for link in links)
    terms = [term for link in links for term in scaled(link.form, way * link.unit)]
    excess = collected([*terms, *scaled(total, -1)])
    return floor - range_in_box(excess, ANY_BITS)[1] >= limit


def check_in_turn(
    links: Sequence[Link],
    row: Row,
    own_bits: Collection[int],
    holds_of_sum: Callable[[Number, Number], bool],
    is_implied: Callable[[Row, Sequence[Row]], bool],
) -> None:
    """Where the row holds, each link in turn is made zero by the `own_bits` that are new in it.

    `holds_of_sum` tells whether the row's sum is then within two limits, which may rest on more
    than the bits show. `is_implied` tells whether a row follows from others, over any bits.
    """
    unset, earlier = set(own_bits), list[Link]()
    terms = tuple(term for term in row.sum if term[0])
    for link in links:
        new = unset & variables_in(link.form)
        unset -= new
        needed = link.without(new)
        own = tuple(term for term in needed.form if term[0])
        if sign := 1 if own == terms else -1 if own == scaled(terms, -1) else 0:
            shift = constant_of(row.sum) - sign * constant_of(needed.form)
            low, high = sorted((sign * needed.low + shift, sign * needed.high + shift))
            can_be_zero = holds_of_sum(low, high)
        else:
            premises = [row, *(each.row for each in earlier), *_rests(row, earlier)]
            can_be_zero = is_implied(needed.row, premises)
        require(can_be_zero, "its penalty cannot be zero at all of its solutions")
        earlier.append(link)


def _rests(row: Row, links: Sequence[Link]) -> list[Row]:
    """What the row says of the rest of its sum, once the lower digits have been taken off."""
    taken = [term for link in links for term in scaled(link.form, link.unit)]
    least = sum(link.unit * link.low for link in links)
    return [
        Row(collected([*scaled(row.sum, -sign), *scaled(tuple(taken), -1)]), None, -limit - least)
        for sign, limit in row.sides()
    ]
