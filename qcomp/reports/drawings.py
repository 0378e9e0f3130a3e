"""Takes an embedding, and draws it on its chip. Also lays out and draws any graph's lines."""

from __future__ import annotations

from typing import Any

import numpy as np

from qcomp.chips.embedding import Embedding, source_graph
from qcomp.columns.arrays import Array
from qcomp.errors import plural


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
    draw_lines(axes, points[ends], colors="#e2e8f0", linewidths=0.4)
    draw_lines(
        axes, points[ends[within]], colors=colours[ends[within, 0]], linewidths=area**0.5 / 3
    )
    axes.scatter(*points[~used].T, s=area / 4, c="#cbd5e0", linewidths=0, zorder=2)
    axes.scatter(*points[used].T, s=area, c=colours[used], linewidths=0, zorder=3)
    (x, y) = (low + high) / 2
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal")
    sizes = f"{plural(len(embedding.chains), 'bit')} on {plural(embedding.num_qubits, 'qubit')}"
    axes.set_title(f"{embedding.topology}: {sizes}, in chains of up to {embedding.max_chain}")
    axes.set_axis_off()


def draw_lines(axes: Any, segments: Array, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    axes.add_collection(LineCollection(list(segments), zorder=1, **style))


def _chip_layout(graph: Any, ends: Array) -> Array:
    import dwave.graphs

    family = graph.graph.get("family")
    if family is None:
        return spring_layout(len(graph), ends)
    places = getattr(dwave.graphs, f"{family}_layout")(graph)
    return np.array([places[qubit] for qubit in graph])


def spring_layout(count: int, ends: Array) -> Array:
    """Each connected part gets a square that suits its size, and the squares stand in rows."""
    import networkx as nx

    graph, points = source_graph(range(count), ends.tolist()), np.zeros((count, 2))
    parts = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    left = top = row_height = 0.0
    for part in parts:
        side = len(part) ** 0.5
        if left + side > 1.3 * count**0.5:
            left, top, row_height = 0.0, top - row_height, 0.0
        places = _connected_layout(graph.subgraph(part)) if len(part) > 1 else {part[0]: (0, 0)}
        centre = (left + side / 2, top - side / 2)
        points[part] = 0.42 * side * np.array([places[vertex] for vertex in part]) + centre
        left, row_height = left + side, max(row_height, side)
    return points


def _connected_layout(graph: Any) -> Any:
    import networkx as nx

    rounds = int(np.clip(3e8 / len(graph) ** 2, 3, 100))
    places = nx.spring_layout(graph, seed=1, iterations=rounds)
    return nx.kamada_kawai_layout(graph, pos=places) if 3 < len(graph) <= 400 else places
