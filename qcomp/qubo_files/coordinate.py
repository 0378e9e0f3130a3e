"""One entry per line: qbsolv, dimod COO, MQLib, OR-Library, QOBLIB, Matrix Market."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import Array, distinct, first_true, joint_keys
from qcomp.data.matrix_market import read_matrix_market
from qcomp.data.textfile import Columns, Line, NumberStream, TextFile
from qcomp.errors import Code, DataError
from qcomp.limits import check_limit
from qcomp.model.matrices import couplers_of
from qcomp.model.model import Model
from qcomp.qubo_files.decimals import decimal, triples
from qcomp.qubo_files.notes import (
    Notes,
    as_comments,
    from_comments,
    is_for_whole_numbers,
    model_from,
    spin_model_from,
    whole_factor,
)


def _diagonal_then_couplers(model: Model) -> Iterator[bytes]:
    """Every diagonal entry is written, zeros too, so that no bit is lost."""
    bits = np.arange(model.num_variables)
    yield from triples(bits, bits, model.matrix.diagonal())
    yield from triples(*couplers_of(model.matrix))


class _Halved(NamedTuple):
    """The upper half of the symmetric matrix, times a `factor` that keeps whole numbers whole."""

    rows: Array
    columns: Array
    values: Array
    factor: int

    @staticmethod
    def of(model: Model) -> _Halved:
        entries = model.matrix.tocoo()
        values = np.where(entries.row == entries.col, entries.data, entries.data / 2)
        factor = whole_factor(model, values)
        return _Halved(entries.row, entries.col, factor * values, factor)


def _entries(file: TextFile, mark: str, after: Line | None) -> tuple[Columns, Array]:
    columns = file.columns(mark, after, (3,), "i j value")
    return columns, np.zeros(0) if columns.values is None else columns.values


def _refuse_repeats(columns: Columns, ends: Array) -> None:
    """The formats' own readers let a repeat overwrite, or count twice, without a word."""
    first, rank = distinct(joint_keys([ends.min(axis=1), ends.max(axis=1)]))
    repeat = first_true(first[rank] != np.arange(len(ends)))
    if repeat is not None:
        raise columns.error(repeat, "this entry stands twice: add the two into one")


def write_qbsolv(model: Model) -> Iterator[bytes]:
    yield from as_comments(model, "c", "qbsolv")
    yield f"p qubo 0 {model.num_variables} {model.num_variables} {model.num_couplers}\n".encode()
    yield from _diagonal_then_couplers(model)


def read_qbsolv(file: TextFile) -> Model:
    header = file.header("c", "a line `p qubo 0 bits diagonals couplers`")
    if header.words[:2] != ["p", "qubo"] or len(header.words) != 6:
        raise file.error(
            header.number, "expected the line `p qubo 0 bits diagonals couplers` first"
        )
    size = file.count(header.words[3], header.number, "bits")
    columns, values = _entries(file, "c", header)
    ends = columns.positions(0, size, "bit")
    file.check_count(
        len(values), sum(file.integer(w, header.number) for w in header.words[4:]), "entry line"
    )
    _refuse_repeats(columns, ends)
    return model_from(file, size, ends[:, 0], ends[:, 1], values, from_comments(file, "c"))


def write_coo(model: Model) -> Iterator[bytes]:
    yield b"# vartype=BINARY\n"
    yield from as_comments(model, "#", "coo")
    yield f"# entries : {model.num_variables + model.num_couplers}\n".encode()
    yield from _diagonal_then_couplers(model)


def read_coo(file: TextFile) -> Model:
    file.header("", "lines `i j bias`")  # with no count, an empty file would pass for no bits
    columns, values = _entries(file, "#", None)
    if stated := re.search(r"(?m)^# entries : (\d{1,18})\s*$", file.text):
        file.check_count(len(values), int(stated[1]), "entry line")
    size = int(columns.ends.max(initial=-1)) + 1
    check_limit("size", size, f"{file.name} has {{}} bits")
    ends = columns.positions(0, size, "bit")
    build = (
        spin_model_from if re.search(r"(?m)^\s*#.*vartype[:=]\s*SPIN", file.text) else model_from
    )
    return build(file, size, ends[:, 0], ends[:, 1], values, from_comments(file, "#"))


