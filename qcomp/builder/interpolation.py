"""Takes sums of very few bits and a function of each, and yields that function as a polynomial.

With two bits, max(a - b, 0) is a - a b. No helper is needed.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, reduce_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.variables import Variables


def is_interpolable(sums: Polynomials, variables: Variables) -> Array:
    """Flags the sums of at most two 0/1 terms, or of options of a single choice."""
    few_bits = (sums.counts <= 2) & ~any_in_segments(variables.has_wide_factor(sums), sums.starts)
    choice = variables.choice[sums.factors[-1]]
    lowest = reduce_segments(np.minimum, choice, sums.starts, -1)
    highest = reduce_segments(np.maximum, choice, sums.starts, -1)
    of_one_choice = (lowest == highest) & (lowest >= 0) & (sums.row_degrees == 1)
    return np.asarray(few_bits | of_one_choice)


def interpolated(
    sums: Polynomials, function: Callable[[Numbers, Array], Numbers], variables: Variables
) -> Polynomials:
    """The polynomial through the function's value at no term, at each term, and at both of two.

    `function` takes values of the sums, and the row that each is of.
    """
    at_none = function(sums.constant, np.arange(len(sums)))
    with_each = sums.constant.take(sums.owners) + sums.coefficients
    gains = function(with_each, sums.owners) - at_none.take(sums.owners)
    linear = Polynomials(at_none, sums.starts, sums.factors, gains)
    pairs = np.flatnonzero(sums.counts == 2)
    first, second = sums.starts[pairs], sums.starts[pairs] + 1
    at_both = function(with_each.take(first) + sums.coefficients.take(second), pairs)
    joint = Polynomials.monomials(
        np.vstack([sums.factors[:, first], sums.factors[:, second]]),
        at_both - at_none.take(pairs) - gains.take(first) - gains.take(second),
    )
    return variables.simplify(linear + joint.sum_into(pairs, len(sums)))
