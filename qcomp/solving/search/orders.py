"""Where one of two tasks must come first, the order is searched, and the start times follow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, mask_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.program.bounds import box_bounds
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables
from qcomp.solving.search.followers import Followers
from qcomp.solving.search.gates import Alternatives, Gates, at_most_zero

_MOST_PASSES = 300


@dataclass(frozen=True, eq=False)
class Orders:
    """The bit of each of the `pairs` now moves, and says which alternative holds."""

    pairs: Alternatives
    blocks: list[Gates]
    followers: Followers

    @staticmethod
    def found_in(
        alternatives: Alternatives,
        objective: Polynomials,
        blocks: list[Gates],
        rows: Rows,
        is_plain: Array,
        variables: Variables,
    ) -> Orders | None:
        """None unless every number that the alternatives compare can then follow."""
        first, bits = alternatives.first, alternatives.bits
        if not len(bits) or max(first.degree, alternatives.second.degree) > 1:
            return None
        # If both could hold with room to spare, times on a cycle would hold each other up.
        if (-box_bounds((first + alternatives.second).merged(), variables)[0]).positive().any():
            return None
        waived = Polynomials.monomials(bits).scaled(Numbers(1 - 2 * alternatives.first_at))
        waived = waived.shifted(Numbers(alternatives.first_at))
        held = at_most_zero(first - waived.scaled(box_bounds(first, variables)[1]))
        blocks = alternatives.without_their_gates(blocks)
        span = variables.span
        followers = Followers.found_in(objective, blocks, Rows.concat([rows, held]), is_plain, span)
        is_left = (span > 1) & is_plain & ~mask_of(followers.gates.variables, len(span))
        follows = mask_of(followers.gates.variables, len(span)) & (span > 1)
        for sums in (first, alternatives.second):
            if is_left[sums.factors].any() or not follows[sums.factors].any():
                return None
        return Orders(alternatives, blocks, followers)

    def set_in(self, point: Array, low: Array, random: np.random.Generator) -> None:
        """An order with no cycle: with every task as early as its other rows let it be, each pair
        takes the alternative that is nearer to holding."""
        gates, pairs = self.followers.gates, self.pairs
        needs, times = gates.operands, np.append(point, 1.0)
        is_ordered = np.logical_or.reduce(mask_of(pairs.bits, len(times))[needs.factors])
        fixed = np.flatnonzero(~any_in_segments(is_ordered, needs.starts))
        needs, heads = needs.take(fixed), gates.heads[fixed]
        times[gates.variables] = low[gates.variables] + random.random(len(gates)) / 4
        for _ in range(_MOST_PASSES):
            before = times[gates.variables]
            np.maximum.at(times, gates.variables[heads], _at(needs, times) / gates.divisors[heads])
            if (before == times[gates.variables]).all():
                break
        times[gates.variables] += random.random(len(gates)) / 64
        is_first = _at(pairs.first, times) < _at(pairs.second, times)
        point[pairs.bits] = np.where(is_first, pairs.first_at, 1 - pairs.first_at)


def _at(sums: Polynomials, values: Array) -> Array:
    terms = sums.coefficients.floats() * values[sums.factors].prod(axis=0)
    return np.asarray(sums.constant.floats() + np.bincount(sums.owners, terms, len(sums)))
