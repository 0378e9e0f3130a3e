"""Checks a matrix against a problem, and says what that proves about its ground states.

Let G be the objective plus each row's weight times its miss. The checks show that the energy is
nowhere below G, that it equals G at some optimum, and that only optima make G least.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from qcomp.certificates.energy.encodings import check_encodings
from qcomp.certificates.energy.penalties import PenaltyChecker
from qcomp.certificates.energy.products import Bits
from qcomp.certificates.energy.records import EnergyCertificate, Matrix, Square
from qcomp.certificates.energy.tally import Tally
from qcomp.certificates.energy.whole_numbers import without_extra_bits
from qcomp.certificates.optimal_boxes import check_windows
from qcomp.certificates.problem import (
    Monomial,
    Number,
    Polynomial,
    RejectedError,
    collected,
    require,
    substituted,
)
from qcomp.certificates.records import Encodings, WeightCertificate
from qcomp.certificates.weights import check_weights


class GroundStates(NamedTuple):
    """Each is feasible, and within `tolerance` of the optimum. If the proof `needs_a_solution`,
    that holds only if the problem has one."""

    tolerance: Fraction
    needs_a_solution: bool


def check_energy(
    certificate: EnergyCertificate, matrix: Matrix, allowed: float = 0
) -> GroundStates:
    """Raises RejectedError unless the ground states are shown to be within `allowed` of optimal."""
    problem = certificate.problem
    if certificate.windows:
        require(certificate.point is not None, "the windows rest on no solution")
        check_windows(problem, certificate.point or (), certificate.windows)
    of_variables = check_encodings(problem, certificate.forms, certificate.validity)
    bits = Bits(of_variables, certificate.gates, len(certificate.position))
    bits.name_products(certificate.named_products)
    penalties = PenaltyChecker(certificate, bits)
    penalties.check()
    for product in certificate.products:
        bits.rest_product_on_gates(product)
    matrix = without_extra_bits(matrix, len(certificate.position))
    distance = _tally(certificate, bits).distance_from(matrix)
    step = problem.objective_step
    tolerance = distance if step and distance >= step else Fraction(0)
    differs = f"the matrix is {float(distance):g} away from the objective plus the penalties"
    require(tolerance <= allowed, differs)

    # With weights that are lighter by the distance, a broken row costs more than rounding can gain.
    def lighter(weights: Sequence[float]) -> list[Fraction | float]:
        return [Fraction(weight) - distance for weight in weights] if distance else list(weights)

    validity = certificate.validity
    encodings = Encodings(
        certificate.forms,
        lighter([weight for _, weight in validity]),
        penalties.direct,
        penalties.flattened,
        bits.outweighed_gates(distance),
    )
    weights = WeightCertificate(
        problem,
        lighter(certificate.weights),
        lighter(certificate.surplus_weights),
        encodings,
        certificate.arguments,
        certificate.point,
    )
    try:
        needs_a_solution = check_weights(weights)
    except RejectedError as fault:
        raise RejectedError(f"{differs}; then {fault}" if distance else str(fault)) from None
    return GroundStates(tolerance, needs_a_solution)


def _tally(certificate: EnergyCertificate, bits: Bits) -> Tally:
    tally = Tally(certificate.position, certificate.named_products)
    tally.add(substituted(certificate.problem.objective, dict(enumerate(certificate.forms))))
    for row, weight in certificate.validity:
        if row.lower is None:  # a wall's, which is never negative
            tally.add(row.sum, weight)
        else:
            tally.add_squares([Square((((), -1), *row.sum), 0, weight)])
    for penalty, weight in zip(certificate.penalties, certificate.weights):
        tally.add_squares(penalty.squares)
        for order in penalty.orders:
            tally.add(_pairs_out_of_order(order.bits), order.weight)
        if penalty.polynomial is not None:
            tally.add(penalty.polynomial, weight)
    for output, left, right, weight in certificate.gates:
        pairs = (((left, right), 1), ((left, output), -2), ((right, output), -2))
        tally.add((*pairs, ((output,), 3)), weight)
    # Each product takes the place of the long term that it stands for.
    for factors, coefficient, switch, square in certificate.products:
        terms: list[tuple[Monomial, Number]] = [(bits.expanded(factors), -coefficient)]
        if square is not None:
            tally.add_squares([square])
        elif switch is not None:
            terms += [((bit, switch), coefficient) for bit in factors]
            terms.append(((switch,), (1 - len(factors)) * coefficient))
        else:
            terms.append((factors, coefficient))
        tally.add(collected(terms))
    return tally


def _pairs_out_of_order(bits: Sequence[int]) -> Polynomial:
    later = [((bit,), place) for place, bit in enumerate(bits)]
    return (*later, *((pair, -1) for pair in combinations(bits, 2)))
