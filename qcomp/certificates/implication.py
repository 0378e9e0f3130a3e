"""Decides that a row follows from others: its negation, with them, leaves no point."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from qcomp.certificates.problem import (
    Box,
    Number,
    Polynomial,
    Problem,
    Row,
    least_with_choices,
    scaled,
    term_range,
    value_at,
    variables_in,
)

_MOST_POINTS = 2**16
_ROUNDS = 3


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
        negation = Row(total, None, limit - 1)
        box = {each: problem.box[each] for r in premises for each in variables_in(r.sum)} | box
        if not _is_refuted(negation, premises, problem, box):
            return False
    return True


def _is_refuted(
    negation: Row, premises: Sequence[Row], problem: Problem, box: dict[int, tuple[int, int]]
) -> bool:
    rows = [negation, *premises]
    for _ in range(_ROUNDS):
        if not all(propagate(row, box) for row in rows):
            return True
    assert negation.upper is not None
    return any(
        _least_given(negation.sum, scaled(premise.sum, sign), limit, box) > negation.upper
        for premise in premises
        for sign, limit in premise.sides()
    ) or _has_no_point(rows, problem, box)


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


def _has_no_point(rows: Sequence[Row], problem: Problem, box: Box) -> bool:
    """By trying every point, if there are few."""
    read = set().union(*(variables_in(row.sum) for row in rows))
    groups = sorted({problem.choice_of.get(variable, (variable,)) for variable in read})

    def count(group: tuple[int, ...]) -> int:
        low, high = box.get(group[0], (0, 1))
        return len(group) if group[0] in problem.choice_of else high - low + 1

    def settings(group: tuple[int, ...]) -> Iterator[dict[int, int]]:
        if group[0] in problem.choice_of:
            return ({option: int(option == taken) for option in group} for taken in group)
        return ({group[0]: value} for value in range(box[group[0]][0], box[group[0]][1] + 1))

    if prod(map(count, groups)) > _MOST_POINTS:
        return False
    for parts in product(*map(settings, groups)):
        point = {variable: value for part in parts for variable, value in part.items()}
        is_inside = all(box[each][0] <= point[each] <= box[each][1] for each in read)
        if is_inside and not any(row.miss(value_at(row.sum, point)) for row in rows):
            return False
    return True
