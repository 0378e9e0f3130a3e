"""Reads a sheet as a graph: a list of edges, or an adjacency matrix."""

from __future__ import annotations

from collections.abc import Mapping

from qcomp.data.fields import Shape
from qcomp.data.graph import GraphData, from_edges
from qcomp.data.sheets.headings import edge_columns, given_named, plain_name
from qcomp.data.sheets.matrices import matrix, tidied_square
from qcomp.data.sheets.notes import without_notes
from qcomp.data.sheets.sheet import Row, Sheet, Unreadable
from qcomp.data.sheets.totals import without_margins, without_totals
from qcomp.errors import Code, DataError

_ROWS_OF_TITLE = 20
_NAME_THE_ENDS = "head the two columns of the ends `source` and `target`"


def graph_in(sheet: Sheet, shapes: Mapping[str, Shape]) -> GraphData:
    rows = sheet.body
    if not rows:
        raise sheet.error(1, "the file is empty")
    for at, row in enumerate(rows[:_ROWS_OF_TITLE]):
        if ends := edge_columns(
            row.cells, (cell for later in rows[at + 1 : at + 200] for cell in later.cells)
        ):
            if not at or (
                all(
                    earlier.filled < row.filled or not sheet.is_number(earlier.cells[0])
                    for earlier in rows[:at]
                )
                and len(plain_name(row.cells[ends[0]])) > 1
            ):
                edges = _without_totals(sheet, rows[at + 1 :], ends)
                return _from_rows(sheet, row, edges, ends, shapes)
    is_wide = len(rows[0].cells) > 3 or rows[0].cells[0] is None
    rows = without_margins(sheet, rows) if is_wide else _without_totals(sheet, rows, (0, 1))
    if _is_matrix(sheet, tidied_square(rows)):
        return _from_matrix(sheet, rows)
    top, width = rows[0], len(rows[0].cells)
    has_header = width > 1 and _is_header(sheet, rows)
    third_is_text = width > 2 and any(
        row.cells[2] is not None and not sheet.is_number(row.cells[2]) for row in rows[1:]
    )
    if width < 2 or third_is_text or (width > 3 and not has_header):
        raise sheet.error(
            top.line, "cannot tell which columns hold the ends of each edge", _NAME_THE_ENDS
        )
    header = top if has_header else Row(top.line, [None, None, "weight"][:width])
    return _from_rows(sheet, header, rows[has_header:], (0, 1), shapes)


def _without_totals(sheet: Sheet, rows: list[Row], ends: tuple[int, int]) -> list[Row]:
    """A row with both its ends is an edge, even from a vertex called `Total`."""

    def lacks_an_end(row: Row) -> bool:
        cells = [cell for at, cell in enumerate(row.cells) if at in ends]
        return any(cell in (None, "-") for cell in cells)

    rows = without_notes(sheet, rows)
    if not any(lacks_an_end(row) for row in rows):
        return rows
    return without_totals(sheet, rows, lacks_an_end(rows[-1]))


def _from_rows(
    sheet: Sheet, header: Row, rows: list[Row], ends: tuple[int, int], shapes: Mapping[str, Shape]
) -> GraphData:
    others = {at: cell for at, cell in enumerate(header.cells) if at not in ends}
    names = {
        at: given_named(cell, shapes) or plain_name(cell)
        for at, cell in others.items()
        if cell is not None
    }
    sheet.check_last_row([header, *rows])
    edges = []
    for line, cells in rows:
        if any(cells[at] is not None for at in others.keys() - names.keys() if at > max(ends)):
            raise sheet.error(line, "this row has more cells than the header")
        numeric = {
            at: name
            for at, name in names.items()
            if name in shapes or (sheet.is_number(cells[at]) and type(cells[at]) is not Unreadable)
        }
        attributes = {name: sheet.number(cells[at], line) for at, name in numeric.items()}
        edges.append((*(sheet.member(cells[at], line) for at in ends), attributes))
    return from_edges(edges, sheet.name)


def _is_header(sheet: Sheet, rows: list[Row]) -> bool:
    """For a first row whose words are not known: it is an edge if one of its ends comes again."""
    top, below = rows[0], rows[1:]
    labels = [cell for row in below for cell in row.cells[:2]]
    if any(map(sheet.is_number, top.cells)) or not below:
        return False
    if any(sheet.is_number(cell) for row in below for cell in row.cells[2:]) or all(
        map(sheet.is_number, labels)
    ):
        return True
    if set(top.cells[:2]) & set(labels):
        return False
    message = (
        f"{sheet.name}:{top.line}: `{top.cells[0]}, {top.cells[1]}` could be a header or an edge"
    )
    raise DataError(Code.UNKNOWN_FORMAT, message, note=_NAME_THE_ENDS)


def _is_matrix(sheet: Sheet, rows: list[Row]) -> bool:
    """Square, with numbers inside, and with the same labels on both sides if it has any."""
    top, width = rows[0].cells, len(rows[0].cells)
    headings = {cell for cell in top[1:] if cell is not None and not sheet.is_number(cell)}
    inner = all(cell is None or sheet.is_number(cell) for row in rows[1:] for cell in row.cells[1:])
    down = [row.cells[0] for row in rows[1:]]
    if inner and len(down) > 1 and down == top[1 : len(rows)]:  # square or cut off
        if top[0] is None or headings:
            return True
    if len(down) == width > 2 and not any(map(sheet.is_number, top)):
        return all(row.cells[at] in (0, "0") for at, row in enumerate(rows[1:]))
    if not inner or len(rows) != width or not headings <= {row.cells[0] for row in rows[1:]}:
        return False
    if width > 3 or top[0] is None:
        return True
    if width == 3 and all(row.cells[at] in (0, "0") for at, row in enumerate(rows)):
        message = f"{sheet.name} could be an adjacency matrix, or three edges with weights"
        raise DataError(
            Code.UNKNOWN_FORMAT, message, note=f"label the matrix's sides, or {_NAME_THE_ENDS}"
        )
    return False


def _from_matrix(sheet: Sheet, rows: list[Row]) -> GraphData:
    """Zero means no edge, unless blanks do."""
    grid = matrix(sheet, rows, square=True)
    keyed = (
        grid if isinstance(grid, dict) else {u: dict(enumerate(row)) for u, row in enumerate(grid)}
    )
    cells = [(u, v, weight) for u, row in keyed.items() for v, weight in row.items()]
    has_blanks = any(weight is None for u, v, weight in cells if u != v)
    has_one_triangle = (
        has_blanks
        and all(keyed[u].get(v) is None or keyed[v].get(u) is None for u, v, _ in cells if u != v)
        and sum(w is not None for u, v, w in cells if u != v) * 2 == len(keyed) * (len(keyed) - 1)
    )
    zero_counts = has_blanks and not has_one_triangle
    edges = [(u, v, w) for u, v, w in cells if w or (w == 0 and zero_counts and u != v)]
    return from_edges(edges, sheet.name, list(keyed))
