"""Constraints that are judged whole, and not row by row: graphs, and then the schedule."""

from __future__ import annotations

from qcomp.solving.search.kernel.evaluation import set_sum
from qcomp.solving.search.kernel.joining import components
from qcomp.solving.search.kernel.scheduling import overload
from qcomp.solving.search.kernel.state import State


def judge_wholes(s: State) -> None:
    for graph in range(s.graphs):
        set_sum(s, s.rows - s.wholes + graph, float(max(components(s, graph) - 1, 0)))
    if s.resources:
        set_sum(s, s.rows - 1, overload(s))


def touches_a_whole(s: State) -> bool:
    change = 0 if s.wholes else s.changes
    while change < s.changes and not s.is_in_whole[s.changed[change]]:
        change += 1
    return change < s.changes
