"""Drawings of graphs: a solution on the problem's, and an embedding on the chip's."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.errors import Code, SolverError, SpecError, plural
from qcomp.model.model import Result, compiled_of
from qcomp.solving.hardware.embedding import Embedding, source_graph

_MOST_LABELS = 60
_PLAIN, _FAINT = "#e2e8f0", "#b8c2cc"
_COLOURS = (
    "#2b6cb0",
    "#dd6b20",
    "#2f855a",
    "#c53030",
    "#6b46c1",
    "#b7791f",
    "#b83280",
    "#2c7a7b",
    "#4a5568",
)


def draw_solution(axes: Any, result: Result) -> None:
    from matplotlib.patches import Patch

    if result.best is None:
        raise SolverError(
            Code.SOLVER_FAILED, "no feasible solution was found, so there is none to draw"
        )
    program = compiled_of(result.model).program
    edges = program.graphs[0]
    vertices, ends = (
        edges.parts[0].universe,
        np.column_stack([part.positions for part in edges.parts]),
    )
    legend: dict[str, str] = {}
    vertex_colours, edge_colours = [_PLAIN] * len(vertices), [_FAINT] * len(edges)
    for family in program.declared:
        for universe, colours in ((vertices, vertex_colours), (edges, edge_colours)):
            for at, value in enumerate(
                result.best[family.name].values() if family.index.axes == (universe,) else ()
            ):
                if value or family.kind == "choice":
                    meaning = f"{family.name} = {value}"
                    colours[at] = legend.setdefault(meaning, _COLOURS[len(legend) % len(_COLOURS)])
    if not legend and not any(
        each.index.axes in ((vertices,), (edges,)) for each in program.declared
    ):
        raise SpecError(
            Code.BAD_OPTION,
            "no variable is declared over V or E, so there is nothing to draw on the graph",
        )
    points = _spring_layout(len(vertices), ends)
    is_labelled, is_chosen = len(vertices) <= _MOST_LABELS, np.array(edge_colours) != _FAINT
    thin = 1.0 if is_labelled else 0.4
    _lines(axes, points[ends], colors=edge_colours, linewidths=np.where(is_chosen, 3 * thin, thin))
    if not edges.unordered:
        tails, steps = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
        axes.quiver(
            *(tails + 0.6 * steps).T,
            *(0.15 * steps).T,
            color=edge_colours,
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.005 * thin,
        )
    area = 380 if len(vertices) <= 30 else max(2, 9000 / len(vertices))
    axes.scatter(
        *points.T, s=area, c=vertex_colours, edgecolors="#4a5568", linewidths=0.6 * thin, zorder=2
    )
    for (x, y), name, colour in zip(
        points, vertices.members if is_labelled else (), vertex_colours
    ):
        if len(str(name)) <= 3:
            axes.text(
                x,
                y,
                str(name),
                ha="center",
                va="center",
                fontsize=8,
                color="black" if colour == _PLAIN else "white",
            )
        else:
            axes.annotate(
                str(name)[:24],
                (x, y),
                (0, 3 + area**0.5 / 2),
                textcoords="offset points",
                ha="center",
                fontsize=8,
            )
    handles = [
        Patch(color=colour, label=meaning)
        for meaning, colour in sorted(legend.items())[: len(_COLOURS)]
    ]
    if handles:
        axes.figure.legend(
            handles=handles, loc="outside lower center", ncols=min(len(handles), 5), frameon=False
        )
    axes.set_title(
        f"{result.model.name}: objective {result.best.objective:.10g}{', optimal' * result.optimal}"
    )
    axes.margins(0.08)
    axes.set_axis_off()


def draw_embedding(axes: Any, embedding: Embedding) -> None:
    """Zoomed to the part of the chip that is used."""
    from matplotlib import colormaps

    graph = embedding._graph
    position = {qubit: at for at, qubit in enumerate(graph)}
    ends = np.array([(position[u], position[v]) for u, v in graph.edges], int).reshape(-1, 2)
    points = _chip_layout(graph, ends)
    chain_of = np.full(len(points), -1)
    for chain, qubits in enumerate(embedding.chains.values()):
        chain_of[[position[qubit] for qubit in qubits]] = chain
    colours, used = colormaps["turbo"]((chain_of * 0.381966) % 1 * 0.9 + 0.05), chain_of >= 0
    within = used[ends[:, 0]] & (chain_of[ends[:, 0]] == chain_of[ends[:, 1]])
    shown = points[used] if used.any() else points
    low, high = shown.min(axis=0), shown.max(axis=0)
    reach = 0.58 * max(float((high - low).max()), float(np.ptp(points)) / 12)
    visible = max(1, int((np.abs(points - (low + high) / 2) <= reach).all(axis=1).sum()))
    area = float(np.clip(9000 / visible, 3, 70))
    _lines(axes, points[ends], colors="#e2e8f0", linewidths=0.4)
    _lines(axes, points[ends[within]], colors=colours[ends[within, 0]], linewidths=area**0.5 / 3)
    axes.scatter(*points[~used].T, s=area / 4, c="#cbd5e0", linewidths=0, zorder=2)
    axes.scatter(*points[used].T, s=area, c=colours[used], linewidths=0, zorder=3)
    (x, y) = (low + high) / 2
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal")
    sizes = f"{plural(len(embedding.chains), 'bit')} on {plural(embedding.num_qubits, 'qubit')}"
    axes.set_title(f"{embedding.topology}: {sizes}, in chains of up to {embedding.max_chain}")
    axes.set_axis_off()


def _lines(axes: Any, segments: Array, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    axes.add_collection(LineCollection(list(segments), zorder=1, **style))


def _chip_layout(graph: Any, ends: Array) -> Array:
    import dwave.graphs

    family = graph.graph.get("family")
    if family is None:
        return _spring_layout(len(graph), ends)
    places = getattr(dwave.graphs, f"{family}_layout")(graph)
    return np.array([places[qubit] for qubit in graph])


def _spring_layout(count: int, ends: Array) -> Array:
    import networkx as nx

    graph = source_graph(range(count), ends.tolist())
    if 0 < count <= 400 and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph, pos=nx.spring_layout(graph, seed=1))
    else:
        places = nx.spring_layout(
            graph, seed=1, iterations=int(np.clip(3e8 / max(count, 1) ** 2, 3, 100))
        )
    return np.array([places[vertex] for vertex in range(count)]).reshape(-1, 2)
