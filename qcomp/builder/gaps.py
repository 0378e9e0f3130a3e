"""Cases in which an expression has no value, such as `n` = 0 in `6 / n`.

A guard or a constraint may keep them from ever arising. So on a second try each takes the value of
a neighbour, and is noted. grounding/reachable.py then proves that no solution reaches it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qcomp.builder.conditions import Bit, Condition, all_of
from qcomp.builder.frame import FaultyRowsError, Frame
from qcomp.builder.values import Cases, Value
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import Numbers
from qcomp.errors import Code
from qcomp.support.source import Span

UNDEFINED = (Code.UNDEFINED_VALUE, Code.OUTSIDE_SET)


@dataclass(eq=False)
class Gap:
    """Row k of `reached` holds where the case `cases[k]` is read. `work_out` raises its error."""

    cases: Array
    reached: Condition
    work_out: Callable[[Array], Value]
    span: Span | None = None
    # The name of its statement.
    owner: str = ""


class Gaps:
    def __init__(self) -> None:
        self.are_allowed = False
        self.found: list[Gap] = []

    def filled(self, cases: Cases, frame: Frame, work_out: Callable[[Array], Value]) -> Value:
        """`work_out` gives the values of some of the cases. The frame has a row for each owner."""
        every = kept = np.arange(len(cases.values))
        values: Value = Numbers.zeros(1)
        while True:
            try:
                values = work_out(kept)
                break
            except FaultyRowsError as error:
                if (
                    not self.are_allowed
                    or error.code not in UNDEFINED
                    or len(error.faulty) != len(kept)
                ):
                    raise
                if not len(kept := kept[~error.faulty]):
                    break
        if len(kept) == len(every):
            return values
        lost = np.setdiff1d(every, kept)
        own = Cases(np.arange(len(lost) + 1), cases.factors[:, lost], Numbers.zeros(len(lost)))
        guards = frame.take(cases.owners[lost]).guards
        self.found.append(
            Gap(lost, all_of([Bit(own.weighted(Numbers.full(len(lost), 1))), *guards]), work_out)
        )
        # The nearest case of the same row, if there is one, keeps the row's range as it is.
        after = np.minimum(kept.searchsorted(every), max(len(kept) - 1, 0))
        is_own = cases.owners[kept[after]] == cases.owners if len(kept) else True
        return values.take(np.where(is_own, after, np.maximum(after - 1, 0)))
