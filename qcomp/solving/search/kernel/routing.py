"""Moves of routes through a depot, between near neighbours. Each keeps every stop on one route.

A move drafts the one or two routes anew from pieces of the old, and then changes the arcs that
differ. In the draft, the depot ends each route.
"""

from __future__ import annotations

from qcomp.solving.search.kernel.chance import below
from qcomp.solving.search.kernel.evaluation import assign
from qcomp.solving.search.kernel.moves import label_of, take_label
from qcomp.solving.search.kernel.state import NONE, State

RELOCATE, EXCHANGE, CROSS = range(3)
_LONGEST_SEGMENT = 3


def read_routes(s: State) -> None:
    """Lays the stops out in order. There is always a last route that is empty."""
    count = s.routes = 0
    for first in range(s.stops):
        if first != s.depot and s.before[first] == s.depot:
            s.route_start[s.routes] = count
            stop = first
            while stop != s.depot:
                s.order[count], s.position[stop], s.route_of[stop] = stop, count, s.routes
                stop, count = s.after[stop], count + 1
            s.routes += 1
    s.route_start[s.routes] = s.route_start[s.routes + 1] = count
    s.work += 2 * s.stops


def reroute(s: State, kind: int) -> bool:
    """Begins at an end of the wished arc, or at any stop."""
    unit = s.unit_of[s.wish]
    stop = s.arc_tail[unit] if below(s, 2) else s.arc_head[unit]
    if stop == NONE or stop == s.depot:
        stop = s.order[below(s, s.stops - 1)]
    other = s.near[stop * s.nearest + below(s, 1 + below(s, s.nearest))]
    if below(s, 8) == 0:
        other = below(s, s.stops)
    if other == stop:
        return False
    at, own = s.position[stop], s.route_of[stop]
    if other == s.depot:
        theirs = below(s, s.routes + 1)
        gap = s.route_start[theirs + below(s, 2)]
    else:
        theirs, gap = s.route_of[other], s.position[other] + below(s, 2)
    # The stop is to lead on from the gap if that is after the other, and else to lead up to it.
    leads_on = gap > s.position[other] if other != s.depot else gap == s.route_start[theirs]
    s.drafted = 0
    if kind == CROSS:
        _cross(s, own, at, theirs, gap, leads_on)
    elif not _trade(s, own, at, theirs, gap, leads_on, kind == EXCHANGE):
        return False
    return _rewire(s) and _hand_out_badges(s, own, theirs)


def _copy(s: State, first: int, end: int, is_reversed: bool) -> None:
    for step in range(end - first):
        s.draft[s.drafted] = s.order[end - 1 - step if is_reversed else first + step]
        s.drafted += 1


def _end_route(s: State) -> None:
    s.draft[s.drafted] = s.depot
    s.drafted += 1


def _trade(
    s: State, own: int, at: int, theirs: int, gap: int, leads_on: bool, is_exchange: bool
) -> bool:
    """A segment that ends at the stop takes the place of one at the gap, which may be empty."""
    start, end = s.route_start[own], s.route_start[own + 1]
    their_start, their_end = s.route_start[theirs], s.route_start[theirs + 1]
    length, runs_on = 1 + below(s, _LONGEST_SEGMENT) * below(s, 2), below(s, 2) == 0
    left, right = (at, min(at + length, end)) if runs_on else (max(at + 1 - length, start), at + 1)
    length = 1 + below(s, _LONGEST_SEGMENT) * below(s, 2) if is_exchange else 0
    their_left = gap if leads_on else max(gap - length, their_start)
    their_right = min(gap + length, their_end) if leads_on else gap
    is_turned, is_theirs_turned = runs_on != leads_on, below(s, 2) == 0
    if own == theirs and their_left < left:
        left, right, their_left, their_right = their_left, their_right, left, right
        is_turned, is_theirs_turned = is_theirs_turned, is_turned
    if own == theirs and right > their_left:
        return False
    _copy(s, start, left, False)
    _copy(s, their_left, their_right, is_theirs_turned)
    if own == theirs:
        _copy(s, right, their_left, False)
    else:
        _copy(s, right, end, False)
        _end_route(s)
        _copy(s, their_start, their_left, False)
    _copy(s, left, right, is_turned)
    _copy(s, their_right, their_end, False)
    _end_route(s)
    return True


def _cross(s: State, own: int, at: int, theirs: int, gap: int, leads_on: bool) -> None:
    """Within a route, reverses a stretch. Between two, exchanges their ends."""
    start, end = s.route_start[own], s.route_start[own + 1]
    their_start, their_end = s.route_start[theirs], s.route_start[theirs + 1]
    is_turned = own == theirs or below(s, 2) == 0
    cut = at + 1 if leads_on == is_turned else at
    if own == theirs:
        _copy(s, start, min(cut, gap), False)
        _copy(s, min(cut, gap), max(cut, gap), True)
        _copy(s, max(cut, gap), end, False)
    else:
        _copy(s, start, cut, False)
        _copy(s, their_start if is_turned else gap, gap if is_turned else their_end, is_turned)
        _end_route(s)
        _copy(s, cut if is_turned else their_start, end if is_turned else gap, is_turned)
        _copy(s, gap if is_turned else cut, their_end if is_turned else end, False)
    _end_route(s)


def _rewire(s: State) -> bool:
    """Fails if the draft needs an arc that there is not."""
    tail = s.depot
    s.work += 10 + 2 * s.drafted
    for step in range(s.drafted):
        head = s.draft[step]
        if tail != head:
            arc = s.arc[tail * s.stops + head]
            if arc == NONE:
                return False
            if s.x[arc] == 0:
                if tail != s.depot:
                    assign(s, s.arc[tail * s.stops + s.after[tail]], 0.0)
                if head != s.depot:
                    assign(s, s.arc[s.before[head] * s.stops + head], 0.0)
                assign(s, arc, 1.0)
        tail = head
    return True


def _hand_out_badges(s: State, own: int, theirs: int) -> bool:
    """The drafted routes keep the badges of the old ones. A new route draws one, as at times does
    an old one."""
    if s.badge[s.order[0]] == NONE:
        return True
    for which in range(2):
        route = theirs if which else own
        if route < s.routes:
            s.labels[which] = label_of(s, s.badge[s.order[s.route_start[route]]])
    route, label = own, NONE
    for step in range(s.drafted):
        stop = s.draft[step]
        if stop == s.depot:
            route, label = theirs, NONE
            continue
        if label == NONE and (route == s.routes or below(s, 32) == 0):
            first, end = s.option_start[s.badge[stop]], s.option_start[s.badge[stop] + 1]
            label = s.label[s.option[first + below(s, end - first)]]
        elif label == NONE:
            label = s.labels[0 if route == own else 1]
        if not take_label(s, s.badge[stop], label):
            return False
    return True
