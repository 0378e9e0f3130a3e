"""CPLEX LP with a quadratic objective. Names are generated, since `x[1]` is not legal there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from qcomp.data.textfile import TextFile
from qcomp.model.matrices import couplers_of
from qcomp.model.model import Model
from qcomp.qubo_files.binary import from_bqm
from qcomp.qubo_files.decimals import decimal
from qcomp.qubo_files.notes import as_comments, from_comments


def write_lp(model: Model) -> Iterator[bytes]:
    yield from as_comments(model, "\\", "lp")
    yield b"Minimize\n obj:\n"
    yield from _lines(
        f"{_signed(value)} x{bit}" for bit, value in enumerate(model.matrix.diagonal().tolist())
    )
    if model.num_couplers:
        couplers = zip(*(part.tolist() for part in couplers_of(model.matrix)))
        yield b" + [\n"
        yield from _lines(f"{_signed(2 * value)} x{i} * x{j}" for i, j, value in couplers)
        yield b" ] / 2\n"
    yield f" {_signed(model.offset)}\nSubject To\nBinary\n".encode()
    yield from _lines(f"x{bit}" for bit in range(model.num_variables))
    yield b"End\n"


def _signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {decimal(abs(value))}"


def _lines(terms: Iterable[str]) -> Iterator[bytes]:
    """One term a line keeps well within the format's limit on length."""
    remaining = iter(terms)
    while batch := list(islice(remaining, 4096)):
        yield (" " + "\n ".join(batch) + "\n").encode()


def read_qubo_lp(file: TextFile) -> Model:
    import dimod

    from qcomp.foreign.lp_files import read_lp

    cqm, sense = read_lp(file)
    is_bit = [
        cqm.vartype(v).name != "REAL" and (cqm.lower_bound(v), cqm.upper_bound(v)) == (0, 1)
        for v in cqm.variables
    ]
    if cqm.constraints or not all(is_bit):
        raise file.error(
            None,
            "it has constraints or wider variables, so it is no QUBO",
            f"compile it: `qcomp compile {file.name}`",
        )
    bqm = dimod.BinaryQuadraticModel(dict.fromkeys(cqm.variables, 0.0), {}, 0.0, dimod.BINARY)
    bqm.add_linear_from(cqm.objective.linear)
    for left, right, value in cqm.objective.iter_quadratic():
        if left == right:
            bqm.add_linear(left, value)
        else:
            bqm.add_quadratic(left, right, value)
    notes = from_comments(file, "\\", sense)
    labels = list(bqm.variables) if notes.labels is None else notes.labels
    return from_bqm(file, bqm, replace(notes, offset=cqm.objective.offset, labels=labels))
