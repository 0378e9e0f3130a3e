"""Terms of any degree in files: over bits, or over Pauli Z operators. A bit is (1 - Z) / 2."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.data.textfile import TextFile
from qcomp.lowering.higher_terms import HigherTerms
from qcomp.model.model import Model, PolynomialModel
from qcomp.qubo_files.notes import Notes, model_from


def as_pauli_terms(energy: Polynomials) -> tuple[list[list[int]], Array, float]:
    """The qubits and the coefficient of each term, and the constant."""
    over_qubits = _substituted(energy, Fraction(1, 2), Fraction(-1, 2))
    qubits = [[each for each in term if each != PAD] for term in over_qubits.factors.T.tolist()]
    return qubits, over_qubits.coefficients.floats(), float(over_qubits.constant.item(0))


def polynomial_model_from(
    file: TextFile, size: int, terms: Sequence[Any], notes: Notes, are_qubits: bool
) -> Model:
    """Each term is its bits, or its qubits, and a coefficient."""
    factors = np.full((max([2, *(len(bits) for bits, _ in terms)]), len(terms)), PAD)
    for at, (bits, _) in enumerate(terms):
        if not (bits and all(type(bit) is int and 0 <= bit < size for bit in bits)):
            raise file.error(None, f"term {at + 1} names no bit, or one outside 0..{size - 1}")
        factors[-len(bits) :, at] = sorted(bits)
    values = np.array([value for _, value in terms], float)
    if not np.isfinite(values).all():
        raise file.error(None, "it holds a coefficient that is not a finite number")
    energy = Polynomials.of_terms(np.array([0, len(terms)]), factors, Numbers.of_array(values))
    energy = _substituted(energy, Fraction(1), Fraction(-2)) if are_qubits else energy.merged()
    notes = replace(notes, offset=notes.offset + float(energy.constant.item(0)))
    is_long, values = energy.term_degrees > 2, energy.coefficients.floats()
    first, last = energy.factors[[-min(2, energy.degree), -1]][:, ~is_long]
    model = model_from(
        file, size, np.where(first == PAD, last, first), last, values[~is_long], notes
    )
    if not is_long.any():
        return model
    higher = HigherTerms(energy.factors[:, is_long], values[is_long] * notes.scale)
    facts = model.offset, model.sense, model.exact, model.name
    return PolynomialModel(model.matrix, *facts, _labels=model._labels, _higher_terms=higher)


def _substituted(polynomial: Polynomials, constant: Fraction, slope: Fraction) -> Polynomials:
    """With constant + slope * v in the place of each variable v."""
    size = int(polynomial.factors.max(initial=0)) + 1
    forms = Polynomials.monomials(np.arange(size), Numbers.full(size, slope))
    return polynomial.substituted(forms.shifted(Numbers.full(size, constant)))
