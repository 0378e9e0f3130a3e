"""From the `spec` of `compile_problem` to another tool's model, or else to `.qp` source."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from qcomp.data.textfile import TextFile
from qcomp.errors import Code, LimitError, SpecError
from qcomp.foreign.formats import SUFFIXES, reader_for
from qcomp.language.catalogue import is_source_text, source_of
from qcomp.support.files import suffix_of
from qcomp.support.source import Source

if TYPE_CHECKING:
    from qcomp.foreign.foreign import ForeignModel


def opened(spec: Any) -> ForeignModel | Source:
    if hasattr(spec, "constraints") and hasattr(spec, "vartype"):
        from qcomp.foreign.cqm import from_cqm

        return from_cqm(spec)
    if not isinstance(spec, str | os.PathLike):
        from qcomp.foreign.unconstrained import from_object

        if (found := from_object(spec)) is not None:
            return found
        kinds = "a name, a path, source text, a dimod model or a QUBO's matrix"
        raise SpecError(Code.NO_SUCH_PROBLEM, f"a problem is {kinds}, not {type(spec).__name__}")
    suffix = "" if is_source_text(spec) else suffix_of(spec)
    if not is_source_text(spec) and _is_saved_by_dimod(spec):
        from qcomp.foreign.unconstrained import from_dimod_file

        return from_dimod_file(TextFile.open(spec))
    if suffix in SUFFIXES and (model := _read(TextFile.open(spec))):
        return model
    try:
        source = source_of(spec)
    except LimitError:
        # Too large for source, which a model's file may well be.
        if suffix != ".qp" and os.path.isfile(spec) and (model := _read(TextFile.open(spec))):
            return model
        raise
    if reader := reader_for(source.text):
        return reader(TextFile(source.name, source.text.encode(errors="replace")))
    return source


def _is_saved_by_dimod(path: Any) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return file.read(8) in (b"DIMODCQM", b"DIMODDQM", b"DIMODBQM")


def _read(file: TextFile) -> ForeignModel | None:
    reader = reader_for(file.text, file.suffix)
    return reader(file) if reader else None
