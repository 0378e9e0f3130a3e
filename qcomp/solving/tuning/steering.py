"""From which rows break, and by how much, to the next weights and multipliers.

A sampler feels the objective best when the penalties are only just heavy enough. So a family that
seldom breaks gets lighter, and one that often does gets heavier, until a fair share of the reads
is feasible. A multiplier moves an equality's parabola until it is missed as often on either side,
as in the augmented Lagrangian (Yonaga, Miyama and Ohzeki, arXiv 2012.06119).
"""

from __future__ import annotations

import math
from copy import copy

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.lowering.penalties.unbalanced import typical_steps
from qcomp.program.flat import FlatProgram
from qcomp.solving.tuning.trials import Batch, Candidate
from qcomp.solving.tuning.variants import Variant

_FEASIBLE_SHARE = 0.4
# A family's weight moves by a factor whose logarithm starts at the first of these. It grows while
# the direction holds and shrinks when that turns, as in Riedmiller and Braun's Rprop.
_FIRST_STRIDE, _LEAST_STRIDE, _LONGEST_STRIDE = 0.7, 0.1, 2.0
_GROWTH, _SHRINKAGE = 1.4, 0.5
# Of the family's stride, for a row that breaks more or less often than the family's others.
_SHARE_OF_A_ROW = 0.5
# A multiplier moves by up to this share of its row's weight.
_PACE_OF_MULTIPLIERS = 0.4
# Once every family is so much heavier than proved, only their ratios can matter.
_HEAVIEST = 2
_WIDEST_FACTOR = 2.0**24
# At the start, against the objective's largest pull on one variable.
_WEIGHT_ON_A_CHIP = 1.5


class Steering:
    def __init__(self, variant: Variant, chain_factor: float) -> None:
        self.variant, self.chain_factor = variant, chain_factor
        weighed = variant.weighed
        rows, weights, flat = weighed.rows.plan.rows, weighed.rows.by_row, weighed.prover.flat
        self._rows, self._steps = rows, typical_steps(rows)
        self._proved = (weights.shortfall + weights.surplus) / 2
        self._is_equality = rows.lower == rows.upper
        self._family = np.unique(flat.family, return_inverse=True)[1]
        self._sizes = np.bincount(self._family)
        self._strides = np.full(len(self._sizes), _FIRST_STRIDE)
        self._last_errors = np.zeros(len(self._sizes))
        self._log_factors, self._multipliers = np.zeros(len(rows)), np.zeros(len(rows))
        if flat.evidence and flat.evidence.multipliers is not None:
            self._start_from_prices(flat.evidence.multipliers)
        if variant.placement:
            self._start_within_a_chips_range(flat)

    def _start_from_prices(self, prices: Array) -> None:
        """The relaxation's prices say how hard each row must push back."""
        self._multipliers = -prices * self._is_equality
        is_priced = self.variant.is_unbalanced & (prices != 0)
        wanted = np.abs(prices[is_priced]) / self._slopes[is_priced]
        if len(wanted):
            by_family = np.bincount(self._family[is_priced], np.log(wanted), len(self._sizes))
            counts = np.bincount(self._family[is_priced], minlength=len(self._sizes))
            typical = (by_family / np.maximum(counts, 1))[self._family]
            self._log_factors = typical * self.variant.is_unbalanced

    def _start_within_a_chips_range(self, flat: FlatProgram) -> None:
        """A chip feels nothing of an objective that is far below the penalties. So no row starts
        much heavier than the objective's largest pull on one variable."""
        objective = flat.objective
        if len(objective.coefficients):
            sizes = np.abs(objective.coefficients.floats())
            size = len(flat.variables) + 1
            pulls = sum(np.bincount(each % size, sizes**2, size) for each in objective.factors)
            most = _WEIGHT_ON_A_CHIP * np.sqrt(np.asarray(pulls)[:-1].max())
            ceilings = np.log(most / np.maximum(self._proved, 1e-300))
            self._log_factors = np.minimum(self._log_factors, ceilings)

    @property
    def _slopes(self) -> Array:
        """Of an unbalanced row at its limit, with its proved weight."""
        return np.asarray(np.maximum(self._proved, 1e-300) / (2 * self._steps))

    def candidate(self, heavier: float = 1, stronger_chains: float = 1) -> Candidate:
        factors, curvature = np.exp(self._log_factors) * heavier, self.variant.curvature
        inwards = np.where(self._rows.lower_binds, -1, 1)
        pushes = inwards * (1 - curvature) * factors * self._slopes
        chain_factor = self.chain_factor * stronger_chains
        return self.variant.candidate(factors * curvature, self._multipliers + pushes, chain_factor)

    def copy(self) -> Steering:
        """As it is now, to come back to."""
        other = copy(self)
        other._log_factors, other._multipliers = self._log_factors.copy(), self._multipliers.copy()
        return other

    def learn(self, batch: Batch) -> None:
        if not len(self._rows):
            return
        is_broken, reads = batch.misses != 0, len(batch.costs)
        self._shift_equalities(batch.misses)
        by_family = np.zeros((len(self._sizes), reads))
        np.add.at(by_family, self._family, is_broken)
        errors = self._errors(by_family)
        is_on_course = errors * self._last_errors
        self._strides *= np.where(
            is_on_course > 0, _GROWTH, np.where(is_on_course < 0, _SHRINKAGE, 1)
        )
        self._strides = np.clip(self._strides, _LEAST_STRIDE, _LONGEST_STRIDE)
        self._last_errors = errors

        breaks, usual = is_broken.sum(axis=1), (by_family.sum(axis=1) / self._sizes)[self._family]
        surprise = np.clip((breaks - usual) / np.sqrt(usual + 1) / 3, -1, 1)
        moves = errors[self._family] + _SHARE_OF_A_ROW * surprise
        self._log_factors += self._strides[self._family] * moves
        lightest = (np.bincount(self._family, self._log_factors) / self._sizes).min()
        if not self.variant.is_unbalanced.any():
            self._log_factors -= max(lightest - math.log(_HEAVIEST), 0)
        self._log_factors = np.clip(
            self._log_factors, *np.log([1 / _WIDEST_FACTOR, _WIDEST_FACTOR])
        )

    def _errors(self, by_family: Array) -> Array:
        """By family, from -1 to 1: whether it breaks in too few reads, or in too many.

        The families share the reads that may be infeasible. Where all reads are, the family with
        the most broken rows is the most in need.
        """
        allowed = 1 - _FEASIBLE_SHARE ** (1 / len(self._sizes))
        excess = (by_family > 0).mean(axis=1) - allowed
        errors = excess / np.where(excess > 0, 1 - allowed, allowed)
        broken = by_family.mean(axis=1)
        need = np.sqrt(errors.clip(0) * broken / max(broken.max(), 1e-9))
        return np.asarray(np.where(errors > 0, need, errors))

    def _shift_equalities(self, misses: Array) -> None:
        sides = np.sign(misses) * self._is_equality[:, None]
        lean, count = sides.sum(axis=1), np.abs(sides).sum(axis=1)
        of_families = np.bincount(self._family, lean) / (np.bincount(self._family, count) + 2)
        shifts = (of_families[self._family] / 2 + lean / misses.shape[1]) * self._is_equality
        weights = self._proved * np.exp(self._log_factors) * self._steps
        self._multipliers += _PACE_OF_MULTIPLIERS * weights * shifts
