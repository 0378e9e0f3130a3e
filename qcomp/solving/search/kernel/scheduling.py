"""Tasks that share resources: how far they overload those, and a move that changes their order.

That move takes the jobs in turn, and starts each as early as its rows and its resources allow. So
the order is searched, and the times follow (Kolisch, EJOR 1996).
"""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below, uniform
from qcomp.solving.search.kernel.evaluation import assign, settle
from qcomp.solving.search.kernel.heaps import pop, push
from qcomp.solving.search.kernel.moves import grant
from qcomp.solving.search.kernel.state import NONE, State

_MOST_RIVALS = 6


def _start(s: State, task: int) -> float:
    return s.sums[s.first_measure + task]


def _duration(s: State, task: int) -> float:
    return s.sums[s.first_measure + s.tasks + task]


def _use(s: State, task: int) -> float:
    at = s.first_measure + 2 * s.tasks + task
    return s.sums[at] * s.sums[at + s.tasks + s.resources]


def _capacity(s: State, resource: int) -> float:
    return s.sums[s.first_measure + 3 * s.tasks + resource]


def _clear_profiles(s: State) -> None:
    for resource in range(s.resources):
        first = s.profile_start[resource]
        s.profile_time[first], s.profile_load[first] = -math.inf, 0.0
        s.profile_end[resource] = first + 1


def _step_at(s: State, resource: int, time: float) -> int:
    """The step of its profile that begins at this time, which is made if there is none."""
    end = s.profile_end[resource]
    at = end
    while s.profile_time[at - 1] > time:
        at -= 1
    s.work += 4 + end - at
    if s.profile_time[at - 1] == time:
        return at - 1
    for later in range(end, at - 1, -1):
        s.profile_time[later] = s.profile_time[later - 1]
        s.profile_load[later] = s.profile_load[later - 1]
    s.profile_time[at], s.profile_end[resource] = time, end + 1
    return at


def _book(s: State, task: int) -> None:
    use, resource = _use(s, task), s.resource_of[task]
    if use > 0:
        first = _step_at(s, resource, _start(s, task))
        for at in range(first, _step_at(s, resource, _start(s, task) + _duration(s, task))):
            s.profile_load[at] += use


def overload(s: State) -> float:
    """The excess of all resources, over all time."""
    _clear_profiles(s)
    for task in range(s.tasks):
        _book(s, task)
    total = 0.0
    for resource in range(s.resources):
        total += max(-_capacity(s, resource), 0.0)
        for at in range(s.profile_start[resource] + 1, s.profile_end[resource] - 1):
            excess = max(s.profile_load[at] - _capacity(s, resource), 0.0)
            total += excess * (s.profile_time[at + 1] - s.profile_time[at])
    return total


def reschedule(s: State) -> bool:
    """A wish for a start puts its job beside another in the order. Any other is granted first."""
    moved = s.job_of[s.wish]
    if moved == NONE and not grant(s):
        return False
    settle(s)
    for job in range(s.jobs):
        time = _time_of(s, job) if job != moved else _time_of(s, _rival(s, job)) + below(s, 2) - 0.5
        push(s.heap_vertex, s.heap_key, job, job, time + 0.4 * uniform(s))
    _clear_profiles(s)
    for task in range(s.tasks):
        if s.task_pace[task] == 0:
            _book(s, task)
    for left in range(s.jobs, 0, -1):
        _place_in_turn(s, pop(s.heap_vertex, s.heap_key, left))
    s.work += 30 * s.jobs
    return True


def _time_of(s: State, job: int) -> float:
    return _start(s, s.job_task[s.job_task_start[job]])


def _rival(s: State, job: int) -> int:
    """Of a few others, the nearest in time."""
    found, nearest = job, math.inf
    for _ in range(1 + below(s, _MOST_RIVALS)):
        other = below(s, s.jobs)
        distance = abs(_time_of(s, other) - _time_of(s, job))
        if other != job and distance < nearest:
            found, nearest = other, distance
    return found


def _place_in_turn(s: State, job: int) -> None:
    """After those that it must wait for."""
    depth = 0 if s.job_seen[job] == s.trial else 1
    s.job_stack[0], s.job_seen[job] = job, s.trial
    while depth:
        job, awaited = s.job_stack[depth - 1], NONE
        for at in range(s.awaited_start[job], s.awaited_start[job + 1]):
            if s.job_seen[s.awaited[at]] != s.trial:
                awaited = s.awaited[at]
        if awaited == NONE:
            _place(s, job)
            depth -= 1
        else:
            s.job_stack[depth], s.job_seen[awaited] = awaited, s.trial
            depth += 1


def _place(s: State, job: int) -> None:
    variable, first, end = s.job_variable[job], s.job_task_start[job], s.job_task_start[job + 1]
    shift, tried = _least_shift(s, variable), -math.inf
    while tried < shift:
        tried = shift
        for at in range(first, end):
            task = s.job_task[at]
            time = _first_room(s, task, _start(s, task) + s.task_pace[task] * shift)
            shift = float(math.ceil((time - _start(s, task)) / s.task_pace[task]))
    assign(s, variable, min(s.x[variable] + shift, s.high[variable]))
    for at in range(first, end):
        _book(s, s.job_task[at])


def _least_shift(s: State, variable: int) -> float:
    shift = s.low[variable] - s.x[variable]
    for use in range(s.use_start[variable], s.use_start[variable + 1]):
        row, size = s.use_sum[use], s.use_size[use]
        if row < s.rows:
            shift = max(shift, ((s.lower[row] if size > 0 else s.upper[row]) - s.sums[row]) / size)
    return float(math.ceil(shift))


def _first_room(s: State, task: int, time: float) -> float:
    resource, use = s.resource_of[task], _use(s, task)
    if use > 0:
        room, end = _capacity(s, resource) - use, s.profile_end[resource]
        at = end - 1
        while s.profile_time[at] > time:
            at -= 1
        s.work += 4 + end - at
        while at < end - 1 and s.profile_time[at] < time + _duration(s, task):
            at += 1
            if s.profile_load[at - 1] > room:
                time = s.profile_time[at]
    return time
