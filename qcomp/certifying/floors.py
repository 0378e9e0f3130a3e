"""Writes out the hints from which the checker derives a floor of a flat program."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from qcomp.certificates.floors import FloorCertificate
from qcomp.certificates.problem import Polynomial
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.flat import FlatProgram
from qcomp.program.plain import plain_polynomials


def floor_certificate(flat: FlatProgram, target: Fraction | None) -> FloorCertificate:
    multipliers = {}
    if flat.evidence is not None and flat.evidence.multipliers is not None:
        multipliers = dict(enumerate(flat.evidence.multipliers.tolist()))
    return FloorCertificate(multipliers, _soft_costs(flat), target)


def _soft_costs(flat: FlatProgram) -> list[Polynomial]:
    """In the variables that presolve has left."""
    if not flat.soft_costs:
        return []
    variables = flat.variables
    forms = Polynomials.monomials(np.arange(len(variables))).keep_terms(variables.span > 0)
    costs = Polynomials.concat(flat.soft_costs)
    return plain_polynomials(
        variables.simplify(costs.substituted(forms.shifted(Numbers(flat.base)), variables.is_bit))
    )
