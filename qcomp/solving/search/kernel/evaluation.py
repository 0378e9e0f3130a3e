"""Changes variables, and works out what follows. The work is that of what a change touches.

Everything since the last `commit` is a trial, which `undo` takes back as far as is asked.
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below
from qcomp.solving.search.kernel.heaps import pop, push
from qcomp.solving.search.kernel.state import NONE, State

RECENT = 256
# With up to so many changes in a trial, their products are looked up; with more, a row is summed.
_FEW_CHANGES = 6


def miss(s: State, row: int, total: float) -> float:
    """Something for being broken at all, and the rest for by how much."""
    outside = max(s.lower[row] - total, total - s.upper[row])
    return s.jump + outside * s.slope[row] if outside > 0 else 0.0


def energy(s: State) -> float:
    """Of the trial so far."""
    return math.inf if s.is_void else felt_cost(s) + s.strictness * s.penalty


def felt_cost(s: State) -> float:
    room = s.floor - s.objective
    return max(s.cost, room) - max(room, 0.0)


def is_choice(s: State, unit: int) -> bool:
    return s.option_start[unit + 1] > s.option_start[unit]


def set_sum(s: State, at: int, total: float) -> None:
    old = s.sums[at]
    s.sums[at] = total
    s.logged_sum[s.logged], s.logged_total[s.logged] = at, old
    s.logged += 1
    if at < s.rows:
        s.penalty += s.weight[at] * (miss(s, at, total) - miss(s, at, old))
    elif at < s.goal:
        tail = s.x[s.edge_tail[at - s.rows]]
        _wake(s, s.edge_head[at - s.rows], tail + old, tail + total)
    else:
        s.cost += total - old


def _wake(s: State, node: int, old: float, new: float) -> None:
    """An edge that stays below the node's level changes nothing."""
    if max(old, new) + 0.5 > s.sums[node] * s.node_divisor[node] and not s.is_waiting[node]:
        enqueue(s, node)


def enqueue(s: State, node: int) -> None:
    s.is_waiting[node] = 1
    if s.node_is_time[node]:
        variable = s.node_variable[node]
        push(s.due, s.due_at, s.due_count, node, s.x[variable] + s.label[variable])
        s.due_count += 1
    else:
        at = s.waiting_first + s.waiting_count
        s.waiting[at if at < s.nodes else at - s.nodes] = node
        s.waiting_count += 1


def _dequeue(s: State) -> int:
    if s.due_count:
        node = pop(s.due, s.due_at, s.due_count)
        s.due_count -= 1
    else:
        node = s.waiting[s.waiting_first]
        s.waiting_first = s.waiting_first + 1 if s.waiting_first + 1 < s.nodes else 0
        s.waiting_count -= 1
    s.is_waiting[node] = 0
    return node


def assign(s: State, variable: int, value: float) -> None:
    """A trial that outgrows its log is void."""
    old, count = s.x[variable], s.changes
    if value == old:
        return
    if count >= s.most_changes or s.logged >= s.most_logged:
        s.is_void = 1
        return
    step = value - old
    s.changed[count], s.changed_from[count], s.changed_by[count] = variable, old, step
    s.logged_before[count], s.cost_before[count] = s.logged, s.cost
    s.penalty_before[count] = s.penalty
    s.cost += step * s.price[variable]
    if s.pair_start[variable + 1] > s.pair_start[variable]:
        s.cost += step * (_pull(s, variable) + step * s.square[variable])
    s.changes, s.x[variable] = count + 1, value
    first, end = s.use_start[variable], s.use_start[variable + 1]
    s.work += 8 + 2 * (end - first)
    for use in range(first, end):
        at = s.use_sum[use]
        set_sum(s, at, s.sums[at] + step * s.use_size[use])
    if s.product_start[variable + 1] > s.product_start[variable]:
        _update_products(s, variable, old, value)


def _update_products(s: State, variable: int, old: float, value: float) -> None:
    first, end, others = s.product_start[variable], s.product_start[variable + 1], s.degree - 1
    s.work += (end - first) * others
    for product in range(first, end):
        size = s.x[s.product_others[product * others]]
        for at in range(product * others + 1, (product + 1) * others):
            size *= s.x[s.product_others[at]]
        if size != 0:
            before, after = old, value
            for _ in range(1, s.product_power[product]):
                before, after = before * old, after * value
            size *= s.product_size[product] * (after - before)
            set_sum(s, s.product_sum[product], s.sums[s.product_sum[product]] + size)
            s.work += 2


def _pull(s: State, variable: int) -> float:
    """Its entry of Q x, in the trial so far."""
    first, end = s.pair_start[variable], s.pair_start[variable + 1]
    total = 0.0
    if s.changes > _FEW_CHANGES or end - first <= 4 * s.changes:
        for pair in range(first, end):
            total += s.pair_size[pair] * s.x[s.pair_other[pair]]
        s.work += (end - first) // 2
        return total
    for change in range(s.changes):
        left, right = first, end - 1
        while left < right:
            middle = (left + right) >> 1
            if s.pair_other[middle] < s.changed[change]:
                left = middle + 1
            else:
                right = middle
        if s.pair_other[left] == s.changed[change]:
            total += s.pair_size[left] * s.changed_by[change]
    s.work += 8 * s.changes
    return s.gradient[variable] + total


