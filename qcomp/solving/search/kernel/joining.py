"""`connected`, judged on the graph itself; and moves that cut a part and join it up again."""

from __future__ import annotations

import math

from qcomp.solving.search.kernel.chance import below, uniform
from qcomp.solving.search.kernel.evaluation import assign
from qcomp.solving.search.kernel.heaps import pop, push
from qcomp.solving.search.kernel.state import NONE, State

_MOST_PATHS, _MOST_NOISE = 8, 0.5


def _root(s: State, vertex: int) -> int:
    while s.parent[vertex] != vertex:
        s.parent[vertex] = s.parent[s.parent[vertex]]
        vertex = s.parent[vertex]
    return vertex


def _is_on(s: State, line: int) -> bool:
    ends = s.x[s.vertex_variable[s.line_tail[line]]] * s.x[s.vertex_variable[s.line_head[line]]]
    return s.x[s.line_variable[line]] * ends > 0


def components(s: State, graph: int) -> int:
    """How many components must be joined. Leaves each vertex's degree and root, and flags those
    components at their roots. A terminal that is off counts once more."""
    first, end = s.vertex_start[graph], s.vertex_start[graph + 1]
    for vertex in range(first, end):
        s.parent[vertex], s.is_needed[vertex], s.degree_of[vertex] = vertex, 0, 0
    for line in range(s.line_start[graph], s.line_start[graph + 1]):
        if _is_on(s, line):
            tail, head = s.line_tail[line], s.line_head[line]
            s.degree_of[tail] += 1
            s.degree_of[head] += 1
            s.parent[_root(s, tail)] = _root(s, head)
    count = 0
    for vertex in range(first, end):
        is_on = s.x[s.vertex_variable[vertex]] > 0
        if s.has_terminals[graph]:
            matters = s.is_terminal[vertex] == 1
        else:
            matters = s.degree_of[vertex] > 0 if s.is_over_edges[graph] else is_on
        if matters:
            count += (1 - s.is_needed[_root(s, vertex)]) + (0 if is_on else 1)
            s.is_needed[_root(s, vertex)] = 1
    s.work += 2 * (end - first) + s.line_start[graph + 1] - s.line_start[graph]
    return count


def _switch(s: State, variable: int, value: float) -> None:
    unit = s.unit_of[variable]
    if unit != NONE and s.option_start[unit] == s.option_start[unit + 1]:
        if s.arc_tail[unit] == NONE and s.low[variable] <= value <= s.high[variable]:
            assign(s, variable, value)


def rejoin(s: State) -> bool:
    """Grants the wish, and then makes the part a tree again, or at least connected.

    An edge that comes brings its ends in, and the cheapest tree on those vertices is taken. An edge
    that goes may take all at one end with it; the shortest paths then join what is left.
    """
    variable, vertex = s.wish, s.vertex_of[s.wish]
    if vertex == NONE:
        return False
    graph = s.graph_of[variable]
    _switch(s, variable, s.wish_value)
    if s.is_over_edges[graph] and s.wish_value > 0:
        _span(s, graph)
    elif s.is_over_edges[graph] and below(s, 2):
        for at in range(s.around_start[vertex], s.around_start[vertex + 1]):
            if s.line_variable[s.around_line[at]] == variable and below(s, 2):
                vertex = _far_end(s, s.around_line[at], vertex)
                break
        for at in range(s.around_start[vertex], s.around_start[vertex + 1]):
            _switch(s, s.line_variable[s.around_line[at]], 0.0)
    parts, noise = components(s, graph), _MOST_NOISE * uniform(s)
    _prune(s, graph)
    for _ in range(min(parts - 1, _MOST_PATHS)):
        components(s, graph)
        if not _add_path(s, graph, variable, noise):
            break
    if parts > 1 and s.is_over_edges[graph] and below(s, 2):
        _span(s, graph)
        components(s, graph)
        _prune(s, graph)
    return True


