"""`log`, `exp`, `sin` and `cos` of exact numbers, to as many digits as a root is held to."""

from __future__ import annotations

import decimal
from decimal import Decimal
from fractions import Fraction

from qcomp.builder.frame import Frame
from qcomp.columns.numbers import Numbers
from qcomp.errors import Code

_DIGITS = 110
_LARGEST_EXPONENT = 709
_LARGEST_ANGLE = 10**18


def transcendental(function: str, values: Numbers, frame: Frame) -> Numbers:
    """No array form is precise enough, so each distinct value is done once."""
    if function == "log":
        frame.refuse(values.sign() <= 0, Code.UNDEFINED_VALUE, "`log` needs a number above zero")
    else:
        most = _LARGEST_EXPONENT if function == "exp" else _LARGEST_ANGLE
        too_far = (abs(values) - Numbers.full(len(values), most)).positive()
        frame.refuse(too_far, Code.NUMBER_TOO_LARGE, f"`{function}` takes numbers within ±{most:,}")
    arguments, places = values.distinct()
    results = Numbers.of_fractions([_value(function, each) for each in arguments]).take(places)
    is_exact = not values.approximate and set(arguments) <= {int(function == "log")}
    return results if is_exact else results.as_approximate()


def _value(function: str, argument: Fraction) -> Fraction:
    with decimal.localcontext(decimal.Context(prec=_DIGITS + 40)) as context:
        x = Decimal(argument.numerator) / argument.denominator
        if function in ("log", "exp"):
            context.prec = _DIGITS
            return Fraction(x.ln() if function == "log" else x.exp())
        result = _cos_and_sin(x)[function == "sin"]
        context.prec = _DIGITS
        return Fraction(+result)


def _cos_and_sin(angle: Decimal) -> tuple[Decimal, Decimal]:
    """The series of exp(ix) for a small part of the angle, which is then doubled back."""
    halvings = int(abs(angle)).bit_length() + 16
    part = angle / 2**halvings
    cos, sin = Decimal(1), Decimal(0)
    for k in range(26, 0, -1):
        cos, sin = 1 - sin * part / k, cos * part / k
    for _ in range(halvings):
        cos, sin = cos * cos - sin * sin, 2 * cos * sin
    return cos, sin
