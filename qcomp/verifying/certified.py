"""The route for a matrix of any size: the model's certificates, put before the checker."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcomp.analysis.cp_sat.optimum import any_solution
from qcomp.certificates.deadline import OutOfTimeError, stopping_when
from qcomp.certificates.energy.check import GroundStates
from qcomp.certificates.problem import RejectedError
from qcomp.certifying.matrix import MatrixChecker
from qcomp.certifying.steps import NotRepeatedError
from qcomp.lowering.lower import lower
from qcomp.lowering.options import Options
from qcomp.lowering.precision import promise
from qcomp.lowering.shape import Shape
from qcomp.model.model import Model, compiled_of
from qcomp.model.origins import MADE_OTHERWISE, options_that_repeat
from qcomp.program.flat import flatten
from qcomp.support.control import Control

_MOST_WEIGHTS_FITTED = 12
# Trial weights are powers of two, so that the differences between their matrices are exact.
_TRIAL_WEIGHT = 1024.0


class Certified(NamedTuple):
    """Either the sentence that is `proved`, or the `doubt`; and whether that is a rejection."""

    proved: str | None = None
    doubt: str | None = None
    is_rejected: bool = False
    # For a rounded objective: the sentence that is proved, which falls short of an optimum.
    bound: str | None = None


def by_certificates(model: Model, matrix: sparse.csr_array, control: Control) -> Certified:
    """`matrix` is the model's own, or one over the same bits."""
    try:
        with stopping_when(control.should_stop):
            states = ground_states(model, matrix)
    except OutOfTimeError:
        return Certified(doubt="the certificates were not checked in the time allowed")
    except NotRepeatedError as change:
        return Certified(doubt=f"{change}, so its certificates cannot be had; compile it again")
    except RejectedError as fault:
        return Certified(doubt=str(fault), is_rejected=True)
    if states.needs_a_solution:
        if any_solution(flatten(compiled_of(model).program), control).point is None:
            return Certified(doubt="the certificates pass, but no solution is known to exist")
    claim = "every ground state is a feasible optimum"
    if states.tolerance and compiled_of(model).options.shape.scale:
        return Certified(bound=f"the certificates prove that {promise(_tolerance(model))}")
    if states.tolerance:
        claim = f"as far as floats go, {promise(_tolerance(model))}"
    return Certified(f"{claim}, by the certificates of each stage up to the matrix's entries")


def ground_states(model: Model, matrix: sparse.csr_array) -> GroundStates:
    """Raises RejectedError unless they are shown to be right, by the checker alone."""
    compiled = compiled_of(model)
    if model._compiled is None and model._higher_terms:
        compiled = replace(
            compiled, options=replace(compiled.options, shape=Shape(keeps_degree=True))
        )
    checker = MatrixChecker(compiled.presolved, compiled.layout, compiled.options)
    if matrix is not model._quadratic:
        for options, scale in _likely_origins(model, matrix):
            try:
                return checker.check(matrix, options, _tolerance(model), scale)
            except RejectedError:
                continue
    own = options_that_repeat(model) if compiled.is_from_a_file else compiled.options
    if own is None:
        raise NotRepeatedError(MADE_OTHERWISE)
    return checker.check(matrix, own, _tolerance(model), higher=model._higher_terms)


def _tolerance(model: Model) -> float:
    """A bare matrix stands for the decimals that its floats are the nearest to."""
    if model._compiled is None:
        higher = model._higher_terms.values if model._higher_terms else np.zeros(0)
        return float(np.abs(np.append(model._quadratic.data, higher)).sum()) * 2**-52
    return model._compiled.tolerance or 0


def _likely_origins(model: Model, matrix: sparse.csr_array) -> Iterator[tuple[Options, Fraction]]:
    """Someone else's matrix may be ours with other weights, or times a factor. These are guesses
    by least squares, and only tell the checker what to compare it with."""
    compiled = compiled_of(model)
    options, program = compiled.options, compiled.program
    if (factors := _fitted(matrix, [model.matrix])) and factors[0] not in (0, 1):
        yield options, factors[0]
    names = [name for name, each in model.penalties.items() if each.weight and ":" not in name]
    if not 0 < len(names) <= _MOST_WEIGHTS_FITTED:
        return

    def matrix_with(heavier: str | None) -> sparse.csr_array:
        weights = {name: _TRIAL_WEIGHT * (1 + (name == heavier)) for name in names}
        trial = replace(options, penalty=weights)
        return lower(compiled.layout.problem, program.declared, trial).matrix

    even = matrix_with(None)
    if even.shape != matrix.shape:
        return
    penalties = [(matrix_with(name) - even) / _TRIAL_WEIGHT for name in names]
    rest = even - _TRIAL_WEIGHT * sum(penalties)
    if factors := _fitted(matrix, [rest, *penalties]):
        scale = factors[0] or Fraction(1)
        weights = {name: float(each / scale) for name, each in zip(names, factors[1:])}
        yield replace(options, penalty=weights), scale


def _fitted(matrix: sparse.csr_array, parts: list[sparse.csr_array]) -> list[Fraction]:
    """The multiples of the parts that come nearest to the matrix; none if one is negative."""
    gram = np.array([[a.multiply(b).sum() for b in parts] for a in parts])
    overlaps = np.array([matrix.multiply(part).sum() for part in parts])
    factors = np.linalg.lstsq(gram, overlaps)[0].tolist()
    rounded = [Fraction(f"{each:.9g}" if abs(each) > 1e-30 else 0) for each in factors]
    return rounded if min(rounded) >= 0 else []
