"""The QUBO of a round. Each bit is a move, and its field is what that move alone changes.

A coupler is what two moves change together, beyond what each does alone. It is exact for the
objective's products and tables. For a row it is exact for the pair, and errs upward where three or
more would otherwise seem to gain; or else the row is a parabola. Two moves that meet in a node or a
product of a row are tried together. Two that move the same unit or route clash.
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import scrambled, uniform
from qcomp.solving.search.kernel.evaluation import (
    energy,
    entry,
    felt_cost,
    is_choice,
    miss,
    set_unit,
    settle,
    undo,
)
from qcomp.solving.search.kernel.state import NONE, State
from qcomp.solving.search.kernel.wholes import judge_wholes, touches_a_whole

FINGERPRINTS = 4096
# A clash costs this share of the best gain more than it must.
_CLASH_MARGIN = 0.05
# How two moves meet, in rising order.
_APART, _COUPLED, _ENTANGLED, _CLASHING = range(4)
# In `note_curve`: the row is taken pair by pair, or no pair can make it bind.
_BY_PAIRS, _SLACK = 0.0, -1.0


def _first_variable(s: State) -> int:
    return s.goal + 1


def _first_unit(s: State) -> int:
    return s.goal + 1 + s.variables


def _all_wholes(s: State) -> int:
    return _first_unit(s) + s.units


def _first_route(s: State) -> int:
    """With no routes, it stands for everything."""
    return _all_wholes(s) + 1


def judge(s: State, bar: float) -> float:
    """The trial's energy. Wholes take long, so they are left out if it is above the bar anyway."""
    settle(s)
    if not s.is_void and touches_a_whole(s):
        hope = 0.0
        for row in range(s.rows - s.wholes, s.rows):
            hope += s.strictness * s.weight[row] * miss(s, row, s.sums[row])
        if energy(s) - hope >= bar:
            return math.inf
        judge_wholes(s)
    return energy(s)


def clear_moves(s: State) -> None:
    for note in range(s.notes):
        s.latest_note[s.note_resource[note]] = NONE
    s.moves = s.notes = s.couplers = 0


def _fingerprint(s: State) -> int:
    fingerprint = 0
    for change in range(s.changes):
        variable = s.changed[change]
        if s.unit_of[variable] != NONE:
            step = int(s.changed_by[change])
            fingerprint += (step & 0xFFFF if step > 0 else -(-step & 0xFFFF)) * scrambled(variable)
    return fingerprint


def judge_unless_known(s: State, bar: float) -> float:
    """Nodes take long too. In a hollow, the same few moves are proposed again and again."""
    if not s.due_count + s.waiting_count:
        return judge(s, bar)
    key = _fingerprint(s) + s.version
    slot = key & (FINGERPRINTS - 1)
    if s.known[slot] == key and s.known_cost[slot] + s.strictness * s.known_penalty[slot] >= bar:
        return math.inf
    change = judge(s, bar)
    s.known[slot], s.known_penalty[slot] = key, s.penalty
    s.known_cost[slot] = math.inf if s.is_void else felt_cost(s)
    return change


def offer_trial(s: State, arm: int, bonus: float) -> bool:
    """Makes the trial a move of the round, unless it changes nothing or is one already."""
    if s.notes + s.logged + 4 * s.changes + 2 > s.most_notes:
        return False
    fingerprint = _fingerprint(s)
    slot = abs(fingerprint) & (FINGERPRINTS - 1)
    if fingerprint == 0 or s.offered[slot] == fingerprint + s.tries:
        return False
    s.offered[slot], s.move_fingerprint[s.moves] = fingerprint + s.tries, abs(fingerprint)
    for change in range(s.changes):
        _note_variable(s, s.changed[change], s.changed_from[change])
    for at in range(s.logged):
        row = s.logged_sum[at]
        if s.seen[row] != s.trial:
            s.seen[row] = s.trial
            if row < s.goal and s.sums[row] != s.logged_total[at]:
                _note(s, row, s.sums[row] - s.logged_total[at])
    if touches_a_whole(s):
        _note(s, _all_wholes(s), 0.0)
    if s.points:
        _note(s, _first_route(s), 0.0)
    s.work += 10 + 4 * s.changes + 2 * s.logged
    move = s.moves
    s.move_arm[move], s.move_energy[move], s.move_bonus[move] = arm, energy(s), bonus
    s.move_start[move + 1], s.moves = s.notes, move + 1
    return True


def _note(s: State, resource: int, amount: float) -> None:
    note = s.notes
    s.note_resource[note], s.note_amount[note], s.note_move[note] = resource, amount, s.moves
    s.note_next[note], s.latest_note[resource] = s.latest_note[resource], note
    s.seen[resource], s.notes = s.trial, note + 1


