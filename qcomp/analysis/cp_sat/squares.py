"""An objective that is one square and a linear rest, as an integer program states it best.

Multiplied out, the square of n terms has n^2 / 2 products, and no solver sees that it is never
negative. It is found from its coefficients, so the wording does not matter.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from qcomp.analysis.cp_sat.clauses import SolverForm
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.bounds import box_bounds

_FEWEST_TERMS = 4
_WIDEST_ROOT = 2**40


def with_root_of_square(before: SolverForm) -> SolverForm:
    """Trade w s^2 for w r^2, where r is at least |s|. With w > 0, r sinks to |s|.

    What is left of the objective is worked out exactly, so the guess at w and s needs no proof.
    """
    objective, variables = before.objective, before.variables
    if (guess := _guess_at_square(objective)) is None:
        return before
    weight, form = guess
    rest = variables.simplify(objective - _times(form * form, weight))
    if rest.degree > 1:
        return before
    # The linear terms may belong in the square too: w s^2 + b s is least at s = -b / 2w.
    slopes = dict(zip(rest.factors[-1].tolist(), rest.coefficients.fractions()))
    slope = slopes.get(int(form.factors[0, 0]), Fraction()) / form.coefficients.item(0)
    shift = (slope / (2 * weight)).limit_denominator(2)
    form = _times(form.shifted(Numbers.full(1, shift)), Fraction(shift.denominator))
    weight /= shift.denominator**2
    reach = max(abs(end.item(0)) for end in box_bounds(form, variables))
    if reach > _WIDEST_ROOT:
        return before
    root = Polynomials.monomials(np.array([len(variables)]))
    variables = variables.extended(np.array([int(reach)]))
    return SolverForm(
        variables,
        variables.simplify(objective + _times(root * root - form * form, weight)),
        Polynomials.concat([before.floors, root - form, root + form]),
    )


def _guess_at_square(objective: Polynomials) -> tuple[Fraction, Polynomials] | None:
    """w and a sum s in whole numbers. In w s^2, the product of terms i and j has 2 w a_i a_j."""
    if objective.degree != 2 or objective.coefficients.is_estimated:
        return None
    left, right = objective.factors
    is_pair = (left >= 0) & (left != right)
    names = np.union1d(left[is_pair], right[is_pair])
    size = len(names)
    if size < _FEWEST_TERMS or np.count_nonzero(is_pair) != size * (size - 1) // 2:
        return None
    first, second = (
        objective.coefficients.take(np.flatnonzero(is_pair & (left == name))).fractions()
        for name in names[:2]
    )
    if first[1] * second[1] != first[2] * second[0]:  # both are 4 w^2 a_0 a_1 a_2 a_3
        return None
    factors = [first[0] * first[1] / second[0], *first]
    common = math.lcm(*(each.denominator for each in factors))
    whole = [int(each * common) for each in factors]
    divisor = math.gcd(*whole)
    whole = [each // divisor for each in whole]
    weight = first[0] / (2 * whole[0] * whole[1])
    if weight < 0 or max(map(abs, whole)) > _WIDEST_ROOT:
        return None
    return weight, Polynomials.of_terms(np.array([0, size]), names[None], Numbers(np.array(whole)))


def _times(polynomial: Polynomials, factor: Fraction) -> Polynomials:
    return polynomial.scaled(Numbers.full(1, factor))
