"""Checks a row's squares: that they cost at least its miss, and can all be zero where it holds.

A square of the whole number r is zero on an interval of one or two values, and costs at least its
`cost` for each unit by which r is outside that. So each square is itself a small row, a *link*.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcomp.certificates.energy.encodings import has_no_gaps
from qcomp.certificates.energy.records import Square
from qcomp.certificates.implication import has_no_point, is_implied
from qcomp.certificates.problem import (
    ANY_BITS,
    Number,
    Polynomial,
    Problem,
    Row,
    collected,
    constant_of,
    range_in_box,
    require,
    scaled,
    size_of,
    variables_in,
)

NEVER_ZERO = "its penalty cannot be zero at all of its solutions"
Limits = tuple[Number | None, Number | None]


class Link(NamedTuple):
    """The square is zero just if low <= form <= high."""

    form: Polynomial
    low: Number
    high: Number
    cost: float
    unit: int

    @staticmethod
    def of(square: Square) -> Link:
        form, second_root, weight, unit, _ = square
        require(
            second_root in (-1, 0, 1)
            and weight >= 0
            and unit >= 1
            and all(len(term) < 2 and isinstance(value, int) for term, value in form),
            "a square is not one of a whole linear form",
        )
        return Link(
            form, min(second_root, 0), max(second_root, 0), weight * (2 if second_root else 1), unit
        )

    def without(self, bits: Collection[int], play: int = 0) -> Link:
        """What the rest of the form must be, for some setting of these bits to make it zero. With
        a `play` of 1, both the rest and the bits' coefficients are known to be even."""
        slack = tuple(term for term in self.form if term[0] and term[0][0] in bits)
        if not slack:
            return self
        is_even = has_no_gaps(
            (size_of(value) for _, value in slack), int(self.high - self.low) + play
        )
        require(is_even, "slack bits leave a gap between their values")
        least, most = range_in_box(slack, ANY_BITS)
        rest = tuple(term for term in self.form if not term[0] or term[0][0] not in bits)
        return self._replace(form=rest, low=self.low - most - play, high=self.high - least + play)

    @property
    def row(self) -> Row:
        return Row(self.form, self.low, self.high)


def price_of_miss(
    links: Sequence[Link],
    total: Polynomial,
    limit: Number,
    weight: float,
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
        and has_no_point(
            [Row(total, None, limit - 1), *(link.row for link in heavy)], _over(links, total)
        ),
        "its penalty can be less than its miss",
    )
    return weight


def _covers(links: Sequence[Link], way: int, total: Polynomial, limit: Number) -> bool:
    """Whether total >= limit is the sum of one side of each link, times its unit."""
    floor = sum(link.unit * (link.low if way > 0 else -link.high) for link in links)
    terms = [term for link in links for term in scaled(link.form, way * link.unit)]
    excess = collected([*terms, *scaled(total, -1)])
    return floor - range_in_box(excess, ANY_BITS)[1] >= limit


def check_in_turn(links: Sequence[Link], row: Row, own_bits: Collection[int]) -> list[Limits]:
    """Where the row holds, each link in turn is made zero by the `own_bits` that are new in it.

    A link of the row's own sum may rest on more than the bits show, such as that only one option
    is set. The limits that those need are returned, unless the row has them itself.
    """
    unset, earlier, limits = set(own_bits), list[Link](), []
    bits, terms = _over(links, row.sum), tuple(term for term in row.sum if term[0])
    least, most = range_in_box(row.sum, ANY_BITS)
    least = least if row.lower is None else max(least, row.lower)
    most = most if row.upper is None else min(most, row.upper)
    for link in links:
        new = unset & variables_in(link.form)
        unset -= new
        needed = link.without(new, play=int(_is_even(link, earlier, row)))
        own = tuple(term for term in needed.form if term[0])
        if sign := 1 if own == terms else -1 if own == scaled(terms, -1) else 0:
            shift = constant_of(row.sum) - sign * constant_of(needed.form)
            low, high = sorted((sign * needed.low + shift, sign * needed.high + shift))
            if low > least or high < most:
                limits.append((low if low > least else None, high if high < most else None))
        else:
            premises = [row, *(each.row for each in earlier), *_rests(row, earlier)]
            require(is_implied(needed.row, premises, bits), NEVER_ZERO)
        earlier.append(link)
    return limits


def _is_even(link: Link, earlier: Sequence[Link], row: Row) -> bool:
    """Whether the link is the next digit of an equality, so that its form is even where that and
    the earlier links hold: the equality less all these links leaves only higher digits."""
    links = [*earlier, link]
    if row.lower is None or row.lower != row.upper or any(each.low < each.high for each in links):
        return False
    taken = [term for each in links for term in scaled(each.form, -each.unit)]
    left = collected([*row.sum, ((), -row.lower), *taken])
    return all(value % (2 * link.unit) == 0 for _, value in left)


def _over(links: Sequence[Link], total: Polynomial) -> Problem:
    """A problem in which all of these are free bits."""
    bits = variables_in(total).union(*(variables_in(link.form) for link in links))
    return Problem([1] * (max(bits, default=0) + 1), (), (), ())


def _rests(row: Row, links: Sequence[Link]) -> list[Row]:
    """What the row says of the rest of its sum, once the lower digits have been taken off."""
    taken = [term for link in links for term in scaled(link.form, link.unit)]
    least = sum(link.unit * link.low for link in links)
    rests = [
        Row(collected([*scaled(row.sum, -sign), *scaled(tuple(taken), -1)]), None, -limit - least)
        for sign, limit in row.sides()
    ]
    if row.lower is not None and row.lower == row.upper:
        most = sum(link.unit * link.high for link in links)
        rests.append(Row(collected([*row.sum, *scaled(tuple(taken), -1)]), row.lower - most, None))
    return rests