def _note_variable(s: State, variable: int, old: float) -> None:
    """A unit's note has its target. Other notes have the change."""
    resource, unit = _first_variable(s) + variable, s.unit_of[variable]
    if s.seen[resource] == s.trial:
        return
    s.seen[resource] = s.trial
    if s.x[variable] == old:
        return
    pairs = s.pair_start[variable + 1] - s.pair_start[variable]
    if pairs or s.product_start[variable + 1] > s.product_start[variable]:
        _note(s, resource, s.x[variable] - old)
    if unit == NONE or s.seen[_first_unit(s) + unit] == s.trial:
        return
    _note(s, _first_unit(s) + unit, float(s.taken[unit]) if is_choice(s, unit) else s.x[variable])
    stop = s.arc_tail[unit] if s.arc_tail[unit] != s.depot else s.arc_head[unit]
    if s.arc_tail[unit] != NONE and s.seen[_first_route(s) + s.route_of[stop]] != s.trial:
        _note(s, _first_route(s) + s.route_of[stop], 0.0)


def make_move(s: State, move: int) -> bool:
    """Adds it to the trial. It fails if it clashes with one that was made since `trial` began."""
    for note in range(s.move_start[move], s.move_start[move + 1]):
        resource = s.note_resource[note]
        if resource >= _first_unit(s) and resource != _all_wholes(s):
            if s.seen[resource] == s.trial:
                return False
            s.seen[resource] = s.trial
            if resource < _all_wholes(s):
                set_unit(s, resource - _first_unit(s), s.note_amount[note])
    s.work += s.move_start[move + 1] - s.move_start[move]
    return True


def worsened_by(s: State, note: int) -> bool:
    """Whether it is a note on a row with terms, which its move makes worse."""
    row = s.note_resource[note]
    if not s.nodes <= row < s.rows - s.wholes:
        return False
    return miss(s, row, s.sums[row] + s.note_amount[note]) > miss(s, row, s.sums[row])


def unit_moved_by(s: State, move: int) -> int:
    note = s.move_start[move]
    while s.note_resource[note] < _first_unit(s):
        note += 1
    return s.note_resource[note] - _first_unit(s)


def build_qubo(s: State, has_parabolas: bool, work_for_pairs: int) -> None:
    """If the couplers run out, the later moves are left out."""
    for move in range(s.moves):
        s.field[move] = s.move_energy[move] - s.move_bonus[move]
    width = math.exp(3 * uniform(s) - 1) if has_parabolas else 0.0
    for note in range(s.notes):
        row = s.note_resource[note]
        if s.nodes <= row < s.rows and s.latest_note[row] == note:
            _shape_row(s, row, width)
    for move in range(s.moves):
        if s.couplers + move > s.most_couplers:
            s.moves = move
            break
        s.met_count = 0
        for note in range(s.move_start[move], s.move_start[move + 1]):
            _meet_through(s, note)
        for at in range(s.met_count):
            other = s.met[at]
            size = s.meeting_size[other]
            if s.meeting[other] == _ENTANGLED and work_for_pairs > 0:
                began = s.work
                size = _tried_together(s, move, other, has_parabolas)
                work_for_pairs -= s.work - began
            elif s.meeting[other] != _COUPLED:
                size = math.inf
            if size != 0:
                s.coupler_late[s.couplers], s.coupler_early[s.couplers] = move, other
                s.coupler_size[s.couplers] = size
                s.couplers += 1
            s.meeting[other] = _APART
    _price_clashes(s)


def _tried_together(s: State, move: int, other: int, is_thorough: bool) -> float:
    if not is_thorough and max(s.field[move], s.field[other]) >= 0:
        return math.inf
    s.trial += 1
    make_move(s, move)
    make_move(s, other)
    together = judge(s, math.inf)
    undo(s, 0)
    return together - s.move_energy[move] - s.move_energy[other]


def _beyond(s: State, row: int, amount: float) -> float:
    return miss(s, row, s.sums[row] + amount) - miss(s, row, s.sums[row])


def _shape_row(s: State, row: int, width: float) -> None:
    """Decides how the row couples its moves. A parabola's roots are `width` usual steps apart."""
    total, count, least, most, usual = s.sums[row], 0, 0.0, 0.0, 0.0
    note = s.latest_note[row]
    while note != NONE:
        amount = s.note_amount[note]
        least, most, usual = min(least, amount), max(most, amount), usual + abs(amount)
        note, count = s.note_next[note], count + 1
    s.work += 4 * count
    usual /= count
    curve, upper, lower = _BY_PAIRS, s.upper[row], s.lower[row]
    weight = s.strictness * s.weight[row]
    if count == 1 or (total + 2 * most <= upper and total + 2 * least >= lower):
        curve = _SLACK
    elif width and count > 2:
        if upper - total < total - lower:
            lower = max(lower, upper - width * usual)
        else:
            upper = min(upper, lower + width * usual)
        curve = weight * (s.jump + usual * s.slope[row]) / (usual * (usual + upper - lower))
    note = s.latest_note[row]
    while note != NONE:
        amount, s.note_curve[note] = s.note_amount[note], curve
        if curve != _SLACK:
            alone = s.note_alone[note] = _beyond(s, row, amount)
            opposite = least if amount > 0 else most
            relief = alone + _beyond(s, row, opposite) - _beyond(s, row, amount + opposite)
            s.note_relief[note] = relief if count > 2 else 0.0
            if curve > 0:
                bent = curve * amount * (amount + 2 * total - upper - lower)
                s.field[s.note_move[note]] += bent - weight * alone
            s.work += 4
        note = s.note_next[note]


