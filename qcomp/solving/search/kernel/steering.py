"""What changes between rounds: the rows' weights, the temperature, and the odds of each way to make
a move and each shape of round. None of it moves the walk."""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below, uniform
from qcomp.solving.search.kernel.state import State

# Work between reviews of the odds; the share of an option's record that a review keeps; and the
# share of the best option's work that any option gets.
_WORK_OF_A_REVIEW, _MEMORY, _LEAST_SHARE = 100_000, 0.98, 0.04
# Against a typical cost.
_STRICTNESS_RANGE, _TEMPERATURE_RANGE = (1e-3, 1e4), (1e-6, 1e2)
_MOST_WEIGHTS_RAISED = 64
# Each arm has its share of so many slots.
WHEEL = 256


def pick_shape(s: State) -> int:
    first, last = s.arms, s.arms + s.shapes - 1
    ticket = uniform(s) * s.odds[last]
    while first < last:
        middle = (first + last) >> 1
        if s.odds[middle] <= ticket:
            first = middle + 1
        else:
            last = middle
    return first - s.arms


def review(s: State) -> None:
    """An option's share of the work follows its recent gain for the work."""
    if s.work >= s.next_review:
        s.next_review = s.work + min(_WORK_OF_A_REVIEW, s.work // 4)
        _set_odds(s, 0, s.arms)
        _set_odds(s, s.arms, s.arms + s.shapes)
        _fill_wheel(s, 0, 0, s.arms - s.mending_arms)
        _fill_wheel(s, WHEEL, s.arms - s.mending_arms, s.arms)


def _fill_wheel(s: State, first_slot: int, arm: int, end: int) -> None:
    least, shift = s.odds[arm - 1] if arm else 0.0, uniform(s)
    for slot in range(WHEEL):
        ticket = least + (slot + shift) / WHEEL * (s.odds[end - 1] - least)
        while arm + 1 < end and s.odds[arm] <= ticket:
            arm += 1
        s.wheel[first_slot + slot] = arm


def pick_arm(s: State) -> int:
    """The second wheel has the arms that mend. They get their odds, or the walk's `focus`."""
    is_mending = False
    if s.broken_count and s.mending_arms:
        others = s.odds[s.arms - s.mending_arms - 1] / s.odds[s.arms - 1]
        is_mending = uniform(s) < max(s.focus, 1 - others)
    return s.wheel[below(s, WHEEL) + (WHEEL if is_mending else 0)]


def _set_odds(s: State, first: int, end: int) -> None:
    best, total = 1e-300, 0.0
    for option in range(first, end):
        best = max(best, s.gain[option] / s.spent[option])
    for option in range(first, end):
        share = s.gain[option] / s.spent[option] / best + _LEAST_SHARE
        total += share * s.tried[option] / s.spent[option]
        s.odds[option] = total
        if s.tried[option] > 2:
            s.gain[option] *= _MEMORY
            s.spent[option] *= _MEMORY
            s.tried[option] *= _MEMORY


def steer_temperature(s: State, proposed: int, climbing: int) -> None:
    """Towards the share of moves that should pay only by their bonus."""
    if s.climbs > 0:
        change = s.steering_rate * (s.climbs * proposed - climbing)
        temperature = s.temperature * math.exp(min(max(change, -0.2), 0.2))
        least, most = _TEMPERATURE_RANGE
        s.temperature = min(max(temperature, least * s.typical_cost), most * s.typical_cost)


def steer_weights(s: State, has_gained: bool) -> None:
    """A row gains weight while it stays broken (Morris, AAAI 1993). Against the objective, all rows
    together gain while any is broken. A greedy walk waits for a round that gains nothing, and
    favours the objective for as long as that is no better than the record."""
    if s.points or (has_gained and s.is_greedy):
        return
    if s.broken_count <= _MOST_WEIGHTS_RAISED:
        for at in range(s.broken_count):
            s.weight[s.broken[at]] += s.weight_gain
    else:
        for _ in range(_MOST_WEIGHTS_RAISED):
            s.weight[s.broken[below(s, s.broken_count)]] += s.weight_gain
    s.version += s.broken_count > 0
    s.work += min(s.broken_count, _MOST_WEIGHTS_RAISED)
    is_lax = s.broken_count > 0 and (not s.is_greedy or beats(s.objective, s.record))
    if s.rows and s.easing:
        strictness = s.strictness * (1 + s.tightening if is_lax else 1 - s.easing)
        least, most = _STRICTNESS_RANGE
        s.strictness = min(max(strictness, least * s.typical_cost), most * s.typical_cost)
    if s.is_greedy:
        s.temperature = s.noise * min(s.typical_cost, s.strictness)
    s.stalls += 1
    if s.stalls * s.weight_decay > 0.1:
        s.stalls = 0
        for row in range(s.rows):
            s.weight[row] = 0.9 * s.weight[row] + 0.1
        s.work += s.rows // 2


def beats(objective: float, record: float) -> bool:
    """By more than floats can have drifted."""
    return objective + 1e-13 * abs(objective) + 1e-12 < record
