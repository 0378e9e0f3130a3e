"""Takes a solution with tasks, and draws a Gantt chart.

A resource that does one task at a time is a row. Tasks that share a capacity have a row each, and
under those is the load on each resource.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from qcomp.model.solution import Solution, lets_of
from qcomp.program.globals.tasks import Scheduled, load_profile
from qcomp.reports.answer_colours import COLOURS, FAINT, INK, PLAIN, brief, colours_for

_MOST_LABELLED_ROWS, _MOST_LOADS = 70, 6
_BROKEN = "#c53030"
# In inches.
_WIDTH, _ROW, _LOAD, _MARGINS, _MOST_HEIGHT = 9, 0.2, 0.75, 1.2, 12
# How many small letters fit across the chart.
_LETTERS_ACROSS = 135


@dataclass(frozen=True, eq=False)
class Resource:
    name: str
    tasks: list[Scheduled]
    # None if it does one task at a time.
    capacity: Fraction | None


def resources_in(solution: Solution) -> Iterator[Resource]:
    if (lets := lets_of(solution)) is None or solution.objective is None:
        return
    for rule in lets.program.constraints:
        if (tasks := rule.tasks) is not None:
            capacities = tasks.capacity.at(lets.point).fractions()
            for at, (own, capacity) in enumerate(zip(tasks.running(lets.point), capacities)):
                numbered = rule.name + f" {at + 1}" * (len(capacities) > 1)
                name = numbered if tasks.recognised else rule.index.label(rule.name, at)
                yield Resource(name, own, capacity if tasks.word == "cumulative" else None)


def draw_gantt(resources: list[Resource], axes: Any) -> None:
    machines = [each for each in resources if each.capacity is None]
    shared = [each for each in resources if each.capacity is not None and each.tasks]
    tasks = {task[:3]: task for each in shared for task in each.tasks}.values()
    rows = [(each.name, each.tasks) for each in machines]
    rows += [(task.name, [task]) for task in sorted(tasks, key=lambda task: task[1:3])]
    everything = [task for _, own in rows for task in own]
    first, last = min(each.start for each in everything), max(each.end for each in everything)
    # The steps of one job are named alike up to a comma, and share a colour.
    colours = colours_for(task.name.split(",")[0] for each in machines for task in each.tasks)
    for row, (_, own) in enumerate(rows):
        is_machine = row < len(machines)
        fills = [colours[each.name.split(",")[0]] if is_machine else COLOURS[0] for each in own]
        spans = [(float(each.start), float(each.end - each.start)) for each in own]
        axes.broken_barh(
            spans, (row - 0.4, 0.8), facecolors=fills, edgecolor="white", linewidth=0.6
        )
        for task, (start, length) in zip(own if is_machine else (), spans):
            if len(label := brief(task.name)) < _LETTERS_ACROSS * length / (last - first):
                style = {"ha": "center", "va": "center", "color": "white", "fontsize": 7}
                axes.text(start + length / 2, row, label, **style)
        for one, other in pairwise(own):
            if other.start < one.end:
                clash = float(other.start), float(min(one.end, other.end) - other.start)
                style = {"facecolor": "none", "edgecolor": "black", "hatch": "xxx"}
                axes.broken_barh([clash], (row - 0.45, 0.9), **style)
    labelled = range(0, len(rows), -(-len(rows) // _MOST_LABELLED_ROWS))
    axes.set_yticks(labelled, [brief(rows[at][0]) for at in labelled], fontsize=7.5)
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlim=(float(first), float(last + (last - first) / 100)))
    height = min(_ROW * (len(rows) + len(machines)) + _ROW, _MOST_HEIGHT)
    panels = [axes, *_draw_loads(shared[:_MOST_LOADS], axes, height)]
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(axis="y", length=0)
        panel.grid(axis="x", color=PLAIN)
        panel.set_axisbelow(True)
        panel.label_outer()
    is_whole = all(each.start.denominator == each.end.denominator == 1 for each in everything)
    axes.locator_params("x", integer=is_whole)
    panels[-1].set_xlabel("time")
    axes.figure.set_size_inches(_WIDTH, height + _LOAD * (len(panels) - 1) + _MARGINS)


def _draw_loads(shared: list[Resource], above: Any, height: float) -> Iterator[Any]:
    ratios = [height, *[_LOAD] * len(shared)]
    grid = above.figure.add_gridspec(len(ratios), height_ratios=ratios)
    above.set_subplotspec(grid[0])
    for at, resource in enumerate(shared, 1):
        axes, capacity = (
            above.figure.add_subplot(grid[at], sharex=above),
            float(resource.capacity or 0),
        )
        times, loads = ([*map(float, each)] for each in zip(*load_profile(resource.tasks)))
        axes.stairs(loads[:-1], times, fill=True, color=_BROKEN)
        axes.stairs([min(load, capacity) for load in loads[:-1]], times, fill=True, color=FAINT)
        axes.axhline(capacity, color=INK, linestyle="--", linewidth=0.8)
        axes.set_yticks([0, capacity], ["0", brief(capacity)], fontsize=7.5)
        axes.set_ylabel(brief(resource.name), rotation=0, ha="right", va="center", fontsize=7.5)
        yield axes
