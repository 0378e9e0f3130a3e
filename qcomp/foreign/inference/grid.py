"""Puts every variable on a grid, so that a system is left with whole variables alone."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.numbers import Numbers, shown
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.foreign.discretisation import EVERY_VARIABLE
from qcomp.foreign.inference.equalities import eliminated
from qcomp.foreign.inference.vertices import implied_steps
from qcomp.foreign.system import System

_WHOLE_WITHIN = Fraction(1, 10**6)


@dataclass(frozen=True, eq=False)
class Lattice:
    """The model's variable v is origin[v] + step[v] * k, for a whole k from low[v] to high[v].

    `system` is in terms of the k. A derived variable is an expression of the others instead.
    The ends are floats, and may be infinite.
    """

    system: System
    origin: Numbers
    step: Numbers
    low: Array
    high: Array
    is_derived: Array
    notes: list[str]


def on_grid(system: System, asked: Mapping[str, Fraction]) -> Lattice:
    """`asked` are the user's steps by name, and under "*" for those that have no other."""
    model = system.model
    is_real, is_spin = model.kinds == "real", model.kinds == "spin"
    is_fixed = is_real & (model.low == model.high) & ~system.is_semi
    steps = _Steps(system, is_real & ~is_fixed, is_fixed, is_spin)
    steps.give(_named(asked, system), "as given", from_low=True)
    while steps.is_open.any():
        if not (steps.eliminate(alone=True) or steps.imply() or steps.eliminate(alone=False)):
            if EVERY_VARIABLE not in asked:
                raise _needs_step(system, steps.is_open)
            rest = dict.fromkeys(np.flatnonzero(steps.is_open).tolist(), asked[EVERY_VARIABLE])
            steps.give(rest, "as given", from_low=True)
    return steps.grid()


class _Steps:
    def __init__(self, system: System, is_open: Array, is_fixed: Array, is_spin: Array) -> None:
        self._system, self.is_open, self._is_fixed = system, is_open, is_fixed
        self._origin = system.low.values.where(is_fixed | is_spin)
        self._step = Numbers(1 + is_spin.astype(np.int64))
        self._is_derived = np.zeros(len(is_open), bool)
        self._reasons: dict[str, list[int]] = defaultdict(list)

    def give(self, steps: Mapping[int, Fraction], reason: str, from_low: bool = False) -> None:
        if not steps:
            return
        system, variables = self._system, np.array(list(steps), np.int64)
        is_given = np.isin(np.arange(len(self.is_open)), variables)
        given = Numbers.of_fractions(list(steps.values())).sum_into(variables, len(is_given))
        self._step = given.where(is_given, self._step)
        if from_low:
            self._origin = system.low.values.where(is_given & ~system.zero_matters, self._origin)
        self.is_open &= ~is_given
        for variable, step in steps.items():
            self._reasons[f"in steps of {_shown(step)}, {reason}"].append(variable)

    def eliminate(self, alone: bool) -> bool:
        self._system, variables = eliminated(self._system, self.is_open, alone)
        self.is_open[variables], self._is_derived[variables] = False, True
        if len(variables):
            self._reasons["defined by an equality, so no bits"] += variables.tolist()
        return bool(len(variables))

    def imply(self) -> bool:
        size = len(self.is_open)
        both = Numbers.concat([self._origin, self._step.where(~self._is_fixed)])
        pairs = both.take(np.arange(2 * size).reshape(2, size).T.ravel())
        units = pairs.gcd_by(2 * np.arange(size + 1))
        steps = implied_steps(self._system, self.is_open, units)
        self.give(steps, "which keeps an optimum")
        return bool(steps)

    def grid(self) -> Lattice:
        system, origin, step = self._system, self._origin, self._step
        low = (system.low.values - origin) * step.reciprocal()
        high = (system.high.values - origin) * step.reciprocal()
        # Solvers let an integer pass its bound by their tolerance, so 2.9999999 allows 3.
        play = Numbers.full(len(step), _WHOLE_WITHIN).where(system.model.kinds == "int")
        least, most = (low - play).ceil(), (high + play).floor()
        is_stretched = ~(least.equals(low.ceil()) & most.equals(high.floor()))
        if is_stretched.any():
            reason = "a bound is within 1e-6 of a whole number, and is taken for it"
            self._reasons[reason] += np.flatnonzero(is_stretched).tolist()
        low_k = np.where(system.low.is_finite, least.floats(), -np.inf)
        high_k = np.where(system.high.is_finite, most.floats(), np.inf)
        low_k[self._is_derived] = high_k[self._is_derived] = 0
        if origin.nonzero().any() or not step.equals(1).all():
            forms = Polynomials.monomials(np.arange(len(step)), step).keep_terms(~self._is_fixed)
            system = system.substituted(forms.shifted(origin))
        names = system.model.variables
        notes = [
            f"{listing((names[at] for at in sorted(variables)), most=4)}: {reason}"
            for reason, variables in self._reasons.items()
        ]
        return Lattice(system, origin, step, low_k, high_k, self._is_derived, notes)


def _named(asked: Mapping[str, Fraction], system: System) -> dict[int, Fraction]:
    if not asked.keys() - {EVERY_VARIABLE}:
        return {}
    model = system.model
    reals = {str(model.variables[at]): at for at in np.flatnonzero(model.kinds == "real").tolist()}
    for name in asked.keys() - {EVERY_VARIABLE, *reals}:
        message = f"`step` names `{name}`, which is no continuous variable"
        note = did_you_mean(name, reals) or f"there are {listing(reals) or 'none'}"
        raise SpecError(Code.BAD_OPTION, message, note=note)
    return {at: asked[name] for name, at in reals.items() if name in asked}


def _needs_step(system: System, is_open: Array) -> SpecError:
    name, others = str(system.model.variables[first_true(is_open) or 0]), int(is_open.sum()) - 1
    message = f"`{name}` is continuous, and nothing shows which values are enough for it"
    note = (
        f"give it a step, as in --step {shlex.quote(f'{name}=0.5')}, or step={{{name!r}: 0.5}} in "
        "Python\nor give one to all that need it, as in --step 0.5"
    )
    return SpecError(Code.BAD_DOMAIN, message + f" (and {others:,} more)" * (others > 0), note=note)


def _shown(step: Fraction) -> str:
    return str(step) if 10**12 % step.denominator else shown(step)
