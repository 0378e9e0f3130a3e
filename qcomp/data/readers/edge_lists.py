"""Graphs stored as one edge per line: PACE, DIMACS, Gset, SNAP and plain lists."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from qcomp.columns.members import Interval
from qcomp.data.fields import Fields
from qcomp.data.graph import GraphData, from_edges, from_integer_edges
from qcomp.data.readers.steiner import read_steiner
from qcomp.data.scalars import member_from_text
from qcomp.data.textfile import Columns, Line, TextFile
from qcomp.errors import DataError

_COLUMN_NAMES = {"source", "target", "from", "to", "src", "dst", "tail", "head", "node1", "node2"}
# DIMACS lines that tell how a graph was made: a geometry, coordinates, a generator's parameters.
_DESCRIPTIVE = ("d", "v", "x")
# The kinds on a `p` line after which each line lists any number of vertices.
_HYPERGRAPHS = ("hs", "htd", "hgr", "hypergraph", "sc", "set")
_PUNCTUATED = re.compile(r"[:,;]$|^[^(]*\)$|^\([^)]*$|^-+>?$")


def read_pace_or_dimacs(file: TextFile) -> GraphData | Fields:
    """`p KIND n m`, then `u v` (PACE), or `e u v` with `n v weight` (DIMACS). PACE's Steiner graphs
    have the same extension, and a layout of their own."""
    if re.search(r"(?im)^\s*section\s+graph\b", file.text[:20_000]):
        return read_steiner(file)
    header = file.header("c", "a line `p KIND vertices edges`")
    if header.words[0] != "p" or len(header.words) != 4:
        raise file.error(header.number, "expected the line `p KIND vertices edges` first")
    if header.words[1].lower() in _HYPERGRAPHS or file.suffix == ".hgr":
        note = "give its lines as a table of sets, such as `contents` of set_cover"
        raise file.error(
            header.number, "this is a hypergraph: each line is a set, not an edge", note
        )
    order = file.count(header.words[2], header.number, "vertices")
    size = file.count(header.words[3], header.number, "edges", "terms")
    first = next(file.lines("c", header), None)
    if first and first.words[0] in ("e", "a", "n", *_DESCRIPTIVE):
        return _read_dimacs(file, header, order, size)
    return _numbered_graph(file.columns("c", header, (2, 3), "u v"), order, size)


def read_gset(file: TextFile) -> GraphData:
    """`n m`, then m lines `u v weight`, or `u v`. Vertices count from 1, or from 0 if one is 0."""
    header = file.header("#", "a line `vertices edges`")
    if len(header.words) != 2:
        raise file.error(header.number, "expected the line `vertices edges` first")
    columns = file.columns("#", header, (3, 2), "u v weight")
    size = file.integer(header.words[1], header.number)
    if columns.values is None:  # this may be a plain list, whose first edge is no claim of size
        file.check_count(len(columns.ends), size, "edge")
    order = file.count(header.words[0], header.number, "vertices")
    return _numbered_graph(columns, order, size, first=int(columns.ends.all()))


def _numbered_graph(columns: Columns, order: int, size: int, first: int = 1) -> GraphData:
    ends = columns.positions(first, order, "vertex")
    columns.file.check_count(len(ends), size, "edge")
    weights = {} if columns.values is None else {"weight": columns.values}
    return GraphData(Interval(first, order), ends[:, 0], ends[:, 1], True, {}, weights)


def _read_dimacs(file: TextFile, header: Line, order: int, size: int) -> GraphData:
    ends: list[int] = []
    edge_weights: list[float | None] = []
    vertex_weights: dict[int, float] = {}
    has_arcs = is_explained = False

    def vertex(word: str, line: int) -> int:
        value = file.integer(word, line)
        if not 1 <= value <= order:
            raise file.error(line, f"vertex {value} is outside 1..{order}")
        return value - 1

    for line, (kind, *words), _ in file.lines("c", header):
        if kind == "n" and len(words) == 2:
            weight = file.number(words[1], line)
            if vertex_weights.setdefault(vertex(words[0], line), weight) != weight:
                raise file.error(line, f"vertex {words[0]} is given a second, different weight")
        elif kind in _DESCRIPTIVE:
            if kind == "v" and len(words) == 2 and not is_explained:
                file.warn(line, "`v` lines are taken for coordinates; a weight is `n v weight`")
            is_explained |= kind != "x"
        elif kind in ("e", "a") and len(words) in (2, 3):
            ends += [vertex(word, line) for word in words[:2]]
            edge_weights.append(file.number(words[2], line) if words[2:] else None)
            has_arcs |= kind == "a"
        else:
            raise file.error(line, "expected `e u v`, `n v weight` or a comment")
    if len(edge_weights) > 1 and edge_weights.count(None) == 1 and edge_weights[-1] is None:
        raise file.error(file.last_line, "only the last edge has no weight", "is the file cut off?")
    pairs = list(zip(ends[0::2], ends[1::2]))
    listed_both_ways = len(pairs) == 2 * size and set(pairs) == {(v, u) for u, v in pairs}
    file.check_count(size if listed_both_ways else len(pairs), size, "edge")
    by_vertex = (
        {"weight": [vertex_weights.get(v, 1) for v in range(order)]} if vertex_weights else {}
    )
    by_edge = {"weight": edge_weights} if any(w is not None for w in edge_weights) else {}
    array = np.array(ends, np.int64)
    return GraphData(Interval(1, order), array[0::2], array[1::2], not has_arcs, by_vertex, by_edge)


def read_edge_list(file: TextFile) -> GraphData:
    """`u v` or `u v weight` on each line, with any labels. SNAP's stated size is checked."""
    try:
        columns = file.columns("#%", None, (2, 3), "u v")
        graph = from_integer_edges(columns.ends, columns.values)
        _warn_of_a_header(columns)
    except DataError:
        graph = _read_labelled_edges(file)
    if not file.text.strip():
        raise file.error(1, "the file is empty")
    stated = re.search(r"(?m)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", file.text[:4000])
    if stated and len(graph.tails) < int(stated[1]):
        file.check_count(len(graph.tails), int(stated[1]), "edge")
    return graph


