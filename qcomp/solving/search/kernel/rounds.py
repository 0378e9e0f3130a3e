"""One round: offer moves, build their QUBO, and take a read of it whole or not at all.

Nothing else moves the walk, except being sent to a point.
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.annealing import anneal
from qcomp.solving.search.kernel.chance import below, exponential
from qcomp.solving.search.kernel.evaluation import (
    commit,
    enqueue,
    is_choice,
    list_if_broken,
    set_unit,
    undo,
    update_next_node,
)
from qcomp.solving.search.kernel.joining import rejoin
from qcomp.solving.search.kernel.moves import chain, grant, swap, transfer, turn
from qcomp.solving.search.kernel.qubo import (
    FINGERPRINTS,
    build_qubo,
    clear_moves,
    judge,
    judge_unless_known,
    make_move,
    offer_trial,
    unit_moved_by,
    worsened_by,
)
from qcomp.solving.search.kernel.routing import read_routes, reroute
from qcomp.solving.search.kernel.scheduling import reschedule
from qcomp.solving.search.kernel.state import NONE, State
from qcomp.solving.search.kernel.steering import (
    beats,
    pick_arm,
    pick_shape,
    review,
    steer_temperature,
    steer_weights,
)
from qcomp.solving.search.kernel.switches import close, open_up, replace, some_switch
from qcomp.solving.search.kernel.wholes import judge_wholes
from qcomp.solving.search.kernel.wishes import (
    any_unit,
    neighbour_of,
    recent_unit,
    value_holder,
    wish_for,
    wish_to_mend,
    wish_to_save,
    wish_to_shift,
)

# What `obey` can be told.
GO_TO, WALK, PREPARE, TAKE = range(4)
# Where a wish comes from; and how it is granted. The last three actions are `routing`'s kinds.
ANYWHERE, RECENT, NEAR_RECENT, BROKEN_ROW, OBJECTIVE = range(5)
ALONE, CHAIN, SWAP, SWAP_NEAR, TRANSFER, CARRY, REVERSE, REJOIN = range(8)
CLOSE, EMPTY, OPEN, REPLACE, RESCHEDULE, RELOCATE, EXCHANGE, CROSS = range(8, 16)

_WORK_OF_A_MOVE, _WORK_OF_A_ROUND = 25, 60
# For the odds, a move that changes no energy is worth this much of one that does.
_WORTH_OF_A_STEP, _WORTH_OF_A_REPEAT = 0.05, 0.02
_MOST_UPDATES_OF_A_NODE = 200


def obey(s: State, order: int, until: int) -> int:
    """WALK runs rounds with our own annealer until that much work has been done. PREPARE stops at
    the first QUBO, and returns whether there is one; TAKE then ends that round with `bits`."""
    if order == GO_TO:
        _go_to_target(s)
        return 0
    if order == TAKE:
        _end_round(s, True)
        return 0
    while s.work < until and s.rounds < s.most_rounds and not has_tried_every_point(s):
        has_qubo = _prepare(s)
        if has_qubo and order == PREPARE:
            return 1
        if has_qubo:
            anneal(s, s.sweeps or s.sweeps_of_all or s.shape_sweeps[s.shape])
        _end_round(s, has_qubo)
    return 0


def has_tried_every_point(s: State) -> bool:
    return 0 < s.points <= s.points_in_vain


def _go_to_target(s: State) -> None:
    for unit in range(s.units):
        set_unit(s, unit, s.target[unit])
        if s.changes:
            commit(s)
    for node in range(s.nodes):
        if not s.is_waiting[node]:
            enqueue(s, node)
    # A cycle may rise for very long. If it is cut short, the exact check refuses the point.
    for _ in range(_MOST_UPDATES_OF_A_NODE * s.nodes):
        if not s.due_count + s.waiting_count:
            break
        update_next_node(s)
        commit(s)
    undo(s, 0)
    judge_wholes(s)
    commit(s)
    for row in range(s.rows):
        list_if_broken(s, row)
    s.recent_count = 0
    _arrive(s)


def _arrive(s: State) -> None:
    if s.stops:
        read_routes(s)
    if s.broken_count:
        return
    s.lowest = min(s.lowest, s.objective)
    if beats(s.objective, s.record):
        s.record, s.has_news = s.objective, 1
        for at in range(s.kept_count):
            s.best_values[at] = s.x[s.kept[at]]
        for unit in range(s.units):
            s.best_taken[unit] = s.taken[unit]
        s.work += (s.kept_count + s.units) // 4


def _prepare(s: State) -> bool:
    """Whether there is a QUBO in which some read might gain."""
    review(s)
    clear_moves(s)
    s.floor = s.record - s.lead if s.record < math.inf else -math.inf
    s.round_began, s.tries = s.work, s.tries + 1
    s.work += _WORK_OF_A_ROUND
    s.shape = s.shapes - 1 if s.sweeps_of_all else pick_shape(s)
    bits, is_block = s.shape_bits[s.shape], s.shape_share[s.shape] == 1
    if s.points:
        _offer_points(s, bits)
    elif is_block:
        _offer_block(s, bits)
    else:
        _offer_best(s, bits, s.shape_share[s.shape])
    has_hope = is_block and s.moves > 1 and not s.points
    for move in range(s.moves):
        has_hope = has_hope or s.move_energy[move] < s.move_bonus[move]
    if has_hope:
        build_qubo(
            s, is_block and below(s, 4) > 0, (s.work - s.round_began) // (1 if is_block else 2)
        )
    return has_hope


def _begin_trial(s: State) -> float:
    """Returns its bonus. With those, the lowest read is like a step at the walk's temperature."""
    s.trial += 1
    s.work += _WORK_OF_A_MOVE
    return s.temperature * exponential(s)


