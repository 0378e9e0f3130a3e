"""Moves that grant a wish: alone, with a swap, by turning a window, or with a chain of repairs.

Each says whether it could be made. The caller settles the nodes, and undoes the trial.
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below
from qcomp.solving.search.kernel.evaluation import (
    assign,
    choose,
    energy,
    entry,
    is_choice,
    miss,
    set_unit,
    settle,
    undo,
)
from qcomp.solving.search.kernel.state import NONE, State
from qcomp.solving.search.kernel.wishes import (
    neighbour_of,
    other_option,
    value_holder,
    wish_to_mend,
)

_LONGEST_CHAIN, _MOST_REPAIRS_TRIED, _LONGEST_RUN, _LONGEST_SEGMENT = 10, 6, 6, 3


def _made_definite(s: State) -> int:
    """A wish to give up an option becomes one to take another. Returns the unit."""
    unit = s.unit_of[s.wish]
    if s.wish_value == 0 and is_choice(s, unit):
        s.wish, s.wish_value = other_option(s, unit), 1.0
    return unit


def grant(s: State) -> bool:
    """Only the moves of routes may change an arc."""
    unit = _made_definite(s)
    if s.arc_tail[unit] != NONE:
        return False
    set_unit(s, unit, float(s.wish) if is_choice(s, unit) else s.wish_value)
    return True


def chain(s: State) -> bool:
    """Goes on from the trial so far: mends a row that it has made worse, in the best of a few ways,
    and so on. It is cut back to where it was lowest."""
    settle(s)
    if s.is_void:
        return False
    for change in range(s.changes):
        if s.unit_of[s.changed[change]] != NONE:
            s.held[s.unit_of[s.changed[change]]] = s.trial
    lowest, best_mark, since = math.inf, s.changes, 0
    tries = 1 + below(s, _MOST_REPAIRS_TRIED)
    for _ in range(1 + below(s, _LONGEST_CHAIN)):
        row = _worsened_row(s, since)
        if row == NONE and since:
            row = _worsened_row(s, 0)
        since = s.logged
        if row == NONE or not _repair(s, row, tries):
            break
        if energy(s) < lowest:
            lowest, best_mark = energy(s), s.changes
    undo(s, best_mark)
    return True


def _worsened_row(s: State, since: int) -> int:
    found, count = NONE, 0
    for at in range(since, s.logged):
        row = s.logged_sum[at]
        if row < s.rows - s.wholes and miss(s, row, s.sums[row]) > miss(s, row, s.logged_total[at]):
            count += 1
            if below(s, count) == 0:
                found = row
    s.work += s.logged - since
    return found


def _repair(s: State, row: int, tries: int) -> bool:
    mark, lowest, best, best_value = s.changes, math.inf, NONE, 0.0
    for _ in range(tries):
        if wish_to_mend(s, row) and grant(s):
            settle(s)
            if energy(s) < lowest:
                lowest, best, best_value = energy(s), s.wish, s.wish_value
            undo(s, mark)
    if best == NONE:
        return False
    s.wish, s.wish_value = best, best_value
    grant(s)
    settle(s)
    s.held[s.unit_of[best]] = s.trial
    return True


def label_of(s: State, unit: int) -> int:
    """Its value, by a name that its kin share."""
    variable = value_holder(s, unit)
    return s.label[variable] + (0 if is_choice(s, unit) else int(s.x[variable]))


def take_label(s: State, unit: int, label: int) -> bool:
    first, last = s.option_start[unit], s.option_start[unit + 1] - 1
    if last < first:
        variable = s.unit_variable[unit]
        value = float(label - s.label[variable])
        if s.arc_tail[unit] != NONE or not s.low[variable] <= value <= s.high[variable]:
            return False
        assign(s, variable, value)
        return True
    guess = first + label - s.label[s.option[first]]
    if first <= guess <= last and s.label[s.option[guess]] == label:
        first = last = guess
    while first < last:
        middle = (first + last) >> 1
        if s.label[s.option[middle]] < label:
            first = middle + 1
        else:
            last = middle
    if s.label[s.option[first]] != label:
        return False
    choose(s, s.option[first])
    return True


def _partner(s: State, unit: int, is_near: bool) -> int:
    """One of its kin with another value, or NONE."""
    first, end, own = s.kin_first[unit], s.kin_end[unit], label_of(s, unit)
    for _ in range(8):
        other = neighbour_of(s, value_holder(s, unit)) if is_near else first + below(s, end - first)
        s.work += 3
        if first <= other < end and label_of(s, other) != own:
            return other
    return NONE


def swap(s: State, is_near: bool) -> bool:
    """Two units exchange their values; and at times so do the next few after each."""
    unit = s.unit_of[s.wish]
    other = _partner(s, unit, is_near)
    if other == NONE:
        return False
    length = 1 + below(s, _LONGEST_RUN) if is_near and below(s, 2) else 1
    for step in range(min(length, abs(other - unit), s.kin_end[unit] - max(unit, other))):
        own, theirs = label_of(s, unit + step), label_of(s, other + step)
        if not (take_label(s, unit + step, theirs) and take_label(s, other + step, own)):
            return False
    return True


def transfer(s: State) -> bool:
    """A neighbouring number makes the same step, or the opposite one."""
    variable, step = s.wish, s.wish_value - s.x[s.wish]
    other = neighbour_of(s, variable)
    if is_choice(s, s.unit_of[variable]) or is_choice(s, other) or not grant(s):
        return False
    s.wish = s.unit_variable[other]
    s.wish_value = s.x[s.wish] + (step if below(s, 2) else -step)
    return s.low[s.wish] <= s.wish_value <= s.high[s.wish] and grant(s)


def turn(s: State, is_reversal: bool, bonus: float, bar: float) -> bool:
    """Reverses the values of a window of kin, or carries a few from one end of it to the other.

    On a tour, the window ends at one of the nearest places, and a move is not made if it would
    plainly cost more than its bonus and the bar. A long one takes long, so its bar is lower.
    """
    unit = s.unit_of[s.wish]
    first, count = s.kin_first[unit], s.kin_end[unit] - s.kin_first[unit]
    is_tour = s.tour_first <= unit < s.tour_end
    if is_tour:
        rank = below(s, 1 + below(s, s.nearest))
        other = s.holder[s.near[s.place[s.taken[unit]] * s.nearest + rank]]
    elif below(s, 2):
        other = first + below(s, count)
    else:
        other = unit + below(s, 2 * _LONGEST_RUN + 1) - _LONGEST_RUN
    if other == unit or not first <= other < first + count:
        return False
    left, right = min(unit, other), max(unit, other)
    carried, is_flipped = 0, is_reversal
    if is_reversal and is_tour:  # so that the two become neighbours
        left, right = (left + 1, right) if below(s, 2) else (left, right - 1)
    elif not is_reversal:
        if is_tour and below(s, 2):
            left, right = (left, right - 1) if unit < other else (left + 1, right)
        carried, is_flipped = 1 + below(s, _LONGEST_SEGMENT) * below(s, 2), below(s, 2) == 0
    length = right - left + 1
    if length <= max(carried, 1):
        return False
    start, way = (left, 1) if unit < other else (right, -1)
    s.work += 20
    if is_tour and s.tour_is_even and length < count - 1:
        most = bonus + bar * min(_LONGEST_RUN / length, 1.0)
        if _detour(s, start, way, length, carried or length, is_flipped) > most:
            s.judged += 1
            return False
    return _carry(s, start, way, length, carried or length, is_flipped)


def _carry(s: State, start: int, way: int, length: int, carried: int, is_flipped: bool) -> bool:
    """Along a window that runs this way from the start, the first values go to the end."""
    for step in range(length):
        s.labels[step] = label_of(s, start + way * step)
    for step in range(length):
        source = step + carried
        if source >= length:
            source = length - 1 - step if is_flipped else source - length
        if not take_label(s, start + way * step, s.labels[source]):
            return False
    return True


def _detour(s: State, start: int, way: int, length: int, carried: int, is_flipped: bool) -> float:
    """What `_carry` would add to a tour that is as long both ways."""
    before, beyond = start - way, start + way * length
    front, back = start, start + way * (carried - 1)
    change = -_leg(s, before, start) - _leg(s, beyond - way, beyond)
    if carried < length:
        change += _leg(s, before, back + way) - _leg(s, back, back + way)
        before = beyond - way
    if is_flipped:
        front, back = back, front
    return change + _leg(s, before, front) + _leg(s, back, beyond)


def _leg(s: State, tail: int, head: int) -> float:
    first, count, link = s.tour_first, s.tour_end - s.tour_first, s.link_start[s.tour_first]
    tail += count * ((tail < first) - (tail >= s.tour_end))
    head += count * ((head < first) - (head >= s.tour_end))
    return s.link_weight[link] * entry(s, link, s.taken[tail], s.taken[head])
