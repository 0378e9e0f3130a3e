"""Checks the arguments about grids: that rows form them, and what mending those can cost."""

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
    bounds: dict[int, Number] = {}
    for grid, cells, costs in _with_costs(problem, argument.grids):
        clearing = max(0, *(problem.step_cost(cell, -1) for cell in cells))
        setting = max(0, *costs.values())
        if not grid.crossings:
            bound = max(clearing, setting)
        elif _is_square(problem, grid):
            has_gaps = len(cells) < len(grid.lines) ** 2
            bound = clearing + Fraction(2 * setting + clearing if has_gaps else setting, 2)
        else:
            require(
                all((problem.rows[row].lower or 0) <= 0 for row in grid.crossings),
                "only some of a grid's crossings may be empty",
            )
            bound = clearing + setting
        bounds |= dict.fromkeys([*grid.lines, *grid.crossings], bound)
    return bounds


def check_shortfalls(
    problem: Problem, grids: Sequence[Grid], shortfall: Sequence[Number], surplus: Sequence[Number]
) -> None:
    """Clearing a second bit always pays, and so does filling an empty line and crossing."""
    for grid, cells, costs in _with_costs(problem, grids):
        require(grid.crossings and _is_square(problem, grid), "a grid is not square")
        clearing = max(0, *(problem.step_cost(cell, -1) for cell in cells))
        filling = {ends: costs[cell] for cell, ends in cells.items()}
        dearest: dict[int, Number] = defaultdict(int)
        for ends, cost in filling.items():
            for row, other in (ends, ends[::-1]):
                dearest[row] = max(dearest[row], cost)
                is_paid = surplus[row] > shortfall[other] + clearing
                require(is_paid, f"a surplus in row {row} weighs too little")
        for line in grid.lines:
            for across in grid.crossings:
                cost = filling.get((line, across), dearest[line] + dearest[across] + clearing)
                is_paid = shortfall[line] + shortfall[across] > cost
                require(is_paid, f"the shortfalls of rows {line} and {across} weigh too little")


def _with_costs(
    problem: Problem, grids: Sequence[Grid]
) -> list[tuple[Grid, dict[int, tuple[int, ...]], dict[int, Number]]]:
    """Each grid, with the rows of each of its cells, and the most that setting that cell costs."""
    listed = [row for grid in grids for row in (*grid.lines, *grid.crossings)]
    require(len(set(listed)) == len(listed), "a row is in two grids")
    cells = [_cells_of(problem, grid) for grid in grids]
    sides = [{cell: rows[end] for each in cells for cell, rows in each.items()} for end in (0, -1)]
    return [
        (grid, own, {cell: _setting_cost(problem, cell, sides) for cell in own})
        for grid, own in zip(grids, cells)
    ]


def _is_square(problem: Problem, grid: Grid) -> bool:
    is_exact = all(problem.rows[row].lower == 1 for row in grid.crossings)
    require(not is_exact or len(grid.lines) == len(grid.crossings), "a grid has no solution")
    return is_exact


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


def _cells_of(problem: Problem, grid: Grid) -> dict[int, tuple[int, ...]]:
    """For each cell its line and then, unless the grid is a single line, its crossing."""
    require(all(problem.rows[row].lower == 1 for row in grid.lines), "a line may be empty")
    rows = [*grid.lines, *grid.crossings]
    cells: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for row in rows:
        for bit in _bits_of_line(problem, row):
            cells[bit] += (row,)
    require(
        all(len(problem.row_terms[cell]) == len(own) for cell, own in cells.items()),
        "a grid shares a bit with another row",
    )
    if not grid.crossings:
        require(len(grid.lines) == 1, "several lines have no crossings")
        return cells
    places = {(line, across) for line in grid.lines for across in grid.crossings}
    # With half of each line left, an exchange with one matched cell gets round any gap.
    may_have_gaps = _is_square(problem, grid) and all(
        2 * len(problem.rows[row].sum) >= len(grid.lines) for row in rows
    )
    require(len(grid.lines) <= len(grid.crossings), "a grid has too few crossings")
    require(
        len(places.intersection(cells.values())) == len(cells)
        and (may_have_gaps or len(cells) == len(places)),
        "rows are taken for a full grid, but are not one",
    )
    return cells


def _setting_cost(problem: Problem, cell: int, sides: Sequence[Mapping[int, int]]) -> Number:
    """While lines are filled none holds two bits. So on either side only a line's dearest coupling
    counts, and only as many of those as both sides have lines."""
    cost: Number = 0
    dearest: list[dict[int, Number]] = [defaultdict(int) for _ in sides]
    for monomial, coefficient in problem.objective_terms[cell]:
        others = [variable for variable in monomial if variable != cell]
        peak = term_range(monomial, coefficient, problem.box)[1]
        if len(others) != 1:
            cost += peak if others else coefficient
        elif peak > 0:
            for by_line, line_of in zip(dearest, sides):
                line = line_of.get(others[0], -1 - others[0])
                by_line[line] = max(by_line[line], peak)
    most = min(map(len, dearest))
    return cost + min(sum(sorted(each.values(), reverse=True)[:most]) for each in dearest)
