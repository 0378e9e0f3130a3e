"""Evaluates polynomials that depend on at most two units, at every position of those.

A *line* has a value for each position of one unit. A table has one for each *cell* of two units,
row by row. A set of cells is one whole number, with a byte for each cell that is 0 or 1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from itertools import accumulate, pairwise
from math import inf
from operator import add, mul

from qcomp.certificates.problem import (
    Monomial,
    Number,
    Polynomial,
    Problem,
    Row,
    require,
    variables_in,
)
from qcomp.certificates.reformulation.meanings import Meanings
from qcomp.certificates.reformulation.records import Axis

Values = list[Number]


class Lines:
    """Knows the units of every old variable, and of every wall's bit, and their lines."""

    def __init__(self, old: Problem, axes: Iterable[Axis], meanings: Meanings) -> None:
        self._old, self._meanings = old, meanings
        self.size: dict[int, int] = {}
        self._scopes: dict[int, frozenset[int]] = {}
        self._lines: dict[int, Values] = {}
        # A wall's bit is 1 from this position on.
        self._steps: dict[int, int] = {}
        self._meaning_of = cache(meanings.of)
        for unit, positions, wall in axes:
            members = old.choice_of.get(unit, (unit,))
            require(members[0] == unit and unit not in self.size, f"variable {unit} is no unit")
            self.size[unit] = len(members) if unit in old.choice_of else old.span[unit] + 1
            self._scopes |= dict.fromkeys([*members, *wall], frozenset([unit]))
            self._steps |= zip(wall, positions[1:])
        self._own = set(self._scopes)

    def units_of(self, polynomial: Polynomial) -> frozenset[int]:
        return frozenset().union(*map(self.scope, variables_in(polynomial)))

    def is_of_units(self, variable: int, units: Collection[int]) -> bool:
        """Whether it is a variable of one of these units, or a bit of such a unit's wall."""
        return variable in self._own and min(self._scopes[variable]) in units

    def scope(self, variable: int) -> frozenset[int]:
        """The units that it depends on. A helper that is no unit is seen through."""
        if variable not in self._scopes:
            require(variable in self._meanings, f"variable {variable} is in no table")
            operands = self._meaning_of(variable)[0].operands
            self._scopes[variable] = frozenset().union(*map(self.units_of, operands))
        return self._scopes[variable]

    def line(self, variable: int, unit: int) -> Values:
        """The values of a variable that depends on this unit alone, or on none."""
        if variable not in self._lines:
            if not self.scope(variable):
                return self.helper(variable, lambda operand: self.along(operand, unit))
            self._lines[variable] = self._new_line(variable, unit)
        return self._lines[variable]

    def along(self, polynomial: Iterable[tuple[Monomial, Number]], unit: int) -> Values:
        total: Values = [0] * self.size[unit]
        for monomial, coefficient in polynomial:
            term = self.product(monomial, unit)
            total = [so_far + coefficient * value for so_far, value in zip(total, term)]
        return total

    def product(self, monomial: Monomial, unit: int) -> Values:
        values: Values = self.line(monomial[0], unit) if monomial else [1] * self.size[unit]
        for variable in monomial[1:]:
            values = list(map(mul, values, self.line(variable, unit)))
        return values

    def helper(self, helper: int, evaluate: Callable[[Polynomial], Values]) -> Values:
        """Its true values. Any outside its range are cut to it: no true solution has them."""
        meaning, base = self._meaning_of(helper)
        values = [meaning.of(each) - base for each in zip(*map(evaluate, meaning.operands))]
        span = self._old.span[helper]
        if span and not 0 <= min(values) <= max(values) <= span:
            return [min(max(value, 0), span) for value in values]
        return values

    def _new_line(self, variable: int, unit: int) -> Values:
        positions = range(self.size[unit])
        if variable in self._steps:
            return [int(position >= self._steps[variable]) for position in positions]
        if variable not in self._own:
            return self.helper(variable, lambda operand: self.along(operand, unit))
        if unit in self._old.choice_of:
            return [int(option == variable) for option in self._old.choice_of[unit]]
        return list(positions)


