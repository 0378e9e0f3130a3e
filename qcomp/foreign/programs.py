"""From a grid with bounds to a `Program`, under the model's own names for variables and rows.

Logic becomes the conditions that `.qp` text would give, and is enforced by the same rules.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise, starmap
from typing import Any, TypeVar

import numpy as np

from qcomp.columns.arrays import Array, pairs_within
from qcomp.columns.index import Index
from qcomp.columns.members import Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.texts import unique_texts
from qcomp.errors import Code, InfeasibleError, LimitError, SpecError
from qcomp.foreign.foreign import OrderedSet, Price
from qcomp.foreign.inference.grid import Grid
from qcomp.foreign.system import System
from qcomp.foreign.tolerance import with_usable_rows
from qcomp.grounding.algebra import Algebra
from qcomp.grounding.conditions import (
    Bit,
    Comparison,
    Condition,
    Truth,
    agreement,
    any_of,
    junction,
)
from qcomp.grounding.enforcement import Enforcement
from qcomp.grounding.style import AS_WRITTEN, Style
from qcomp.program.bounds import box_bounds
from qcomp.program.contradictions import first_impossible
from qcomp.program.program import Constraint, Derived, NumberFamily, Program
from qcomp.program.rows import Rows, Scaled
from qcomp.program.variables import WIDEST_RANGE

_Item = TypeVar("_Item")
_ONLY = np.zeros(1, np.int64)


def from_zero(grid: Grid) -> tuple[System, Array]:
    """The grid's system in variables that run from 0 to their spans, and those spans."""
    spans = grid.high - grid.low
    for at in np.flatnonzero(spans > WIDEST_RANGE).tolist():
        name = grid.system.model.variables[at]
        message = f"`{name}` has {spans[at]:.3g} values, above the limit of 2^50"
        raise LimitError(Code.NO_SCALE, message, note="narrow its bounds")
    if not grid.low.any() and spans.all():
        return grid.system, spans.astype(np.int64)
    forms = Polynomials.monomials(np.arange(len(spans))).keep_terms(spans > 0)
    forms = forms.shifted(Numbers.of_array(grid.low))
    return grid.system.substituted(forms, spans == 1), spans.astype(np.int64)


def program_of(grid: Grid, tolerance: float, style: Style = AS_WRITTEN) -> Program:
    return _Builder(grid, tolerance, style).program()


