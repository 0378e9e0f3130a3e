"""CPLEX LP with a quadratic objective. Names are generated, since `x[1]` is not legal there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from qcomp.columns.polynomials import PAD
from qcomp.data.textfile import TextFile
from qcomp.model.matrices import couplers_of
from qcomp.model.model import Model
from qcomp.qubo_files.decimals import decimal
from qcomp.qubo_files.notes import as_comments, from_comments, model_from

_CONSTANT = "Constant"


def write_lp(model: Model) -> Iterator[bytes]:
    yield from as_comments(model, "\\", "lp")
    yield b"Minimize\n obj:\n"
    yield from _lines(
        f"{_signed(value)} x{bit}" for bit, value in enumerate(model.matrix.diagonal().tolist())
    )
    # Gurobi takes a bare number for the name of a variable, so the offset has a fixed one.
    has_constant = bool(model.offset or not model.num_variables)
    if has_constant:
        yield f" {_signed(model.offset)} {_CONSTANT}\n".encode()
    if model.num_couplers:
        couplers = zip(*(part.tolist() for part in couplers_of(model.matrix)))
        yield b" + [\n"
        yield from _lines(f"{_signed(2 * value)} x{i} * x{j}" for i, j, value in couplers)
        yield b" ] / 2\n"
    yield b"Subject To\n" + f"Bounds\n {_CONSTANT} = 1\n".encode() * has_constant + b"Binary\n"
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
    from qcomp.foreign.lp.reader import read_lp

    model = read_lp(file)
    is_bit = (model.kinds != "real") & (model.low == 0) & (model.high == 1)
    is_one = (model.kinds == "real") & (model.low == 1) & (model.high == 1)
    if model.rows or model.ordered_sets or model.semi or not (is_bit | is_one).all():
        raise file.error(
            None,
            "it has constraints or wider variables, so it is no QUBO",
            f"compile it: `qcomp compile {file.name}`",
        )
    bit_of = np.append(np.where(is_bit, np.cumsum(is_bit) - 1, PAD), PAD)
    first, last = np.sort(bit_of[model.objective.factors[[0, -1]]], axis=0)
    values = model.objective.values * (-1 if model.sense == "maximize" else 1)
    terms = last != PAD
    notes = from_comments(file, "\\", model.sense)
    labels = list(compress(model.variables, is_bit)) if notes.labels is None else notes.labels
    notes = replace(notes, offset=float(values[~terms].sum()), labels=labels)
    rows = np.where(first == PAD, last, first)
    return model_from(file, int(is_bit.sum()), rows[terms], last[terms], values[terms], notes)
