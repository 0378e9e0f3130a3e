"""A row with large coefficients as long addition: a row for each binary digit, with carries.

One square resists a flip by the square of its coefficient. Here each digit resists it by about 1.
For 5a + 3b <= 6 the lowest digit is a + b - 2c in {-1, 0}, where the carry c goes on to the next.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.columns.arrays import Array, bit_length, reduce_segments, sum_segments, sums_before
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.counts import size_of_bits
from qcomp.lowering.penalties.form import Penalties, PenaltyForm
from qcomp.lowering.slack import Slack
from qcomp.program.rows import Rows


class Carries(PenaltyForm):
    """This form bends the contract: past its first unit, a miss need only cost the row's price.
    That is the whole weight where the row's argument needs it."""

    words = "long addition: a row for each binary digit, with carries"

    def expresses(self, rows: Rows) -> Array:
        return np.asarray(rows.sums.row_degrees == 1)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        """Long addition compares a sum with one number, so a row with room between two limits is
        added up twice."""
        has_two_limits = rows.lower_binds & rows.upper_binds
        is_equality = has_two_limits & (rows.lower == rows.upper)
        additions = [(~has_two_limits, 0, 1), (is_equality, 0, 0)]
        additions += [(has_two_limits & ~is_equality, side, 1) for side in (1, -1)]
        for flags, side, play in additions:
            if len(places := np.flatnonzero(flags)):
                _add_digits(rows.take(places), places, side, play, penalties)


def _add_digits(rows: Rows, places: Array, side: int, play: int, penalties: Penalties) -> None:
    """`places` are the rows' own among those of the form. A `side` picks the lower limit (1) or
    the upper (-1). With a `play` of 1 each carry is rounded up, and with 0 the digits are exact."""
    signs = np.full(len(rows), -side) if side else np.where(rows.upper_binds, 1, -1)
    literals, sizes, capacity = _as_packing(rows, signs)
    starts, owners = rows.sums.starts, rows.sums.owners
    last_digit = bit_length(reduce_segments(np.maximum, sizes, starts)) - 1
    ascending = sizes[np.lexsort((sizes, owners))]
    most_taken = sum_segments(
        sums_before(ascending, starts) + ascending <= capacity[owners], starts
    )
    carry, most_carried = Polynomials.full(len(rows), 0), np.zeros(len(rows), np.int64)
    for digit in range(int(last_digit.max()) + 1):
        ones, goes_on = sizes >> digit & 1, digit < last_digit
        column = literals.scaled(Numbers(ones)).sum_by(starts) + carry
        limit = np.where(goes_on, capacity >> digit & 1, capacity >> digit)
        fitting = np.minimum(sum_segments(ones, starts), most_taken) + most_carried
        most_carried = np.maximum(fitting + play - limit, 0) // 2 * goes_on
        cap = np.minimum(size_of_bits(2 * most_carried, 2), penalties.largest_step)
        ladders = Ladders(2 * most_carried, cap, step=2)
        twice = ladders.sums(penalties.next_bit)
        fill = Slack(
            column.shifted(Numbers(play - limit)), goes_on * 1, ladders, penalties.next_bit
        )
        # A paired square has half its row's weight, and the next digit reads half of `twice`.
        own, above = (penalties.weights_of(places, 2**digit * each) for each in (1, 2))
        penalties.add_count(fill, places, (own + above / 4) / (1 + play))
        lower = np.where(goes_on | (play == 0), limit - play, 0)
        digits = Rows((column - twice).merged(), lower, limit, lower - 1, limit + 1)
        served = np.flatnonzero(digit <= last_digit)
        penalties.add_digits(digits.take(served), places[served], 2**digit, side)
        carry = replace(twice, coefficients=Numbers(ladders.rungs // 2))


def _as_packing(rows: Rows, signs: Array) -> tuple[Polynomials, Array, Array]:
    """Each row as: the sum of its sizes times their literals is at most its capacity."""
    sums = rows.sums
    signed = sums.coefficients.integers * signs[sums.owners]
    literals = Polynomials.monomials(sums.factors, Numbers(np.sign(signed)))
    limit = np.where(signs > 0, rows.upper, rows.lower) - sums.constant.integers
    capacity = signs * limit - sum_segments(np.minimum(signed, 0), sums.starts)
    return literals.shifted(Numbers.of_array(signed < 0)), np.abs(signed), capacity
