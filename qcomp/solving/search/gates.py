"""Sorts a program's helpers into those that follow from a point, and those that move.

Most are *gates*: a sum, clipped to a range. A threshold is clip(sum - limit + 1, 0, 1), and `abs`
needs clip(sum, 0, inf). Any other helper moves like a variable, and is held by its rows.
"""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array, join, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.definitions import (
    Clipped,
    Polarity,
    functions_among,
)
from qcomp.program.program import Program
from qcomp.program.rows import Rows


def split_helpers(program: Program) -> tuple[Clipped, Rows, Array]:
    """The gates in use, all rows, and which variables are neither gates nor unused helpers."""
    size = len(program.variables)
    polarity, blocks = Polarity.none(size), [each.scaled.rows for each in program.hard]
    polarity.add_objective(program.objective)
    for rows in blocks:
        polarity.add_rows(rows)
    found: list[Clipped] = []
    for definition in reversed(program.definitions):
        gates = Clipped.concat([each.clipped() for each in functions_among([definition])])
        gates = gates.take(np.flatnonzero((polarity.down | polarity.up)[gates.helpers]))
        found.append(gates)
        polarity.down[gates.helpers] = polarity.up[gates.helpers] = False
        for rows in definition.rows(polarity, program.variables):
            blocks.append(rows)
            polarity.add_rows(rows)
        polarity.add(gates.sums, *np.ones((2, len(gates.helpers)), bool))
    gates = Clipped.concat(found)
    is_free = (polarity.down | polarity.up)[:-1] | program.is_declared
    is_free[gates.helpers] = False
    rows = Rows.concat(blocks)
    return *_with_nearer_alternatives(gates, rows.keep(rows.binds), program), is_free


def _with_nearer_alternatives(gates: Clipped, rows: Rows, program: Program) -> tuple[Clipped, Rows]:
    """Let `a <= 0 or b <= 0` be missed by the less of a and b, so that either way out is felt.

    As grounded, a threshold on a waives the row of b. It becomes the gate max(b - a, 0), and the
    row b - gate <= 0. That needs a threshold which nothing else reads, and is alone in its row.
    """
    size, sums = len(program.variables), rows.sums
    read = join([each.factors.ravel() for each in (sums, gates.sums, program.objective)])
    gate = np.full(size + 1, -1)
    gate[gates.helpers] = np.arange(len(gates.helpers))
    is_own = mask_of(gates.helpers[gates.high == 1], size) & (
        np.bincount(read + 1, minlength=size + 1)[1:] == 1
    )
    terms = np.flatnonzero(is_own[sums.factors[-1]] & (sums.term_degrees == 1))
    own, is_upper = sums.owners[terms], rows.upper_binds[sums.owners[terms]]
    sign = np.where(is_upper, 1, -1)
    relief = -sign * sums.coefficients.integers[terms]
    worst = np.where(is_upper, (rows.most - rows.upper)[own], (rows.lower - rows.least)[own])
    fits = (is_upper != rows.lower_binds[own]) & (abs(relief) >= worst) & (worst > 1)
    fits &= np.bincount(own, minlength=len(rows))[own] == 1
    terms, own, sign, relief = terms[fits], own[fits], sign[fits], relief[fits]
    if not len(terms):
        return gates, rows
    old = gates.take(gate[sums.factors[-1, terms]])
    a = old.sums.scaled(Numbers(-np.sign(relief))).shifted(Numbers.of_array(relief > 0))
    limit = np.where(sign > 0, rows.upper[own], -rows.lower[own]) + np.minimum(relief, 0)
    others = sums.keep_terms(~mask_of(terms, len(sums.coefficients))).take(own)
    b, zero = others.scaled(Numbers(sign)).shifted(Numbers(-limit)), 0 * own
    nearer = Rows(b - Polynomials.monomials(old.helpers), zero - 1, zero, zero - 1, zero + 1)
    rest = gates.take(np.flatnonzero(~mask_of(old.helpers, size)[gates.helpers]))
    new = Clipped(old.helpers, (b - a).merged(), zero * 1.0, zero + np.inf)
    return Clipped.concat([rest, new]), Rows.concat([rows.keep(~mask_of(own, len(rows))), nearer])


def in_layers(gates: Clipped, size: int) -> list[Clipped]:
    """The gates in groups, each of which reads only the helpers of earlier groups."""
    layers = []
    while len(gates.helpers):
        waits = mask_of(gates.helpers, size + 1)[gates.sums.factors].any(axis=0)
        is_late = mask_of(gates.sums.owners[waits], len(gates.helpers))
        layers.append(gates.take(np.flatnonzero(~is_late)))
        gates = gates.take(np.flatnonzero(is_late))
    return layers
