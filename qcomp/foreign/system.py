"""A foreign model in exact numbers, with rounded floats read as the fractions that were meant."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from qcomp.columns.arrays import Array, first_true, mask_of, sort_order, starts_by_owner
from qcomp.columns.merging import without_blank_rows
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.errors import Code, InfeasibleError, LimitError
from qcomp.foreign.foreign import ForeignModel, Triplets
from qcomp.foreign.rounded import Guesses, common_denominators, guesses, has_long, on_lattice

# What is left of 0.1 + 0.2 - 0.3, in itself and against the rest of its row.
_DUST = 1e-12
# Rows are measured in floats, which need room for the products.
_LARGEST_COEFFICIENT = 1e100


@dataclass(frozen=True, eq=False)
class Ends:
    """Lower or upper limits. One that is absent has the value 0."""

    values: Numbers
    is_finite: Array

    def item(self, at: int) -> Fraction | None:
        return self.values.item(at) if self.is_finite[at] else None

    def take(self, rows: Array) -> Ends:
        return Ends(self.values.take(rows), self.is_finite[rows])

    def where(self, keep: Array, other: Ends) -> Ends:
        is_finite = np.where(keep, self.is_finite, other.is_finite)
        return Ends(self.values.where(keep, other.values), is_finite)

    def or_else(self, others: Numbers) -> Numbers:
        return self.values.where(self.is_finite, others)


@dataclass(frozen=True, eq=False)
class System:
    """Minimise `objective` subject to lower <= sums <= upper, and to the logic of `model`.

    Variables and rows are numbered as in the model. The model's variable v is values[v], which
    is v itself until something is substituted. Bounds are as stated, also for a semi variable.
    """

    model: ForeignModel
    objective: Polynomials
    sums: Polynomials
    lower: Ends
    upper: Ends
    low: Ends
    high: Ends
    values: Polynomials
    # By row: whether it holds long floats that are no simple fractions.
    is_rough: Array

    @property
    def is_hard(self) -> Array:
        """The rows that always hold."""
        waivable = np.array([*self.model.soft, *self.model.indicators], np.int64)
        return ~mask_of(waivable, len(self.sums))

    @property
    def is_semi(self) -> Array:
        return mask_of(np.array(self.model.semi, np.int64), len(self.values))

    @property
    def zero_matters(self) -> Array:
        """The variables that some logic compares with zero."""
        members = [member for each in self.model.ordered_sets for member in each.members]
        return mask_of(np.array([*members, *self.model.semi], np.int64), len(self.values))

    def substituted(self, forms: Polynomials, is_bit: Array | None = None) -> System:
        """With forms[v] in the place of each variable v. Bounds are left as they are."""
        is_bit = np.zeros(len(forms), bool) if is_bit is None else is_bit
        return replace(
            self,
            objective=self.objective.substituted(forms, is_bit),
            sums=self.sums.substituted(forms, is_bit),
            values=self.values.substituted(forms, is_bit),
        )


class Recovery:
    """The guesses at a model's fractions. A row takes all of its guesses, or none."""

    def __init__(self, model: ForeignModel) -> None:
        self._model, terms = model, model.sums
        _refuse_endless(model)
        ends = [model.lower, model.upper, model.low, model.high]
        columns = [terms.values, *(np.where(np.isfinite(end), end, 0) for end in ends)]
        # Whoever writes one number in full has not cut the others short.
        is_short = bool(model.digits) or not any(map(has_long, [*columns, model.objective.values]))
        found = [guesses(column, model.digits, is_short) for column in columns[:3]]
        self._low, self._high, self._costs = (
            guesses(column, model.digits, bool(model.digits))
            for column in (*columns[3:], model.objective.values)
        )
        largest = np.zeros(len(model.rows))
        np.maximum.at(largest, terms.rows, np.abs(terms.values))
        largest[self._by_row(terms.factors[-1] != PAD) == 0] = 1
        self._terms = _without_dust(found[0], largest[terms.rows])
        denominators = common_denominators(self._terms, terms.rows, len(model.rows))
        # A range's far end is the sum of two rounded numbers, the larger of which may be this.
        scale = np.abs(columns[1]) + np.abs(columns[2])
        self._limits = [
            on_lattice(_without_dust(each, largest), denominators, scale, model.digits)
            for each in found[1:]
        ]
        self._has_long = self._by_row(self._terms.is_long) > 0
        is_unexplained = self._by_row(self._terms.is_suspect & ~self._terms.is_found) > 0
        has_guess = self._by_row(self._terms.is_found) > 0
        for each in self._limits:
            has_guess |= each.is_found
        self.rows: Array = has_guess & ~is_unexplained
        self.is_short = is_short
        self.has_costs = bool(self._costs.is_found.any()) and bool(
            (self._costs.is_found == self._costs.is_suspect).all()
        )

    def _by_row(self, amounts: Array) -> Array:
        return np.bincount(self._model.sums.rows, amounts, len(self._model.rows))

    def system(self, rows: Array) -> System:
        """With the fractions in these rows, which are some of `self.rows`."""
        model, size = self._model, len(self._model.variables)
        coefficients = self._terms.numbers(self._terms.is_found & rows[model.sums.rows])
        costs = self._costs.numbers(self._costs.is_found & self.has_costs)
        objective = polynomials_of(model.objective, costs, 1, size)
        lower, upper = (
            Ends(each.numbers(each.is_found & rows), np.isfinite(stated))
            for each, stated in zip(self._limits, (model.lower, model.upper))
        )
        return System(
            model,
            -objective if model.sense == "maximize" else objective,
            polynomials_of(model.sums, coefficients, len(rows), size),
            lower,
            upper,
            Ends(self._low.numbers(self._low.is_found), np.isfinite(model.low)),
            Ends(self._high.numbers(self._high.is_found), np.isfinite(model.high)),
            Polynomials.monomials(np.arange(size)),
            self._has_long & ~rows,
        )

    def drift(self, sizes: Array) -> Array:
        """By row: the most that its fractions move it, if no variable exceeds its size."""
        reach = np.append(sizes, 1)[self._model.sums.factors].prod(axis=0)
        limits = np.maximum(*(each.errors(each.is_found) for each in self._limits))
        return np.asarray(self._by_row(self._terms.errors(self._terms.is_found) * reach) + limits)