def choose(s: State, option: int) -> None:
    """Its unit gives up the option that it had."""
    unit = s.unit_of[option]
    old = s.taken[unit]
    if old == option:
        return
    if old != NONE:
        assign(s, old, 0.0)
    assign(s, option, 1.0)
    if s.is_void:
        return
    s.taken[unit] = option
    s.work += s.link_start[unit + 1] - s.link_start[unit]
    for link in range(s.link_start[unit], s.link_start[unit + 1]):
        other = s.taken[s.link_other[link]]
        if other != NONE:
            gone = entry(s, link, old, other) if old != NONE else 0.0
            s.cost += s.link_weight[link] * (entry(s, link, option, other) - gone)


def entry(s: State, link: int, own: int, other: int) -> float:
    return s.entries[s.link_base[link] + s.link_width[link] * s.place[own] + s.place[other]]


def set_unit(s: State, unit: int, target: float) -> None:
    """`target` is the option of a choice, or the value of a number."""
    if is_choice(s, unit):
        choose(s, int(target))
    else:
        assign(s, s.unit_variable[unit], target)


def settle(s: State) -> None:
    """Brings the nodes up to date. A cycle that keeps rising fills the log, and so is void."""
    while s.due_count + s.waiting_count and not s.is_void:
        update_next_node(s)


def update_next_node(s: State) -> None:
    node = _dequeue(s)
    level = -math.inf
    for edge in range(s.edge_start[node], s.edge_start[node + 1]):
        level = max(level, s.x[s.edge_tail[edge]] + s.sums[s.rows + edge])
    level /= s.node_divisor[node]
    s.work += 10 + s.edge_start[node + 1] - s.edge_start[node]
    if s.logged >= s.most_logged:
        s.is_void = 1
        return
    if level != s.sums[node]:
        set_sum(s, node, level)
    variable = s.node_variable[node]
    old = s.x[variable]
    if s.node_is_test[node]:
        value = 1.0 if level == 0 else 0.0
    else:
        value = float(math.ceil(min(max(level, s.low[variable]), s.high[variable])))
    if value != old:
        assign(s, variable, value)
        s.work += s.out_start[node + 1] - s.out_start[node]
        for at in range(s.out_start[node], s.out_start[node + 1]):
            edge = s.out_edge[at]
            offset = s.sums[s.rows + edge]
            _wake(s, s.edge_head[edge], old + offset, value + offset)


def undo(s: State, mark: int) -> None:
    """Back to when `changes` was `mark`, at which the nodes were up to date."""
    while s.due_count + s.waiting_count:
        _dequeue(s)
    s.is_void = 0
    if s.changes == mark:
        return
    for at in range(s.logged - 1, s.logged_before[mark] - 1, -1):
        s.sums[s.logged_sum[at]] = s.logged_total[at]
    for change in range(s.changes - 1, mark - 1, -1):
        variable = s.changed[change]
        s.x[variable] = s.changed_from[change]
        if s.changed_from[change] == 1 and s.unit_of[variable] != NONE:
            s.taken[s.unit_of[variable]] = variable
    s.logged, s.cost, s.penalty = s.logged_before[mark], s.cost_before[mark], s.penalty_before[mark]
    s.changes = mark


def commit(s: State) -> None:
    """Makes the trial the walk's position."""
    for change in range(s.changes):
        variable, step = s.changed[change], s.changed_by[change]
        for pair in range(s.pair_start[variable], s.pair_start[variable + 1]):
            s.gradient[s.pair_other[pair]] += step * s.pair_size[pair]
        s.work += 2 + (s.pair_start[variable + 1] - s.pair_start[variable]) // 2
        unit = s.unit_of[variable]
        if unit != NONE:
            _note_arrival(s, unit, variable)
    for at in range(s.logged):
        if s.logged_sum[at] < s.rows:
            list_if_broken(s, s.logged_sum[at])
    s.work += s.logged
    s.objective, s.version = s.objective + s.cost, s.version + 1
    s.changes = s.logged = 0
    s.cost = s.penalty = 0.0


def _note_arrival(s: State, unit: int, variable: int) -> None:
    if s.x[variable] == 1:
        if s.tour_first <= unit < s.tour_end:
            s.holder[s.place[variable]] = unit
        elif s.arc_tail[unit] != NONE:
            s.after[s.arc_tail[unit]] = s.arc_head[unit]
            s.before[s.arc_head[unit]] = s.arc_tail[unit]
    elif is_choice(s, unit):
        return
    s.free_at[unit] = s.tries + 1 + s.tenure // 2 + below(s, s.tenure + 1) if s.tenure else 0
    s.recent[s.recent_count % RECENT] = unit
    s.recent_count += 1


def list_if_broken(s: State, row: int) -> None:
    at = s.broken_at[row]
    if s.sums[row] < s.lower[row] or s.sums[row] > s.upper[row]:
        if at == NONE:
            s.broken[s.broken_count], s.broken_at[row] = row, s.broken_count
            s.broken_count += 1
    elif at != NONE:
        s.broken_count -= 1
        last = s.broken[s.broken_count]
        s.broken[at], s.broken_at[last] = last, at
        s.broken_at[row] = NONE
