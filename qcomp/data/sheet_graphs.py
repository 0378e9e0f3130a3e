"""Reads a sheet as a graph: a list of edges, or an adjacency matrix."""

from __future__ import annotations

from collections.abc import Mapping

from qcomp.data.fields import Shape
from qcomp.data.graph import GraphData, from_edges
from qcomp.data.sheet import Row, Sheet, plain_name
from qcomp.data.sheet_matrices import matrix
from qcomp.data.sheet_tables import given_named
from qcomp.errors import Code, DataError

_TAILS = {"source", "from", "src", "tail", "start", "origin", "u", "i", "node1", "fromnodeid"}
_HEADS = {
    "target",
    "to",
    "dst",
    "dest",
    "head",
    "end",
    "destination",
    "v",
    "j",
    "node2",
    "tonodeid",
}


def graph_in(sheet: Sheet, shapes: Mapping[str, Shape]) -> GraphData:
    rows = sheet.body
    if not rows:
        return from_edges([], sheet.name)
    at = next((k for k, row in enumerate(rows[:20]) if _named_ends(row)), 0)
    top, width = rows[at], len(rows[at].cells)
    ends = _named_ends(top)
    if not ends and width > 3 and len(rows) - width in (0, 1) and _is_matrix(sheet, rows):
        return _from_matrix(sheet, rows)
    if width < 2:
        raise sheet.error(top.line, "expected two columns, with the ends of each edge")
    has_header = bool(ends) or _is_header(sheet, rows)
    if not has_header and width > 3:
        raise sheet.error(
            top.line, "expected `u, v` or `u, v, weight`, or a header that names the columns"
        )
    ends = ends or (0, 1)
    names = {
        k: given_named(cell, shapes) or plain_name(cell) if has_header else "weight"
        for k, cell in enumerate(top.cells)
        if k not in ends
    }
    edges = []
    for line, cells in rows[at + has_header :]:
        if any(cells[k] is not None and top.cells[k] is None for k in names if k > max(ends)):
            raise sheet.error(line, "this row has more cells than the first")
        numeric = {
            k: name for k, name in names.items() if name in shapes or sheet.is_number(cells[k])
        }
        attributes = {name: sheet.number(cells[k], line) for k, name in numeric.items()}
        edges.append((*(sheet.member(cells[k], line) for k in ends), attributes))
    return from_edges(edges, sheet.name)


def _named_ends(row: Row) -> tuple[int, int] | None:
    """The columns headed `source` and `target`, or the like. Single letters may be vertices."""
    names = [plain_name(cell) for cell in row.cells]
    tails = [at for at, name in enumerate(names) if name in _TAILS and len(name) > 1]
    heads = [at for at, name in enumerate(names) if name in _HEADS and len(name) > 1]
    return (tails[0], heads[0]) if tails and heads else None


def _is_header(sheet: Sheet, rows: list[Row]) -> bool:
    top, below = rows[0], rows[1:]
    if any(map(sheet.is_number, top.cells)):
        return False
    labels = [cell for row in below for cell in row.cells[:2]]
    if any(sheet.is_number(cell) for row in below for cell in row.cells[2:]):
        return True
    if set(top.cells[:2]) & set(labels) or not below:
        return False
    first, second = (plain_name(cell) for cell in top.cells[:2])
    stem = len(first) - 1 if first[:-1] == second[:-1] else 0
    paired = (first in _TAILS and second in _HEADS) or (
        stem > 2
        and (first[stem:], second[stem:]) in (("1", "2"), ("a", "b"))
        and not any(plain_name(label).startswith(first[:stem]) for label in labels)
    )
    if paired or all(map(sheet.is_number, labels)):
        return True
    if len(set(labels)) == len(labels):
        return False
    message = (
        f"{sheet.name}:{top.line}: `{top.cells[0]}, {top.cells[1]}` could be a header or an edge"
    )
    raise DataError(Code.UNKNOWN_FORMAT, message, note="make the first line `source,target`")


def _is_matrix(sheet: Sheet, rows: list[Row]) -> bool:
    """A header over as many edges as it has columns is no matrix: its sides do not match."""
    headings = [cell for cell in rows[0].cells[1:] if not sheet.is_number(cell)]
    inner = all(cell is None or sheet.is_number(cell) for row in rows[1:] for cell in row.cells[1:])
    return inner and set(headings) <= {None, *(row.cells[0] for row in rows)}


def _from_matrix(sheet: Sheet, rows: list[Row]) -> GraphData:
    grid = matrix(sheet, rows, square=True)
    keyed = (
        grid if isinstance(grid, dict) else {u: dict(enumerate(row)) for u, row in enumerate(grid)}
    )
    edges = [(u, v, weight) for u, row in keyed.items() for v, weight in row.items() if weight]
    return from_edges(edges, sheet.name, list(keyed))
