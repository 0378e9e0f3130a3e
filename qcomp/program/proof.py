"""The steps from a program as written to the one that was lowered, as a saved model keeps them.

A model that has just been compiled needs none: presolve and reformulation are run again, with the
checker following. A later qcomp may take other steps, so a file holds those that were taken.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, joint_keys
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.program.flat import FlatProgram
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables


@dataclass(frozen=True, eq=False)
class ProofStep:
    """The system after a step, and the `reason` for it, which is a record of the checker's.

    In presolve, `sources` has the row of the first system from which each row comes. In
    reformulation it has the row of the system before, and each `replaced` variable has a form.
    """

    reason: Any
    variables: Variables
    base: Array
    objective: Polynomials
    rows: Rows
    sources: Array
    replaced: Array | None = None
    forms: Polynomials | None = None
    # If given, `rows` has only the new ones, and these pick from the old and the new together.
    picks: Array | None = None

    @staticmethod
    def to(flat: FlatProgram, reason: Any) -> ProofStep:
        return ProofStep(reason, flat.variables, flat.base, flat.objective, flat.rows, flat.origin)

    @property
    def is_presolve(self) -> bool:
        return self.replaced is None

    def as_change_of(self, before: Rows) -> ProofStep:
        """The same step, without the rows that it leaves as they were."""
        both = Rows.concat([before, self.rows])
        limits = (both.lower, both.upper, both.least, both.most)
        tags = joint_keys([np.unique(each, return_inverse=True)[1] for each in limits])
        picks = first_equal_rows(both.sums, tags)[len(before) :]
        is_new = picks >= len(before)
        picks[is_new] = len(before) + np.arange(np.count_nonzero(is_new))
        return replace(self, rows=self.rows.keep(is_new), picks=picks)


def with_all_rows(steps: Iterable[ProofStep], first: Rows) -> Iterator[ProofStep]:
    """Undoes `as_change_of`, one step at a time."""
    rows = first
    for step in steps:
        rows = step.rows if step.picks is None else Rows.concat([rows, step.rows]).take(step.picks)
        yield replace(step, rows=rows, picks=None)