def _far_end(s: State, line: int, vertex: int) -> int:
    return s.line_tail[line] + s.line_head[line] - vertex


def _span(s: State, graph: int) -> None:
    """Kruskal's forest on the vertices that the part touches."""
    components(s, graph)
    for vertex in range(s.vertex_start[graph], s.vertex_start[graph + 1]):
        s.parent[vertex] = vertex
    for line in range(s.line_start[graph], s.line_start[graph + 1]):
        tail, head = s.line_tail[line], s.line_head[line]
        if s.degree_of[tail] and s.degree_of[head]:
            tail, head = _root(s, tail), _root(s, head)
            s.parent[tail] = head
            _switch(s, s.line_variable[line], 1.0 if tail != head else 0.0)
    s.work += 2 * (s.line_start[graph + 1] - s.line_start[graph])


def _prune(s: State, graph: int) -> None:
    """Cuts off the branches that lead to no terminal."""
    if not s.has_terminals[graph]:
        return
    for leaf in range(s.vertex_start[graph], s.vertex_start[graph + 1]):
        vertex = leaf
        while s.degree_of[vertex] == 1 and not s.is_terminal[vertex]:
            s.degree_of[vertex] = 0
            for at in range(s.around_start[vertex], s.around_start[vertex + 1]):
                line = s.around_line[at]
                if _is_on(s, line):
                    _switch(s, _variable_to_enter(s, graph, line, vertex), 0.0)
                    vertex = _far_end(s, line, vertex)
                    s.degree_of[vertex] -= 1
                    break
    s.work += s.vertex_start[graph + 1] - s.vertex_start[graph]


def _variable_to_enter(s: State, graph: int, line: int, vertex: int) -> int:
    return s.line_variable[line] if s.is_over_edges[graph] else s.vertex_variable[vertex]


def _add_path(s: State, graph: int, barred: int, noise: float) -> bool:
    """Dijkstra's path from one needed component to the nearest other, at prices with some noise."""
    first, end = s.vertex_start[graph], s.vertex_start[graph + 1]
    source, count = NONE, 0
    for vertex in range(first, end):
        if s.is_needed[vertex]:
            count += 1
            source = vertex if below(s, count) == 0 else source
    s.heap_count = 0
    for vertex in range(first, end):
        s.distance[vertex], s.reached_by[vertex] = math.inf, NONE
        if _root(s, vertex) == source:
            _reach(s, vertex, 0.0)
    s.work += 3 * (end - first)
    while s.heap_count:
        key = s.heap_key[0]
        vertex = pop(s.heap_vertex, s.heap_key, s.heap_count)
        s.heap_count -= 1
        if key > s.distance[vertex]:
            continue
        if s.is_needed[_root(s, vertex)] and _root(s, vertex) != source:
            while s.reached_by[vertex] != NONE:
                _switch(s, _variable_to_enter(s, graph, s.reached_by[vertex], vertex), 1.0)
                vertex = _far_end(s, s.reached_by[vertex], vertex)
            return True
        s.work += 10 + 4 * (s.around_start[vertex + 1] - s.around_start[vertex])
        for at in range(s.around_start[vertex], s.around_start[vertex + 1]):
            line = s.around_line[at]
            other = _far_end(s, line, vertex)
            variable = _variable_to_enter(s, graph, line, other)
            if s.x[variable] > 0 or (variable != barred and s.high[variable] > 0):
                length = max(s.price[variable], 0.0) * (1 - s.x[variable])
                length *= 1 + noise * uniform(s)
                if key + length < s.distance[other]:
                    s.reached_by[other] = line
                    _reach(s, other, key + length)
    return False


def _reach(s: State, vertex: int, distance: float) -> None:
    s.distance[vertex] = distance
    push(s.heap_vertex, s.heap_key, s.heap_count, vertex, distance)
    s.heap_count += 1
