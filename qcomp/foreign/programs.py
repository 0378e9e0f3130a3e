"""From a grid with bounds to a `Program`, under the model's own names for variables and rows.

Logic becomes the conditions that `.qp` text would give, and is enforced by the same rules.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.conditions import (
    Bit,
    Comparison,
    Condition,
    Truth,
    agreement,
    any_of,
    junction,
)
from qcomp.builder.enforcement import Enforcement
from qcomp.builder.style import AS_WRITTEN, Style
from qcomp.columns.arrays import Array, pairs_within, starts_by_owner
from qcomp.columns.index import Index
from qcomp.columns.members import Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.texts import unique_texts
from qcomp.errors import Code, LimitError, SpecError
from qcomp.foreign.foreign import OrderedSet
from qcomp.foreign.inference.grid import Lattice
from qcomp.foreign.single_rows import each_row
from qcomp.foreign.system import System
from qcomp.foreign.tolerance import with_usable_rows
from qcomp.program.bounds import box_bounds
from qcomp.program.contradictions import first_impossible
from qcomp.program.program import Constraint, Derived, NumberFamily, Program
from qcomp.program.rows import Scaled
from qcomp.program.variables import WIDEST_RANGE

_ONLY = np.zeros(1, np.int64)


def from_zero(grid: Lattice) -> tuple[System, Array]:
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


def program_of(grid: Lattice, tolerance: float, style: Style = AS_WRITTEN) -> Program:
    return _Builder(grid, tolerance, style).program()


class _Builder:
    def __init__(self, grid: Lattice, tolerance: float, style: Style) -> None:
        self._grid, self._model, self._algebra = grid, grid.system.model, Algebra()
        self._algebra.helpers.style = style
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
        for each in model.ordered_sets:
            constraints += self._named(each.name, partial(self._ordered, each))
        for variable in model.semi:
            label = f"{model.variables[variable]}_semi"
            constraints += self._named(label, partial(self._zero_or_within_bounds, variable))
        costs = [each.cost for each in constraints if each.cost is not None]
        if costs and model.price_ceiling < np.inf:
            ceiling = Numbers.of_array(np.array([model.price_ceiling]))
            below = Comparison(Polynomials.total(costs), None, ceiling, (False, True))
            constraints += self._named("top", lambda: below)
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
        scaled, hard = self._scaled(names), np.flatnonzero(self._is_hard)
        together = Constraint(
            "", Index(), scaled if self._is_hard.all() else scaled.take(hard), hard
        )
        if found := first_impossible(together, self._algebra.variables):
            raise found.contradiction(names[found.instance])
        scalar, guarded, costs = Index(), dict(self._guarded(names)), dict(self._costs(names))
        for row, (name, own) in enumerate(zip(names, each_row(scaled))):
            yield guarded.get(row) or Constraint(name, scalar, own, _ONLY, None, costs.get(row))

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

    def _alike(self, kinds: Mapping[int, Hashable]) -> Iterator[tuple[list[int], Comparison]]:
        """These rows in groups of one kind and the same sides, which can be grounded at once."""
        groups = defaultdict(list)
        for row, kind in kinds.items():
            groups[kind, *(flags[row] for flags in self._has_limit)].append(row)
        for (_, has_lower, has_upper), rows in groups.items():
            between = self._rows.take(np.array(rows))
            lower = between.lower if has_lower or not has_upper else None
            yield rows, Comparison(between.value, lower, between.upper if has_upper else None)

    def _costs(self, names: list[str]) -> Iterator[tuple[int, Polynomials]]:
        """A row that is paid by the unit has helpers under its own name."""
        algebra, soft = self._algebra, self._model.soft
        for rows, holds in self._alike({row: row if soft[row].power else None for row in soft}):
            power = soft[rows[0]].power
            algebra.helpers.owner = names[rows[0]] if power else "soft"
            if power:
                miss = algebra.power(algebra.miss(holds), np.array([power]))
            else:
                miss = algebra.simplified(holds.negated())
            costs = miss.scaled(Numbers.of_array(np.array([soft[row].weight for row in rows])))
            yield from ((row, costs.take(np.array([at]))) for at, row in enumerate(rows))

    def _guarded(self, names: list[str]) -> Iterator[tuple[int, Constraint]]:
        grid, model, algebra = self._grid, self._model, self._algebra
        is_bit = (model.kinds != "real") & (grid.low >= 0) & (grid.high <= 1)
        for row, each in model.indicators.items():
            if not is_bit[each.variable]:
                name = model.variables[each.variable]
                raise SpecError(
                    Code.BAD_DOMAIN, f"{names[row]}: the indicator `{name}` is not binary"
                )
        algebra.helpers.owner = "indicators"
        for rows, holds in self._alike({row: each[1:] for row, each in model.indicators.items()}):
            _, value, needs_flag, forces_row = model.indicators[rows[0]]
            flags = Bit(
                self._values.take(np.array([model.indicators[row].variable for row in rows]))
            )
            is_on = flags if value else flags.negated()
            if needs_flag and forces_row:
                condition = agreement(is_on, holds)
            else:
                premise, conclusion = (is_on, holds) if forces_row else (holds, is_on)
                condition = any_of([premise.negated(), conclusion])
            yield from zip(rows, self._required(condition, [names[row] for row in rows]))

    def _required(self, condition: Condition, names: list[str]) -> Iterator[Constraint]:
        """A constraint for each of the condition's rows."""
        algebra = self._algebra
        instance, scaled = Enforcement(algebra.helpers, algebra.indicators).rows(condition)
        if found := first_impossible(Constraint("", Index(), scaled, instance), algebra.variables):
            raise found.contradiction(names[found.instance])
        for name, (start, end) in zip(names, pairwise(starts_by_owner(instance, len(names)))):
            own = scaled.take(np.arange(start, end))
            yield Constraint(name, Index(), own, np.zeros(end - start, np.int64))

    def _named(self, label: str, build: Callable[[], Condition]) -> Iterator[Constraint]:
        """One constraint, whose helpers go by its name."""
        (self._algebra.helpers.owner,) = names = self._new_names([label])
        return self._required(build(), names)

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
