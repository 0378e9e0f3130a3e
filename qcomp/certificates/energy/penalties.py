"""Checks each row's penalty: at its best bits it is zero where the row holds, and elsewhere at
least the row's weight times its miss, on either side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product

from qcomp.certificates.deadline import in_time
from qcomp.certificates.energy.products import Bits
from qcomp.certificates.energy.records import EnergyCertificate, RowPenalty, Square
from qcomp.certificates.energy.squares import NEVER_ZERO, Limits, Link, check_in_turn, price_of_miss
from qcomp.certificates.energy.trees import is_satisfiable_tree
from qcomp.certificates.implication import has_no_point, is_implied
from qcomp.certificates.problem import (
    ANY_BITS,
    Number,
    Polynomial,
    RejectedError,
    Row,
    collected,
    least_in_box,
    renumbered,
    require,
    scaled,
    substituted,
    value_at,
    variables_in,
)
from qcomp.certificates.records import Window

_MOST_BITS_TRIED = 12


class PenaltyChecker:
    """Afterwards, `direct` and `flattened` hold the rows whose penalties bend that rule in one of
    the two ways that the check of the weights allows for."""

    def __init__(self, certificate: EnergyCertificate, bits: Bits) -> None:
        self._certificate, self._problem, self._bits = certificate, certificate.problem, bits
        self._forms = dict(enumerate(certificate.forms))
        self._windows: dict[int, list[Window]] = defaultdict(list)
        for window in certificate.windows:
            self._windows[window.row].append(window)
        # Most rows of a family are alike but for the numbers of their bits.
        self._needless_misses, self._check_shape = cache(_needless_misses), cache(_check_shape)
        self.direct: list[int] = []
        self.flattened: dict[int, Fraction | float] = {}

    def check(self) -> None:
        certificate, rows = self._certificate, self._problem.rows
        by_row = (certificate.penalties, certificate.weights, certificate.surplus_weights)
        require(all(len(each) == len(rows) for each in by_row), "a row has no penalty")
        for number, penalty in in_time(enumerate(certificate.penalties)):
            try:
                self._check_row(number, penalty)
            except RejectedError as fault:
                raise RejectedError(f"row {number}: {fault}") from None

    def _check_row(self, number: int, penalty: RowPenalty) -> None:
        row = self._problem.rows[number]
        in_bits = row._replace(sum=substituted(row.sum, self._forms))
        if penalty.polynomial is None:
            self._check_squares(number, in_bits, penalty)
            return
        require(not (penalty.squares or penalty.orders), "it has penalties of two kinds")
        certificate = self._certificate
        require(certificate.weights[number] == certificate.surplus_weights[number], "two weights")
        if penalty.is_direct:
            self._check_direct(row, in_bits, penalty.polynomial)
            self.direct.append(number)
        else:
            self._check_by_trying(number, in_bits, penalty.polynomial)

    def _check_direct(self, row: Row, in_bits: Row, penalty: Polynomial) -> None:
        """The penalty is the sum's distance past its limit, which no valid point is short of."""
        (sign, limit), *others = row.sides()
        require(
            not others and penalty == collected([((), limit), *scaled(in_bits.sum, -sign)]),
            "its penalty is not its distance from its limit",
        )
        is_at_the_end = is_implied(Row(scaled(row.sum, sign), None, limit), [], self._problem)
        require(is_at_the_end, "its penalty can be negative")

    def _check_by_trying(self, number: int, in_bits: Row, penalty: Polynomial) -> None:
        bits = sorted(variables_in(in_bits.sum))
        require(len(bits) <= _MOST_BITS_TRIED, "its penalty has too many states to try")
        require(variables_in(penalty).issubset(bits), "its penalty reads other bits than it does")
        places = {bit: place for place, bit in enumerate(bits)}
        row = in_bits._replace(sum=renumbered(in_bits.sum, places))
        kept = self._within_windows(number)
        for value in self._needless_misses(row, renumbered(penalty, places), len(bits)):
            is_reached = not has_no_point([Row(kept.sum, value, value), kept], self._problem)
            require(not is_reached, NEVER_ZERO)

    def _check_squares(self, number: int, in_bits: Row, penalty: RowPenalty) -> None:
        certificate = self._certificate
        weights = certificate.weights[number], certificate.surplus_weights[number]
        if penalty.linear is not None:
            is_choice_row = in_bits.sum != penalty.linear and number in self._problem.choice_rows
            require(not is_choice_row, "a choice's own row rests on gates")
            self._bits.rest_row_on_gates(in_bits.sum, penalty.linear, max(weights))
            in_bits = in_bits._replace(sum=penalty.linear)
        read = variables_in(in_bits.sum)
        own_bits = set().union(*(variables_in(each.form) for each in penalty.squares)) - read
        self._bits.claim(own_bits)
        if penalty.orders:
            _check_orders(penalty, own_bits)

        places = {bit: place for place, bit in enumerate(sorted(read | own_bits))}
        kept = self._within_windows(number)
        row = in_bits._replace(sum=renumbered(in_bits.sum, places))
        squares = tuple(
            each._replace(form=renumbered(each.form, places)) for each in penalty.squares
        )
        price, limits = self._check_shape(row, kept._replace(sum=row.sum), squares, weights)
        if price is not None:
            self.flattened[number] = price
        for lower, upper in limits:
            is_within = is_implied(Row(kept.sum, lower, upper), [kept], self._problem)
            require(is_within, NEVER_ZERO)

    def _within_windows(self, number: int) -> Row:
        """The row, with the tighter limits that some optimum is shown to keep to."""
        row = self._problem.rows[number]
        for window in self._windows.get(number, ()):
            if window.sign > 0 and (row.lower is None or window.limit > row.lower):
                row = row._replace(lower=window.limit)
            elif window.sign < 0 and (row.upper is None or -window.limit < row.upper):
                row = row._replace(upper=-window.limit)
        return row


