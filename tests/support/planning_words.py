"""What the words for planning mean, checked moment by moment and stop by stop."""

import itertools


def running_at_each_moment(tasks, parts):
    """The tasks that run, at each time that matters. A task is `parts` numbers, and perhaps a
    condition."""
    counted = [task for task in tasks if len(task) == parts or task[parts]]
    times = {time for start, duration, *_ in counted for time in (start, start + duration)}
    return [[task for task in counted if task[0] <= time < task[0] + task[1]] for time in times]


def no_overlap(tasks):
    return all(len(running) <= 1 for running in running_at_each_moment(tasks, 2))


def cumulative(tasks, capacity):
    moments = [[], *running_at_each_moment(tasks, 3)]
    return all(sum(task[2] for task in running) <= capacity for running in moments)


def routes(places, arcs, depot):
    """Drive along each arc out of the depot until the van is home."""
    left, visits = [arc for arc in arcs if arc[0] != depot], []
    for _, stop in (arc for arc in arcs if arc[0] == depot):
        while stop != depot:
            visits.append(stop)
            onward = [arc for arc in left if arc[0] == stop]
            if len(onward) != 1:
                return False
            left.remove(onward[0])
            stop = onward[0][1]
    return not left and sorted(visits) == sorted(set(places) - {depot})


def places_of(arcs):
    return set(itertools.chain.from_iterable(arcs))
