"""A bare matrix as a program, so that a QUBO from a file decodes like any other model."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qcomp.columns.index import Index
from qcomp.columns.members import Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.codebook import Codebook
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.model.compiled import Compiled
from qcomp.program.flat import flatten
from qcomp.program.program import NumberFamily, Program
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import Variables


def compiled_from_polynomial(objective: Polynomials, labels: list[str], sense: str) -> Compiled:
    size = len(labels)
    family = NumberFamily(
        "", Index((Symbols(labels),)), 0, "binary", Numbers.zeros(size), Numbers.full(size, 1)
    )
    program = Program(
        "", sense, Variables().extended(np.ones(size, np.int64)), (family,), (), objective, ()
    )
    problem, none = Reformulated.unchanged(flatten(program)), np.zeros(0, np.int64)
    options = Options.of(0, None, None)
    codebook = Codebook.of(problem, program.declared, options)
    return Compiled(program, Layout(problem, codebook, size, size, none, none, (), none), options)


def as_polynomial(matrix: sparse.csr_array, offset: float) -> Polynomials:
    entries = matrix.tocoo()
    return Polynomials(
        Numbers.of_array(np.array([offset])),
        np.array([0, entries.nnz]),
        np.array([entries.row, entries.col], np.int64),
        Numbers.of_array(entries.data),
    ).merged()
