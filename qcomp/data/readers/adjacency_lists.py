"""Graphs stored as one line of neighbours per vertex: the paper's format, and METIS."""

from __future__ import annotations

import numpy as np

from qcomp.columns.members import Interval
from qcomp.data.graph import GraphData
from qcomp.data.textfile import Line, TextFile
from qcomp.errors import plural


def read_adjacency_list(file: TextFile) -> GraphData:
    """The number of vertices, then the neighbours of each, counted from 0."""
    header = file.header("#", "the number of vertices")
    if len(header.words) != 1:
        raise file.error(header.number, "expected the number of vertices, alone on the first line")
    order = file.count(header.words[0], header.number, "vertices")
    lines = _vertex_lines(file, "#", header, order)
    arcs = [
        (vertex, _neighbour(file, word, line, 0, order))
        for vertex, line in enumerate(lines)
        for word in line.words
    ]
    if len(lines) < order and any(head == order - 1 for _, head in arcs):
        file.check_count(len(lines), order, "vertex line")
    return _graph(0, order, arcs)


def read_metis(file: TextFile) -> GraphData:
    """`n m [format [weights per vertex]]`, then the neighbours of each vertex, counted from 1."""
    header = file.header("%", "a line `vertices edges`")
    words = header.words
    if not 2 <= len(words) <= 4 or (words[2:] and (words[2].strip("01") or len(words[2]) > 3)):
        raise file.error(header.number, "expected the line `vertices edges [format]` first")
    has_size, has_vertex_weights, has_edge_weights = (d == "1" for d in [*words, "0"][2].zfill(3))
    weight_count = (
        file.count([*words, "1"][3], header.number, "weights") if has_vertex_weights else 0
    )
    lead, stride = has_size + weight_count, 1 + has_edge_weights
    order = file.count(words[0], header.number, "vertices")
    arcs, vertex_weights, edge_weights = [], [], []
    for vertex, line in enumerate(_vertex_lines(file, "%", header, order)):
        if len(line.words) < lead or (len(line.words) - lead) % stride:
            raise file.error(
                line.number, f"vertex {vertex + 1} lacks a weight that the header promises"
            )
        if weight_count:
            vertex_weights.append(file.number(line.words[has_size], line.number))
        arcs += [
            (vertex, _neighbour(file, word, line, 1, order)) for word in line.words[lead::stride]
        ]
        if has_edge_weights:
            edge_weights += [file.number(word, line.number) for word in line.words[lead + 1 :: 2]]
    size = file.integer(words[1], header.number)
    loops = sum(tail == head for tail, head in arcs)
    if 2 * size not in (len(arcs), len(arcs) + loops):
        file.check_count(len(arcs), 2 * size, "edge end")
    if one_way := set(arcs) - {(head, tail) for tail, head in arcs}:
        tail, head = min(one_way)
        message = f"vertex {tail + 1} lists {head + 1} as a neighbour, but not the other way round"
        raise file.error(_vertex_lines(file, "%", header, order)[tail].number, message)
    if weight_count:
        file.check_count(len(vertex_weights), order, "vertex line")
    by_vertex = {"weight": vertex_weights} if weight_count else {}
    return _graph(1, order, arcs, by_vertex, {"weight": edge_weights} if has_edge_weights else {})


def _vertex_lines(file: TextFile, comments: str, header: Line, order: int) -> list[Line]:
    """A blank line is an isolated vertex. The last may lack its line end, and so be absent."""
    lines = list(file.lines(comments, header, blank=True))
    for line in lines[order:]:
        if line.words:
            message = f"the header promises {plural(order, 'vertex line')}, but there are more"
            raise file.error(line.number, message, "a blank line counts as an isolated vertex")
    if len(lines) + file.text.endswith("\n") < order:
        file.check_count(len(lines), order, "vertex line")
    return lines[:order]


def _neighbour(file: TextFile, word: str, line: Line, first: int, order: int) -> int:
    vertex = file.integer(word, line.number)
    if not first <= vertex < first + order:
        raise file.error(line.number, f"vertex {vertex} is outside {first}..{first + order - 1}")
    return vertex - first


def _graph(
    first: int, order: int, arcs: list[tuple[int, int]], *attributes: dict[str, list[float]]
) -> GraphData:
    ends = np.array(arcs, np.int64).reshape(-1, 2)
    return GraphData(Interval(first, order), ends[:, 0], ends[:, 1], False, *attributes)
