"""Takes a result, and draws its best solution: as routes, a chart, a graph, a grid or bars."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.columns.members import Tuples, Universe, universe_of
from qcomp.errors import Code, SolverError, SpecError, plural
from qcomp.model.layouts import Fleet, fleets_in
from qcomp.model.model import Result
from qcomp.model.solution import Solution, columns_of
from qcomp.program.program import ChoiceFamily, Program
from qcomp.reports.answer_charts import draw_gantt, resources_in
from qcomp.reports.answer_colours import COLOURS, FAINT, INK, PLAIN, brief, colours_for
from qcomp.reports.answer_shapes import Grid, Route, coordinates_of, grid_in, map_of, route_in
from qcomp.reports.drawings import draw_lines, spring_layout

_MOST_LABELS = 60
_MOST_WRITTEN_CELLS = 700
_MOST_IN_LEGEND = 25


def picture_of(program: Program, best: Solution) -> Callable[[Any], None] | None:
    """What draws the solution on some axes, if it has a shape that says more than a list."""
    if fleet := next((each for each in fleets_in(best) if each.rounds), None):
        return partial(_draw_fleet, program, fleet)
    resources = list(resources_in(best))
    if any(each.tasks for each in resources):
        return partial(draw_gantt, resources)
    if route := route_in(program, best):
        return partial(_draw_route, route)
    for edges in program.graphs:
        sets = ((edges.parts[0].universe,), (edges,))
        if any(family.index.axes in sets for family in program.whole_families):
            return partial(_draw_on_graph, program, best, edges)
    grid = grid_in(program, best)
    return partial(_draw_grid, grid) if grid else None


def draw_solution(axes: Any, result: Result) -> None:
    best, program = result._shown, result._program
    if best is None:
        message = "no feasible solution was found, so there is none to draw"
        raise SolverError(Code.SOLVER_FAILED, message)
    (picture_of(program, best) or partial(_draw_bars, program, best))(axes)
    broken = f", and {plural(len(best.violations), 'violation')}" * (not best.feasible)
    proved = ", optimal" * result.optimal + broken
    axes.set_title(f"{result._name}: objective {best.objective:.10g}{proved}")


def _draw_on_graph(program: Program, best: Solution, edges: Tuples, axes: Any) -> None:
    vertices = edges.parts[0].universe
    ends = np.column_stack([part.positions for part in edges.parts])
    meanings = _meanings(program, best, edges)
    legend = colours_for([each for side in meanings for each in side if each])
    vertex_colours = [legend[each] if each else PLAIN for each in meanings[0]]
    edge_colours = [legend[each] if each else FAINT for each in meanings[1]]
    points = coordinates_of(program, vertices)
    if points is None:
        points = spring_layout(len(vertices), ends)
    else:
        axes.set_aspect("equal", "datalim")
    thin = 1.0 if len(vertices) <= _MOST_LABELS else 0.4
    widths = np.where(np.array(edge_colours) != FAINT, 3 * thin, thin)
    draw_lines(axes, points[ends], colors=edge_colours, linewidths=widths)
    if not edges.unordered:
        _draw_arrows(axes, points[ends], edge_colours, thin)
    _draw_places(axes, points, vertices.members, vertex_colours)
    _draw_legend(axes, legend)
    axes.set_axis_off()


def _meanings(program: Program, best: Solution, edges: Tuples) -> tuple[list[str], list[str]]:
    """For each vertex and each edge, what the first family over it says; "" for a zero."""
    vertices = edges.parts[0].universe
    found: dict[Universe, list[str]] = {}
    for family in program.whole_families:
        if family.index.axes not in ((vertices,), (edges,)):
            continue
        values = best[family.name]
        if isinstance(family, ChoiceFamily) and family.options.universe is vertices:
            arcs = edges.find_values(values.items())
            if arcs.min(initial=0) >= 0:  # successors
                found.setdefault(
                    edges, [family.name * bool(on) for on in mask_of(arcs, len(edges))]
                )
                continue
        texts = [
            f"{family.name} = {brief(value)}" if value or family.kind == "choice" else ""
            for value in values.values()
        ]
        found.setdefault(family.index.axes[0], texts)
    return found.get(vertices, [""] * len(vertices)), found.get(edges, [""] * len(edges))


def _draw_route(route: Route, axes: Any) -> None:
    thin = 1.0 if len(route.places) <= _MOST_LABELS else 0.5
    draw_lines(axes, route.points[route.legs], colors=COLOURS[0], linewidths=2 * thin)
    _draw_arrows(axes, route.points[route.legs], COLOURS[0], 1.3 * thin)
    _draw_places(axes, route.points, route.places, [PLAIN] * len(route.places))
    _frame_map(axes, route.has_coordinates)
    if not route.has_coordinates:
        axes.figure.supxlabel("The places are laid out by their distances.", fontsize=8, color=INK)


def _draw_fleet(program: Program, fleet: Fleet, axes: Any) -> None:
    """A colour for each round, whose stops are listed under the map."""
    from matplotlib.patches import Patch

    part, places = fleet.part, fleet.part.vertices.values()
    legs = [np.array([*pairwise([part.depot, *stops, part.depot])]) for stops in fleet.rounds]
    points, has_coordinates = map_of(program, universe_of(places))
    points = spring_layout(part.size, np.vstack(legs)) if points is None else points
    thin = 1.0 if part.size <= _MOST_LABELS else 0.5
    colours, fills = list(colours_for(range(len(legs))).values()), [PLAIN] * part.size
    for own, colour in zip(legs, colours):
        draw_lines(axes, points[own], colors=colour, linewidths=1.6 * thin)
        _draw_arrows(axes, points[own], colour, thin)
        for stop in own[1:, 0].tolist():
            fills[stop] = colour
    _draw_places(axes, points, places, fills)
    _frame_map(axes, has_coordinates)
    lists = [textwrap.fill(" → ".join(map(brief, trip)), 100) for trip in fleet.trips]
    if (lines := sum(each.count("\n") + 1 for each in lists)) <= _MOST_IN_LEGEND:
        handles = [Patch(color=colour, label=text) for colour, text in zip(colours, lists)]
        axes.figure.legend(handles=handles, loc="outside lower left", frameon=False, fontsize=7.5)
        axes.figure.set_figheight(axes.figure.get_figheight() + 0.16 * lines)


def _frame_map(axes: Any, has_coordinates: bool) -> None:
    axes.set_aspect("equal", "datalim")
    axes.spines[["top", "right"]].set_visible(False)
    if not has_coordinates:
        axes.set_axis_off()


def _draw_arrows(axes: Any, segments: Array, colours: Any, thickness: float) -> None:
    tails, steps = segments[:, 0], segments[:, 1] - segments[:, 0]
    axes.quiver(
        *(tails + 0.4 * steps).T,
        *(0.2 * steps).T,
        color=colours,
        angles="xy",
        scale_units="xy",
        scale=1,
        width=0.005 * thickness,
        minlength=0,
    )


def _draw_places(axes: Any, points: Array, names: Sequence[Any], colours: Sequence[str]) -> None:
    """Short names stand in their circles, and long ones above."""
    is_labelled, are_short = len(names) <= _MOST_LABELS, all(len(str(n)) <= 3 for n in names)
    area = min(380 if are_short else 120, max(2, 9000 / max(len(names), 1)))
    edge = 0.6 if is_labelled else 0.25
    axes.scatter(*points.T, s=area, c=colours, edgecolors=INK, linewidths=edge, zorder=2)
    for point, name, colour in zip(points, names if is_labelled else (), colours):
        if are_short:
            ink = "black" if colour == PLAIN else "white"
            axes.text(*point, str(name), ha="center", va="center", fontsize=8, color=ink)
        else:
            halo = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
            above = (0, 4 + area**0.5 / 2)
            style = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "bbox": halo}
            axes.annotate(brief(name), point, above, **style)
    axes.margins(0.08)


def _draw_grid(grid: Grid, axes: Any) -> None:
    """Numbers are shaded by size, and other values coloured by kind."""
    from matplotlib import colormaps
    from matplotlib.colors import to_rgb

    kinds = list(dict.fromkeys(grid.cells.values()))
    are_numbers = not grid.is_ticked and all(isinstance(each, int | float) for each in kinds)
    if are_numbers:
        low, spread = min(kinds, default=0), np.ptp(kinds or [0]) or 1
        fills = {each: colormaps["Blues"](0.05 + 0.4 * (each - low) / spread)[:3] for each in kinds}
    else:
        fills = {each: to_rgb(colour) for each, colour in colours_for(kinds).items()}
    height, width = len(grid.rows), len(grid.columns)
    row_of, column_of = ({m: at for at, m in enumerate(s)} for s in (grid.rows, grid.columns))
    image = np.ones((height, width, 3))
    is_written = not grid.is_ticked and height * width <= _MOST_WRITTEN_CELLS
    longest = max((len(brief(each)) for each in kinds), default=1)
    size = min(12, 620 / (width * (longest + 1)), 250 / height)
    is_written &= size >= 5
    for (row, column), value in grid.cells.items():
        y, x = row_of[row], column_of[column]
        image[y, x] = fills[value]
        if is_written:
            ink = "black" if are_numbers else "white"
            axes.text(x, y, brief(value), ha="center", va="center", color=ink, fontsize=size)
    is_slim = max(height, width) > 4 * min(height, width) + 8
    axes.imshow(image, interpolation="nearest", aspect="auto" if is_slim else "equal")
    if not is_slim:
        axes.figure.set_figheight(min(6.2, 1.6 + 6 * height / width))
    if max(height, width) <= _MOST_LABELS:
        axes.hlines(np.arange(height - 1) + 0.5, -0.5, width - 0.5, FAINT, linewidth=0.6)
        axes.vlines(np.arange(width - 1) + 0.5, -0.5, height - 0.5, FAINT, linewidth=0.6)
    _label_ticks(axes.xaxis, grid.columns)
    _label_ticks(axes.yaxis, grid.rows)
    axes.tick_params(length=0)
    axes.set(ylabel=grid.headings[0], xlabel=grid.headings[1])
    if is_written or grid.is_ticked:
        axes.figure.supxlabel(f"The cells show `{grid.name}`.", fontsize=8, color=INK)
    else:
        shown = sorted(kinds)[:: -(-len(kinds) // len(COLOURS))] if are_numbers else kinds
        _draw_legend(axes, {f"{grid.name} = {brief(each)}": fills[each] for each in shown})


def _draw_bars(program: Program, best: Solution, axes: Any) -> None:
    """The longest family of numbers or, if there is none, the scalars."""
    families = [each for each in program.whole_families if each.kind != "choice"]
    lists = [each for each in families if each.name and len(each.index.axes) == 1]
    if lists:
        columns = columns_of(best, max(lists, key=lambda each: len(each.index)).name)
        (heading, members), (name, values) = columns.items()
        axes.set(xlabel=heading, ylabel=name)
    else:
        scalars = {k: v for k, v in best.values.items() if isinstance(v, int | float)}
        members, values = list(scalars), list(scalars.values())
    if not values:
        raise SpecError(Code.BAD_OPTION, "this solution has no graph, grid or numbers to draw")
    if len(values) <= 10 * _MOST_LABELS:
        axes.bar(range(len(values)), values, color=COLOURS[0])
    else:
        axes.stairs(values, np.arange(len(values) + 1) - 0.5, fill=True, color=COLOURS[0])
    _label_ticks(axes.xaxis, members)
    axes.locator_params("y", integer=all(isinstance(each, int) for each in values))
    axes.spines[["top", "right"]].set_visible(False)
    axes.figure.set_figheight(4.2)


def _label_ticks(axis: Any, members: Sequence[Any]) -> None:
    places = range(0, len(members), -(-len(members) // 40))
    labels = [brief(members[at]) for at in places]
    is_crowded = axis.axis_name == "x" and max(map(len, labels)) * len(labels) > 70
    axis.set_ticks(places, labels, rotation=90 * is_crowded, parse_math=False)


def _draw_legend(axes: Any, colours: Mapping[str, Any]) -> None:
    from matplotlib.patches import Patch

    handles = [Patch(color=colour, label=meaning) for meaning, colour in colours.items()]
    if 0 < len(handles) <= _MOST_IN_LEGEND:
        columns = min(len(handles), 5)
        axes.figure.legend(
            handles=handles, loc="outside lower center", ncols=columns, frameon=False
        )
