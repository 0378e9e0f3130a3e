"""Writes out the certificate of a draft: its encodings, penalties, gates and weights."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import sparse

from qcomp.certificates.energy import records
from qcomp.certificates.problem import Polynomial, Problem
from qcomp.certificates.records import Shortfalls
from qcomp.lowering.energy import Squares
from qcomp.lowering.layout import Layout
from qcomp.lowering.lower import Draft
from qcomp.lowering.penalties import DIRECT
from qcomp.lowering.products import LongTerms
from qcomp.program.plain import plain_polynomials, plain_rows, plain_terms


def energy_certificate(draft: Draft, problem: Problem, layout: Layout) -> records.EnergyCertificate:
    """`problem` is the draft's, as the checker has it. `layout` is the one that decodes."""
    evidence, position = layout.lowered.evidence, layout.position
    return records.EnergyCertificate(
        problem,
        plain_polynomials(layout.codebook.forms.merged()),
        [
            records.Validity(*each)
            for rows, weights in draft.validity
            for each in zip(plain_rows(rows), weights.tolist())
        ],
        _row_penalties(draft),
        draft.weights.shortfall.tolist(),
        draft.weights.surplus.tolist(),
        [Shortfalls(draft.lightened_grids), *draft.prover.certificates()],
        [
            records.Gate(*each)
            for gates, weights in draft.energy.gates
            for each in zip(*(a.tolist() for a in (gates.output, gates.left, gates.right, weights)))
        ],
        [*_products(draft.long_terms)] if draft.long_terms else [],
        range(layout.size) if position is None else position.tolist(),
        None if evidence is None else evidence.point.tolist(),
        () if evidence is None else evidence.window_proofs,
    )


def plain_matrix(matrix: sparse.csr_array, scale: Fraction | int) -> records.Matrix:
    rows = (
        dict(zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist()))
        for start, end in pairwise(matrix.indptr.tolist())
    )
    return records.Matrix(matrix.shape[0], rows, scale)


def _row_penalties(draft: Draft) -> list[records.RowPenalty]:
    squares = defaultdict(list)
    for block in draft.energy.squares:
        if block.origin is not None:
            for row, square in zip(block.origin.tolist(), _squares(block)):
                squares[row].append(square)
    polynomials: dict[int, Polynomial] = {}
    for origin, unweighted in draft.energy.row_polynomials:
        polynomials |= zip(origin.tolist(), plain_polynomials(unweighted.merged()))
    has_products = np.flatnonzero(draft.plan.rows.sums.row_degrees > 1)
    linear = dict(zip(has_products.tolist(), plain_polynomials(draft.linear.take(has_products))))
    return [
        records.RowPenalty(squares.get(row, ()), polynomials.get(row), is_direct, linear.get(row))
        for row, is_direct in enumerate(draft.plan.has(DIRECT).tolist())
    ]


def _squares(block: Squares) -> Iterator[records.Square]:
    forms = plain_polynomials((block.forms + block.slack).merged())
    for form, second_root, weight in zip(forms, block.second_root.tolist(), block.weight.tolist()):
        yield records.Square(form, second_root, weight, block.unit)


def _products(long_terms: LongTerms) -> Iterator[records.Product]:
    yield from (records.Product(*term) for term in plain_terms(long_terms.pairs))
    for term, switch in zip(plain_terms(long_terms.negative), long_terms.switches.tolist()):
        yield records.Product(*term, switch=switch)
    if long_terms.squares:
        for (bits, _), square in zip(
            plain_terms(long_terms.positive), _squares(long_terms.squares)
        ):
            yield records.Product(bits, 2 * Fraction(square.weight), square=square)
