"""The operations that variables have only by tabulation, with their undefined cases refused."""

from __future__ import annotations

import decimal
from fractions import Fraction

from qcomp.builder.frame import Frame
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.errors import Code, LimitError


def reciprocal(divisor: Numbers, frame: Frame) -> Numbers:
    frame.refuse(divisor.sign() == 0, Code.UNDEFINED_VALUE, "division by zero")
    return divisor.reciprocal()


def divide_whole(operator: str, left: Numbers, right: Numbers, frame: Frame) -> Numbers:
    """`//` and `%`, with Python's signs."""
    frame.refuse(right.sign() == 0, Code.UNDEFINED_VALUE, "division by zero")
    quotient = left.floor_divide(right)
    return quotient if operator == "//" else left - quotient * right


def whole_numbers(values: Numbers, frame: Frame, what: str) -> Array:
    frame.refuse(~values.is_whole(), Code.WRONG_KIND, f"{what} must be a whole number")
    whole = values.floor()
    if whole.peak >= 2**61:
        raise LimitError(Code.NUMBER_TOO_LARGE, f"{what} must be smaller than 2^61")
    return whole.integers


def power(base: Numbers, exponent: Numbers, frame: Frame) -> Numbers:
    negative = exponent.sign() < 0
    if negative.any():
        base = reciprocal(base.where(negative, Numbers.full(len(base), 1)), frame).where(
            negative, base
        )
    size = abs(exponent)
    result = base.power(whole_numbers(size.floor(), frame, "an exponent"))
    fractional = ~size.is_whole()
    if not fractional.any():
        return result
    message = "a negative number has no fractional power"
    frame.refuse(fractional & (base.sign() < 0), Code.UNDEFINED_VALUE, message)
    return result * _roots(base.where(fractional, Numbers.full(len(base), 1)), size - size.floor())


def _roots(base: Numbers, exponent: Numbers) -> Numbers:
    """No array form is precise enough for these, so each distinct one is done once."""
    pairs = list(zip(base.fractions(), exponent.fractions()))
    with decimal.localcontext(prec=110):
        roots = {pair: Fraction(_decimal(pair[0]) ** _decimal(pair[1])) for pair in set(pairs)}
    return Numbers.of_fractions([roots[pair] for pair in pairs]).as_approximate()


def _decimal(value: Fraction) -> decimal.Decimal:
    return decimal.Decimal(value.numerator) / value.denominator


def rounding(function: str, value: Numbers, frame: Frame) -> Numbers:
    """`floor`, `ceil`, `round` and `sqrt`."""
    if function == "sqrt":
        frame.refuse(value.sign() < 0, Code.UNDEFINED_VALUE, "a negative number has no square root")
        return value.sqrt()
    return {"floor": value.floor, "ceil": value.ceil, "round": value.round}[function]()


def to_digits(value: Numbers, digits: Numbers, frame: Frame) -> Numbers:
    whole_numbers(digits, frame, "the number of digits")
    shift = power(Numbers.full(len(value), 10), digits, frame)
    return (value * shift).round() * shift.reciprocal()