def _meet(s: State, other: int, how: int, size: float) -> None:
    if s.meeting[other] == _APART:
        s.met[s.met_count], s.meeting_size[other] = other, 0.0
        s.met_count += 1
    s.meeting[other] = max(s.meeting[other], how)
    s.meeting_size[other] += size
    s.work += 2


def _meet_all(s: State, note: int, move: int, how: int, factor: float) -> None:
    """Each earlier move with a note from this one on. The coupling is the factor times its
    amount."""
    while note != NONE:
        if s.note_move[note] < move:
            _meet(s, s.note_move[note], how, factor * s.note_amount[note])
        note = s.note_next[note]


def _meet_through(s: State, note: int) -> None:
    resource, move, earlier = s.note_resource[note], s.note_move[note], s.note_next[note]
    s.work += 2
    if s.nodes <= resource < s.rows:
        if s.note_curve[note] == _BY_PAIRS:
            _meet_in_row(s, note)
        elif s.note_curve[note] > 0:
            _meet_all(s, earlier, move, _COUPLED, 2 * s.note_curve[note] * s.note_amount[note])
    elif resource < s.goal or resource == _all_wholes(s):
        _meet_all(s, earlier, move, _ENTANGLED, 0.0)
    elif resource < _first_unit(s):
        _meet_in_products(s, resource - _first_variable(s), move, s.note_amount[note])
    else:
        _meet_all(s, earlier, move, _CLASHING, 0.0)
        if resource < _all_wholes(s):
            _meet_in_tables(s, resource - _first_unit(s), move, int(s.note_amount[note]))


def _meet_in_row(s: State, note: int) -> None:
    """Two moves that push the same way cannot both count on the relief that a third gives."""
    row, amount, other = s.note_resource[note], s.note_amount[note], s.note_next[note]
    weight, total = s.strictness * s.weight[row], s.sums[row] + amount
    alone = miss(s, row, total)
    while other != NONE:
        size = miss(s, row, total + s.note_amount[other]) - alone - s.note_alone[other]
        if (amount > 0) == (s.note_amount[other] > 0):
            relief = min(s.note_relief[note], s.note_relief[other])
            size = max(size, relief) if relief > 0 else size
        if size != 0:
            _meet(s, s.note_move[other], _COUPLED, weight * size)
        s.work += 2
        other = s.note_next[other]


def _meet_in_products(s: State, variable: int, move: int, step: float) -> None:
    base, others = _first_variable(s), s.degree - 1
    first, end = s.pair_start[variable], s.pair_start[variable + 1]
    for pair in range(first, end):
        note = s.latest_note[base + s.pair_other[pair]]
        if note != NONE:
            _meet_all(s, note, move, _COUPLED, step * s.pair_size[pair])
    s.work += (end - first) // 2
    first, end = s.product_start[variable] * others, s.product_start[variable + 1] * others
    for at in range(first, end):
        note = s.latest_note[base + s.product_others[at]]
        if note != NONE:
            _meet_all(s, note, move, _ENTANGLED, 0.0)
    s.work += (end - first) // 2


def _meet_in_tables(s: State, unit: int, move: int, new: int) -> None:
    old = s.taken[unit]
    for link in range(s.link_start[unit], s.link_start[unit + 1]):
        other = s.link_other[link]
        note = s.latest_note[_first_unit(s) + other]
        while note != NONE:
            if s.note_move[note] < move:
                theirs, was = int(s.note_amount[note]), s.taken[other]
                size = entry(s, link, new, theirs) - entry(s, link, new, was)
                size += entry(s, link, old, was) - entry(s, link, old, theirs)
                _meet(s, s.note_move[note], _COUPLED, s.link_weight[link] * size)
            note = s.note_next[note]
    s.work += s.link_start[unit + 1] - s.link_start[unit]


def _price_clashes(s: State) -> None:
    """A clash costs a little more than the weaker of its moves could ever gain."""
    largest = 0.0
    for move in range(s.moves):
        s.potential[move] = -s.field[move]
        largest = max(largest, -s.field[move])
    for at in range(s.couplers):
        if s.coupler_size[at] < 0:
            s.potential[s.coupler_late[at]] -= s.coupler_size[at]
            s.potential[s.coupler_early[at]] -= s.coupler_size[at]
    margin = _CLASH_MARGIN * (largest if largest > 0 else s.temperature)
    for at in range(s.couplers):
        if s.coupler_size[at] == math.inf:
            weaker = min(s.potential[s.coupler_late[at]], s.potential[s.coupler_early[at]])
            s.coupler_size[at] = max(weaker, 0.0) + margin
    s.work += 2 * s.couplers
