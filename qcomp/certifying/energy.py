"""Writes out the certificate of a draft: its encodings, penalties, gates and weights."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import sparse

from qcomp.certificates.energy import records
from qcomp.certificates.problem import Monomial, Polynomial, Problem, collected
from qcomp.certificates.records import Shortfalls
from qcomp.lowering.energy import Squares
from qcomp.lowering.higher_terms import HigherTerms
from qcomp.lowering.layout import Layout
from qcomp.lowering.lower import Draft
from qcomp.lowering.penalties import DIRECT, FORMS
from qcomp.lowering.products import LongTerms
from qcomp.program.plain import plain_polynomials, plain_rows, plain_terms


def energy_certificate(draft: Draft, problem: Problem, layout: Layout) -> records.EnergyCertificate:
    """`problem` is the draft's, as the checker has it. `layout` is the one that decodes."""
    evidence, position, size = draft.prover.flat.evidence, layout.position, draft.energy.size
    names = _ProductNames(size)
    return records.EnergyCertificate(
        problem,
        plain_polynomials(layout.codebook.forms.merged()),
        [
            records.Validity(*each)
            for rows, weights in draft.validity
            for each in zip(plain_rows(rows), weights.tolist())
        ],
        _row_penalties(draft, names),
        draft.weights.shortfall.tolist(),
        draft.weights.surplus.tolist(),
        [Shortfalls(draft.lightened_grids), *draft.prover.certificates()],
        [
            records.Gate(*each)
            for gates, weights in draft.energy.gates
            for each in zip(*(a.tolist() for a in (gates.output, gates.left, gates.right, weights)))
        ],
        [*_products(draft.long_terms)] if draft.long_terms else [],
        range(size) if position is None else position[:size].tolist(),
        None if evidence is None else evidence.point.tolist(),
        () if evidence is None else evidence.window_proofs,
        {name: bits for bits, name in names.items()},
    )


class _ProductNames(dict[Monomial, int]):
    """The checker wants linear forms, so a product in a square gets a number past the bits."""

    def __init__(self, first: int) -> None:
        self._first = first

    def linear(self, polynomial: Polynomial) -> Polynomial:
        if all(len(term) < 2 for term, _ in polynomial):
            return polynomial
        return collected(
            (term if len(term) < 2 else (self.setdefault(term, self._first + len(self)),), value)
            for term, value in polynomial
        )


def plain_matrix(
    matrix: sparse.csr_array, higher: HigherTerms | None, scale: Fraction | int
) -> records.Matrix:
    rows = (
        dict(zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist()))
        for start, end in pairwise(matrix.indptr.tolist())
    )
    return records.Matrix(matrix.shape[0], rows, scale, higher.listed() if higher else ())


def _row_penalties(draft: Draft, names: _ProductNames) -> list[records.RowPenalty]:
    squares = defaultdict(list)
    for block in draft.energy.squares:
        if block.origin is not None:
            has_products = block.forms.degree > 1
            for row, square in zip(block.origin.tolist(), _squares(block)):
                squares[row].append(
                    square._replace(form=names.linear(square.form)) if has_products else square
                )
    orders = defaultdict(list)
    for runs in draft.energy.orders:
        for row, bits, weight in zip(
            runs.origin.tolist(), np.split(runs.bits, runs.starts[1:-1]), runs.weight.tolist()
        ):
            orders[row].append(records.Order(bits.tolist(), weight))
    polynomials: dict[int, Polynomial] = {}
    for origin, unweighted in draft.energy.row_polynomials:
        polynomials |= zip(origin.tolist(), plain_polynomials(unweighted.merged()))
    rows = np.flatnonzero(draft.plan.rows.sums.row_degrees > 1)
    linear = dict(zip(rows.tolist(), plain_polynomials(draft.linear.take(rows))))
    if draft.energy.shape.keeps_degree:
        rows = rows[np.array([form.only_squares for form in FORMS])[draft.plan.forms[rows]]]
        sums = plain_polynomials(draft.plan.rows.sums.take(rows))
        linear |= zip(rows.tolist(), map(names.linear, sums))
    return [
        records.RowPenalty(
            squares.get(row, ()),
            polynomials.get(row),
            is_direct,
            linear.get(row),
            orders.get(row, ()),
        )
        for row, is_direct in enumerate(draft.plan.has(DIRECT).tolist())
    ]


def _squares(block: Squares) -> Iterator[records.Square]:
    forms = plain_polynomials((block.forms + block.slack).merged())
    for form, second_root, weight in zip(forms, block.second_root.tolist(), block.weight.tolist()):
        yield records.Square(form, second_root, weight, block.unit, block.side)


def _products(long_terms: LongTerms) -> Iterator[records.Product]:
    yield from (records.Product(*term) for term in plain_terms(long_terms.pairs))
    for term, switch in zip(plain_terms(long_terms.negative), long_terms.switches.tolist()):
        yield records.Product(*term, switch=switch)
    if long_terms.squares:
        for (bits, _), square in zip(
            plain_terms(long_terms.positive), _squares(long_terms.squares)
        ):
            yield records.Product(bits, 2 * Fraction(square.weight), square=square)
