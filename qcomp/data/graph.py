"""A graph as it was given, with its loops and repeated edges still in it."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.members import Interval, Members, Universe, integers, intern
from qcomp.data.frames import is_frame, numeric_columns, rows_of
from qcomp.data.scalars import as_member
from qcomp.data.sheets.headings import edge_columns
from qcomp.errors import Code, DataError
from qcomp.limits import check_limit


@dataclass(frozen=True, eq=False, repr=False)
class GraphData:
    """Edge k joins vertices[tails[k]] to vertices[heads[k]]. A missing attribute is None.

    `two_way` says that the source is undirected, so a digraph gets both arcs of each edge.
    """

    vertices: Universe
    tails: Array
    heads: Array
    two_way: bool = False
    vertex_attributes: Mapping[str, Any] = field(default_factory=dict)
    edge_attributes: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<graph with {len(self.vertices):,} vertices and {len(self.tails):,} edge entries>"


def graph_from(raw: Any, name: str) -> GraphData:
    if isinstance(raw, GraphData):
        return raw
    if is_networkx(raw):
        return from_networkx(raw)
    if sparse.issparse(raw):
        return from_adjacency(raw, name)
    if isinstance(raw, Mapping):
        return _from_mapping(raw, name)
    if is_frame(raw):
        return _from_frame(raw, name)
    if hasattr(raw, "to_numpy"):
        raw = raw.tolist()
    if isinstance(raw, np.ndarray) and raw.size and raw.ndim:
        square = raw.ndim == 2 and raw.shape[0] == raw.shape[1] > 2
        if square and (len(raw) > 3 or not raw.diagonal().any()):
            note = "if it is an adjacency matrix, pass scipy.sparse.csr_array(matrix)"
            raise DataError(
                Code.BAD_VALUE, f"`{name}` is a square array, not one of edges", note=note
            )
        if raw.ndim == 2 and raw.shape[1] in (2, 3) and not np.ma.is_masked(raw):
            columns = np.asarray(raw).T
            if (
                graph := _from_columns(columns[:2], dict(zip(["weight"], columns[2:])))
            ) is not None:
                return graph
    if (
        isinstance(raw, str | bytes)
        or not isinstance(raw, Iterable)
        or getattr(raw, "ndim", 1) == 0
    ):
        raise _not_a_graph(name, raw)
    return from_edges(sorted(raw, key=repr) if isinstance(raw, set | frozenset) else raw, name)


def is_networkx(raw: Any) -> bool:
    return hasattr(raw, "is_directed") and hasattr(raw, "adj")


def from_networkx(graph: Any) -> GraphData:
    edges = list(graph.edges(data=True))
    vertices, ends = _interned(list(graph), [end for edge in edges for end in edge[:2]])
    return GraphData(
        vertices,
        ends[0::2],
        ends[1::2],
        not graph.is_directed(),
        by_attribute([data for _, data in graph.nodes(data=True)]),
        by_attribute([data for _, _, data in edges]),
    )


def from_adjacency(matrix: Any, name: str, first: int = 0) -> GraphData:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        message = f"the adjacency matrix of `{name}` must be square, not {matrix.shape}"
        raise DataError(Code.BAD_VALUE, message)
    check_limit("size", matrix.shape[0], f"`{name}` has {{}} vertices")
    rows = sparse.csr_array(matrix, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    tails, heads = entries.row.astype(np.int64), entries.col.astype(np.int64)
    return GraphData(
        Interval(first, matrix.shape[0]), tails, heads, edge_attributes={"weight": entries.data}
    )


def from_integer_edges(edges: Array, weights: Any = None) -> GraphData:
    """The vertices are the integers that occur."""
    edges = edges.astype(np.int64, copy=False)
    low, high = (int(edges.min()), int(edges.max())) if len(edges) else (0, -1)
    if max(-low, high) >= 2**61:
        return from_edges(
            edges.tolist() if weights is None else zip(*edges.T.tolist(), weights), "the graph"
        )
    if high - low <= 4 * edges.size:
        ends = edges - low if low else edges
        present = np.zeros(high - low + 1, bool)
        present[ends] = True
        labels = np.flatnonzero(present) + low
        ends = ends if len(labels) == len(present) else (np.cumsum(present) - 1)[ends]
    else:
        labels, ends = np.unique(edges, return_inverse=True)
    attributes = {} if weights is None else {"weight": weights}
    return GraphData(integers(labels), ends[:, 0], ends[:, 1], edge_attributes=attributes)


def _from_columns(ends: Array, attributes: Mapping[str, Array]) -> GraphData | None:
    """The graph, if its two rows of `ends` are whole numbers and its attributes are finite."""
    if ends.dtype.kind not in "iuf" or not all(
        np.isfinite(each).all() for each in attributes.values()
    ):
        return None
    limit = 2 ** np.finfo(ends.dtype).nmant if ends.dtype.kind == "f" else 2**61
    if ends.dtype.kind != "i" and not (ends.min() > -limit and ends.max() < limit):
        return None
    if ends.dtype.kind == "f" and (ends != np.rint(ends)).any():
        return None
    return replace(from_integer_edges(ends.T), edge_attributes=attributes)


def from_edges(edges: Iterable[Any], name: str, vertices: Sequence[Any] = ()) -> GraphData:
    """Pairs, each perhaps followed by its weight or by a mapping of attributes."""
    labels: list[Any] = []
    attributes: list[Mapping[str, Any]] = []
    for edge in edges:
        parts = (
            list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | Mapping) else []
        )
        if len(parts) not in (2, 3):
            message = f"an edge of `{name}` is (u, v) or (u, v, weight), not {reprlib.repr(edge)}"
            raise DataError(Code.BAD_VALUE, message)
        labels += parts[:2]
        extra = parts[2] if len(parts) == 3 else {}
        attributes.append(extra if isinstance(extra, Mapping) else {"weight": extra})
    universe, ends = _interned(vertices, labels)
    return GraphData(universe, ends[0::2], ends[1::2], edge_attributes=by_attribute(attributes))


def _from_frame(frame: Any, name: str) -> GraphData:
    """An edge on each row: its ends are in the columns so named, or else in the first two."""
    headings = list(frame.columns)
    if (
        len(frame) == len(headings)
        and headings == list(frame.index)
        and headings != list(range(len(headings)))
    ):
        note = "if it is an adjacency matrix, pass networkx.from_pandas_adjacency(frame)"
        raise DataError(Code.BAD_VALUE, f"`{name}` is a square table, not one of edges", note=note)
    ends = edge_columns(headings, ())
    if ends is None and "weight" in headings[:2] and len(headings) == 3:
        ends = int(headings[0] == "weight"), 2
    if ends is None and len(headings) not in (2, 3):
        return from_edges(rows_of(frame), name)
    others = {str(heading): at for at, heading in enumerate(headings) if ends and at not in ends}
    if ends is None:
        others = {"weight": 2} if len(headings) == 3 else {}
    if len(others) == 1:
        others["weight"] = next(iter(others.values()))
    columns = numeric_columns(frame) if len(frame) else None
    if columns and len({columns[at].dtype for at in ends or (0, 1)}) == 1:
        pairs = np.array([columns[at] for at in ends or (0, 1)])
        if graph := _from_columns(pairs, {heading: columns[at] for heading, at in others.items()}):
            return graph
    if ends is None:
        return from_edges(rows_of(frame), name)
    edges = (
        (row[ends[0]], row[ends[1]], {heading: row[at] for heading, at in others.items()})
        for row in rows_of(frame)
    )
    return from_edges(edges, name)


def _from_mapping(raw: Mapping[Any, Any], name: str) -> GraphData:
    """Lists of `vertices` and `edges`, as a JSON file holds them; or each vertex's neighbours."""
    if "edges" in raw and set(raw) <= {"edges", "vertices", "nodes"}:
        vertices = raw.get("vertices", raw.get("nodes", ()))
        if not all(isinstance(part, Iterable) for part in (vertices, raw["edges"])):
            raise _not_a_graph(name, raw)
        return from_edges(raw["edges"], name, list(vertices))
    if not all(isinstance(each, Iterable) and not isinstance(each, str) for each in raw.values()):
        raise _not_a_graph(name, raw)
    edges = [
        (vertex, other, others[other] if isinstance(others, Mapping) else {})
        for vertex, others in raw.items()
        for other in (sorted(others, key=repr) if isinstance(others, set | frozenset) else others)
    ]
    return from_edges(edges, name, list(raw))


def _interned(vertices: Sequence[Any], ends: Sequence[Any]) -> tuple[Universe, Array]:
    members: Members = intern([as_member(label) for label in (*vertices, *ends)])
    return members.universe, members.positions[len(vertices) :]


def by_attribute(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def _not_a_graph(name: str, raw: Any) -> DataError:
    note = "a graph is a NetworkX graph, a sparse adjacency matrix, a list of edges or a path"
    return DataError(
        Code.BAD_VALUE, f"`{name}` must be a graph, but it is {reprlib.repr(raw)}", note=note
    )