def polynomials_of(
    terms: Triplets, coefficients: Numbers, rows: int, variables: int
) -> Polynomials:
    is_constant = (terms.factors == PAD).all(axis=0)
    constants, places = np.flatnonzero(is_constant), np.flatnonzero(~is_constant)
    places = places[sort_order(terms.rows[places])]
    return Polynomials(
        coefficients.take(constants).sum_into(terms.rows[constants], rows),
        starts_by_owner(terms.rows[places], rows),
        without_blank_rows(terms.factors[:, places]),
        coefficients.take(places),
    ).merged(np.zeros(variables, bool))


def _without_dust(found: Guesses, largest: Array) -> Guesses:
    is_dust = found.is_long & (np.abs(found.values) < _DUST * np.minimum(largest, 1))
    top, bottom = np.where(is_dust, 0, found.top), np.where(is_dust, 1, found.bottom)
    return replace(found, top=top, bottom=bottom)


def _refuse_endless(model: ForeignModel) -> None:
    if (at := first_true(np.abs(model.sums.values) > _LARGEST_COEFFICIENT)) is not None:
        row, value = model.rows[model.sums.rows[at]], model.sums.values[at]
        message = f"{row}: the coefficient {value:g} is beyond {_LARGEST_COEFFICIENT:g}"
        raise LimitError(Code.NUMBER_TOO_LARGE, message, note="scale the row down")
    if (at := first_true((model.low == np.inf) | (model.high == -np.inf))) is not None:
        raise no_value_for(model, at)
    if (at := first_true((model.lower == np.inf) | (model.upper == -np.inf))) is not None:
        message = f"{model.rows[at]} can never hold"
        raise InfeasibleError(Code.NEVER_HOLDS, message, note="its limit is infinite")


def no_value_for(model: ForeignModel, variable: int) -> InfeasibleError:
    message = f"no value of `{model.variables[variable]}` is within its bounds"
    return InfeasibleError(Code.NEVER_HOLDS, message)
