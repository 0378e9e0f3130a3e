"""Turns the compiler's columns into the plain Python values that the checker reads."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np

from qcomp.certificates.problem import Monomial, Number, Polynomial, Problem, Row
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows
from qcomp.program.variables import NO_CHOICE, Variables


def plain_problem(flat: FlatProgram) -> Problem:
    return plain_system(flat.variables, flat.rows, plain_polynomials(flat.objective)[0])


def plain_system(variables: Variables, rows: Rows, objective: Polynomial = ()) -> Problem:
    options = np.flatnonzero((variables.choice != NO_CHOICE) & (variables.span > 0))
    choices = defaultdict(list)
    for option, choice in zip(options.tolist(), variables.choice[options].tolist()):
        choices[choice].append(option)
    return Problem(
        variables.span.tolist(),
        [tuple(each) for each in choices.values()],
        objective,
        plain_rows(rows),
    )


def plain_rows(rows: Rows) -> list[Row]:
    lower = np.where(rows.lower_binds, rows.lower.astype(object), None)  # type: ignore[call-overload]
    upper = np.where(rows.upper_binds, rows.upper.astype(object), None)  # type: ignore[call-overload]
    return list(map(Row, plain_polynomials(rows.sums), lower.tolist(), upper.tolist()))


def plain_polynomials(polynomials: Polynomials) -> list[Polynomial]:
    """They must be merged."""
    terms = plain_terms(polynomials)
    return [
        tuple(sorted([((), constant)] * bool(constant) + terms[start:end]))
        for constant, (start, end) in zip(
            _plain_numbers(polynomials.constant), pairwise(polynomials.starts.tolist())
        )
    ]


def plain_terms(polynomials: Polynomials) -> list[tuple[Monomial, Number]]:
    """Those of all rows, in their order."""
    monomials = list(zip(*polynomials.factors.tolist()))
    if polynomials.degree > 1:
        monomials = [each[each.count(PAD) :] for each in monomials]
    return list(zip(monomials, _plain_numbers(polynomials.coefficients)))


def _plain_numbers(numbers: Numbers) -> list[Number]:
    if numbers.denominator == 1:
        return list(numbers.integers.tolist())
    values, places = numbers.distinct()
    values_in_kind = [each.numerator if each.denominator == 1 else each for each in values]
    return [values_in_kind[place] for place in places.tolist()]
