"""Gives rows of long floats a scale in whole numbers, by moving them within a tolerance.

A moved row keeps every point that it had. So "infeasible" and bounds on the optimum stay true,
and an answer misses the row as written by at most the amount that the warning states.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from qcomp.columns.arrays import Array, first_true, mask_of, reduce_segments, sum_segments
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.errors import Code, LimitError, listing
from qcomp.foreign.system import Ends, System
from qcomp.program.rows import coprime
from qcomp.program.variables import WIDEST_RANGE

# The error of ten digits, against a row's size. A point that misses a rough row by less is meant
# to satisfy it, if solvers would let it pass too.
ROUGH_NOISE = 1e-9
SOLVERS_TOLERANCE = 1e-6
# A larger coefficient has a square that a float cannot hold.
_LARGEST_USABLE = 2**26
_MOST_POINTS, _MOST_POINTS_IN_ALL = 2**16, 2**22


@dataclass(frozen=True)
class _Moved:
    """lower <= unit * sum(multiples * terms) <= upper, in units. It lets in misses up to `miss`."""

    unit: Fraction
    multiples: Array
    lower: float
    upper: float
    miss: float


def largest_terms(sums: Polynomials, spans: Array) -> Array:
    peaks = np.abs(sums.coefficients.floats()) * np.append(spans, 1.0)[sums.factors].prod(axis=0)
    return reduce_segments(np.maximum, peaks, sums.starts)


def with_usable_rows(system: System, spans: Array, tolerance: float) -> tuple[System, list[str]]:
    """The system's variables run from 0 to their spans. Also gives the warnings."""
    sums = system.sums
    if sums.coefficients.is_integer_array and not system.is_rough.any():
        return system, []
    largest = largest_terms(sums, spans)
    size = np.maximum(largest, np.abs(sums.constant.floats()))
    noise = np.where(system.is_rough, np.minimum(ROUGH_NOISE * size, SOLVERS_TOLERANCE), 0)
    system = _widened(system, noise)
    rows = np.flatnonzero(_lack_a_scale(system, spans))
    if not len(rows):
        return system, []
    names = [system.model.rows[row] for row in rows.tolist()]
    if not tolerance:
        note = "allow a move with --tolerance 1e-6, or round the coefficients to fewer digits"
        message = f"{names[0]}: its floats have no usable scale in whole numbers"
        raise LimitError(Code.NO_SCALE, message, note=note)
    points = min(_MOST_POINTS, _MOST_POINTS_IN_ALL // len(rows))
    moves = [_moved(system, row, spans, tolerance * largest[row], points) for row in rows.tolist()]
    worst = max(each.miss for each in moves)
    outcome = (
        f"an answer may miss one as written by up to {worst:.2g}"
        if worst
        else "the same points satisfy them"
    )
    warning = (
        f"the floats in {listing(names, most=4)} have no usable scale in whole numbers, and were "
        f"rounded within the tolerance of {tolerance:g}: {outcome}"
    )
    return _with_moves(system, rows, moves), [warning]


def _widened(system: System, noise: Array) -> System:
    if not noise.any():
        return system
    # Two digits are enough, and keep the common denominator small.
    unique, place = np.unique(noise, return_inverse=True)
    margin = Numbers.of_fractions([Fraction(f"{each:.1e}") for each in unique.tolist()]).take(place)
    lower, upper = system.lower, system.upper
    return replace(
        system,
        lower=replace(lower, values=lower.values - margin.where(lower.is_finite)),
        upper=replace(upper, values=upper.values + margin.where(upper.is_finite)),
    )


def _lack_a_scale(system: System, spans: Array) -> Array:
    """Rows of whole numbers are never moved, nor those that are decided either way."""
    sums, reach = system.sums, np.append(spans, 1.0)[system.sums.factors].prod(axis=0)
    whole, unit = coprime(sums)
    sizes, peaks = np.abs(whole.coefficients.floats()), sums.coefficients.floats() * reach
    is_fine = reduce_segments(np.maximum, sizes, sums.starts) > _LARGEST_USABLE
    is_vast = sum_segments(sizes * reach, sums.starts) > WIDEST_RANGE
    least, most = (
        sum_segments(side(peaks, 0), sums.starts) + sums.constant.floats()
        for side in (np.minimum, np.maximum)
    )
    lower, upper = system.lower, system.upper
    binds = (lower.is_finite & (lower.values.floats() > least)) | (
        upper.is_finite & (upper.values.floats() < most)
    )
    return np.asarray(binds & ((system.is_rough & is_fine) | (is_vast & ~unit.is_whole())))


def _moved(system: System, row: int, spans: Array, allowed: float, most_points: int) -> _Moved:
    """The coarsest rounding that changes no point, if the points are few enough to try; else the
    coarsest that is allowed. A price is paid on a soft row's amount, which must stay close too."""
    terms = system.sums.take(np.array([row]))
    values, constant = terms.coefficients.floats(), terms.constant.item(0)
    lower, upper = (
        endless if end is None else float(end - constant)
        for end, endless in ((system.lower.item(row), -np.inf), (system.upper.item(row), np.inf))
    )
    reach = np.append(spans, 1.0)[terms.factors].prod(axis=0)
    is_measured = row in system.model.soft and system.model.soft[row].power > 0
    is_tried = system.is_rough[row] and not is_measured
    if is_tried and (table := _terms_at_every_point(terms, spans, most_points)) is not None:
        sums = table @ values
        is_below, is_above = sums < lower, sums > upper
        for unit, multiples in _roundings(values, reach):
            whole = table @ multiples
            low, high = whole[is_below].max(initial=-np.inf), whole[is_above].min(initial=np.inf)
            inside = whole[~is_below & ~is_above]
            if not len(inside):
                return _Moved(unit, multiples, whole.max() + 1, whole.max() + 1, 0)
            if low < inside.min() and inside.max() < high:
                ends = np.where(np.isinf([low, high]), [low, high], [inside.min(), inside.max()])
                return _Moved(unit, multiples, ends[0], ends[1], 0)
    for unit, multiples in _roundings(values, reach):
        errors = (multiples - values / float(unit)) * reach
        noise = 1e-15 * (np.abs(multiples) @ reach)
        fall, rise = errors[errors < 0].sum() - noise, errors[errors > 0].sum() + noise
        if (miss := (rise - fall) * float(unit)) <= allowed:
            low, high = np.ceil(lower / float(unit) + fall), np.floor(upper / float(unit) + rise)
            return _Moved(unit, multiples, low, high, miss)
    message = f"{system.model.rows[row]}: no scale below 2^50 keeps its floats within the tolerance"
    raise LimitError(Code.NO_SCALE, message, note="raise --tolerance, or narrow the ranges")


def _roundings(values: Array, reach: Array) -> Iterator[tuple[Fraction, Array]]:
    """Ever finer units, and the nearest multiples of each."""
    unit = Fraction(2) ** (math.frexp(np.abs(values).max())[1] - 2)
    while np.abs(multiples := np.rint(values / float(unit))) @ reach <= WIDEST_RANGE:
        yield unit, multiples
        unit /= 2


def _terms_at_every_point(terms: Polynomials, spans: Array, most_points: int) -> Array | None:
    """By point, then by term: the product of its variables."""
    variables = np.unique(terms.factors[terms.factors != PAD])
    if (
        first_true(np.cumsum(np.log2(spans[variables] + 1.0)) > math.log2(max(most_points, 1)))
        is not None
    ):
        return None
    points = np.indices((spans[variables] + 1).tolist(), float).reshape(len(variables), -1)
    padded = np.vstack([points, np.ones(points.shape[1])])
    places = np.where(terms.factors == PAD, PAD, np.searchsorted(variables, terms.factors))
    return np.asarray(padded[places].prod(axis=0).T)


def _with_moves(system: System, rows: Array, moves: list[_Moved]) -> System:
    sums, size = system.sums, len(system.sums)
    is_moved, units = mask_of(rows, size), Numbers.of_fractions([each.unit for each in moves])
    terms = np.flatnonzero(is_moved[sums.owners])
    multiples = Numbers(np.concatenate([each.multiples for each in moves]).astype(np.int64))
    new = (multiples * units.repeat(sums.counts[rows])).sum_into(terms, len(sums.coefficients))
    coefficients = new.where(is_moved[sums.owners], sums.coefficients).compact()
    sums = replace(sums, constant=sums.constant.where(~is_moved), coefficients=coefficients)

    def limits(old: Ends, ends: list[float]) -> Ends:
        is_finite = np.isfinite(ends)
        whole = Numbers.of_array(np.where(is_finite, ends, 0))
        moved = Ends((whole * units).sum_into(rows, size), mask_of(rows[is_finite], size))
        return moved.where(is_moved, old)

    return replace(
        system,
        sums=sums.keep_terms(coefficients.nonzero()),
        lower=limits(system.lower, [each.lower for each in moves]),
        upper=limits(system.upper, [each.upper for each in moves]),
    )