def _offer_best(s: State, bits: int, share: float) -> None:
    """Moves of all kinds, from all over. Once one is found that pays, a bar lets the best share of
    the others in, for the sampler to choose among and combine."""
    proposed, climbing, screened, usual = 0, 0, 0, s.shape_bar[s.shape]
    while s.moves < bits and (screened if s.moves else proposed) < 1.5 * bits / share:
        arm = pick_arm(s)
        began, bonus, bar = s.work, _begin_trial(s), usual if s.moves else 0.0
        proposed, screened = proposed + 1, screened + (s.moves > 0)
        is_wished = _find_wish(s, s.arm_source[arm]) and _is_fresh(s, s.arm_action[arm])
        if is_wished and _act(s, s.arm_action[arm], bonus, bar) and not _is_tabu(s):
            change = judge_unless_known(s, bar + bonus)
            s.judged += 1
            if change < bar + bonus and offer_trial(s, arm, bonus) and 0 < change < bonus:
                climbing += 1
        undo(s, 0)
        s.spent[arm] += s.work - began
        s.tried[arm] += 1
    if s.moves:
        usual *= 0.9 if s.moves - 1 > share * screened else 1.1
        s.shape_bar[s.shape] = min(max(usual, 1e-6 * s.typical_cost), 1e6 * s.typical_cost)
    steer_temperature(s, proposed, climbing)


def _is_fresh(s: State, action: int) -> bool:
    """Not if the wish's unit is tabu, or if this round has judged that flip already."""
    if s.free_at[s.unit_of[s.wish]] > s.tries:
        return False
    if action != ALONE or s.high[s.wish] > 1 or (s.x[s.wish] and is_choice(s, s.unit_of[s.wish])):
        return True
    is_fresh, s.flipped_in[s.wish] = s.flipped_in[s.wish] != s.tries, s.tries
    return is_fresh


def _is_tabu(s: State) -> bool:
    """If it ends by moving such a unit. A long move may well pass over some."""
    unit = s.unit_of[s.changed[s.changes - 1]] if s.tenure and s.changes else NONE
    return unit != NONE and s.free_at[unit] > s.tries


def _offer_block(s: State, bits: int) -> None:
    """Changes of one unit each, whatever they cost alone, for the sampler to combine. They are
    those of all units if there is room; or else each makes up for an earlier one, or lies near
    it."""
    is_whole, first = bits >= s.loose_count, below(s, s.loose_count)
    for step in range(min(bits, s.loose_count) if is_whole else 2 * bits):
        if s.moves == bits:
            break
        bonus, note = _begin_trial(s), below(s, s.notes)
        if is_whole:
            has_wish = wish_for(s, s.loose[(first + step) % s.loose_count])
        elif not s.moves or below(s, 4) == 0:
            has_wish = _find_wish(s, BROKEN_ROW if s.broken_count and below(s, 2) else RECENT)
        elif worsened_by(s, note):
            has_wish = wish_to_shift(s, s.note_resource[note], -s.note_amount[note])
        else:
            moved = value_holder(s, unit_moved_by(s, s.note_move[note]))
            has_wish = wish_for(s, neighbour_of(s, moved))
        if has_wish and grant(s) and judge(s, math.inf) < math.inf:
            s.judged += 1
            offer_trial(s, NONE, bonus)
        undo(s, 0)


