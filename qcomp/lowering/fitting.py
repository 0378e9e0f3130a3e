"""Finds the shape in which a problem fits entries of so many bits, exactly if there is one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcomp.columns.ladder import UNCAPPED
from qcomp.columns.numbers import Numbers
from qcomp.errors import LimitError
from qcomp.lowering.codebook import Family
from qcomp.lowering.lower import Lowered, lower
from qcomp.lowering.options import Options
from qcomp.lowering.rescaling import Scalable
from qcomp.lowering.shape import Shape
from qcomp.lowering.tuning import TUNING
from qcomp.lowering.whole_numbers import extra_bits
from qcomp.program.reformulated import Reformulated

# From the plain forms to the narrowest: the most that one bit may count in a square.
_LARGEST_STEPS = (UNCAPPED, 16, 4, 2)
# With this much finer a unit, whole weights can keep the margins that they have in floats.
_FINEST_UNIT = 8
_MOST_RESCALINGS, _LEAST_GROWTH = 8, 1.25


class _Trial(NamedTuple):
    shape: Shape
    bits: int
    extra_bits: float
    # How many times its largest entry is too large.
    overshoot: float
    is_exact: bool = False


def lower_again(
    problem: Reformulated, declared: Sequence[Family], options: Options, earlier: Scalable | None
) -> tuple[Options, Lowered]:
    """With other weights. Those change what fits a machine of whole numbers."""
    if options.shape.largest_entries:
        options = replace(options, shape=fitting_shape(problem, declared, options))
    return options, lower(problem, declared, options, earlier)


def fitting_shape(problem: Reformulated, declared: Sequence[Family], options: Options) -> Shape:
    """For the `largest_entries` of the options' shape. The rows are never rounded."""
    return _best_fit(problem, declared, options).shape


def best_fitting(
    problems: Sequence[Reformulated], declared: Sequence[Family], options: Options
) -> tuple[Reformulated, Shape]:
    """Of equivalent problems, the first; unless its objective must be rounded, and another one
    keeps it much more finely."""
    best, fit = problems[0], _best_fit(problems[0], declared, options)
    for problem in problems[1:]:
        if fit.is_exact:
            break
        with suppress(LimitError):
            other = _best_fit(problem, declared, options)
            if _fineness(other) >= TUNING.gain_of_other_encodings * _fineness(fit) and _fits(other):
                best, fit = problem, other
    return best, fit.shape


def _best_fit(problem: Reformulated, declared: Sequence[Family], options: Options) -> _Trial:
    assert options.shape.largest_entries
    fitter = _Fitter(problem, declared, options, options.shape.largest_entries)
    unit = fitter.whole_scale()
    trials = list(fitter.narrower_and_narrower(unit))
    if fitting := [each for each in trials if fitter.is_exact(unit) and _fits(each)]:
        smallest = min(fitting, key=lambda each: each.bits + each.extra_bits)
        return smallest._replace(shape=fitter.with_margins(smallest), is_exact=True)
    rounded = [fitter.rounded(each) for each in trials]
    if not any(map(_fits, rounded)):
        return min(rounded, key=lambda each: each.bits + each.extra_bits)
    # Narrower forms take more bits, so they must earn them by a much finer objective.
    return max(rounded, key=lambda each: _fineness(each) / max(each.bits, 1) ** 2)


def _fineness(trial: _Trial) -> float:
    return float(trial.shape.scale or 0) if _fits(trial) else 0.0


def _fits(trial: _Trial) -> bool:
    """An extra bit is a barrier to a sampler, so only a few are worth a finer objective."""
    return trial.extra_bits <= max(TUNING.free_extra_bits, TUNING.share_of_extra_bits * trial.bits)


@dataclass(frozen=True, eq=False)
class _Fitter:
    problem: Reformulated
    declared: Sequence[Family]
    options: Options
    largest: tuple[int, int]

    def whole_scale(self) -> Fraction:
        """The least that makes the objective whole; but none so large that it cannot fit."""
        objective = self.problem.flat.objective
        if not len(objective.coefficients):
            return Fraction(1)
        peak = float(np.abs(objective.coefficients.floats()).max())
        most = _short_fraction(max(self.largest) * TUNING.free_extra_bits / peak)
        return min(1 / objective.coefficients.exact().gcd_by(objective.starts).item(0), most)

    def is_exact(self, scale: Fraction) -> bool:
        coefficients = self.problem.flat.objective.coefficients.exact()
        return bool((coefficients * Numbers.full(len(coefficients), scale)).is_whole().all())

    def narrower_and_narrower(self, scale: Fraction) -> Iterator[_Trial]:
        """With the tightest weights, up to the first forms that need no extra bit."""
        seen = set[tuple[float, ...]]()
        for step in _LARGEST_STEPS:
            try:
                trial = self.trial(Shape(largest_step=step, margin=0, scale=scale))
            except LimitError:
                if not seen:
                    raise
                return
            if trial[1:] not in seen:
                seen.add(trial[1:])
                yield trial
            if not trial.extra_bits:
                return

    def with_margins(self, trial: _Trial) -> Shape:
        """Uses the room that is left for a finer unit, and for the usual margins."""
        factor = _FINEST_UNIT if self.options.level else 0
        while factor:
            if factor * trial.overshoot <= 2:
                scale = (trial.shape.scale or 1) * Fraction(factor)
                finer = self.trial(replace(trial.shape, scale=scale, margin=TUNING.margin))
                if not finer.extra_bits:
                    return finer.shape
            factor //= 2
        return trial.shape

    def rounded(self, trial: _Trial) -> _Trial:
        """The same forms under a smaller scale, until they fit or the objective has no say."""
        too_large = None
        for _ in range(_MOST_RESCALINGS):
            if _fits(trial):
                break
            too_large, trial = trial, self.rescaled(trial, 1 / max(trial.overshoot, 1.1))
            if trial.overshoot >= too_large.overshoot:
                return too_large
        return trial if too_large is None else self.filling_the_range(trial)

    def filling_the_range(self, trial: _Trial) -> _Trial:
        """Small terms vanish in rounding, and weights fall with them, which leaves room."""
        factor = 1 / max(trial.overshoot, 1 / 4)
        while factor > _LEAST_GROWTH:
            if not (finer := self.rescaled(trial, factor)).extra_bits:
                return finer
            factor = math.sqrt(factor)
        return trial

    def rescaled(self, trial: _Trial, factor: float) -> _Trial:
        scale = _short_fraction(float(trial.shape.scale or 1) * factor)
        return self.trial(replace(trial.shape, scale=scale))

    def trial(self, shape: Shape) -> _Trial:
        """It is measured before any entry is shared out."""
        unshared = replace(self.options, shape=replace(shape, largest_entries=None))
        matrix = lower(self.problem, self.declared, unshared).matrix
        extra, overshoot = extra_bits(matrix, self.largest), _overshoot(matrix, self.largest)
        return _Trial(
            replace(shape, largest_entries=self.largest), matrix.shape[0], extra, overshoot
        )


def _overshoot(matrix: sparse.csr_array, largest: tuple[int, int]) -> float:
    parts = sparse.triu(matrix, 1).data, matrix.diagonal()
    return max(float(np.abs(each).max(initial=0)) / most for each, most in zip(parts, largest))


def _short_fraction(value: float) -> Fraction:
    """Rounded down to five binary digits."""
    fraction, exponent = math.frexp(value)
    return Fraction(math.floor(fraction * 32), 32) * Fraction(2) ** exponent
