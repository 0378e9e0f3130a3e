"""Takes a model and yields the bytes of a `.qpm` file, and the other way round.

The file is the line `qcomp model VERSION`, a zlib stream, and the SHA-256 of those two. The stream
holds one line of JSON, which is packing.py's table, and then the bytes of its arrays. The last
entry of the table is the model.
"""

from __future__ import annotations

import hashlib
import json
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qcomp.certifying.steps import proof_to_keep
from qcomp.chips.embedding import fitted
from qcomp.columns.index import Index
from qcomp.columns.members import Members
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.data.textfile import TextFile
from qcomp.limits import check_limit, lifted, limit
from qcomp.model.model import Model, changed, compiled_of
from qcomp.program.variables import Variables
from qcomp.qubo_files.qpm import model_kinds, problem_kinds, version_1
from qcomp.qubo_files.qpm.packing import Packer
from qcomp.qubo_files.qpm.unpacking import unpack

VERSION = 2
KINDS = [*problem_kinds.KINDS, *model_kinds.KINDS]
_DIGEST_BYTES = 32


def write_qpm(model: Model) -> Iterator[bytes]:
    packer = Packer(KINDS)
    packer.pack(_with_proof(model))
    table = json.dumps(packer.table, separators=(",", ":"), allow_nan=False)
    return sealed([table.encode(), b"\n", *(array.ravel().data for array in packer.arrays)])


def _with_proof(model: Model) -> Model:
    if (compiled := model._compiled) is None or not compiled.options.level:
        return model
    with lifted():
        is_free = compiled.options.free_variables(compiled.program)
        proof = proof_to_keep(compiled.presolved, compiled.layout.problem, is_free)
    return changed(model, _compiled=replace(compiled, proof=proof))


def sealed(parts: Iterable[Any]) -> Iterator[bytes]:
    """The first line, the parts' bytes compressed, and the checksum."""

    def body() -> Iterator[bytes]:
        yield f"qcomp model {VERSION}\n".encode()
        compressor = zlib.compressobj(1)
        yield from map(compressor.compress, parts)
        yield compressor.flush()

    digest = hashlib.sha256()
    for chunk in body():
        digest.update(chunk)
        yield chunk
    yield digest.digest()


def read_qpm(file: TextFile) -> Model:
    with file.parsing("a compiled model"):
        version, content = unsealed(file)
        kinds, enums = (version_1.KINDS, version_1.ENUMS) if version == 1 else (KINDS, {})
        end = content.index(b"\n")
        table, arrays = json.loads(content[:end]), memoryview(content)[end + 1 :]
        objects = unpack(table, arrays, file.name, kinds, enums)
        model = objects[-1]
        if not isinstance(model, Model):
            raise ValueError("it holds no model")
        _check_fit(model, objects, file.name)
        with lifted():
            return version_1.with_true_claims(model) if version == 1 else model


def unsealed(file: TextFile) -> tuple[int, bytes]:
    """The version, and the content."""
    first_line = re.match(rb"qcomp model ([0-9]{1,9})(\r?)\n", file.content)
    if not first_line:
        note = "make one with `qcomp compile ... -o FILE.qpm`"
        raise file.error(None, "this is not a compiled model of qcomp's", note)
    if not 1 <= (version := int(first_line[1])) <= VERSION:
        message = f"its qpm format has version {version}, and this qcomp reads 1 to {VERSION}"
        raise file.error(None, message, "upgrade qcomp")
    body = memoryview(file.content)[:-_DIGEST_BYTES]
    if hashlib.sha256(body).digest() != file.content[-_DIGEST_BYTES:]:
        note = "it was copied as text, but it is binary" if first_line[2] else "copy it again"
        raise file.error(None, "it is cut off or damaged: its checksum does not match", note)
    content = zlib.decompressobj().decompress(body[first_line.end() :], limit("file") + 1)
    check_limit("file", len(content), f"{file.name} unpacks to at least {{}} bytes")
    return version, content


def _check_fit(model: Model, objects: Sequence[Any], name: str) -> None:
    """The checksum stops accidents. This stops a file of another program's whose parts do not
    fit together, before compiled code is given an index that is out of range."""
    matrix, size = model._quadratic, model.num_variables
    if matrix.shape != (size, size) or matrix.dtype != float or not matrix.has_canonical_format:
        raise ValueError("its matrix is not a square one of floats")
    if not (np.isfinite(matrix.data).all() and np.isfinite(model.offset)):
        raise ValueError("its matrix is not finite")
    widest = max([size, *(len(each) for each in objects if isinstance(each, Variables))])
    for each in objects:
        if isinstance(each, Index):
            check_limit("size", len(each), f"{name} claims a family of {{}} entries")
        elif isinstance(each, Members) and not _lie_in(each.positions, 0, len(each.universe)):
            raise ValueError("a member lies outside its set")
        elif isinstance(each, Polynomials):
            terms, starts = len(each.coefficients), each.starts
            is_whole = (starts[0], starts[-1], each.factors.shape[1]) == (0, terms, terms)
            if not (is_whole and each.counts.min(initial=0) >= 0):
                raise ValueError("the parts of a polynomial do not fit together")
            if not _lie_in(each.factors, PAD, widest):
                raise ValueError("a polynomial has a variable that does not exist")
    if (higher := model._higher_terms) and not (
        higher.factors.shape[1:] == higher.values.shape and _lie_in(higher.factors, PAD, size)
    ):
        raise ValueError("its higher terms do not fit its bits")
    if model._placement:
        fitted(model._placement.chains, model, model._placement.topology)
    if compiled_of(model).layout.size != size:
        raise ValueError("its matrix does not fit its variables")
    model.decode(np.zeros(size, np.int8))


def _lie_in(values: Any, first: int, end: int) -> bool:
    return not values.size or bool(first <= values.min() and values.max() < end)
