"""Polynomial rows and objectives with exact coefficients, as an integer program for CP-SAT."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from qcomp.analysis.cp_sat.products import linearised
from qcomp.analysis.cp_sat.sat_model import NO_LOWER, NO_UPPER, Status, TooWideError
from qcomp.analysis.cp_sat.wide_sums import WholeSum, add_at_least, minimise_in_stages
from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.program.globals.native import Native
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables
from qcomp.support.control import Control

_CUT_SHORT = "the time limit was reached"
_TOO_WIDE = "the variables' ranges are too wide for a proof in 64-bit integers"


@dataclass(frozen=True, eq=False)
class Answer:
    """No solution has an objective below `floor`. The `doubt` says why it is UNPROVED."""

    status: Status
    point: Array | None = None
    floor: Fraction | None = None
    doubt: str | None = None


class IntegerProgram:
    """Minimise `objective` where the `rows` and `natives` hold, and no floor is negative.

    The objective and the floors may have coefficients of any length. Choices in `variables` are
    taken to be valid, so their own rows must be among the rows.
    """

    def __init__(
        self,
        variables: Variables,
        objective: Polynomials,
        rows: Rows,
        floors: Sequence[Polynomials] = (),
        natives: Sequence[Native] = (),
    ) -> None:
        self._size = len(variables)
        parts = [objective, rows.sums, Polynomials.concat(list(floors))]
        parts += [each.arguments for each in natives]
        self._model, linear = linearised(Polynomials.concat(parts), variables)
        ends = np.cumsum([0, *map(len, parts)])
        aim, sums, limits, *arguments = (linear.take(np.arange(*each)) for each in pairwise(ends))
        ((self._aim, self._unit, self._constant),) = _whole_sums(aim)
        self._floors = _whole_sums(limits)
        for native, own in zip(natives, arguments):
            native.post(self._model, self._columns_for(own))
        self._sums = sums
        self._lower = np.where(rows.lower_binds, rows.lower, NO_LOWER)
        self._upper = np.where(rows.upper_binds, rows.upper, NO_UPPER)

    def _columns_for(self, linear: Polynomials) -> list[int]:
        """A column that equals each of these whole sums."""
        model, columns = self._model, []
        for total, unit, constant in _whole_sums(linear):
            sizes, shift = [int(each * unit) for each in total.coefficients], int(constant)
            if sizes == [1] and not shift:
                columns.append(total.columns[0])
                continue
            least, most = model.extremes(total.columns, sizes)
            columns.append(model.add_column(least + shift, most + shift))
            model.add_row([columns[-1], *total.columns], [-1, *sizes], -shift, -shift)
        return columns

    def fewest_waived(self, groups: Array, control: Control) -> Answer:
        """Minimises instead the number of groups that have a broken row. Rows of group -1 hold."""
        model, firm, soft = (
            self._model.copy(),
            np.flatnonzero(groups < 0),
            np.flatnonzero(groups >= 0),
        )
        bits = [model.add_column(0, 1) for _ in range(groups.max(initial=-1) + 1)]
        model.add_rows(self._sums.take(firm), self._lower[firm], self._upper[firm])
        limits = self._lower[soft], self._upper[soft]
        model.add_waivable_rows(self._sums.take(soft), *limits, np.array(bits)[groups[soft]])
        try:
            run = minimise_in_stages(model, WholeSum(bits, [1] * len(bits)), control)
        except TooWideError:
            return Answer(Status.UNPROVED, doubt=_TOO_WIDE)
        point = None if run.values is None else run.values[: self._size]
        return Answer(run.status, point, None if run.floor is None else Fraction(run.floor))

    def solve(self, control: Control, hint: Array | None = None) -> Answer:
        """`hint` is a point to start from."""
        model = self._model.copy()
        model.add_rows(self._sums, self._lower, self._upper)
        try:
            for total, unit, constant in self._floors:
                add_at_least(model, total, math.ceil(-constant / unit))
            run = minimise_in_stages(model, self._aim, control, hint)
        except TooWideError:
            return Answer(Status.UNPROVED, doubt=_TOO_WIDE)
        point = None if run.values is None else run.values[: self._size]
        floor = None if run.floor is None else self._constant + self._unit * run.floor
        # CP-SAT may give up a moment before its time is over, so the clock does not tell why.
        doubt = _TOO_WIDE if run.is_too_wide else control.why_stopped or _CUT_SHORT
        return Answer(run.status, point, floor, doubt if run.status is Status.UNPROVED else None)


def _whole_sums(linear: Polynomials) -> list[tuple[WholeSum, Fraction, Fraction]]:
    """Each row as a sum in whole numbers, its unit and its constant."""
    units = linear.coefficients.gcd_by(linear.starts)
    whole = linear.coefficients.in_units(units.repeat(linear.counts)).integers.tolist()
    columns = linear.factors[-1].tolist()
    sums = (WholeSum(columns[a:b], whole[a:b]) for a, b in pairwise(linear.starts.tolist()))
    return list(zip(sums, units.fractions(), linear.constant.fractions()))