class Table:
    """The cells of one unit, or of two. The first unit runs down, and the second across."""

    def __init__(self, lines: Lines, units: Sequence[int]) -> None:
        require(
            len(units) in (1, 2) and len(set(units) & lines.size.keys()) == len(units),
            "a table is not over one or two units",
        )
        self.units, self._lines = tuple(units), lines
        self._height = lines.size[units[0]]
        self._width = lines.size[units[1]] if len(units) == 2 else 1
        self._of_variables: dict[int, Values] = {}

    def cells_at(self, positions: Sequence[Iterable[int]]) -> int:
        """The cells at which each unit has one of its listed positions."""
        down, across = map(set, (*positions, [0])[:2])
        line, blank = bytes(at in across for at in range(self._width)), bytes(self._width)
        return int.from_bytes(b"".join(line if at in down else blank for at in range(self._height)))

    def positions_in(self, cells: int) -> list[set[int]]:
        """For each unit, its positions in these cells."""
        width = self._width
        flags = cells.to_bytes(self._height * width)
        down = {at for at in range(self._height) if 1 in flags[at * width : (at + 1) * width]}
        return [down, {at for at in range(width) if 1 in flags[at::width]}][: len(self.units)]

    def allowed_by(self, row: Row) -> int:
        """The cells at which the row holds."""
        lower = -inf if row.lower is None else row.lower
        upper = inf if row.upper is None else row.upper
        down, across, mixed = self._parts(row.sum)
        if mixed:
            return int.from_bytes(bytes([lower <= each <= upper for each in self.values(row.sum)]))
        by_value = {d: bytes([lower <= d + a <= upper for a in across]) for d in set(down)}
        return int.from_bytes(b"".join(map(by_value.__getitem__, down)))

    def values(self, polynomial: Polynomial) -> Values:
        down, across, mixed = self._parts(polynomial)
        total = [d + a for d in down for a in across]
        # A product of two lines is grouped by its part along the first unit.
        products: dict[Monomial, list[tuple[Monomial, Number]]] = defaultdict(list)
        for monomial, coefficient in mixed:
            scopes = [self._lines.scope(each) for each in monomial]
            if all(len(scope) < 2 for scope in scopes):
                left = tuple(v for v, scope in zip(monomial, scopes) if self.units[0] in scope)
                products[left].append((tuple(v for v in monomial if v not in left), coefficient))
                continue
            term = self._of_variable(monomial[0])
            for variable in monomial[1:]:
                term = list(map(mul, term, self._of_variable(variable)))
            total = [so_far + coefficient * value for so_far, value in zip(total, term)]
        return list(map(add, total, self._of_products(products))) if products else total

    def _parts(
        self, polynomial: Polynomial
    ) -> tuple[Values, Values, list[tuple[Monomial, Number]]]:
        """The line along each unit, and the terms that depend on both."""
        parts: dict[frozenset[int], list[tuple[Monomial, Number]]] = defaultdict(list)
        for term in polynomial:
            parts[frozenset().union(*map(self._lines.scope, term[0]))].append(term)
        require(
            all(scope.issubset(self.units) for scope in parts), "a table leaves out a unit it reads"
        )
        first, *second = self.units
        down = self._lines.along([*parts[frozenset()], *parts[frozenset([first])]], first)
        if not second:
            return down, [0], []
        across = self._lines.along(parts[frozenset(second)], second[0])
        return down, across, parts[frozenset(self.units)]

    def _of_variable(self, variable: int) -> Values:
        if variable not in self._of_variables:
            is_helper = len(self._lines.scope(variable)) == 2
            self._of_variables[variable] = (
                self._lines.helper(variable, self.values)
                if is_helper
                else self.values((((variable,), 1),))
            )
        return self._of_variables[variable]

    def _of_products(self, products: dict[Monomial, list[tuple[Monomial, Number]]]) -> Values:
        """A wall's bit changes once along its unit, so it is cheapest to add up the changes."""
        changes: list[Values] = [[0] * self._width for _ in range(self._height)]
        for left, right in products.items():
            across = self._lines.along(right, self.units[1])
            down = [0, *self._lines.product(left, self.units[0])]
            for at, (before, after) in enumerate(pairwise(down)):
                if after != before:
                    changes[at] = [c + (after - before) * a for c, a in zip(changes[at], across)]
        rows = accumulate(changes, lambda above, change: list(map(add, above, change)))
        return [value for row in rows for value in row]
