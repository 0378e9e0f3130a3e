"""From the reason for a step of presolve, derives a box that surely holds an optimum."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from qcomp.certificates.deadline import in_time
from qcomp.certificates.duality import dual_bound
from qcomp.certificates.implication import Ranges, is_implied
from qcomp.certificates.problem import (
    Number,
    Polynomial,
    Problem,
    RejectedError,
    Row,
    collected,
    least_in_box,
    require,
    scaled,
    substituted,
    value_at,
)
from qcomp.certificates.records import (
    Consequence,
    CostBounds,
    FewestUsed,
    FreeMoves,
    ImpliedBound,
    ImpliedBounds,
    InterchangeableOptions,
    Move,
    Reason,
    Rotation,
    Swaps,
    Window,
)


def box_with_an_optimum(problem: Problem, reason: Reason) -> Ranges:
    match reason:
        case Consequence():
            narrowed: Ranges = {}
        case ImpliedBounds(bounds):
            narrowed = _within_implied_bounds(problem, bounds)
        case FreeMoves(moves):
            narrowed = _after_free_moves(problem, moves)
        case Swaps(pairs):
            narrowed = _after_swaps(problem, pairs)
        case InterchangeableOptions(choices):
            narrowed = _numbered_by_first_use(problem, choices)
        case Rotation(choices):
            narrowed = _rotated_to_the_start(problem, choices)
        case FewestUsed():
            narrowed = _without_the_unneeded(problem, reason)
        case CostBounds():
            narrowed = _within_cost_bounds(problem, reason)
        case _:
            raise RejectedError("the step has no known reason")
    return problem.box | narrowed


def _within_implied_bounds(problem: Problem, bounds: Sequence[ImpliedBound]) -> Ranges:
    box = dict(problem.box)
    for variable, sign, multipliers in bounds:
        least = ceil(dual_bound((((variable,), sign),), multipliers, problem, problem.box).least)
        low, high = box[variable]
        box[variable] = (max(low, least), high) if sign > 0 else (low, min(high, -least))
    return box


def _end_of(problem: Problem, variable: int, direction: int) -> int:
    return problem.span[variable] if direction > 0 else 0


def _after_free_moves(problem: Problem, moves: Sequence[Move]) -> Ranges:
    for move in moves:
        require(
            not problem.harmed_terms(*move) and problem.step_cost(*move) <= 0,
            f"moving variable {move.variable} is not free",
        )
    return {move.variable: (_end_of(problem, *move),) * 2 for move in moves}


def _after_swaps(problem: Problem, pairs: Sequence[tuple[Move, Move]]) -> Ranges:
    """Each swap lowers the number of first moves that a solution has made, so swapping ends."""
    gone = {weaker for weaker, _ in pairs}
    narrowed: Ranges = {}
    for weaker, stronger in in_time(pairs):
        undone = Move(weaker.variable, -weaker.direction)
        fault = f"variable {weaker.variable} cannot be swapped for {stronger.variable}"
        require(gone.isdisjoint([undone, stronger]), fault)
        require(problem.span[weaker.variable] == problem.span[stronger.variable] == 1, fault)
        made = {weaker.variable: (_end_of(problem, *weaker),) * 2}
        swapped = {
            move.variable: collected([((), _end_of(problem, *move))]) for move in (undone, stronger)
        }
        harmed = {row for move in (undone, stronger) for row, _ in problem.harmed_terms(*move)}
        rows = [problem.rows[number] for number in harmed]
        for row in rows:
            after = row._replace(sum=substituted(row.sum, swapped, problem.span))
            require(is_implied(after, [row], problem, made), fault)
        leaving = problem.step_cost(*undone)
        require(len(swapped) == 2 and leaving + problem.step_cost(*stronger) <= 0, fault)
        if leaving > 0:  # then the second move must still be there to make
            value = 1 - _end_of(problem, *stronger)
            unmade = Row((((stronger.variable,), 1),), value, value)
            require(is_implied(unmade, rows, problem, made), fault)
        narrowed[weaker.variable] = (_end_of(problem, *undone),) * 2
    return narrowed


def _numbered_by_first_use(problem: Problem, choices: Sequence[Sequence[int]]) -> Ranges:
    """One exchange and one cycle of the options generate all their permutations."""
    _check_symmetry(problem, choices, [[each[1], each[0], *each[2:]] for each in choices])
    _check_symmetry(problem, choices, [[*each[1:], each[0]] for each in choices])
    return {option: (0, 0) for place, each in enumerate(choices) for option in each[place + 1 :]}


def _rotated_to_the_start(problem: Problem, choices: Sequence[Sequence[int]]) -> Ranges:
    _check_symmetry(problem, choices, [*choices[1:], choices[0]])
    firsts = collected(((choice[0],), 1) for choice in choices)
    require(
        any(row.sum == firsts and (row.lower or 0) >= 1 for row in problem.rows),
        "no choice has to take the first option",
    )
    return {choices[0][0]: (1, 1)}


def _without_the_unneeded(problem: Problem, reason: FewestUsed) -> Ranges:
    rows, markers, choices = reason.rows, reason.markers, reason.choices
    listed = [variable for row in rows for variable in row]
    require(
        len(set(listed)) == len(listed) == len(rows) * len(markers)
        and all(row in rows for row in (markers, *choices))
        and len(set(map(tuple, choices))) == len(choices)
        and set(map(tuple, choices)) <= set(problem.choices),
        "the markers and choices are not among the variables that are relabelled",
    )
    _check_relabelling(problem, rows, [[each[1], each[0], *each[2:]] for each in rows])
    _check_relabelling(problem, rows, [[*each[1:], each[0]] for each in rows])
    price, paid = dict(problem.objective).get((markers[0],), 0), {(each,) for each in markers}
    require(price > 0, "the markers cost nothing")
    rest = tuple(term for term in problem.objective if term[0] not in paid)
    room = problem.cost_of_solution(reason.point) - least_in_box(rest, problem.box)
    needed = int(room // price)
    later = [option for place, each in enumerate(choices) for option in each[place + 1 : needed]]
    return dict.fromkeys([*markers[needed:], *later], (0, 0))


def _check_symmetry(
    problem: Problem, choices: Sequence[Sequence[int]], images: Sequence[Sequence[int]]
) -> None:
    distinct = set(map(tuple, choices))
    require(
        len(distinct) == len(choices)
        and distinct <= set(problem.choices)
        and len(set(map(len, choices))) == 1,
        "a symmetry moves something other than whole choices of one size",
    )
    _check_relabelling(problem, choices, images)


def _check_relabelling(
    problem: Problem, variables: Sequence[Sequence[int]], images: Sequence[Sequence[int]]
) -> None:
    names = {old: new for pair in zip(variables, images) for old, new in zip(*pair)}

    def renamed(polynomial: Polynomial) -> Polynomial:
        return collected(
            (tuple(sorted(names.get(each, each) for each in monomial)), coefficient)
            for monomial, coefficient in polynomial
        )

    require(
        all(problem.span[old] == problem.span[new] for old, new in names.items())
        and renamed(problem.objective) == problem.objective
        and {row._replace(sum=renamed(row.sum)) for row in problem.rows} == set(problem.rows),
        "the relabelling is not a symmetry",
    )


def _ceiling(problem: Problem, point: Sequence[int]) -> Number:
    """The most that a better solution than this one can cost."""
    return problem.cost_of_solution(point) - problem.objective_step


def _within_cost_bounds(problem: Problem, reason: CostBounds) -> Ranges:
    """The box holds the known solution and every better one."""
    known, ceiling = reason.point, _ceiling(problem, reason.point)
    root = dual_bound(problem.objective, reason.multipliers, problem, problem.box)
    room = ceiling * root.scale - root.floor
    if room < 0:
        return {variable: (value, value) for variable, value in enumerate(known)}
    box = dict(problem.box)
    for monomial, reduced in root.reduced.items():
        if len(monomial) == 1 and reduced:
            span, value = problem.span[monomial[0]], known[monomial[0]]
            reach = min(int(room // abs(reduced)), span)
            ends = (0, max(reach, value)) if reduced > 0 else (min(span - reach, value), span)
            box[monomial[0]] = ends
    for variable, value, multipliers in in_time(reason.probes):
        trial = dual_bound(
            problem.objective, multipliers, problem, box | {variable: (value, value)}
        )
        require(
            trial.least > ceiling
            and set(box[variable]) <= {value, known[variable]}
            and abs(value - known[variable]) == 1,
            f"the probe of variable {variable} proves nothing",
        )
        box[variable] = (known[variable],) * 2
    return box


def check_windows(problem: Problem, point: Sequence[int], windows: Sequence[Window]) -> None:
    """Raises RejectedError unless the known solution, and every better one, keeps to them."""
    ceiling = _ceiling(problem, point)
    for number, sign, limit, multipliers, price in in_time(windows):
        total, weight = scaled(problem.rows[number].sum, sign), abs(Fraction(price))
        aim = collected([*total, *scaled(problem.objective, weight)])
        least = dual_bound(aim, multipliers, problem, problem.box).least - weight * ceiling
        require(
            least > limit - 1 and value_at(total, point) >= limit,
            f"an optimum may lie outside the window of row {number}",
        )
