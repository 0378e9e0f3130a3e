"""The operators whose method depends on their operands: data, a few values, or a sum."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qcomp.builder import data_arithmetic
from qcomp.builder.algebra import Algebra
from qcomp.builder.conditions import Bit, Condition, Truth, agreement
from qcomp.builder.division import divided, is_odd
from qcomp.builder.frame import Frame
from qcomp.builder.interpolation import interpolated, is_interpolable
from qcomp.builder.tabulating import Tabulator
from qcomp.builder.values import Cases, Value, as_numbers, is_data
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code


def divide_whole(
    tabulator: Tabulator, operator: str, left: Value, right: Value, frame: Frame
) -> Value:
    """`//` or `%`."""
    on_data = partial(data_arithmetic.divide_whole, operator)
    if is_data(left) or isinstance(left, Cases) or not is_data(right):
        return tabulator.applied(on_data, [left, right], frame)
    algebra, divisors = tabulator.algebra, as_numbers(right)
    frame.refuse(divisors.sign() == 0, Code.UNDEFINED_VALUE, "division by zero")
    dividends = algebra.simplified(left)
    if dividends.degree == 1 and is_interpolable(dividends, algebra.variables).all():
        return interpolated(
            dividends,
            lambda values, at: on_data(values, divisors.take(at), frame.take(at)),
            algebra.variables,
        )
    quotients, remainders = divided(dividends, divisors, algebra.helpers)
    return quotients if operator == "//" else remainders


def power(tabulator: Tabulator, base: Value, exponent: Value, frame: Frame) -> Value:
    """Variables to a whole power are multiplied out, and other powers are tabulated."""
    if not is_data(base) and is_data(exponent):
        times = as_numbers(exponent)
        if (times.is_whole() & ~times.negative()).all():
            whole = data_arithmetic.whole_numbers(times, frame, "the exponent of a variable")
            return tabulator.algebra.power(base, whole)
    return tabulator.applied(data_arithmetic.power, [base, exponent], frame)


def parity(algebra: Algebra, operator: str, parts: Sequence[Condition]) -> Condition:
    """A run of `xor` or of `iff`. Each `iff` is a `xor` turned round."""
    if sum(not isinstance(part, Truth) for part in parts) >= algebra.fewest_xors:
        count = Polynomials.total([algebra.polynomial(part) for part in parts])
        odd = Bit(is_odd(count, algebra.helpers))
        return odd.negated() if operator == "iff" and len(parts) % 2 == 0 else odd
    result = parts[0]
    for part in parts[1:]:
        result = agreement(result, part)
        result = result if operator == "iff" else result.negated()
    return result
