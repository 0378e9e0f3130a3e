"""The number of bits, then the square matrix: what Dinneen and Wang's Appendix D reads."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qcomp.data.textfile import NumberStream, TextFile
from qcomp.limits import check_limit
from qcomp.model.model import Model
from qcomp.qubo_files.decimals import decimals, joined
from qcomp.qubo_files.notes import Notes, model_from


def write_dense(model: Model) -> Iterator[bytes]:
    """Zeros below the diagonal: Appendix D ignores that half, and z^T Q z stays right."""
    size = model.num_variables
    check_limit(
        "couplers",
        size * size,
        "a dense matrix would have {} entries",
        advice="choose a sparse format",
    )
    yield f"{size}\n".encode()
    for row in range(size):
        yield joined(decimals(model.matrix[[row]].toarray()[0], " "))[:-1] + b"\n"


def read_dense(file: TextFile) -> Model:
    """Below the diagonal stand zeros or, as the paper's programs print, unhalved copies."""
    stream = NumberStream(file)
    size = stream.count("bits")
    matrix = np.reshape(stream.numbers(size * size, "the matrix is whole"), (size, size))
    stream.finish()
    if np.tril(matrix, -1).any() and (matrix != matrix.T).any():
        raise file.error(
            None, "below the diagonal there must be zeros, or a copy of what is above it"
        )
    rows, columns = np.nonzero(np.triu(matrix))
    return model_from(file, size, rows, columns, matrix[rows, columns], Notes())