def _symmetric(model: Model, half: _Halved, sign: int) -> Iterator[bytes]:
    rows, columns, values, _ = half
    yield f"{model.num_variables} {len(values)}\n".encode()
    yield from triples(rows, columns, sign * values, first=1)


def _read_symmetric(file: TextFile, sign: int, notes: Notes) -> Model:
    header = file.header("#", "a line `bits entries`")
    if len(header.words) != 2:
        raise file.error(header.number, "expected the line `bits entries` first")
    size = file.count(header.words[0], header.number, "bits")
    columns, values = _entries(file, "#", header)
    ends = columns.positions(1, size, "bit")
    file.check_count(len(values), file.integer(header.words[1], header.number), "entry line")
    _refuse_repeats(columns, ends)
    return model_from(
        file, size, ends[:, 0], ends[:, 1], sign * values * (1 + (ends[:, 0] != ends[:, 1])), notes
    )


def write_mqlib(model: Model) -> Iterator[bytes]:
    if not model.num_variables:
        raise DataError(Code.UNWRITABLE_FILE, "MQLib's format cannot hold a model with no bits")
    half = _Halved.of(model)
    yield from as_comments(model, "#", "mqlib", half.factor)
    yield from _symmetric(model, half, -1)


def read_mqlib(file: TextFile) -> Model:
    return _read_symmetric(file, -1, from_comments(file, "#", "maximize"))


def write_qs(model: Model) -> Iterator[bytes]:
    half = _Halved.of(model)
    yield f"# ObjectiveOffset {decimal(half.factor * model.offset)}\n".encode()
    yield from as_comments(model, "#", "qs", half.factor)
    yield from _symmetric(model, half, 1)


def read_qs(file: TextFile) -> Model:
    return _read_symmetric(file, 1, from_comments(file, "#"))


def write_orlib(model: Model) -> Iterator[bytes]:
    yield b"1\n"
    yield from _symmetric(model, _Halved.of(model), -1)


def read_orlib(file: TextFile) -> Model:
    stream, instances = NumberStream(file), []
    for _ in range(stream.count("instances")):
        size = stream.count("bits")
        instances.append(
            (
                size,
                np.reshape(stream.numbers(3 * stream.count("entries"), "all the entries"), (-1, 3)),
            )
        )
    stream.finish()
    size, entries = file.pick(instances)
    if (entries[:, :2] % 1).any():
        raise file.error(None, "a bit's number is not whole")
    rows, columns = entries[:, :2].T.astype(np.int64) - 1
    return model_from(
        file, size, rows, columns, -entries[:, 2] * (1 + (rows != columns)), Notes(sense="maximize")
    )


def _write_matrix_market(
    model: Model, symmetry: str, rows: Array, columns: Array, values: Array, factor: int = 1
) -> Iterator[bytes]:
    kind = "integer" if is_for_whole_numbers(model) else "real"
    yield (
        f"%%MatrixMarket matrix coordinate {kind} {symmetry}\n% minimise z^T Q z + offset\n"
    ).encode()
    yield from as_comments(model, "%", "mtx", factor)
    yield f"{model.num_variables} {model.num_variables} {len(values)}\n".encode()
    yield from triples(rows, columns, values, first=1)


def write_mtx(model: Model) -> Iterator[bytes]:
    entries = model.matrix.tocoo()
    return _write_matrix_market(model, "general", entries.row, entries.col, entries.data)


def write_symmetric_mtx(model: Model) -> Iterator[bytes]:
    rows, columns, values, factor = _Halved.of(model)
    return _write_matrix_market(model, "symmetric", columns, rows, values, factor)


def read_mtx(file: TextFile) -> Model:
    matrix, _ = read_matrix_market(file)
    if matrix.shape[0] != matrix.shape[1]:
        raise file.error(None, f"the matrix must be square, not {matrix.shape}")
    return model_from(
        file, matrix.shape[0], matrix.row, matrix.col, matrix.data, from_comments(file, "%")
    )
