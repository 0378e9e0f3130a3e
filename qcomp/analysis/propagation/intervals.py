"""Bounds on whole variables from one inequality at a time, by arithmetic on intervals.

It is done in floats, and every result is moved outward by more than their error.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, sum_segments
from qcomp.columns.polynomials import PAD, Polynomials

FLOAT_NOISE = 1e-12
# Beyond this, the inverse of a matrix is not to be trusted to within the margin.
_WORST_CONDITION, _MARGIN = 1e8, 1e-6
_MOST_IN_ELLIPSOID = 2000


@dataclass(frozen=True, eq=False)
class Inequalities:
    """Each sum is at most zero, give or take `noise` times its size."""

    sums: Polynomials
    noise: Array

    def __add__(self, other: Inequalities) -> Inequalities:
        sums = Polynomials.concat([self.sums, other.sums])
        return Inequalities(sums, np.append(self.noise, other.noise))

    def keep(self, flags: Array) -> Inequalities:
        return Inequalities(self.sums.take(np.flatnonzero(flags)), self.noise[flags])

    @cached_property
    def coefficients(self) -> Array:
        return self.sums.coefficients.floats()

    @cached_property
    def constants(self) -> Array:
        return self.sums.constant.floats()


def term_ranges(factors: Array, coefficients: Array, low: Array, high: Array) -> Array:
    """Two rows: the least and the most of each term."""
    ends = np.array([np.append(low, 1), np.append(high, 1)])
    result = np.array([coefficients, coefficients])
    with np.errstate(invalid="ignore", over="ignore"):
        for variables in factors:
            corners = (result[:, None] * ends[:, variables]).reshape(4, -1)
            corners[np.isnan(corners)] = 0
            result = np.array([corners.min(axis=0), corners.max(axis=0)])
    if len(factors) > 1:
        is_square = (factors[-1] == factors[-2]) & (factors[:-2] == PAD).all(axis=0)
        result[0] = np.where(is_square & (coefficients > 0), np.maximum(result[0], 0), result[0])
        result[1] = np.where(is_square & (coefficients < 0), np.minimum(result[1], 0), result[1])
    return result


def _rest_of_row(rows: Inequalities, amounts: Array, endless: float) -> tuple[Array, Array]:
    """By term: the constant and the other terms' amounts together, and the noise in that."""
    sums, is_endless = rows.sums, np.isinf(amounts)
    amounts = np.where(is_endless, 0, amounts)
    rest = (sum_segments(amounts, sums.starts) + rows.constants)[sums.owners] - amounts
    rest[sum_segments(is_endless, sums.starts)[sums.owners] > is_endless] = endless
    size = sum_segments(np.abs(amounts), sums.starts) + np.abs(rows.constants)
    return rest, (rows.noise * size)[sums.owners]


def implied_by_rows(rows: Inequalities, low: Array, high: Array) -> tuple[Array, Array]:
    """A term is limited by what the others in its row leave. So is each factor of a positive
    product of two, if the other is at least 1."""
    sums, coefficients = rows.sums, rows.coefficients
    least = term_ranges(sums.factors, coefficients, low, high)[0]
    rest, noise = _rest_of_row(rows, least, -np.inf)
    bound, is_linear = (noise - rest) / coefficients, sums.term_degrees == 1
    rises, falls = is_linear & (coefficients > 0), is_linear & (coefficients < 0)
    new_low, new_high = np.full(len(low), -np.inf), np.full(len(low), np.inf)
    np.minimum.at(new_high, sums.factors[-1, rises], np.floor(bound[rises]))
    np.maximum.at(new_low, sums.factors[-1, falls], np.ceil(bound[falls]))
    if (pairs := np.flatnonzero((sums.term_degrees == 2) & (coefficients > 0))).size:
        for own, other in (sums.factors[-2:, pairs], sums.factors[:-3:-1, pairs]):
            counts = low[other] >= 1
            most = np.maximum(bound[pairs[counts]], 0) / low[other[counts]]
            np.minimum.at(new_high, own[counts], np.floor(most))
    return new_low, new_high