def _check_orders(penalty: RowPenalty, own_bits: set[int]) -> None:
    """Sorting the bits of an order makes it zero, and changes nothing else. So the least that the
    row's penalty can be is that of its squares."""
    ordered = [bit for order in penalty.orders for bit in order.bits]
    require(len(own_bits.intersection(ordered)) == len(ordered), "an order's bits are not its own")
    forms = [dict(square.form) for square in penalty.squares]
    for bits, weight in penalty.orders:
        require(weight >= 0, "an order has a negative weight")
        is_alike = all(len({form.get((bit,), 0) for bit in bits}) == 1 for form in forms)
        require(is_alike, "the bits of an order do not stand alike in its squares")


def _check_shape(
    row: Row, kept: Row, squares: Sequence[Square], weights: tuple[float, float]
) -> tuple[Fraction | float | None, list[Limits]]:
    """The squares cost the miss of `row`, by the weight of its lower and its upper side, and can
    be zero where the row `kept` holds.

    Returns the price of a large miss, if that is less than a weight; and limits that the sum must
    still be shown to keep to, by what is known of the variables behind the bits.
    """
    require(all(len(term) < 2 for term, _ in row.sum), "its products have no gates")
    if any(each.side for each in squares):
        return _check_each_side(row, kept, squares, weights)
    links, prices = [*map(Link.of, squares)], []
    for sign, limit in row.sides():
        total, weight = scaled(row.sum, sign), weights[sign < 0]
        if least_in_box(total, ANY_BITS) < limit:
            if (price := price_of_miss(links, total, limit, weight)) < weight:
                prices.append(price)
    own_bits = set().union(*(variables_in(link.form) for link in links)) - variables_in(row.sum)
    is_tree = len(links) > 1 and is_satisfiable_tree(links, kept, own_bits)
    return min(prices, default=None), [] if is_tree else check_in_turn(links, kept, own_bits)


def _check_each_side(
    row: Row, kept: Row, squares: Sequence[Square], weights: tuple[float, float]
) -> tuple[Fraction | float | None, list[Limits]]:
    """The same where each limit has squares of its own, which share only the row's bits."""
    lower, upper = ([each._replace(side=0) for each in squares if each.side == s] for s in (1, -1))
    bits = [set().union(*(variables_in(each.form) for each in side)) for side in (lower, upper)]
    require(len(lower) + len(upper) == len(squares), "a square serves neither limit")
    require(bits[0] & bits[1] <= variables_in(row.sum), "a bit serves both limits")
    found = [
        _check_shape(row._replace(upper=None), kept._replace(upper=None), lower, weights),
        _check_shape(row._replace(lower=None), kept._replace(lower=None), upper, weights),
    ]
    prices = [price for price, _ in found if price is not None]
    return min(prices, default=None), [each for _, limits in found for each in limits]


def _needless_misses(row: Row, penalty: Polynomial, count: int) -> set[Number]:
    """The values of the sum at which the row holds, and yet its penalty is not always zero."""
    needless = set()
    for state in product((0, 1), repeat=count):
        value, cost = value_at(row.sum, state), value_at(penalty, state)
        require(cost >= row.miss(value), "its penalty can be less than its miss")
        if cost and not row.miss(value):
            needless.add(value)
    return needless
