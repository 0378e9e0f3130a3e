"""Sums whose coefficients are too long for 64 bits, as those of floats with all their digits are.

Both routines split each coefficient c into 2^s * high + low, and neither rounds anything away.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qcomp.analysis.cp_sat.sat_model import NO_UPPER, Run, SatModel, Status, TooWideError
from qcomp.columns.arrays import Array
from qcomp.support.control import Control

_COEFFICIENT_BITS = 40
# CP-SAT reports bounds as floats, which are whole numbers up to 2^53.
_SUM_BITS = 52


@dataclass(frozen=True, eq=False)
class WholeSum:
    columns: list[int]
    coefficients: list[int]

    @staticmethod
    def of(columns: Sequence[int], coefficients: Sequence[int]) -> WholeSum:
        return WholeSum(
            [at for at, c in zip(columns, coefficients) if c], [c for c in coefficients if c]
        )

    def at(self, values: Array) -> int:
        return sum(c * y for c, y in zip(self.coefficients, values[self.columns].tolist()))

    def plus(self, column: int, coefficient: int) -> WholeSum:
        return WholeSum([*self.columns, column], [*self.coefficients, coefficient])

    def extremes(self, model: SatModel) -> tuple[int, int]:
        return model.extremes(self.columns, self.coefficients)

    def excess_bits(self, model: SatModel) -> int:
        """How many low bits must go before CP-SAT can take it."""
        least, most = self.extremes(model)
        peak = max(map(abs, self.coefficients), default=0)
        return max(
            0, peak.bit_length() - _COEFFICIENT_BITS, (most - least).bit_length() - _SUM_BITS
        )

    def split(self, bits: int) -> tuple[WholeSum, WholeSum]:
        """High and low, both with the sign of the whole."""
        high = [c >> bits if c > 0 else -(-c >> bits) for c in self.coefficients]
        low = [c - (top << bits) for c, top in zip(self.coefficients, high)]
        return WholeSum.of(self.columns, high), WholeSum.of(self.columns, low)


def add_at_least(model: SatModel, total: WholeSum, limit: int) -> None:
    """total >= limit, as in long addition: one row for each digit, which passes on a carry."""
    least, most = total.extremes(model)
    if limit <= least:
        return
    limit = min(limit, most + 1)
    while excess := total.excess_bits(model):
        spans = sum(model.high[at] - model.low[at] for at in total.columns)
        bits = min(excess, _COEFFICIENT_BITS, _SUM_BITS - spans.bit_length())
        if bits < 1:
            raise TooWideError
        high, low = total.split(bits)
        limit, rest = divmod(limit, 1 << bits)
        carry = model.add_column(*((end - rest) >> bits for end in low.extremes(model)))
        digit = low.plus(carry, -(1 << bits))
        model.add_row(digit.columns, digit.coefficients, rest, NO_UPPER)
        total = high.plus(carry, 1)
    model.add_row(total.columns, total.coefficients, limit, NO_UPPER)


def minimise_in_stages(
    model: SatModel, aim: WholeSum, control: Control, hint: Array | None = None
) -> Run:
    """Minimise the high bits; then, among the points that can still win, what is left.

    If `high` is least at y, a better point than y has a `high` within (low(y) - least low) / 2^s
    of it. That distance becomes a column, and the next aim is 2^s * distance + low. The model
    gains those columns and rows. A run that is cut short, or whose aim stops shrinking, is
    UNPROVED, and has a floor.
    """
    rest, offset, unit = aim, 0, 1  # aim = offset + unit * rest
    best: Array | None = None
    floor, last_excess = aim.extremes(model)[0], math.inf
    while True:
        common = math.gcd(*rest.coefficients) or 1
        rest, unit = WholeSum(rest.columns, [c // common for c in rest.coefficients]), unit * common
        excess = rest.excess_bits(model)
        if excess >= last_excess:
            return Run(Status.UNPROVED, best, floor, is_too_wide=True)
        high, low = rest.split(excess)
        run = model.minimise(high.columns, high.coefficients, control, hint)
        if run.status is Status.INFEASIBLE:
            return run if best is None else Run(Status.UNPROVED, best, is_too_wide=True)
        if run.values is not None and (best is None or aim.at(run.values) < aim.at(best)):
            best = run.values
        least_low = low.extremes(model)[0]
        if run.values is None or run.status is not Status.OPTIMAL:
            if run.floor is not None:
                floor = max(floor, offset + unit * ((run.floor << excess) + least_low))
            return Run(Status.UNPROVED, best, floor)
        top, doubt = high.at(run.values), low.at(run.values) - least_low
        floor = max(floor, offset + unit * ((top << excess) + least_low))
        if not doubt:
            return Run(Status.OPTIMAL, best, floor)
        offset, last_excess, hint, rest = offset + unit * (top << excess), excess, run.values, low
        if doubt >> excess:
            distance = model.add_column(0, doubt >> excess)
            high, rest = high.plus(distance, -1), low.plus(distance, 1 << excess)
        model.add_row(high.columns, high.coefficients, top, top)
