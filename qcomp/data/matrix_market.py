"""Matrix Market files, which hold graphs and QUBOs alike."""

from __future__ import annotations

import io
import re
from typing import Any

from scipy import sparse

from qcomp.data.textfile import Line, TextFile


def read_matrix_market(file: TextFile) -> tuple[Any, bool]:
    """The sparse matrix, mirrored if it is symmetric, and whether it is only a pattern."""
    from scipy.io import mmread

    banner = file.header("", "a `%%MatrixMarket` line")
    banner = banner._replace(words=[word.lower() for word in banner.words])
    if banner.words[0] != "%%matrixmarket" or "complex" in banner.words:
        raise file.error(banner.number, "expected `%%MatrixMarket matrix coordinate real ...`")
    lines = list(file.lines("%"))
    if not lines or len(lines[0].words) not in (2, 3):
        raise file.error(file.last_line, "expected the line `rows columns entries`")
    sizes = [file.count(w, lines[0].number, "rows or entries") for w in lines[0].words]
    is_pattern = "pattern" in banner.words
    if len(sizes) == 3:
        file.check_count(len(lines) - 1, sizes[2], "entry line")
    elif sizes[0] * (sizes[1] - 1) > 2 * len(lines):
        file.check_count(len(lines) - 1, sizes[0] * sizes[1], "entry line")
    # SciPy reads "1.5x" as 1.5 and ignores what follows, so the lines are checked here first.
    width = 1 if len(sizes) == 2 else 3 - is_pattern
    for number, words, _ in lines[1:]:
        if len(words) != width:
            raise file.error(number, f"expected {width} numbers, but found {len(words)}")
        for at, word in enumerate(words):
            whole = (width > 1 and at < 2) or "integer" in banner.words
            words[at] = str((file.integer if whole else file.number)(word, number))
    if width == 3 and "general" not in banner.words:
        _refuse_mirrored(file, lines[1:])
    banner.words[0] = "%%MatrixMarket"
    tidy = "".join(" ".join(line.words) + "\n" for line in (banner, *lines))
    try:
        return sparse.coo_array(mmread(io.BytesIO(tidy.encode()), spmatrix=False)), is_pattern
    except (ValueError, OverflowError) as error:
        place = re.match(r"Line (\d+): (.*)", str(error))
        line = (banner, *lines)[min(int(place[1]) - 1, len(lines))].number if place else None
        raise file.error(line, place[2] if place else str(error)) from None


def _refuse_mirrored(file: TextFile, entries: list[Line]) -> None:
    """SciPy mirrors every entry, so one that stands in both triangles would count twice."""
    cells = {(row, column) for _, (row, column, _), _ in entries}
    for number, (row, column, _), _ in entries:
        if int(row) < int(column) and (column, row) in cells:
            message = f"the entry {row} {column} also stands as {column} {row}"
            raise file.error(number, message, "keep one triangle, or call the matrix `general`")
