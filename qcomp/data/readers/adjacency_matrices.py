"""Graphs stored as a square of numbers, as `numpy.savetxt` writes one."""

from __future__ import annotations

import numpy as np

from qcomp.columns.members import Interval
from qcomp.data.graph import GraphData
from qcomp.data.textfile import TextFile
from qcomp.errors import plural


def read_adjacency_matrix(file: TextFile) -> GraphData:
    """Perhaps the number of vertices, then a row for each. Zero means no edge."""
    header = file.header("#", "a row of the matrix")
    is_count = len(header.words) == 1
    order = (
        file.count(header.words[0], header.number, "vertices") if is_count else len(header.words)
    )
    rows: list[list[float]] = []
    for line, words, _ in file.lines("#", header if is_count else None):
        if len(words) != order or len(rows) == order:
            raise file.error(line, f"expected {plural(order, 'row')} of {plural(order, 'number')}")
        rows.append([file.number(word, line) for word in words])
    if len(rows) < order:
        message = f"the matrix has {plural(order, 'column')}, but {plural(len(rows), 'row')}"
        raise file.error(file.last_line, message, "is the file cut off?")
    matrix = np.array(rows).reshape(order, order)
    if not is_count and (order == 2 or (order == 3 and matrix.diagonal().any())):
        note = "if it is a matrix, put the number of vertices above it"
        raise file.error(header.number, "so small a square is more likely a list of edges", note)
    tails, heads = matrix.nonzero()
    return GraphData(Interval(0, order), tails, heads, False, {}, {"weight": matrix[tails, heads]})
