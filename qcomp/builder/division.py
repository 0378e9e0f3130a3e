"""Takes sums of variables and divisors from data, and yields `//` and `%` as Python rounds them.

A parity is such a remainder, so n bits of any parity need only about log n helper bits.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.builder.helpers import Helpers
from qcomp.columns.arrays import Array, counts_of, owners_of, sum_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.arithmetic_helpers import Division
from qcomp.program.bounds import bounds
from qcomp.program.rows import check_range


class ParityFrom:
    """The fewest spins in a product, and links in a chain of `xor`, that become one remainder.

    -O0 multiplies them out as far as that can be compiled, which for a row is less far.
    """

    OPTIMISED = (5, 4)
    PLAIN_ROW = (15, 101)
    PLAIN = (25, 101)
    # For a machine that takes any degree. A product of n spins is 2^n terms of bits.
    ANY_DEGREE = (13, 11)


def divided(
    dividends: Polynomials, divisors: Numbers, helpers: Helpers
) -> tuple[Polynomials, Polynomials]:
    """The quotients and the remainders. No divisor is zero.

    Multiples of the divisor are taken out first: (7x + 12y + 4) % 3 needs only (x + 1) % 3.
    """
    size = len(divisors)
    ratio = helpers.variables.simplify(dividends).scaled(divisors.reciprocal())
    whole = replace(
        ratio, constant=ratio.constant.floor(), coefficients=_nearest(ratio.coefficients)
    )
    rest = helpers.variables.simplify(ratio - whole)
    # The rest is counted in steps, of which a whole number make 1.
    ones = Polynomials.of_terms(np.arange(size + 1), np.zeros(size, np.int64))
    with_one = rest + ones
    step = with_one.coefficients.gcd_by(with_one.starts)
    period = Numbers.full(size, 1).in_units(step)
    steps = replace(
        rest,
        constant=rest.constant.floor_divide(step),
        coefficients=rest.coefficients.in_units(step.repeat(rest.counts)),
    )
    least, most = bounds(steps, helpers.variables)
    lowest = least.floor_divide(period)
    steps, spread = steps.shifted(-lowest * period), most.floor_divide(period) - lowest
    quotients, left = whole.shifted(lowest), steps
    wraps = np.flatnonzero(spread.positive())
    if len(wraps):
        check_range(((spread + Numbers.full(size, 1)) * period).take(wraps))
        moduli = period.take(wraps).compact().integers
        dividend = steps.take(wraps)
        division = Division(
            helpers.owner,
            replace(
                dividend,
                constant=dividend.constant.compact(),
                coefficients=dividend.coefficients.compact(),
            ),
            moduli,
            helpers.new_variables(spread.take(wraps).compact().integers),
            helpers.new_variables(moduli - 1),
        )
        helpers.definitions.append(division)
        quotients += Polynomials.monomials(division.quotients).sum_into(wraps, size)
        left = steps.scaled(Numbers.of_array(~spread.positive()))
        left += Polynomials.monomials(division.remainders).sum_into(wraps, size)
    below_a_step = rest.constant - rest.constant.floor_divide(step) * step
    remainders = left.scaled(step).shifted(below_a_step).scaled(divisors)
    return helpers.variables.simplify(quotients), helpers.variables.simplify(remainders)


def _nearest(numbers: Numbers) -> Numbers:
    """Halves round down, so that every bit of a parity counts upward."""
    return ((numbers + numbers).ceil()).floor_divide(Numbers.full(len(numbers), 2))


def is_odd(counts: Polynomials, helpers: Helpers) -> Polynomials:
    return divided(counts, Numbers.full(len(counts), 2), helpers)[1]


def with_spins_gathered(
    factors: Polynomials, starts: Array, fewest: int, helpers: Helpers
) -> tuple[Polynomials, Polynomials] | None:
    """Take the signs out of each segment that has at least `fewest` spins c (1 - 2 bit).

    Yields the factors with c for each such spin, and the sign of each segment; None if no
    segment has that many.
    """
    if counts_of(starts).max(initial=0) < fewest:
        return None
    factors = helpers.variables.simplify(factors)
    owners, twice = factors.owners, factors.constant + factors.constant
    flips = factors.coefficients.equals(-twice.take(owners)) & (factors.counts[owners] == 1)
    flips &= ~helpers.variables.has_wide_factor(factors)
    is_spin = sum_segments(flips, factors.starts)
    flips &= (sum_segments(is_spin, starts) >= fewest)[owners_of(counts_of(starts))[owners]]
    if not flips.any():
        return None
    bits = factors.keep_terms(flips)
    odd = is_odd(Polynomials.of_terms(bits.starts, bits.factors).sum_by(starts), helpers)
    return factors.keep_terms(~flips), (odd + odd).complement()
