"""Binary formats: dimod's own file, and NumPy's .npz as scipy.sparse.load_npz reads it."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.data.textfile import TextFile
from qcomp.foreign.unconstrained import check_neighbours
from qcomp.limits import check_limit
from qcomp.model.model import Model
from qcomp.qubo_files.notes import (
    Notes,
    as_field,
    from_field,
    is_for_whole_numbers,
    model_from,
    spin_model_from,
)
from qcomp.support.files import check_unpacked_size


def write_bqm(model: Model) -> Iterator[bytes]:
    with model.to_bqm().to_file() as file:
        yield file.read()


def read_bqm(file: TextFile) -> Model:
    import dimod

    with file.parsing("a dimod model"):
        check_neighbours(file.content)
        bqm = dimod.BinaryQuadraticModel.from_file(io.BytesIO(file.content))
    return from_bqm(file, bqm)


def from_bqm(file: TextFile, bqm: Any, notes: Notes | None = None) -> Model:
    labels = list(bqm.variables)
    linear, (rows, columns, values), offset = bqm.to_numpy_vectors(variable_order=labels)
    bits = np.arange(len(labels))
    build = spin_model_from if bqm.vartype.name == "SPIN" else model_from
    entries = np.append(bits, rows), np.append(bits, columns), np.append(linear, values)
    return build(file, len(labels), *entries, notes or Notes(float(offset), labels=labels))


def write_npz(model: Model) -> Iterator[bytes]:
    matrix, buffer = model.matrix, io.BytesIO()
    notes = json.dumps(as_field(model) | {"labels": model.labels}).encode()
    np.savez(
        buffer,
        format=np.array(b"csr"),
        shape=np.array(matrix.shape),
        data=matrix.data.astype(np.int64) if is_for_whole_numbers(model) else matrix.data,
        indices=matrix.indices,
        indptr=matrix.indptr,
        _is_array=np.array(True),
        offset=np.array(model.offset),
        qcomp=np.frombuffer(notes, np.uint8),
    )
    yield buffer.getvalue()


def read_npz(file: TextFile) -> Model:
    with file.parsing("a sparse matrix in .npz"):
        check_unpacked_size(file.content, file.name)
        with np.load(io.BytesIO(file.content), allow_pickle=False) as arrays:
            size, width = arrays["shape"].tolist()
            offset = float(arrays["offset"]) if "offset" in arrays else 0.0
            field = json.loads(arrays["qcomp"].tobytes()) if "qcomp" in arrays else None
        check_limit("size", size, f"{file.name} claims {{}} bits")
        matrix = sparse.load_npz(io.BytesIO(file.content))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
        if size != width or matrix.dtype.kind not in "biuf":
            raise ValueError("the matrix must be square and real")
    entries = matrix.tocoo()
    return model_from(
        file, size, entries.row, entries.col, entries.data, from_field(file, field, Notes(offset))
    )