def enough_for_rows(rows: Inequalities, low: Array, high: Array, side: int) -> Array:
    """By variable, times `side`: a value from which on it satisfies every row that it helps,
    whatever the others are. Infinite if there is none, or if it stands in a product."""
    sums, coefficients = rows.sums, rows.coefficients
    most = term_ranges(sums.factors, coefficients, low, high)[1]
    rest, _ = _rest_of_row(rows, most, np.inf)
    noise = _rest_of_row(Inequalities(sums, np.full(len(sums), FLOAT_NOISE)), most, np.inf)[1]
    helps = side * coefficients < 0
    # Whole numbers that floats hold exactly need no margin.
    is_exact = sums.coefficients.is_integer_array and sums.constant.is_integer_array
    noise[is_exact & (noise < 0.01)] = 0
    needed = np.full(len(low) + 1, -np.inf)
    np.maximum.at(
        needed, sums.factors[-1, helps], np.ceil((rest + noise) / np.abs(coefficients))[helps]
    )
    needed[sums.factors[:, sums.term_degrees > 1]] = np.inf
    return needed[:-1]


def implied_by_ellipsoids(rows: Inequalities, low: Array, high: Array) -> tuple[Array, Array]:
    """From the quadratic rows that are strictly convex in their unbounded variables."""
    sums, is_loose = rows.sums, np.append(np.isinf(low) | np.isinf(high), False)
    new_low, new_high = np.full(len(low), -np.inf), np.full(len(low), np.inf)
    is_square = (sums.term_degrees == 2) & (sums.factors[-1] == sums.factors[-2:][0])
    is_square &= is_loose[sums.factors[-1]] & (rows.coefficients > 0)
    for row in np.unique(sums.owners[is_square]).tolist():
        terms = slice(sums.starts[row], sums.starts[row + 1])
        factors, values = sums.factors[:, terms], rows.coefficients[terms]
        squared = factors[-1, is_square[terms]]
        # Each may be convex by itself, as in x^2 + 3xy + y^2 where neither is negative.
        for inner in (squared, *squared[:, None]):
            centre, radius = _ellipsoid(factors, values, rows.constants[row], inner, low, high)
            new_low[inner] = np.maximum(new_low[inner], np.ceil(centre - radius))
            new_high[inner] = np.minimum(new_high[inner], np.floor(centre + radius))
            if inner is squared and np.isfinite(radius).all():
                break
    return new_low, new_high


def _ellipsoid(
    factors: Array, values: Array, constant: float, inner: Array, low: Array, high: Array
) -> tuple[Array, Array]:
    """The centre and half-widths of a box around x'Qx + g'x + r <= 0, in the inner variables x.

    The other variables leave g within g0 +- spread, and r at least r0. About the centre
    c = -inverse(Q) g0 / 2, the norm t = sqrt(y'Qy) of y = x - c has t^2 - pull * t <= room.
    """
    size = len(inner)
    nothing = np.zeros(size), np.full(size, np.inf)
    place = np.full(len(low) + 1, -1)
    place[inner] = np.arange(size)
    places = np.sort(place[factors], axis=0)
    count = (places >= 0).sum(axis=0)
    is_quadratic = (count == 2) & ((factors != PAD).sum(axis=0) == 2)
    # A term that cannot be negative may be left out.
    whole_least = term_ranges(factors, values, low, high)[0]
    least, most = term_ranges(np.where(place[factors] >= 0, PAD, factors), values, low, high)
    is_linear = (count == 1) & np.isfinite(least) & np.isfinite(most)
    floor = constant + whole_least[~is_quadratic & ~is_linear].sum()
    if size > _MOST_IN_ELLIPSOID or not np.isfinite(floor):
        return nothing
    matrix = np.zeros((size, size))
    np.add.at(matrix, tuple(places[-2:, is_quadratic]), values[is_quadratic] / 2)
    matrix += matrix.T
    eigenvalues = np.linalg.eigvalsh(matrix)
    if eigenvalues[0] * _WORST_CONDITION <= eigenvalues[-1]:
        return nothing
    least, most = (np.bincount(places[-1, is_linear], e[is_linear], size) for e in (least, most))
    inverse, spread = np.linalg.inv(matrix), (most - least) / 2
    centre, widths = -inverse @ (least + most) / 4, np.sqrt(np.diag(inverse))
    pull, gain = spread @ widths, centre @ matrix @ centre + spread @ np.abs(centre)
    room = gain - floor + _MARGIN * (gain + abs(floor))
    norm = pull / 2 + np.sqrt(max(pull**2 / 4 + room, 0))
    return centre, norm * widths + _MARGIN * (norm * widths + np.abs(centre).max())
