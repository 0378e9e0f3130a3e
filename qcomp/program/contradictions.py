"""A finding that there is no solution, and the search for an instance that can never hold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    distinct,
    first_true,
    joint_keys,
    mask_of,
    ranks,
)
from qcomp.columns.numbers import Numbers, shown
from qcomp.errors import Code, QcompError
from qcomp.program.program import Constraint
from qcomp.program.rows import Rows, Scaled
from qcomp.program.tabulation import tabulate
from qcomp.program.variables import Variables


class Contradiction(QcompError):
    """A stage's finding that there is no solution. It is no claim until `claims` has confirmed it.

    The `evidence` is a few rows that cannot hold; without it, the finding is about the whole.
    """

    evidence: tuple[Variables, Rows] | None = None


class Impossible(NamedTuple):
    instance: int
    cause: str
    evidence: tuple[Variables, Rows]

    def contradiction(self, name: str, note: str | None = None) -> Contradiction:
        found = Contradiction(Code.NEVER_HOLDS, f"{name} can never hold", note=note or self.cause)
        found.evidence = self.evidence
        return found


def first_impossible(constraint: Constraint, variables: Variables) -> Impossible | None:
    """Ranges and common factors decide most instances; small ones are tried."""
    rows = constraint.scaled.rows
    if (row := first_true(rows.never)) is not None:
        own = constraint.scaled.take(np.array([row]))
        return Impossible(int(constraint.instance[row]), _cause(own), (variables, own.rows))
    instance = _first_without_a_point(rows, constraint.instance, variables)
    if instance is None:
        return None
    evidence = variables, rows.keep(constraint.instance == instance)
    return Impossible(instance, "no values of its variables satisfy it", evidence)


def _cause(scaled: Scaled) -> str:
    rows = scaled.rows
    if not len(rows.sums.coefficients):
        return "it is false whatever the variables are"
    if rows.lower[0] > rows.most[0]:
        short = scaled.stated_lower - scaled.unit * Numbers(rows.most)
        return f"it misses its limit by {shown(short.item(0))}, even at best"
    if rows.upper[0] < rows.least[0]:
        over = scaled.unit * Numbers(rows.least) - scaled.stated_upper
        return f"it misses its limit by {shown(over.item(0))}, even at best"
    if scaled.stated_lower.item(0) > scaled.stated_upper.item(0):
        return "its limits leave nothing between them"
    return f"its value moves in steps of {shown(scaled.unit.item(0))}, and none lands on the target"


def _first_without_a_point(rows: Rows, instance: Array, variables: Variables) -> int | None:
    """One linear row reaches both its bounds, and with unit coefficients all between them.
    So does a single product of bits."""
    sums = rows.sums
    is_curved = sums.degree > 1 and not (
        sums.width == 1 and variables.all_bits and not variables.has_choices
    )
    doubtful = sums.row_degrees > 1 if is_curved else np.zeros(len(rows), bool)
    doubtful[1:] |= instance[1:] == instance[:-1]
    if sums.coefficients.peak > 1:
        doubtful |= rows.lower_binds & rows.upper_binds
    if not doubtful.any():
        return None
    tried = np.flatnonzero(mask_of(instance[doubtful], instance[-1] + 1)[instance] & rows.binds)
    table = tabulate(sums.take(tried), instance[tried], variables)
    points = counts_of(table.starts)
    row = np.repeat(tried[table.rows], points)
    broken = (table.values < rows.lower[row]) | (table.values > rows.upper[row])
    first, point = distinct(joint_keys([instance[row], ranks(points)]))
    owner = instance[row[first]]
    satisfied = ~mask_of(point[broken], len(first))
    owners, starts = np.unique(owner, return_index=True)
    hopeless = first_true(~any_in_segments(satisfied, np.append(starts, len(owner))))
    return None if hopeless is None else int(owners[hopeless])