def _warn_of_a_header(columns: Columns) -> None:
    """A file that starts `vertices edges` and was cut off still reads as a list of edges."""
    if columns.values is None and len(columns.ends) > 2:
        (order, size), others = columns.ends[0].tolist(), columns.ends[1:]
        if max(len(others), order) < size <= order * (order - 1) // 2 and others.max() <= order:
            columns.file.warn(
                columns.file.header("#%", "").number,
                f"`{order} {size}` is taken for an edge; if it counts vertices and edges, the "
                f"file is cut off after {len(others):,}",
            )


def _is_heading(words: list[str], file: TextFile) -> bool:
    below = (word for line in islice(file.lines("#%"), 1, None) for word in line.words)
    is_known = {word.lower() for word in words} <= _COLUMN_NAMES
    return is_known or (words == ["u", "v"] and {"u", "v"}.isdisjoint(below))


def _read_labelled_edges(file: TextFile) -> GraphData:
    edges: list[tuple[object, ...]] = []
    width = 0
    for at, (line, words, _) in enumerate(file.lines("#%")):
        words = words[: next((k for k, word in enumerate(words) if word in ("#", "{}")), None)]
        if not at and _is_heading(words[:2], file):
            continue
        if odd := next(filter(_PUNCTUATED.search, words[:2]), None):
            note = "an edge list has `u v` on each line, with nothing around or between them"
            raise file.error(line, f"`{odd[:40]}` is hardly a vertex", note)
        if len(words) == 4 and words[2] == "{'weight':":  # as NetworkX writes it
            words = [*words[:2], words[3].rstrip("}")]
        width = width or len(words)
        if len(words) != width or width not in (2, 3):
            shape = "u v weight" if width == 3 else "u v"
            raise file.error(line, f"expected `{shape}`, but found `{' '.join(words)[:60]}`")
        edges.append(
            (*map(member_from_text, words[:2]), *(file.number(w, line) for w in words[2:]))
        )
    if len(edges) > 2 and all(type(end) is int for edge in edges[1:] for end in edge[:2]):
        if all(type(end) is str for end in edges[0][:2]):
            note = "start it with `#` if it is a title; otherwise move it further down"
            raise file.error(
                file.header("#%", "").number, "is this line an edge or a heading?", note
            )
    return from_edges(edges, file.name)