class _Builder:
    def __init__(self, grid: Grid, tolerance: float, style: Style) -> None:
        self._grid, self._model, self._algebra = grid, grid.system.model, Algebra()
        self._algebra.helpers.for_sampling = style.for_sampling
        system, spans = from_zero(grid)
        system = replace(system, sums=system.sums.merged(spans == 1))
        system, self._warnings = with_usable_rows(system, spans, tolerance)
        place = np.cumsum(~grid.is_derived) - 1
        self._algebra.helpers.new_variables(spans[~grid.is_derived])
        self._objective, sums, self._values = (
            each.renamed(place) for each in (system.objective, system.sums, system.values)
        )
        self._is_hard = system.is_hard
        least, most = box_bounds(sums, self._algebra.variables)
        self._rows = Comparison(sums, system.lower.or_else(least), system.upper.or_else(most))
        self._has_limit = system.lower.is_finite, system.upper.is_finite
        # Labels and options name both variables and constraints, so these must differ.
        self._taken = set(unique_texts(self._model.variables))

    def program(self) -> Program:
        model, algebra = self._model, self._algebra
        constraints = list(self._row_constraints(self._new_names(model.rows)))
        for each, name in zip(
            model.ordered_sets, self._new_names(s.name for s in model.ordered_sets)
        ):
            algebra.helpers.owner = name
            constraints.append(self._required(self._ordered(each)))
        for variable in model.semi:
            (algebra.helpers.owner,) = self._new_names([f"{model.variables[variable]}_semi"])
            constraints.append(self._required(self._zero_or_within_bounds(variable)))
        costs = [each.cost for each in constraints if each.cost is not None]
        if costs and model.price_ceiling < np.inf:
            (algebra.helpers.owner,) = self._new_names(["top"])
            ceiling = Numbers.of_array(np.array([model.price_ceiling]))
            below = Comparison(Polynomials.total(costs), None, ceiling, (False, True))
            constraints.append(self._required(below))
        derived = np.flatnonzero(self._grid.is_derived)
        return Program(
            model.name,
            model.sense,
            algebra.variables,
            tuple(self._declared()),
            tuple(algebra.helpers.definitions),
            algebra.simplified(Polynomials.total([self._objective, *costs])),
            tuple(constraints),
            tuple(self._warnings),
            derived=Derived(self._index(derived), self._values.take(derived))
            if len(derived)
            else None,
            inferred=(*model.notes, *self._grid.notes),
        )

    def _index(self, variables: Array) -> Index:
        return Index((self._symbols,), (variables,))

    @cached_property
    def _symbols(self) -> Symbols:
        return Symbols(self._model.variables)

    def _declared(self) -> Iterator[NumberFamily]:
        grid, kinds = self._grid, self._model.kinds
        lowest = grid.origin + grid.step * Numbers.of_array(grid.low)
        kinds = np.where((kinds == "int") & (grid.low == 0) & (grid.high == 1), "binary", kinds)
        kept, first = np.flatnonzero(~grid.is_derived), 0
        for kind, run in groupby(kinds[kept].tolist()):
            entries = kept[first : first + len(list(run))]
            low, step = (each.take(entries).compact() for each in (lowest, grid.step))
            yield NumberFamily("", self._index(entries), first, kind, low, step)
            first += len(entries)

    def _new_names(self, labels: Iterable[Any]) -> list[str]:
        labels, names = list(labels), []
        for name in labels if _are_plain(labels) else unique_texts(labels):
            while name in self._taken:
                name += "'"
            self._taken.add(name)
            names.append(name)
        return names

    def _row_constraints(self, names: list[str]) -> Iterator[Constraint]:
        model, scaled, hard = self._model, self._scaled(names), np.flatnonzero(self._is_hard)
        together = Constraint(
            "", Index(), scaled if self._is_hard.all() else scaled.take(hard), hard
        )
        if found := first_impossible(together, self._algebra.variables):
            raise _never_holds(names[found[0]], found[1])
        scalar = Index()
        for row, (name, own) in enumerate(zip(names, _each_row(scaled))):
            self._algebra.helpers.owner = name
            if row in model.indicators:
                yield self._required(self._indicated(row))
            else:
                cost = self._cost(row, model.soft[row]) if row in model.soft else None
                yield Constraint(name, scalar, own, _ONLY, None, cost)

    def _scaled(self, names: list[str]) -> Scaled:
        try:
            return self._rows.scaled(self._algebra.variables)
        except LimitError:
            for row, name in enumerate(names):  # only to find the one to blame
                try:
                    self._rows.take(np.array([row])).scaled(self._algebra.variables)
                except LimitError as error:
                    error.message = f"{name}: {error.message}"
                    raise error from None
            raise

    def _comparison(self, row: int) -> Comparison:
        between = self._rows.take(np.array([row]))
        has_lower, has_upper = (flags[row] for flags in self._has_limit)
        lower = between.lower if has_lower or not has_upper else None
        return Comparison(between.value, lower, between.upper if has_upper else None)

    def _cost(self, row: int, price: Price) -> Polynomials:
        algebra, condition = self._algebra, self._comparison(row)
        if price.power:
            miss = algebra.power(algebra.miss(condition), np.array([price.power]))
        else:
            miss = algebra.simplified(condition.negated())
        return miss.scaled(Numbers.of_array(np.array([price.weight])))

    def _required(self, condition: Condition) -> Constraint:
        algebra, name = self._algebra, self._algebra.helpers.owner
        instance, scaled = Enforcement(algebra.helpers, algebra.indicators).rows(condition)
        constraint = Constraint(name, Index(), scaled, instance)
        if found := first_impossible(constraint, algebra.variables):
            raise _never_holds(name, found[1])
        return constraint

    def _indicated(self, row: int) -> Condition:
        variable, value, both_ways = self._model.indicators[row]
        grid = self._grid
        if (
            self._model.kinds[variable] == "real"
            or grid.low[variable] < 0
            or grid.high[variable] > 1
        ):
            name = self._model.variables[variable]
            message = f"{self._algebra.helpers.owner}: the indicator `{name}` is not binary"
            raise SpecError(Code.BAD_DOMAIN, message)
        flag = self._algebra.condition(self._values.take(np.array([variable])))
        is_on, holds = flag if value else flag.negated(), self._comparison(row)
        return agreement(is_on, holds) if both_ways else any_of([is_on.negated(), holds])

    def _is_zero(self, variables: list[int]) -> Comparison:
        zero = Numbers.zeros(len(variables))
        return Comparison(self._values.take(np.array(variables, np.int64)), zero, zero)

    def _ordered(self, ordered: OrderedSet) -> Condition:
        """At most one member is not zero or, in SOS2, no two that are not neighbours."""
        size = len(ordered.members)
        if size <= ordered.width:
            return Truth(np.ones(1, bool))
        is_used = self._algebra.simplified(self._is_zero(ordered.members).negated())
        if ordered.width == 1:
            return Comparison(is_used.sum_by(np.array([0, size])), None, Numbers.full(1, 1))
        left, right = pairs_within(np.array([0, size]))
        is_apart = right - left >= ordered.width
        either = any_of([Bit(is_used.take(side[is_apart])).negated() for side in (left, right)])
        return junction(False, 1, [(np.zeros(len(either), np.int64), either)])

    def _zero_or_within_bounds(self, variable: int) -> Condition:
        system, is_zero = self._grid.system, self._is_zero([variable])
        low, high = (
            ends.values.take(np.array([variable])) if ends.is_finite[variable] else None
            for ends in (system.low, system.high)
        )
        return any_of([is_zero, Comparison(is_zero.value, low, high)])


