"""Finds steps on which continuous variables lose no optimum.

Fix every other variable. What is left is a linear program, so some optimum is a vertex. If its
matrix scales to a totally unimodular one, every vertex is a whole multiple of the greatest common
divisor of the limits; if it is a bidirected graph's, of half that. This covers makespans,
precedences between start times, flows and assignments. (Heller and Tompkins 1956; for halves,
Appa and Kotnyek, "Rational and integral k-regular matrices", 2004.)
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from qcomp.columns.arrays import Array, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.foreign.system import System

# A step that is finer than 1 / this comes from long floats, and would take too many bits.
_FINEST = 10**6

# A sparse matrix by rows, each from column to entry.
Matrix: TypeAlias = dict[int, dict[int, Fraction]]


def implied_steps(system: System, is_open: Array, units: Numbers) -> dict[int, Fraction]:
    """For those open variables that have one. Any other variable is a multiple of its unit."""
    sums, padded_open = system.sums, np.append(is_open, False)
    has_open = np.asarray(padded_open[sums.factors].any(axis=0))
    terms = np.flatnonzero(has_open)
    rows: Matrix = defaultdict(dict)
    for row, factors, value in zip(
        sums.owners[terms].tolist(),
        sums.factors[:, terms].T.tolist(),
        sums.coefficients.take(terms).fractions(),
    ):
        rows[row] |= {variable: value for variable in factors if padded_open[variable]}
    columns = _transposed(rows)
    is_curved, rest = _curved(system, padded_open), _units_of_the_rest(system, has_open, units)
    steps, seen = {}, set[int]()
    for first in np.flatnonzero(is_open).tolist():
        if first in seen:
            continue
        scales, row_scales, is_even = _scaled_component(first, rows, columns)
        seen.update(scales)
        parts = _vertex_denominator({row: rows[row] for row in row_scales}) if is_even else None
        if parts is None or is_curved[list(scales)].any():
            continue
        limits = [_gcd(_limits(system, row, rest)) / scale for row, scale in row_scales.items()]
        for ends in (system.low, system.high):
            limits += [ends.values.item(variable) / scale for variable, scale in scales.items()]
        unit = _gcd(limits) / parts or Fraction(1)
        if all((unit * scale).denominator <= _FINEST for scale in scales.values()):
            steps.update({variable: unit * scale for variable, scale in scales.items()})
    return steps


def _curved(system: System, padded_open: Array) -> Array:
    """The variables for which no linear program is left: in products, or behind a strict limit."""
    model, sums, costs = system.model, system.sums, system.objective
    odd = [row for row, each in model.indicators.items() if each.needs_flag]
    odd += [row for row, price in model.soft.items() if price.power != 1]
    in_rows = (sums.term_degrees > 1) | mask_of(np.array(odd, np.int64), len(sums))[sums.owners]
    in_costs = padded_open[costs.factors].sum(axis=0) > 1
    found = np.append(sums.factors[:, in_rows], costs.factors[:, in_costs])
    return mask_of(found, len(padded_open))


def _units_of_the_rest(system: System, has_open: Array, units: Numbers) -> Numbers:
    """By row: a number that divides the sum of its other terms. 0 if there are none."""
    rest, padded = system.sums.keep_terms(~has_open), Numbers.concat([units, Numbers.full(1, 1)])
    sizes = rest.coefficients
    for factors in rest.factors:
        sizes *= padded.take(factors)
    return sizes.gcd_by(rest.starts).where(abs(sizes).sum_by(rest.starts).nonzero())


def _limits(system: System, row: int, rest: Numbers) -> Iterator[Fraction]:
    yield rest.item(row)
    for limit in (system.lower.item(row), system.upper.item(row)):
        if limit is not None:
            yield limit - system.sums.constant.item(row)


def _gcd(values: Iterable[Fraction]) -> Fraction:
    top, bottom = 0, 1
    for value in values:
        top, bottom = math.gcd(top, value.numerator), math.lcm(bottom, value.denominator)
    return Fraction(top, bottom)


def _transposed(rows: Matrix) -> Matrix:
    columns: Matrix = defaultdict(dict)
    for row, entries in rows.items():
        for column, value in entries.items():
            columns[column][row] = value
    return columns


def _scaled_component(
    first: int, rows: Matrix, columns: Matrix
) -> tuple[dict[int, Fraction], dict[int, Fraction], bool]:
    """Scales for the columns and rows that are linked to one column, and whether they are even:
    |entry| * its column's scale = its row's scale."""
    scales, row_scales = {first: Fraction(1)}, dict[int, Fraction]()
    waiting, is_even = [first], True
    for column in waiting:
        for row, value in columns[column].items():
            if row not in row_scales:
                row_scales[row] = abs(value) * scales[column]
                for other in [each for each in rows[row] if each not in scales]:
                    scales[other] = row_scales[row] / abs(rows[row][other])
                    waiting.append(other)
            is_even &= row_scales[row] == abs(value) * scales[column]
    return scales, row_scales, is_even


def _vertex_denominator(rows: Matrix) -> int | None:
    """1 or 2 for the matrix of these signs, if that can be told.

    Lines with one entry, and copies of other lines, do not change it; nor does transposing.
    """
    unchanged = 0
    while unchanged < 2:
        if all(len(entries) <= 2 for entries in rows.values()):
            return 1 if _is_balanced(rows) else 2
        kept = {_pattern(entries): row for row, entries in rows.items() if len(entries) > 1}
        unchanged = unchanged + 1 if len(kept) == len(rows) else 0
        rows = _transposed({row: rows[row] for row in kept.values()})
    return None


def _pattern(entries: dict[int, Fraction]) -> frozenset[tuple[int, bool]]:
    """The same for a line and its negative."""
    leads = entries[min(entries)] > 0
    return frozenset((column, (value > 0) == leads) for column, value in entries.items())


def _is_balanced(rows: Matrix) -> bool:
    """Whether negating some columns gives each row of two entries a plus and a minus."""
    columns, is_negated = _transposed(rows), dict[int, bool]()
    for first in columns:
        waiting = [] if first in is_negated else [first]
        is_negated.setdefault(first, False)
        for column in waiting:
            for row, value in columns[column].items():
                for other in rows[row].keys() - {column}:
                    wanted = is_negated[column] != ((value > 0) == (rows[row][other] > 0))
                    if other not in is_negated:
                        waiting.append(other)
                    if is_negated.setdefault(other, wanted) != wanted:
                        return False
    return True
