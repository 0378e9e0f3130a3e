"""What a move sets out to do: give the variable `wish` the value `wish_value`.

Each function here says whether it found a wish. A unit that the trial has moved is held.
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below, uniform
from qcomp.solving.search.kernel.evaluation import RECENT, is_choice
from qcomp.solving.search.kernel.state import NONE, State

_MOST_DESCENTS, _MOST_LOOKS, _TRIES_FOR_AN_OPEN_OPTION = 400, 2000, 24


def wish_for(s: State, unit: int) -> bool:
    """Any other value. Of a wide range, steps of every order of magnitude are as likely."""
    if is_choice(s, unit):
        s.wish, s.wish_value = other_option(s, unit), 1.0
        return True
    variable = s.unit_variable[unit]
    value, low, high = s.x[variable], s.low[variable], s.high[variable]
    s.wish = variable
    if high - low == 1:
        s.wish_value = low + high - value
    elif value == low or (value < high and below(s, 2) == 0):
        s.wish_value = value + _some_of(s, high - value)
    else:
        s.wish_value = value - _some_of(s, value - low)
    return True


def _some_of(s: State, most: float) -> float:
    return min(float(math.floor(math.exp(uniform(s) * math.log(most + 1)))), most)


def other_option(s: State, unit: int) -> int:
    """Mostly one whose switch is on, and often the cheaper of two."""
    first = s.option_start[unit]
    count = s.option_start[unit + 1] - first
    found, wanted = NONE, 1 + below(s, 2)
    for tries_left in range(_TRIES_FOR_AN_OPEN_OPTION, -1, -1):
        option = s.option[first + below(s, count - 1)]
        if option == s.taken[unit]:
            option = s.option[first + count - 1]
        s.work += 2
        if s.x[s.switch_of[option]] > 0 or (found == NONE and not tries_left):
            if found == NONE or s.price[option] < s.price[found]:
                found = option
            wanted -= 1
            if not wanted:
                break
        elif tries_left == _TRIES_FOR_AN_OPEN_OPTION and below(s, 16) == 0:
            return option
    return found


def any_unit(s: State) -> int:
    return s.loose[below(s, s.loose_count)] if s.loose_count else below(s, s.units)


def recent_unit(s: State) -> int:
    """One of the last few that moved, or of the last many."""
    depth = min(s.recent_count, 8 if below(s, 2) else RECENT)
    return s.recent[(s.recent_count - 1 - below(s, depth)) % RECENT] if depth else any_unit(s)


def value_holder(s: State, unit: int) -> int:
    return s.taken[unit] if is_choice(s, unit) else s.unit_variable[unit]


def neighbour_of(s: State, variable: int) -> int:
    """A unit that shares a sum or a product with the variable; or any, if none is soon found."""
    uses = s.use_start[variable + 1] - s.use_start[variable]
    products = s.product_start[variable + 1] - s.product_start[variable]
    pairs = s.pair_start[variable + 1] - s.pair_start[variable]
    for _ in range(4 if uses + products + pairs else 0):
        at = below(s, uses + products + pairs)
        if at < uses:
            row = s.use_sum[s.use_start[variable] + at]
            term = s.term_start[row] + below(s, s.term_start[row + 1] - s.term_start[row])
            other = s.term_factors[(term + 1) * s.degree - 1]
        elif at < uses + products:
            other = s.product_others[(s.product_start[variable] + at - uses) * (s.degree - 1)]
        else:
            other = s.pair_other[s.pair_start[variable] + at - uses - products]
        s.work += 6
        if s.unit_of[other] != NONE and s.unit_of[other] != s.unit_of[variable]:
            return s.unit_of[other]
    return any_unit(s)


def wish_to_mend(s: State, row: int) -> bool:
    total = s.sums[row]
    if row < s.nodes:
        return _trace(s, NONE, s.node_variable[row], 0.0)
    amount = s.lower[row] - total if total < s.lower[row] else s.upper[row] - total
    return _trace(s, row, NONE, amount)


def wish_to_shift(s: State, at: int, amount: float) -> bool:
    return _trace(s, at, NONE, amount)


def wish_to_save(s: State) -> bool:
    """Turns a variable with a price the way that pays."""
    count = s.priced_count
    at, stride = below(s, count), 1 + below(s, count)
    for looks in range(min(count, _MOST_LOOKS)):
        variable = s.priced[at]
        room = (s.low[variable] if s.price[variable] > 0 else s.high[variable]) - s.x[variable]
        if room != 0:
            s.work += looks
            return _trace(s, NONE, variable, math.copysign(_some_of(s, abs(room)), room))
        at = at + stride - count if at + stride >= count else at + stride
    s.work += min(count, _MOST_LOOKS)
    return False


def _trace(s: State, at: int, variable: int, amount: float) -> bool:
    """Finds a unit that would change a sum, or else a variable, by about this amount. A node that
    is to change by 0 is to come within its range."""
    for _ in range(_MOST_DESCENTS):
        if at != NONE:
            if not _helpful_factor(s, at, amount):
                return False
            variable, amount = s.wish, s.wish_value - s.x[s.wish]
        node = s.node_of[variable]
        if node == NONE:
            s.wish, s.wish_value = variable, s.x[variable] + amount
            return s.unit_of[variable] != NONE
        level, wanted = s.sums[node], s.x[variable] + amount
        if s.node_is_test[node]:
            amount = -level if amount > 0 else 2.0 * below(s, 2) - 1
        elif amount > 0:
            amount = (wanted - 1 - level) * s.node_divisor[node] + 1
        else:
            amount = (wanted - level) * s.node_divisor[node]
        edge = _edge_to_change(s, node, amount)
        if edge == NONE:
            return False
        at = s.rows + edge
    return False


def _edge_to_change(s: State, node: int, amount: float) -> int:
    """To raise a level, any edge will do. To lower it, one on the path that holds it up."""
    first = s.edge_start[node]
    if amount > 0:
        return first + below(s, s.edge_start[node + 1] - first)
    found, candidates = NONE, 0
    for _ in range(min(s.nodes, _MOST_DESCENTS)):
        tight, ties = NONE, 0
        for edge in range(s.edge_start[node], s.edge_start[node + 1]):
            level = (s.x[s.edge_tail[edge]] + s.sums[s.rows + edge]) / s.node_divisor[node]
            if level >= s.sums[node]:
                ties += 1
                if ties == 1 or below(s, ties) == 0:
                    tight = edge
        s.work += 4 + (s.edge_start[node + 1] - s.edge_start[node]) // 2
        if tight == NONE:
            break
        if s.term_start[s.rows + tight + 1] > s.term_start[s.rows + tight]:
            candidates += 1
            if below(s, candidates) == 0:
                found = tight
        tail = s.edge_tail[tight]
        node = s.node_of[tail]
        if node == NONE or s.sums[node] < s.low[tail]:
            break
    return found


def _helpful_factor(s: State, at: int, amount: float) -> bool:
    """Looks through the sum's terms in a random order, for a factor that can move it that way."""
    first, degree = s.term_start[at], s.degree
    count = s.term_start[at + 1] - first
    term, stride = below(s, count), (1 + 2 * below(s, count // 2) if count > 8 else 1)
    for _ in range(min(count, _MOST_LOOKS)):
        base, turn = (first + term) * degree, below(s, degree) if degree > 1 else 0
        s.work += degree
        for place in range(degree):
            own = place + turn - degree if place + turn >= degree else place + turn
            variable = s.term_factors[base + own]
            size = s.term_size[first + term]
            for other in range(degree):
                if other != own:
                    size *= s.x[s.term_factors[base + other]]
            if size != 0 and _can_give(s, variable, size, amount):
                return True
        term = term + stride - count if term + stride >= count else term + stride
    return False


def _can_give(s: State, variable: int, size: float, amount: float) -> bool:
    value = s.x[variable]
    room = (s.high[variable] if (size > 0) == (amount > 0) else s.low[variable]) - value
    if room == 0:
        return False
    unit = s.unit_of[variable]
    if s.node_of[variable] == NONE if unit == NONE else s.held[unit] == s.trial:
        return False
    step = float(math.ceil(min(abs(amount / size), abs(room))))
    s.wish, s.wish_value = variable, value + math.copysign(max(step, 1.0), room)
    return True
