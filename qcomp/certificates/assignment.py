"""Checks assignment repair: that rows form full grids, and what mending those can cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from qcomp.certificates.problem import Number, Problem, require, term_range
from qcomp.certificates.records import AssignmentRepair, Grid


def assignment_bounds(problem: Problem, argument: AssignmentRepair) -> dict[int, Number]:
    """By row of the grids: the most that the repair costs for each unit of miss.

    First every grid is cleared down to a largest matching, and then all empty lines are filled.
    """
    listed = [row for grid in argument.grids for row in (*grid.lines, *grid.crossings)]
    require(len(set(listed)) == len(listed), "a row is in two grids")
    bits = {row: _bits_of_line(problem, row) for row in listed}
    partitions = [_line_of_each_bit(rows, bits) for rows in argument.partitions]
    bounds: dict[int, Number] = {}
    for grid in argument.grids:
        cells = _cells_of_full_grid(problem, grid, bits)
        clearing = max(0, *(problem.step_cost(cell, -1) for cell in cells))
        setting = max(
            0, *(min(_setting_cost(problem, cell, each) for each in partitions) for cell in cells)
        )
        if not grid.crossings:
            bound = max(clearing, setting)
        elif all(problem.rows[row].lower == 1 for row in grid.crossings):
            require(len(grid.lines) == len(grid.crossings), "a grid has no solution")
            bound = clearing + Fraction(setting, 2)
        else:
            require(
                all((problem.rows[row].lower or 0) <= 0 for row in grid.crossings),
                "only some of a grid's crossings may be empty",
            )
            bound = clearing + setting
        bounds |= dict.fromkeys([*grid.lines, *grid.crossings], bound)
    return bounds


def _bits_of_line(problem: Problem, number: int) -> set[int]:
    row = problem.rows[number]
    require(
        row.upper == 1
        and all(
            len(monomial) == 1 and coefficient == 1 and problem.span[monomial[0]] == 1
            for monomial, coefficient in row.sum
        ),
        f"row {number} does not say that at most one of some bits is set",
    )
    return {monomial[0] for monomial, _ in row.sum}


def _cells_of_full_grid(problem: Problem, grid: Grid, bits: Mapping[int, set[int]]) -> set[int]:
    require(all(problem.rows[row].lower == 1 for row in grid.lines), "a line may be empty")
    cells = set().union(*(bits[row] for row in (*grid.lines, *grid.crossings)))
    places = [tuple(sorted(row for row, _, _ in problem.row_terms[cell])) for cell in cells]
    wanted = [tuple(sorted((line, across))) for line in grid.lines for across in grid.crossings]
    if grid.crossings:
        require(len(grid.lines) <= len(grid.crossings), "a grid has too few crossings")
        require(sorted(places) == sorted(wanted), "rows are taken for a full grid, but are not one")
    else:
        is_alone = len(grid.lines) == 1 and set(places) == {tuple(grid.lines)}
        require(is_alone, "a single line shares a bit with another row")
    return cells


def _line_of_each_bit(rows: Sequence[int], bits: Mapping[int, set[int]]) -> dict[int, int]:
    require(all(row in bits for row in rows), "a partition has a row that is in no grid")
    return {bit: row for row in rows for bit in bits[row]}


def _setting_cost(problem: Problem, cell: int, line_of: Mapping[int, int]) -> Number:
    """While lines are filled none holds two bits, so only its dearest coupling counts."""
    cost: Number = 0
    dearest: dict[int, Number] = defaultdict(int)
    for monomial, coefficient in problem.objective_terms[cell]:
        others = [variable for variable in monomial if variable != cell]
        if not others:
            cost += coefficient
        elif len(others) == 1 and others[0] in line_of:
            dearest[line_of[others[0]]] = max(dearest[line_of[others[0]]], coefficient)
        else:
            cost += term_range(monomial, coefficient, problem.box)[1]
    return cost + sum(dearest.values())
