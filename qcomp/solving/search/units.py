"""The things that a move changes: each integer variable, and each choice as a whole.

A unit's open values are numbered from 0, by *rank*. Its *label* names a value in a way that other
units of its family share, so that two of them can swap.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, look_up, mask_of, starts_by_owner
from qcomp.program.program import ChoiceFamily, Program
from qcomp.program.rows import Rows
from qcomp.program.variables import NO_CHOICE
from qcomp.solving.search.expansion import Changes


@dataclass(frozen=True, eq=False)
class Units:
    """Unit u is the integer `variable[u]`, or the choice that this option leads.

    By variable: `of_variable` is its unit or -1, and `label` is an option's label, or that of an
    integer's value 0. `low` and `high` confine it; they have a last entry of 1, as points do.
    """

    variable: Array
    is_choice: Array
    family: Array
    of_variable: Array
    label: Array
    low: Array
    high: Array

    @staticmethod
    def of(
        program: Program, is_free: Array, choice: Array, label: Array, low: Array, high: Array
    ) -> Units:
        """One unit for each integer or choice that can still move. Units are of one family, and so
        may swap values, if they were declared together and are alike in being bits, wider integers
        or choices."""
        size = len(low)
        moving = np.flatnonzero(is_free & (low < high))
        leaders, unit = np.unique(
            np.where(choice[moving] == NO_CHOICE, moving, choice[moving]), return_inverse=True
        )
        of_variable, family = np.full(size, -1), np.full(size, -1)
        of_variable[moving] = unit
        for number, declared in enumerate(program.declared):
            family[declared.variables] = number
        is_choice = choice[leaders] != NO_CHOICE
        is_wide = high[leaders] - low[leaders] > 1
        kin = 4 * family[leaders] + 2 * is_choice + (is_wide & ~is_choice)
        return Units(leaders, is_choice, kin, of_variable, label, *np.c_[[low, high], [1, 1]])

    def __len__(self) -> int:
        return len(self.variable)

    def within(self, low: Array, high: Array) -> Units:
        """The same units in a narrower box, such as the one where all better solutions must lie.
        What does not move keeps its value."""
        is_moving = np.append(self.of_variable >= 0, False)
        low, high = np.append(low, 1), np.append(high, 1)
        return replace(
            self, low=np.where(is_moving, low, self.low), high=np.where(is_moving, high, self.high)
        )

    @cached_property
    def _options(self) -> Array:
        """The open options of all choices, by unit and then by label."""
        is_option = np.append(self.is_choice, False)[self.of_variable]
        options = np.flatnonzero(is_option & (self.high[:-1] > 0))
        return options[np.lexsort((self.label[options], self.of_variable[options]))]

    @cached_property
    def _first_option(self) -> Array:
        return starts_by_owner(self.of_variable[self._options], len(self))

    @cached_property
    def _keys(self) -> Array:
        return np.asarray((self.of_variable[self._options] << 32) + self.label[self._options])

    @cached_property
    def sizes(self) -> Array:
        """How many values each unit has open."""
        span = (self.high - self.low)[self.variable]
        return np.where(self.is_choice, np.diff(self._first_option), span + 1)

    def ranks_at(self, point: Array) -> Array:
        """A value that is not open gives the nearest that is, or a choice's first."""
        ranks = np.clip(point[self.variable] - self.low[self.variable], 0, self.sizes - 1)
        ranks = np.where(self.is_choice, 0, ranks).astype(np.int64)
        taken = point[self._options].nonzero()[0]
        units = self.of_variable[self._options[taken]]
        ranks[units] = taken - self._first_option[units]
        return ranks

    def point_at(self, ranks: Array) -> Array:
        point = self.low.astype(float)
        point[self.variable[~self.is_choice]] += ranks[~self.is_choice]
        point[self._options[(self._first_option[:-1] + ranks)[self.is_choice]]] = 1
        return point

    def labels(self, units: Array, ranks: Array) -> Array:
        variable, is_choice = self.variable[units], self.is_choice[units]
        labels = self.label[variable] + self.low[variable] + ranks
        places = (self._first_option[units] + ranks)[is_choice]
        labels[is_choice] = self.label[self._options[places]]
        return np.asarray(labels)

    def ranks_of(self, units: Array, labels: Array) -> Array:
        """Outside 0..size - 1 where the unit has no such value."""
        variable, is_choice = self.variable[units], self.is_choice[units]
        ranks = labels - self.label[variable] - self.low[variable]
        choices = units[is_choice]
        places = look_up(self._keys, (choices << 32) + labels[is_choice])
        ranks[is_choice] = places - self._first_option[choices]
        return np.asarray(ranks)

    def changes(self, moves: Array, units: Array, old: Array, new: Array) -> Changes:
        """What happens to the variables when each move takes its unit from one rank to another."""
        is_choice = self.is_choice[units]
        plain, chosen = (~is_choice).nonzero()[0], is_choice.nonzero()[0]
        first, ones = self._first_option[units[chosen]], np.ones(len(chosen))
        variables = (
            self.variable[units[plain]],
            self._options[first + old[chosen]],
            self._options[first + new[chosen]],
        )
        return Changes.linear(
            np.concatenate(variables),
            moves[np.concatenate([plain, chosen, chosen])],
            np.concatenate([(new - old)[plain], -ones, ones]),
        )


def with_hidden_choices(
    program: Program, rows: Rows, is_open: Array, low: Array
) -> tuple[Array, Array, Rows]:
    """Each variable's choice and label, and the rows that are left.

    A row that wants exactly one of some plain bits is a choice too. Its options are labelled by
    the other such row that they are in, if any, as the columns of an assignment are.
    """
    choice, label = program.variables.choice.copy(), np.zeros(len(low), np.int64)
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
