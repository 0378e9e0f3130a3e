"""Turns a condition that must hold into rows, with as few helpers as its shape allows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qcomp.builder.conditions import (
    Agreement,
    Bit,
    Branch,
    Comparison,
    Condition,
    Junction,
    Shared,
    Truth,
    all_of,
    any_of,
)
from qcomp.builder.helpers import Helpers
from qcomp.builder.indicators import Indicators
from qcomp.columns.arrays import (
    Array,
    all_rows,
    join,
    mask_of,
    pairs_within,
    rows_where,
    run_starts,
    sort_order,
    starts_by_owner,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.bounds import bounds
from qcomp.program.rows import Scaled, scale

Blocks = Iterator[tuple[Array, Scaled]]

_MOST_SELECTORS = 64


class Enforcement:
    """Each rule takes the instance of every row and, perhaps, what it holds `unless`.

    That is a count of alternatives which hold: a row is waived where it is 1 or more.
    """

    def __init__(self, helpers: Helpers, indicators: Indicators) -> None:
        self._helpers = helpers
        self._indicators = indicators

    def rows(self, condition: Condition) -> tuple[Array, Scaled]:
        """The rows in order of instance, and the instance of each."""
        blocks = list(self._enforce(condition, all_rows(len(condition)), None))
        instance = join([instances for instances, _ in blocks])
        scaled = Scaled.concat([block for _, block in blocks])
        if (instance[1:] >= instance[:-1]).all():
            return instance, scaled
        order = sort_order(instance)
        return instance[order], scaled.take(order)

    def _enforce(
        self, condition: Condition, instances: Array, unless: Polynomials | None
    ) -> Blocks:
        if not len(instances):
            return
        if unless is not None:
            guarded = (unless.counts > 0) | unless.constant.nonzero()
            if not guarded.all():
                for flags in (guarded, ~guarded):
                    rows = np.flatnonzero(flags)
                    rest = unless.take(rows) if flags is guarded else None
                    yield from self._enforce(condition.take(rows), instances[rows], rest)
                return
        match condition:
            case Shared():
                yield from self._enforce(condition.written_out(), instances, unless)
            case Junction(is_any=True):
                style = self._helpers.style
                may_select = style.is_optimised and not style.keeps_degree
                is_selected = _wants_selectors(condition) & may_select
                for flags, rule in ((is_selected, self._selected), (~is_selected, self._any)):
                    if flags.all():
                        yield from rule(condition, instances, unless)
                    elif len(rows := np.flatnonzero(flags)):
                        rest = None if unless is None else unless.take(rows)
                        yield from rule(condition.take(rows), instances[rows], rest)
            case Junction():
                failed = np.flatnonzero(condition.settled)
                for owners, part in (
                    (failed, Truth(np.zeros(len(failed), bool))),
                    *condition.parts,
                ):
                    rest = None if unless is None else unless.take(owners)
                    yield from self._enforce(part, instances[owners], rest)
            case Agreement(left, right):
                zero = Numbers.zeros(len(condition))
                difference = self._indicators.of(left) - self._indicators.of(right)
                yield from self._enforce(Comparison(difference, zero, zero), instances, unless)
            case Branch(test, then, otherwise):
                holds = Bit(self._indicators.of(test))
                both = all_of([any_of([holds.negated(), then]), any_of([holds, otherwise])])
                yield from self._enforce(both, instances, unless)
            case Comparison(outside=False) if unless is None:
                yield instances, condition.scaled(self._helpers.variables)
            case Comparison(outside=False) if unless is not None:
                yield from self._waivable(condition, instances, unless)
            case Comparison() if unless is None:
                yield instances, self._outside(condition)
            case Bit(_, Polynomials() as opposite) if unless is None:
                zero = Numbers.zeros(len(condition))
                yield instances, scale(opposite, self._helpers.variables, upper=zero)
            case _:
                count = self._indicators.of(condition)
                yield instances, self._at_least_one(count if unless is None else count + unless)

    def _at_least_one(self, count: Polynomials) -> Scaled:
        return scale(count, self._helpers.variables, lower=Numbers.full(len(count), 1))

    def _any(self, junction: Junction, instances: Array, unless: Polynomials | None) -> Blocks:
        """Enforce one alternative unless another holds: one that would be costly as a number."""
        size = len(junction)
        open_ = ~junction.settled
        mains: list[tuple[Array, Condition]] = []
        counts = [] if unless is None else [unless]
        for owners, part in reversed(junction.parts):
            if _is_compound(part):
                last = run_starts(owners)[1:] - 1
                main = last[open_[owners[last]]]
                open_[owners[main]] = False
                mains.append((owners[main], part.take(main)))
                others = np.flatnonzero(~mask_of(main, len(owners)))
                owners, part = owners[others], part.take(others)
            counts.append(self._indicators.of(part).sum_into(owners, size))
        alternatives = Polynomials.total(counts[::-1])
        for owners, part in mains:
            yield from self._enforce(part, instances[owners], alternatives.take(owners))
        served = instances if open_.all() else instances[open_]
        yield served, self._at_least_one(alternatives.take(rows_where(open_)))

    def _selected(self, junction: Junction, instances: Array, unless: Polynomials | None) -> Blocks:
        """Each compound alternative gets a selector that implies it, and one alternative is needed.

        A selector's true value is 1 only for the first that holds, where no simple one does. So
        the count may also be capped, at a height that leaves its penalty little or no slack.
        """
        size, helpers = len(junction), self._helpers
        compound = [(owners, part) for owners, part in junction.parts if _is_compound(part)]
        counts = [Polynomials.full(size, 0) if unless is None else unless]
        counts += [
            self._indicators.of(part).sum_into(owners, size)
            for owners, part in junction.parts
            if not _is_compound(part)
        ]
        simple = Polynomials.total(counts)
        owners = join([owners for owners, _ in compound])
        holds = Polynomials.concat([self._indicators.of(part) for _, part in compound])
        order = sort_order(owners)
        earlier, later = (order[each] for each in pairs_within(starts_by_owner(owners, size)))
        is_first = holds - holds.take(earlier).sum_into(later, len(holds)) - simple.take(owners)
        tests = self._at_least_one(is_first).rows
        selectors = helpers.reaches(tests, tests.lower, witness=True)
        first = 0
        for own, part in compound:
            unselected = selectors.take(first + np.arange(len(own))).complement()
            yield from self._enforce(part, instances[own], unselected)
            first += len(own)
        most = bounds(helpers.variables.simplify(simple), helpers.variables)[1].integers
        one, cap = Numbers.full(size, 1), Numbers(np.maximum(most, 2))
        yield (
            instances,
            scale(simple + selectors.sum_into(owners, size), helpers.variables, one, cap),
        )

    def _waivable(self, comparison: Comparison, instances: Array, unless: Polynomials) -> Blocks:
        """Each alternative that holds moves a limit out to the bound, where it cannot bind."""
        variables = self._helpers.variables
        scaled = comparison.scaled(variables)
        for binds, limit, bound, side in (
            (scaled.rows.lower_binds, scaled.rows.lower, scaled.rows.least, "lower"),
            (scaled.rows.upper_binds, scaled.rows.upper, scaled.rows.most, "upper"),
        ):
            rows = np.flatnonzero(binds)
            waived = (scaled.rows.sums + unless.scaled(Numbers(limit - bound))).take(rows)
            unit = scaled.unit.take(rows)
            stated = Numbers(limit[rows]) * unit
            lower, upper = (stated, None) if side == "lower" else (None, stated)
            yield instances[rows], scale(waived.scaled(unit), variables, lower, upper)

    def _outside(self, comparison: Comparison) -> Scaled:
        """A witness bit picks a side of the gap, and shifts the low side onto the high one."""
        scaled = comparison.scaled(self._helpers.variables)
        gap = scaled.rows
        below, above = gap.lower - gap.least, gap.most - gap.upper
        both = (below > 0) & (above > 0) & ~gap.never
        width = np.maximum(below, above)
        shift = np.where(both, width + gap.upper + 1 - gap.lower, 0)
        limit = np.where(both, gap.upper + 1, gap.least)
        is_low = self._helpers.reaches(gap, limit, witness=True).complement()
        only_below = (above == 0) & ~gap.never
        lower = np.where(only_below | gap.never, gap.least, gap.upper + 1)
        upper = np.where(both, gap.upper + width, np.where(only_below, gap.lower - 1, gap.most))
        shifted = (gap.sums + is_low.scaled(Numbers(shift))).scaled(scaled.unit)
        low, high = (Numbers(end) * scaled.unit for end in (lower, upper))
        return scale(shifted, self._helpers.variables, low, high)


def _wants_selectors(junction: Junction) -> Array:
    """Two plain comparisons need only one bit between them, and very many would take too long."""
    if not any(_is_compound(part) for _, part in junction.parts):
        return np.zeros(len(junction), bool)
    compound, involved = np.zeros((2, len(junction)), np.int64)
    for owners, part in junction.parts:
        counts = np.bincount(owners, minlength=len(junction))
        compound += counts * _is_compound(part)
        involved += counts * isinstance(part, Junction)
        if isinstance(part, Comparison):
            involved[owners[part.value.counts > 2]] += 1
    return np.asarray((compound > 2 - (involved > 0)) & (compound <= _MOST_SELECTORS))


def _is_compound(condition: Condition) -> bool:
    if isinstance(condition, Bit):
        return condition.opposite is not None and condition.opposite.degree > 1
    return not isinstance(condition, Truth)
