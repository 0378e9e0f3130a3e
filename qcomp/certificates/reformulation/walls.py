"""Checks the step in which integers become domain walls, and conditions on them tables.

The order rows make the states of a wall's bits the same thing as its unit's kept positions. So
old and new polynomials can both be evaluated at those positions, and compared cell by cell.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from qcomp.certificates.deadline import in_time
from qcomp.certificates.problem import (
    Polynomial,
    Problem,
    Row,
    collected,
    require,
    scaled,
    substituted,
    variables_in,
)
from qcomp.certificates.reformulation.guards import check_guards
from qcomp.certificates.reformulation.matching import Rewriter
from qcomp.certificates.reformulation.meanings import Meanings
from qcomp.certificates.reformulation.records import Guard, Restated, Walls
from qcomp.certificates.reformulation.tables import Lines, Table

Units = tuple[int, ...]


def check_walls(old: Problem, step: Restated, reason: Walls, meanings: Meanings) -> None:
    """Raises RejectedError unless the step is right."""
    _Checker(old, step, reason, meanings).check()


class _Checker:
    def __init__(self, old: Problem, step: Restated, reason: Walls, meanings: Meanings) -> None:
        self._old, self._new, self._step, self._reason = old, step.problem, step, reason
        self._meanings = meanings
        self._lines = Lines(old, reason.axes, meanings)
        self._kept = {axis.unit: axis.positions for axis in reason.axes}
        self._walls = [axis.wall for axis in reason.axes if axis.wall]
        self._wall_bits = {bit for wall in self._walls for bit in wall}
        # The new bits that are no wall's each stand for a guard's comparison.
        self._switches = set(range(len(old.span), len(self._new.span))) - self._wall_bits

    def check(self) -> None:
        old, reason = self._old, self._reason
        units_of_row = {row: units for units, rows in reason.tables.items() for row in rows}
        guards_of_row = defaultdict(list)
        for guard in reason.guards:
            guards_of_row[guard.row].append(guard)
        self._check_states()
        order_rows = self._order_rows()
        in_tables: dict[Units, list[Row]] = defaultdict(list)
        others = []
        for source, row in zip(self._step.sources, self._new.rows):
            if source in units_of_row:
                in_tables[units_of_row[source]].append(row)
            elif row not in order_rows:
                others.append((source, row))
        self._check_tables(in_tables)

        for number, guards in in_time(guards_of_row.items()):
            check_guards(old, number, guards)
        rewriter = Rewriter(self._new, self._step.forms, self._walls)
        kept = [
            (number, row)
            for number, row in enumerate(old.rows)
            if number not in units_of_row and number not in guards_of_row
        ]
        self._check_forms(
            [old.objective, *(row.sum for _, row in kept), *(g.waivers for g in reason.guards)]
        )
        expected = [(number, row._replace(sum=rewriter.rewritten(row.sum))) for number, row in kept]
        expected += [
            (guard.row, Row(collected([*rewriter.rewritten(guard.waivers), *guard.holds]), 0, None))
            for guard in reason.guards
        ]
        comparisons = self._check_comparisons([row for _, row in others])
        rewriter.check_matches(
            old.objective,
            expected,
            [each for each in others if each[1] not in comparisons],
            [each for each in others if each[1] in comparisons],
        )

    def _check_states(self) -> None:
        """The new variables of each unit can take just the states of its kept positions."""
        old, new, forms = self._old, self._new, self._step.forms
        added = range(len(old.span), len(new.span))
        require(
            sum(map(len, self._walls)) == len(self._wall_bits)
            and all(bit in added for bit in self._wall_bits)
            and all(new.span[bit] == 1 for bit in added),
            "the walls are not made of new bits",
        )
        choices, of_units = {each[0]: each for each in old.choices}, set[int]()
        for unit, positions, wall in self._reason.axes:
            fault = f"the new variables of unit {unit} do not stand for its positions"
            ends = [-1, *positions, self._lines.size[unit]]
            require(positions and all(a < b for a, b in pairwise(ends)), fault)
            members = old.choice_of.get(unit, (unit,))
            of_units.update(members)
            staying = tuple(each for each in members if each not in forms)
            if unit in old.choice_of:
                options = tuple(members[at] for at in positions) if len(positions) > 1 else ()
                require(staying == options and not wall, fault)
                choices[unit] = options
            elif staying:
                require(list(positions) == [0, 1] and old.span[unit] == 1 and not wall, fault)
            else:
                require(len(wall) == len(positions) - 1 and list(wall) == sorted(wall), fault)
        require(list(filter(None, choices.values())) == list(new.choices), "the choices differ")
        for variable in forms.keys() - of_units:
            is_helper = variable in self._meanings and variable not in old.choice_of
            require(is_helper, f"variable {variable} is replaced, but is no helper")
        self._check_forms([(((each,), 1),) for each in of_units])

    def _order_rows(self) -> set[Row]:
        """Each bit of a wall must imply the one before it."""
        rows = {
            Row((((before,), 1), ((after,), -1)), 0, None)
            for wall in self._walls
            for before, after in pairwise(wall)
        }
        require(rows.issubset(self._new.rows), "a wall is not kept in order")
        return rows

    def _check_tables(self, new_rows: Mapping[Units, Sequence[Row]]) -> None:
        allowed = {}
        for units, numbers in in_time(self._reason.tables.items()):
            table = Table(self._lines, units)
            cells = table.cells_at([range(self._lines.size[unit]) for unit in units])
            for number in numbers:
                self._check_seen_through(self._old.rows[number].sum)
                cells &= table.allowed_by(self._old.rows[number])
            allowed[units], restated = cells, self._kept_cells(table)
            for row in new_rows.get(units, ()):
                self._check_seen_through(row.sum)
                restated &= table.allowed_by(row)
            require(
                restated == cells & self._kept_cells(table),
                f"the table of row {numbers[0]} is not what that row allows",
            )
        self._check_dropped_positions(allowed)

    def _check_dropped_positions(self, allowed: Mapping[Units, int]) -> None:
        """A position may go if it leaves some table without a cell, given those that went."""
        left = {unit: set(range(size)) for unit, size in self._lines.size.items()}
        pending = set(left)
        while pending and not all(left[unit].issubset(self._kept[unit]) for unit in left):
            changed, pending = pending, set()
            for units in in_time(each for each in allowed if not changed.isdisjoint(each)):
                table = Table(self._lines, units)
                cells = allowed[units] & table.cells_at([left[unit] for unit in units])
                for unit, positions in zip(units, table.positions_in(cells)):
                    if positions != left[unit]:
                        left[unit] = positions
                        pending.add(unit)
        for unit, positions in left.items():
            require(positions.issubset(self._kept[unit]), f"unit {unit} has lost a possible value")

    def _check_forms(self, polynomials: Sequence[Polynomial]) -> None:
        """Each replaced variable that these read equals its form, at all kept positions."""
        forms = self._step.forms
        for variable in in_time(forms.keys() & set().union(*map(variables_in, polynomials))):
            gap = collected([((variable,), 1), *scaled(forms[variable], -1)])
            self._check_seen_through(gap)
            table = self._table_of(gap)
            require(
                not self._kept_cells(table) & ~table.allowed_by(Row(gap, 0, 0)),
                f"variable {variable} is not equal to the form that replaces it",
            )

    def _check_seen_through(self, polynomial: Polynomial) -> None:
        """A helper that a table takes at its true value must not live on as a variable."""
        for variable in variables_in(polynomial):
            require(
                variable in self._step.forms or self._lines.is_of_units(variable, self._kept),
                f"variable {variable} is in a table, but is still free",
            )

    def _check_comparisons(self, rows: Sequence[Row]) -> set[Row]:
        """What stands for a guard's comparison is 1 only if that holds, and may be 1 whenever it
        does. Returns those of the rows that see to it."""
        rows_of_switch = defaultdict(list)
        for row in rows:
            if len(switches := self._switches & variables_in(row.sum)) == 1:
                rows_of_switch[switches.pop()].append(row)
        comparisons: set[Row] = set()
        tests: dict[Polynomial, set[Row]] = defaultdict(set)
        for guard in self._reason.guards:
            tests[guard.holds].add(_test_of(guard))
        for holds, own in in_time(tests.items()):
            switches = self._switches & variables_in(holds)
            require(not switches or len(own) == 1, "one bit stands for two comparisons")
            for test in own:
                self._check_seen_through(test.sum)
                if switches:
                    require(holds == (((min(switches),), 1),), "a comparison has several bits")
                    comparisons |= self._check_switch(min(switches), test, rows_of_switch)
                else:
                    self._check_literal(holds, test)
        return comparisons

    def _check_literal(self, literal: Polynomial, test: Row) -> None:
        self._check_seen_through(literal)
        table = self._table_of((*test.sum, *literal))
        kept, is_true = self._kept_cells(table), table.allowed_by(test)
        right = is_true & table.allowed_by(Row(literal, 1, 1))
        right |= ~is_true & table.allowed_by(Row(literal, 0, 0))
        require(not kept & ~right, "a guard's literal is not its comparison")

    def _check_switch(self, switch: int, test: Row, rows: Mapping[int, list[Row]]) -> set[Row]:
        table = self._table_of(test.sum)
        kept, is_true = self._kept_cells(table), table.allowed_by(test)
        may_be_on, comparisons = kept, set()
        for row in rows.get(switch, ()):
            others = variables_in(row.sum) - {switch}
            if not all(self._lines.is_of_units(each, table.units) for each in others):
                continue
            when_off, when_on = (
                table.allowed_by(row._replace(sum=substituted(row.sum, {switch: value})))
                for value in ((), (((), 1),))
            )
            may_be_on &= when_on
            if not kept & ~(is_true & when_on | ~is_true & when_off):
                comparisons.add(row)
        require(not may_be_on & ~is_true, f"bit {switch} can be set where its comparison fails")
        return comparisons

    def _table_of(self, polynomial: Polynomial) -> Table:
        """A constant is tabulated along any unit."""
        return Table(self._lines, sorted(self._lines.units_of(polynomial)) or [min(self._kept)])

    def _kept_cells(self, table: Table) -> int:
        return table.cells_at([self._kept[unit] for unit in table.units])


def _test_of(guard: Guard) -> Row:
    return Row(guard.compared, guard.limit, None)
