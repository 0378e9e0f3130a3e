"""Quadratic penalties with no helper bit, for rows over a handful of bits."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations

import numpy as np

from qcomp.columns.arrays import Array, distinct, joint_keys, mask_of, ranks, starts_by_owner
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.penalties.form import Cost, Penalties, PenaltyForm
from qcomp.program.rows import Rows

MOST_BITS = 4
_MOST_PATTERNS = 64

_STATES = np.arange(2**MOST_BITS)
# The monomials of a quadratic, as pairs of places, with MOST_BITS standing for no bit.
_PLACES = np.array(
    [
        (MOST_BITS, MOST_BITS),
        *((MOST_BITS, k) for k in range(MOST_BITS)),
        *combinations(range(MOST_BITS), 2),
    ]
)
_BITS = np.vstack([_STATES >> np.arange(MOST_BITS)[:, None] & 1, np.ones_like(_STATES)])
_MONOMIALS = (_BITS[_PLACES[:, 0]] * _BITS[_PLACES[:, 1]]).T


class TruthTable(PenaltyForm):
    words = "a quadratic that needs no helper bit"
    takes_products = True

    def fits(self, rows: Rows) -> Array:
        is_product = rows.sums.row_degrees > 1
        is_small = rows.sums.counts <= np.where(is_product, 2**MOST_BITS, MOST_BITS)
        tried = np.flatnonzero(is_small & (is_product | (rows.upper - rows.lower > 1)))
        found = tried[_tabled_penalties(rows.take(tried))[0]] if len(tried) else tried
        return mask_of(found, len(rows))

    def cost(self, rows: Rows) -> Cost:
        return Cost(np.zeros(len(rows)), np.full(len(rows), MOST_BITS * (MOST_BITS - 1) // 2))

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        found, polynomials = _tabled_penalties(rows)
        penalties.add_terms(polynomials, found)


def _tabled_penalties(rows: Rows) -> tuple[Array, Polynomials]:
    """The rows that have such a penalty, and for each one that is 0 where the row holds and at
    least its miss elsewhere. For c = ab it finds ab - 2(a + b)c + 3c."""
    small, support, places = small_rows(rows.sums, MOST_BITS)
    rows = rows.take(small)
    sums = rows.sums
    misses = np.empty((len(rows), len(_STATES)), np.int64)
    masks = np.bitwise_or.reduce(np.where(places < MOST_BITS, 1 << places, 0), axis=0)
    for state in _STATES:
        value = (
            sums.constant.integers
            + sums.coefficients.where(state & masks == masks).sum_by(sums.starts).integers
        )
        misses[:, state] = np.maximum(np.maximum(rows.lower - value, value - rows.upper), 0)
    first, pattern = distinct(joint_keys([*misses.T]))
    solved = [_penalty(tuple(misses[row].tolist())) for row in first[:_MOST_PATTERNS]]
    table = np.zeros((len(first), len(_PLACES)), np.int64)
    for at, penalty in enumerate(solved):
        table[at] = penalty or 0
    found = np.flatnonzero(np.count_nonzero(table, axis=1)[pattern])
    coefficients = table[pattern[found]]
    factors = support[found][:, _PLACES[1:].T].transpose(1, 0, 2).reshape(2, -1)
    starts = np.arange(len(found) + 1) * (len(_PLACES) - 1)
    penalties = Polynomials(
        Numbers(coefficients[:, 0]), starts, factors, Numbers(coefficients[:, 1:].ravel())
    )
    return small[found], penalties.merged()


def small_rows(sums: Polynomials, most: int) -> tuple[Array, Array, Array]:
    """The rows over at most so many bits; their bits by place; and each of their factors' place."""
    owners, bits = np.tile(sums.owners, sums.degree), sums.factors.ravel()
    real = np.flatnonzero(bits != PAD)
    first, pair = distinct(joint_keys([owners[real], bits[real]]))
    counts = np.diff(starts_by_owner(owners[real[first]], len(sums)))
    place = ranks(counts)
    is_small = counts <= most
    listed = np.repeat(is_small, counts)
    support = np.full((len(sums), most + 1), PAD)
    support[owners[real[first]][listed], place[listed]] = bits[real[first]][listed]
    places = np.full(len(bits), most)
    places[real] = place[pair]
    places = places.reshape(sums.factors.shape)[:, is_small[sums.owners]]
    return np.flatnonzero(is_small), support[is_small], places


@lru_cache(maxsize=1024)
def _penalty(misses: tuple[int, ...]) -> tuple[int, ...] | None:
    """The lowest whole-number quadratic for a table of misses, by a small integer program."""
    floor = np.array(misses)
    zeros = _MONOMIALS[floor == 0]
    rank = np.linalg.matrix_rank(zeros) if len(zeros) else 0
    pinned = any(
        np.linalg.matrix_rank(np.vstack([zeros, row])) == rank for row in _MONOMIALS[floor > 0]
    )
    if pinned or floor.max() > 64:
        return None
    from scipy.optimize import Bounds, LinearConstraint, milp

    reads = np.append([(floor != floor[_STATES ^ 1 << k]).any() for k in range(MOST_BITS)], True)
    size = np.where(reads[_PLACES].all(axis=1), 8 * floor.max(), 0)
    result = milp(
        (1000 + _STATES**2) @ _MONOMIALS,  # unequal costs, so that the answer is unique
        integrality=np.ones(len(_PLACES)),
        bounds=Bounds(-size, size),
        constraints=LinearConstraint(_MONOMIALS, floor, np.where(floor > 0, np.inf, 0)),
        options={"mip_rel_gap": 0},
    )
    if result.x is None:
        return None
    coefficients = np.rint(result.x).astype(np.int64)
    values = _MONOMIALS @ coefficients
    return (
        tuple(coefficients.tolist())
        if (values >= floor).all() and not values[floor == 0].any()
        else None
    )
