"""The table of QUBO formats, and the two functions that use it."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qcomp.data.textfile import TextFile
from qcomp.errors import Code, DataError, QcompWarning, did_you_mean, listing
from qcomp.limits import limited
from qcomp.model.model import Model, has_names
from qcomp.qubo_files import binary, coordinate, dense, json_formats, lp
from qcomp.qubo_files.decimals import decimal
from qcomp.support.files import PathLike, split_part, suffix_of, write_safely


@dataclass(frozen=True)
class QuboFormat:
    write: Callable[[Model], Iterator[bytes]]
    read: Callable[[TextFile], Model]
    suffix: str
    # Where the offset and the labels go: "file", "comment" (which only qcomp reads) or "lost".
    offset: str = "file"
    labels: str = "file"
    # Whether qcomp can tell, on reading it back, that the problem was one to maximise.
    keeps_sense: bool = True


def _write_qpm(model: Model) -> Iterator[bytes]:
    """Imported late, since it names every record of every stage."""
    from qcomp.qubo_files.qpm.file import write_qpm

    return write_qpm(model)


def _read_qpm(file: TextFile) -> Model:
    from qcomp.qubo_files.qpm.file import read_qpm

    return read_qpm(file)


FORMATS = {
    "qpm": QuboFormat(_write_qpm, _read_qpm, ".qpm"),
    "qbsolv": QuboFormat(coordinate.write_qbsolv, coordinate.read_qbsolv, ".qubo"),
    "json": QuboFormat(json_formats.write_dimod, json_formats.read_json, ".json"),
    "ising": QuboFormat(json_formats.write_ising, json_formats.read_json, ".ising"),
    "bqm": QuboFormat(binary.write_bqm, binary.read_bqm, ".bqm", keeps_sense=False),
    "npz": QuboFormat(binary.write_npz, binary.read_npz, ".npz"),
    "bqpjson": QuboFormat(json_formats.write_bqpjson, json_formats.read_json, ".bqpjson"),
    "pauli": QuboFormat(json_formats.write_pauli, json_formats.read_json, ".pauli"),
    "lp": QuboFormat(lp.write_lp, lp.read_qubo_lp, ".lp", labels="comment"),
    "qs": QuboFormat(coordinate.write_qs, coordinate.read_qs, ".qs", labels="comment"),
    "mtx": QuboFormat(coordinate.write_mtx, coordinate.read_mtx, ".mtx", "comment", "comment"),
    "mtx_symmetric": QuboFormat(
        coordinate.write_symmetric_mtx, coordinate.read_mtx, "", "comment", "comment"
    ),
    "coo": QuboFormat(coordinate.write_coo, coordinate.read_coo, ".coo", "comment", "comment"),
    "mqlib": QuboFormat(
        coordinate.write_mqlib, coordinate.read_mqlib, ".mqlib", "comment", "comment"
    ),
    "orlib_bqp": QuboFormat(coordinate.write_orlib, coordinate.read_orlib, ".bqp", "lost", "lost"),
    "dense": QuboFormat(dense.write_dense, dense.read_dense, ".dense", "lost", "lost", False),
}
_OTHER_NAMES = {"qubo": "qbsolv", "dimod": "json", "dimod_json": "json", "dimod_bqm": "bqm"}
_OTHER_NAMES |= {"matrix_market": "mtx", "orlib": "orlib_bqp", "bqp": "orlib_bqp"}
_SIGNATURES = {
    "qbsolv": r"^p qubo ",
    "json": r"\A\s*\{",
    "mtx": r"\A%%Matrix",
    "coo": r"^#.*vartype",
}
_SIGNATURES |= {
    "qs": r"^# ObjectiveOffset",
    "mqlib": r"^# qcomp mqlib",
    "lp": r"(?i:^\s*m(in|ax)imi[sz]e)",
}


def write_qubo(model: Model, path: PathLike, format: str | None = None) -> None:
    """Write a model in the format that the extension names. An old file survives any failure.

    `.qpm` keeps the whole model, for qcomp; the others keep the matrix, for other programs.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require a != b\\n")
    >>> qcomp.write_qubo(model, "pair.qubo")
    >>> qcomp.read_qubo("pair.qubo").labels
    ['a', 'b']
    """
    if not isinstance(model, Model) or not isinstance(path, str | os.PathLike):
        raise DataError(Code.UNWRITABLE_FILE, "write_qubo takes a Model, then a path")
    name = format_for(path, format)
    with limited():
        write_safely(path, as_bytes(model, name))
    warn_of_losses(model, name)


def as_bytes(model: Model, name: str) -> Iterator[bytes]:
    """A model with higher terms is refused before a line is written, if the format has no place
    for them."""
    if name not in ("qpm", "json", "pauli"):
        model.matrix  # noqa: B018
    return FORMATS[name].write(model)


def read_qubo(
    path: PathLike, format: str | None = None, *, limits: Mapping[str, int] | None = None
) -> Model:
    """From `.qpm`, the model that was saved. From any other format, a model with no constraints,
    whose variables are the file's bits. A dimod BQM may stand for its file.

    >>> model = qcomp.compile_problem("var n: int in 0..7 maximize n require n <= 5\\n")
    >>> qcomp.write_qubo(model, "number.qpm")
    >>> qcomp.solve(qcomp.read_qubo("number.qpm"), "exact").best.values
    {'n': 5}
    """
    with limited(limits):
        if not isinstance(path, str | os.PathLike):
            return _of_object(path)
        name = None if format is None else format_called(format)
        file = TextFile.open(*split_part(path))
        return FORMATS[name or _by_suffix(file.suffix) or _by_content(file)].read(file)


def _of_object(bqm: Any) -> Model:
    if not hasattr(bqm, "to_numpy_vectors"):
        message = f"expected a path or a dimod BQM, but got {type(bqm).__name__}"
        raise DataError(Code.UNREADABLE_FILE, message, note="`compile_problem` takes other models")
    from qcomp.qubo_files.binary import from_bqm

    return from_bqm(TextFile("bqm", b""), bqm)


def format_for(path: PathLike, format_name: str | None) -> str:
    name = _by_suffix(suffix_of(path)) if format_name is None else format_called(format_name)
    if name is None and not suffix_of(path):
        return "qbsolv"
    if name is None:
        suffixes = listing((each.suffix for each in FORMATS.values() if each.suffix), "or", 20)
        note = f"use {suffixes}; or name one with --format, or `format=` in Python"
        raise DataError(
            Code.UNKNOWN_FORMAT, f"no QUBO format has the extension `{suffix_of(path)}`", note=note
        )
    return name


def format_called(name: str) -> str:
    key = str(name).lower().lstrip(".").replace("-", "_")
    key = _OTHER_NAMES.get(key, key)
    if key not in FORMATS:
        note = did_you_mean(name, FORMATS) or f"the formats are {listing(FORMATS, most=20)}"
        raise DataError(Code.UNKNOWN_FORMAT, f"there is no QUBO format `{name}`", note=note)
    return key


def warn_of_losses(model: Model, name: str) -> None:
    chosen = FORMATS[name]
    parts = [f"the offset ({decimal(model.offset)})"] * (
        chosen.offset != "file" and model.offset != 0
    )
    if chosen.labels != "file" and (has_names(model)):
        parts.append("the labels")
    if parts:
        fate = (
            "left out"
            if chosen.labels == "lost"
            else "kept in comments, which other programs ignore"
        )
        message = f"the {name} format has no place for {listing(parts, 'or')}: {fate}"
        warnings.warn(message, QcompWarning, stacklevel=3)
    if model.sense == "maximize" and not chosen.keeps_sense:
        message = (
            f"the {name} format cannot record that the problem maximises: the file's energy is "
            "the objective negated, and it reads back as a problem to minimise"
        )
        warnings.warn(message, QcompWarning, stacklevel=3)


def _by_suffix(suffix: str) -> str | None:
    return next((name for name, each in FORMATS.items() if suffix and each.suffix == suffix), None)


def _by_content(file: TextFile) -> str:
    for magic, name in ((b"qcomp model ", "qpm"), (b"DIMODBQM", "bqm"), (b"PK\x03\x04", "npz")):
        if file.content.startswith(magic):
            return name
    for name, pattern in _SIGNATURES.items():
        if re.search(pattern, file.text, re.MULTILINE):
            return name
    widths = [len(line.words) for line, _ in zip(file.lines("#"), range(2))]
    numbers = len(file.text.split())
    if widths[:1] == [1]:
        size = file.integer(file.header("#", "").words[0], 1)
        return "dense" if numbers == 1 + size * size or widths[1:] != [2] else "orlib_bqp"
    readings = (
        "`mqlib`, which is maximised, or as `qs`, which is minimised"
        if widths[:1] == [2]
        else "`coo`, over bits or over spins"
    )
    note = "say which format it is with --from, or `format=` in Python"
    raise DataError(
        Code.UNKNOWN_FORMAT,
        f"{file.name} has no mark of its format: it may be read as {readings}",
        note=note,
    )
