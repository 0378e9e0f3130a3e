"""Moves of a *switch*: a bit that some options need, such as a site being open or a colour in use.

Closing one gains nothing until its last user has left, so they all leave in one move.
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below
from qcomp.solving.search.kernel.evaluation import assign, choose, energy, settle, undo
from qcomp.solving.search.kernel.state import NONE, State

_MOST_HOMES_TRIED = 40


def some_switch(s: State, value: float) -> int:
    for _ in range(4 * s.switches):
        switch = s.switch[below(s, s.switches)]
        s.work += 2
        if s.x[switch] == value:
            return switch
    return NONE


def close(s: State, switch: int, by_trial: bool) -> bool:
    """Each user goes to the cheapest option that is open; or to the best that a trial finds."""
    if switch == NONE:
        return False
    s.work += s.user_start[switch + 1] - s.user_start[switch]
    for at in range(s.user_start[switch], s.user_start[switch + 1]):
        if s.x[s.user[at]] == 1:
            settle(s)
            home = NONE if s.is_void else _new_home(s, s.unit_of[s.user[at]], switch, by_trial)
            if home == NONE:
                return False
            choose(s, home)
    if s.unit_of[switch] != NONE:
        assign(s, switch, 0.0)
    return True


def _new_home(s: State, unit: int, closing: int, by_trial: bool) -> int:
    first, end = s.option_start[unit], s.option_start[unit + 1]
    mark, lowest, best, tried = s.changes, math.inf, NONE, 0
    at = first + below(s, end - first)
    for _ in range(end - first):
        at = at + 1 if at + 1 < end else first
        option = s.option[at]
        if s.x[s.switch_of[option]] > 0 and s.switch_of[option] != closing:
            cost = s.price[option]
            if by_trial:
                choose(s, option)
                settle(s)
                cost, tried = energy(s), tried + 1
                undo(s, mark)
            if cost < lowest:
                lowest, best = cost, option
            if tried == _MOST_HOMES_TRIED:
                break
    s.work += end - first
    return best


def open_up(s: State, switch: int) -> bool:
    """Each choice that is cheaper there goes there."""
    if switch == NONE:
        return False
    if s.unit_of[switch] != NONE:
        assign(s, switch, 1.0)
    s.work += 2 * (s.user_start[switch + 1] - s.user_start[switch])
    for at in range(s.user_start[switch], s.user_start[switch + 1]):
        option = s.user[at]
        if s.price[option] < s.price[s.taken[s.unit_of[option]]]:
            choose(s, option)
    return True


def replace(s: State) -> bool:
    """Opens one, and closes another: mostly one that has just lost a user to it."""
    opened = some_switch(s, 0.0)
    if not open_up(s, opened):
        return False
    closing = s.switch_of[s.changed[below(s, s.changes)]] if s.changes else s.one
    if closing == s.one or closing == opened or below(s, 4) == 0:
        closing = some_switch(s, 1.0)
    settle(s)
    return closing != opened and close(s, closing, False)
