"""The things that a move changes: each number, and each choice as a whole.

A *label* names a value in a way that a unit's kin share, so that two of them can swap.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    mask_of,
    run_starts,
    starts_by_owner,
)
from qcomp.program.program import ChoiceFamily, Program
from qcomp.program.rows import Rows
from qcomp.program.variables import NO_CHOICE


@dataclass(frozen=True, eq=False)
class Units:
    """Unit u is the number `variable[u]`, or a choice with its segment of `options`, by label.

    By variable: `of_variable` is its unit or -1, and `low` is the least value that it may have.
    """

    variable: Array
    of_variable: Array
    option_starts: Array
    options: Array
    kin_first: Array
    kin_end: Array
    low: Array
    sizes: Array

    @staticmethod
    def of(
        program: Program, is_free: Array, choice: Array, label: Array, low: Array, high: Array
    ) -> Units:
        """One for each number or choice that can still move. Units are kin if they were declared
        together, and are alike in being bits, wider numbers or choices."""
        moving = np.flatnonzero(is_free & (low < high))
        leaders, unit = np.unique(
            np.where(choice[moving] == NO_CHOICE, moving, choice[moving]), return_inverse=True
        )
        of_variable, family = np.full((2, len(low)), -1)
        for number, declared in enumerate(program.declared):
            family[declared.variables] = number
        is_choice = choice[leaders] != NO_CHOICE
        kin = 4 * family[leaders] + np.where(is_choice, 2, (high - low)[leaders] > 1)
        order = np.argsort(kin, kind="stable")
        of_variable[moving] = np.argsort(order)[unit]
        options = moving[choice[moving] != NO_CHOICE]
        options = options[np.lexsort((label[options], of_variable[options]))]
        starts, runs = starts_by_owner(of_variable[options], len(order)), run_starts(kin[order])
        first, end = (each.repeat(counts_of(runs)) for each in (runs[:-1], runs[1:]))
        variable = leaders[order]
        sizes = np.where(is_choice[order], counts_of(starts), (high - low)[variable] + 1)
        return Units(variable, of_variable, starts, options, first, end, low, sizes)

    def __len__(self) -> int:
        return len(self.variable)

    @property
    def is_choice(self) -> Array:
        return np.asarray(counts_of(self.option_starts) > 0)

    def targets_at(self, point: Array) -> Array:
        """By unit: its option, or its value. A value that is not open gives the nearest that is, or
        a choice's first."""
        low, is_choice = self.low[self.variable], self.is_choice
        targets = np.clip(point[self.variable], low, low + self.sizes - 1)
        targets[is_choice] = self.options[self.option_starts[:-1][is_choice]]
        taken = self.options[point[self.options] > 0]
        targets[self.of_variable[taken]] = taken
        return targets

    def point_at(self, ranks: Array) -> Array:
        """Each unit has the value of that rank among its own."""
        point, is_choice = self.low.copy(), self.is_choice
        point[self.variable[~is_choice]] += ranks[~is_choice]
        point[self.options[(self.option_starts[:-1] + ranks)[is_choice]]] = 1
        return point


def with_hidden_choices(program: Program, rows: Rows, is_open: Array) -> tuple[Array, Array, Rows]:
    """Each variable's choice and label, and the rows that are left.

    A row that wants exactly one of some plain bits is a choice too. Its options are labelled by
    the other such row that they are in, if any, as the columns of an assignment are.
    """
    choice, label = program.variables.choice.copy(), np.zeros(len(is_open), np.int64)
    for family in program.declared:
        if isinstance(family, ChoiceFamily):
            label[family.variables] = family.options.positions
        elif family.kind == "int" and family.low.peak < 2**50:
            label[family.variables] = family.low.floats()
    sums, variable = rows.sums, rows.sums.factors[-1]
    is_bit = is_open & (program.variables.span == 1) & (choice == NO_CHOICE)
    is_count = (sums.term_degrees == 1) & sums.coefficients.equals(1) & is_bit[variable]
    is_packing = ~any_in_segments(~is_count, sums.starts) & (rows.upper == 1) & (sums.counts > 2)
    lifted = []
    for row in np.flatnonzero(is_packing & (rows.lower == 1)).tolist():
        bits = variable[sums.starts[row] : sums.starts[row + 1]]
        if (choice[bits] == NO_CHOICE).all():
            choice[bits], label[bits] = bits[0], len(rows) + np.arange(len(bits))
            lifted.append(row)
    is_lifted = mask_of(np.array(lifted, np.int64), len(rows))
    across = np.flatnonzero((is_packing & ~is_lifted)[sums.owners] & (choice[variable] >= 0))
    across = across[np.unique(variable[across], return_index=True)[1]]
    pairs = choice[variable[across]] * len(rows) + sums.owners[across]
    across = across[np.unique(pairs, return_index=True)[1]]
    label[variable[across]] = sums.owners[across]
    return choice, label, rows.keep(~is_lifted)