def _are_plain(labels: list[Any]) -> bool:
    """Names from files are mostly such, and are checked all at once."""
    return all(type(label) is str and label for label in labels) and not re.search(
        r"[^\w.]", "".join(labels)
    )


def _never_holds(name: str, cause: str) -> InfeasibleError:
    return InfeasibleError(Code.NEVER_HOLDS, f"{name} can never hold", note=cause)


def _each_row(scaled: Scaled) -> Iterator[Scaled]:
    """A model may have very many, so they are views, and rows share their equal numbers."""
    rows, sums, zero = scaled.rows, scaled.rows.sums, Numbers.zeros(1)
    starts = _shared(sums.counts, lambda row: np.array([0, sums.counts[row]]))
    ends = (rows.lower, rows.upper, rows.least, rows.most)
    limits = zip(*(_shared(each, each[:, None].__getitem__) for each in ends))
    stated = zip(*map(_singles, (scaled.unit, scaled.stated_lower, scaled.stated_upper)))
    parts = starmap(slice, pairwise(sums.starts.tolist()))
    for terms, own_starts, own_limits, own_stated in zip(parts, starts, limits, stated):
        own = Polynomials(zero, own_starts, sums.factors[:, terms], sums.coefficients.part(terms))
        yield Scaled(Rows(own, *own_limits), *own_stated)


def _singles(numbers: Numbers) -> Iterator[Numbers]:
    return _shared(numbers.as_multiples()[1], lambda row: numbers.part(slice(row, row + 1)))


def _shared(keys: Array, make: Callable[[int], _Item]) -> Iterator[_Item]:
    """An item for each row, made once for each distinct key."""
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return map([*map(make, firsts.tolist())].__getitem__, places.tolist())
