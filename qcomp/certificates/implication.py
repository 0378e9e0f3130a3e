"""Decides that a row follows from others: its negation, with them, leaves no point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, MutableMapping, Sequence
from fractions import Fraction
from math import gcd

from qcomp.certificates.deadline import in_time
from qcomp.certificates.problem import (
    Box,
    Number,
    Polynomial,
    Problem,
    Row,
    constant_of,
    least_with_choices,
    require,
    scaled,
    sum_of,
    term_range,
    variables_in,
)

# How many terms the search through cases may visit, for one row.
_WORK = 2**23
_ROUNDS = 3

Ranges = dict[int, tuple[int, int]]


def is_implied(
    row: Row, premises: Sequence[Row], problem: Problem, assumed: Box | None = None
) -> bool:
    """At every point of the problem's box with valid choices, and the `assumed` ranges."""
    for sign, limit in row.sides():
        total = scaled(row.sum, sign)
        box = {variable: problem.box[variable] for variable in variables_in(total)}
        box.update(assumed or {})
        if least_with_choices(total, problem, box) >= limit:
            continue
        if not has_no_point([Row(total, None, limit - 1), *premises], problem, assumed):
            return False
    return True


def has_no_point(rows: Sequence[Row], problem: Problem, assumed: Box | None = None) -> bool:
    """Whether these rows are shown not to hold together. The first is set against each other one.

    What bounds do not settle is split into cases, until the budget of work is spent.
    """
    read = set().union(*(variables_in(row.sum) for row in rows))
    box = {variable: problem.box[variable] for variable in read} | dict(assumed or {})
    if _is_refuted(rows, problem, box):
        return True
    choices = sorted({problem.choice_of[each] for each in read if each in problem.choice_of})
    options = [option for choice in choices for option in choice]
    rows = [*rows, *(Row(sum_of(choice), 1, 1) for choice in choices)]
    order = [*options, *sorted(read.difference(options), key=lambda each: problem.span[each])]
    cases = [dict.fromkeys(options, (0, 1)) | box]
    for _ in in_time(range(_WORK // sum(len(row.sum) + 8 for row in rows))):
        box = cases.pop()
        if not _is_refuted(rows, problem, box):
            variable = next((each for each in order if box[each][0] < box[each][1]), None)
            if variable is None:
                return False
            low, high = box[variable]
            middle = (low + high) // 2
            cases += [box | {variable: (low, middle)}, box | {variable: (middle + 1, high)}]
        if not cases:
            return True
    return False


def _is_refuted(rows: Sequence[Row], problem: Problem, box: Ranges) -> bool:
    """By bounds alone. The box is narrowed on the way."""
    for _ in range(_ROUNDS):
        if not all(propagate(row, box) for row in rows):
            return True
    first, *others = rows
    for sign, limit in first.sides():
        aim = scaled(first.sum, -sign)
        if least_with_choices(aim, problem, box) > -limit or any(
            _least_given(aim, scaled(other.sum, way), needed, box) > -limit
            for other in others
            for way, needed in other.sides()
        ):
            return True
    # Propagation may have narrowed the box after it last looked at a row.
    return _is_point(box) and not all(propagate(row, box) for row in rows)


def _is_point(box: Box) -> bool:
    return all(low == high for low, high in box.values())


def propagate(row: Row, box: MutableMapping[int, tuple[int, int]]) -> bool:
    """Narrow the box to what the row allows. False if it allows nothing."""
    for sign, limit in row.sides():
        terms = scaled(row.sum, sign)
        room = sum(term_range(*term, box)[1] for term in terms) - limit
        if room < 0:
            return False
        for monomial, coefficient in terms:
            if len(monomial) == 1:
                (low, high), steps = box[monomial[0]], int(room // max(coefficient, -coefficient))
                if steps < high - low:
                    box[monomial[0]] = (
                        (high - steps, high) if coefficient > 0 else (low, low + steps)
                    )
    return True


def _least_given(aim: Polynomial, total: Polynomial, limit: Number, box: Box) -> Number:
    """A lower bound on `aim` where total >= limit: the fractional knapsack, with each monomial
    free to take any value in its range."""
    costs, gains = dict(aim), dict(total)
    least: Number = 0
    offers = []
    for monomial in costs.keys() | gains.keys():
        cost, gain = costs.get(monomial, 0), gains.get(monomial, 0)
        low, high = term_range(monomial, 1, box)
        starts_high = cost < 0 or (cost == 0 and gain > 0)
        start = high if starts_high else low
        least, limit = least + cost * start, limit - gain * start
        if cost * gain > 0:
            offers.append((Fraction(cost, gain), max(gain, -gain) * (high - low)))
    for price, amount in sorted(offers):
        bought = max(min(amount, limit), 0)
        least, limit = least + price * bought, limit - bought
    return least


def check_implied(
    rows: Sequence[tuple[int, Row]],
    premises: Sequence[tuple[int, Row]],
    problem: Problem,
    fault: str,
    pairs: Iterable[tuple[int, int]] = (),
) -> None:
    """Each row follows from the premises of its own origin, or of one that is paired with it.

    Rows and premises are given with their origins.
    """
    present = {row for _, row in premises}
    changed = [(origin, row) for origin, row in rows if row not in present]
    if not changed:
        return
    present.update(map(in_lowest_terms, present - {row for _, row in rows}))
    by_origin, partners = defaultdict(list), defaultdict(set)
    for origin, row in premises:
        by_origin[origin].append(row)
    for first, second in pairs:
        partners[first].add(second)
        partners[second].add(first)
    for origin, row in in_time(changed):
        if in_lowest_terms(row) not in present:
            related = [each for source in {origin, *partners[origin]} for each in by_origin[source]]
            require(is_implied(row, related, problem), f"row {origin} {fault}")


def in_lowest_terms(row: Row) -> Row:
    """The same row without a constant or a common factor."""
    terms = [(monomial, int(coefficient)) for monomial, coefficient in row.sum if monomial]
    constant = constant_of(row.sum)
    unit = gcd(*(coefficient for _, coefficient in terms)) or 1
    return Row(
        tuple((monomial, coefficient // unit) for monomial, coefficient in terms),
        None if row.lower is None else -((constant - row.lower) // unit),
        None if row.upper is None else (row.upper - constant) // unit,
    )
