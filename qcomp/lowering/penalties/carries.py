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
from qcomp.lowering.penalties.form import Penalties, PenaltyForm
from qcomp.lowering.slack import Slack
from qcomp.lowering.tuning import TUNING
from qcomp.program.rows import Rows


class Carries(PenaltyForm):
    """This form bends the contract: past its first unit, a miss need only cost the row's price.
    That is the whole weight where the row's argument needs it."""

    words = "long addition: a row for each binary digit, with carries"

    def expresses(self, rows: Rows) -> Array:
        return np.asarray(rows.sums.row_degrees == 1)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        """Long addition compares a sum with one limit, so a row with two is added up twice."""
        is_two_sided = rows.lower_binds & rows.upper_binds
        if len(single := np.flatnonzero(~is_two_sided)):
            signs = np.where(rows.upper_binds[single], 1, -1)
            _add_digits(rows.take(single), single, signs, 0, penalties)
        if len(double := np.flatnonzero(is_two_sided)):
            for side in (1, -1):
                _add_digits(rows.take(double), double, np.full(len(double), -side), side, penalties)


def _add_digits(rows: Rows, places: Array, signs: Array, side: int, penalties: Penalties) -> None:
    """A sign is 1 for a row's upper limit, and -1 for its lower. `places` are the rows' own among
    those of the form."""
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
        reach = sum_segments(ones, starts) + most_carried
        excess = 1 - limit  # the carry is rounded up, which leaves each digit a play of one
        fitting = np.minimum(reach, most_taken + most_carried)
        most_carried = np.maximum(fitting + excess, 0) // 2 * goes_on
        # A carry of equal bits can follow an item by any one flip, and a binary one cannot.
        rung = 2 ** bit_length(most_carried // TUNING.most_bits_of_a_carry)
        ladders = Ladders(2 * most_carried, np.minimum(2 * rung, penalties.largest_step), step=2)
        twice = ladders.sums(penalties.next_bit)
        fill = Slack(column.shifted(Numbers(excess)), goes_on * 1, ladders, penalties.next_bit)
        penalties.new_bits(len(ladders.rungs), fill)
        lower = np.where(goes_on, limit - 1, 0)
        digits = Rows((column - twice).merged(), lower, limit, lower - 1, limit + 1)
        served = np.flatnonzero(digit <= last_digit)
        penalties.add_paired(digits.take(served), places[served], unit=2**digit, side=side)
        carry = replace(twice, coefficients=Numbers(ladders.rungs // 2))


def _as_packing(rows: Rows, signs: Array) -> tuple[Polynomials, Array, Array]:
    """Each row as: the sum of its sizes times their literals is at most its capacity."""
    sums = rows.sums
    signed = sums.coefficients.integers * signs[sums.owners]
    literals = Polynomials.monomials(sums.factors, Numbers(np.sign(signed)))
    limit = np.where(signs > 0, rows.upper, rows.lower) - sums.constant.integers
    capacity = signs * limit - sum_segments(np.minimum(signed, 0), sums.starts)
    return literals.shifted(Numbers.of_array(signed < 0)), np.abs(signed), capacity