def _offer_points(s: State, bits: int) -> None:
    """Each move goes to the next point, by its number. One that gains starts the count anew."""
    for _ in range(min(bits, s.points)):
        _begin_trial(s)
        rest = s.next_point = (s.next_point + 1) % s.points
        for unit in range(s.units):
            first, variable = s.option_start[unit], s.unit_variable[unit]
            if is_choice(s, unit):
                size = s.option_start[unit + 1] - first
                set_unit(s, unit, float(s.option[first + rest % size]))
            else:
                size = int(s.high[variable] - s.low[variable]) + 1
                set_unit(s, unit, s.low[variable] + rest % size)
            rest //= size
        change = judge(s, math.inf)
        s.judged += 1
        s.points_in_vain = 0 if change < -1e-9 * s.typical_cost else s.points_in_vain + 1
        if change < math.inf:
            offer_trial(s, NONE, 0.0)
        undo(s, 0)


def _find_wish(s: State, source: int) -> bool:
    if source == BROKEN_ROW:
        row = s.broken[below(s, s.broken_count)]
        if row < s.rows - s.wholes:
            return wish_to_mend(s, row)
    if source == OBJECTIVE:
        return wish_to_save(s)
    if source == RECENT:
        return wish_for(s, recent_unit(s))
    if source == NEAR_RECENT:
        return wish_for(s, neighbour_of(s, value_holder(s, recent_unit(s))))
    return wish_for(s, any_unit(s))


def _act(s: State, action: int, bonus: float, bar: float) -> bool:
    if action <= CHAIN:
        return grant(s) and (action == ALONE or chain(s))
    if action <= SWAP_NEAR:
        return swap(s, action == SWAP_NEAR)
    if action == TRANSFER:
        return transfer(s)
    if action <= REVERSE:
        return turn(s, action == REVERSE, math.inf if s.broken_count else bonus, bar)
    if action == REJOIN:
        return rejoin(s)
    if action == EMPTY and s.broken_count and beats(s.objective, s.record):
        return False  # mending what is broken would be a gain already
    if action <= EMPTY:
        return close(s, some_switch(s, 1.0), action == EMPTY)
    if action == OPEN:
        return open_up(s, some_switch(s, 0.0))
    if action == REPLACE:
        return replace(s)
    if action == RESCHEDULE:
        return reschedule(s)
    return reroute(s, action - RELOCATE)


def _end_round(s: State, has_read: bool) -> None:
    has_gained, worth, option = False, 0.0, s.arms + s.shape
    if has_read:
        s.rounds, s.largest = s.rounds + 1, max(s.largest, s.moves)
        s.trial += 1
        for part in range(1, s.parts + 1):
            change = _take_read(s, part)
            has_gained = has_gained or change < 0
            if change < math.inf:
                worth += _credit_moves(s, part, change)
    if not s.sweeps_of_all:
        s.gain[option] += worth
        s.spent[option] += s.work - s.round_began + has_read * s.work_of_a_call
        s.tried[option] += 1
    steer_weights(s, has_gained)


def _take_read(s: State, part: int) -> float:
    """Judges the read of one part by the constraints themselves. Returns its energy if it was
    taken."""
    bonus, fits = 0.0, True
    for move in range(s.moves):
        if s.bits[move] == part and fits:
            fits, bonus = make_move(s, move), bonus + s.move_bonus[move]
    change = judge(s, bonus) if fits and s.changes else math.inf
    if change >= bonus:
        undo(s, 0)
        return math.inf
    commit(s)
    _arrive(s)
    return change


def _credit_moves(s: State, part: int, change: float) -> float:
    """Returns what the read was worth. A move is worth little if it changes no energy, or if
    it or its reverse was lately made."""
    total = 0.0
    for move in range(s.moves):
        slot = s.move_fingerprint[move] & (FINGERPRINTS - 1)
        if s.bits[move] == part:
            size = abs(s.move_energy[move]) / s.temperature
            worth = min(max(size, _WORTH_OF_A_STEP), 1.0)
            worth *= _WORTH_OF_A_REPEAT if s.made[slot] == s.move_fingerprint[move] else 1.0
            s.made[slot] = s.move_fingerprint[move]
            if s.move_arm[move] != NONE:
                s.gain[s.move_arm[move]] += worth
            total += worth
    if s.shape_share[s.shape] < 1:
        return total
    return min(max(abs(change) / s.temperature, _WORTH_OF_A_STEP), total, math.sqrt(s.moves))
