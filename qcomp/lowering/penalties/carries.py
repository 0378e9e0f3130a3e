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
from qcomp.program.rows import Rows


class Carries(PenaltyForm):
    """This form bends the contract: past its first unit, a miss need only cost the row's price.
    That is the whole weight where the row's argument needs it."""

    words = "long addition: a row for each binary digit, with carries"

    def expresses(self, rows: Rows) -> Array:
        """Long addition compares a linear sum with one limit."""
        return np.asarray((rows.lower_binds != rows.upper_binds) & (rows.sums.row_degrees == 1))

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        literals, sizes, capacity = _as_packing(rows)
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
            ladders = Ladders(2 * most_carried, step=2)
            twice = ladders.sums(penalties.next_bit)
            fill = Slack(column.shifted(Numbers(excess)), goes_on * 1, ladders, penalties.next_bit)
            penalties.new_bits(len(ladders.rungs), fill)
            lower = np.where(goes_on, limit - 1, 0)
            digits = Rows((column - twice).merged(), lower, limit, lower - 1, limit + 1)
            served = np.flatnonzero(digit <= last_digit)
            penalties.add_paired(digits.take(served), served, unit=2**digit)
            carry = replace(twice, coefficients=Numbers(ladders.rungs // 2))


def _as_packing(rows: Rows) -> tuple[Polynomials, Array, Array]:
    """Each row as: the sum of its sizes times their literals is at most its capacity."""
    sums, sign = rows.sums, np.where(rows.upper_binds, 1, -1)
    signed = sums.coefficients.integers * sign[sums.owners]
    literals = Polynomials.monomials(sums.factors, Numbers(np.sign(signed)))
    limit = np.where(rows.upper_binds, rows.upper, rows.lower) - sums.constant.integers
    capacity = sign * limit - sum_segments(np.minimum(signed, 0), sums.starts)
    return literals.shifted(Numbers.of_array(signed < 0)), np.abs(signed), capacity
