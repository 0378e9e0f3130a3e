"""Finds the rows that only say "one per line" of a full grid of bits, or of a single line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qcomp.analysis.steps import uses_in_rows
from qcomp.columns.arrays import Array, any_in_segments, distinct, joint_keys, mask_of
from qcomp.program.flat import FlatProgram, Role


@dataclass(frozen=True, eq=False)
class AssignmentGrids:
    """Each array has an entry for each row of the program.

    grid       the first row of its grid, or -1; a single line is a grid of its own
    is_second  whether it crosses that first row
    has_gaps   whether its grid, which is then square, lacks a few cells
    is_exact   whether it is on a side that has to be filled, and not just kept from clashing

    The rows x00 + x01 = 1, x00 <= 1 and x01 <= 1 give the grid [0, 0, 0], with is_second
    [no, yes, yes] and is_exact [yes, no, no].
    """

    grid: Array
    is_second: Array
    is_exact: Array
    has_gaps: Array

    @property
    def is_single(self) -> Array:
        return np.asarray((self.grid >= 0) & ~self._any_of_grid(self.is_second))

    @property
    def is_square(self) -> Array:
        return np.asarray(self._any_of_grid(self.is_second) & ~self._any_of_grid(~self.is_exact))

    def _any_of_grid(self, flags: Array) -> Array:
        return np.asarray(mask_of(self.grid[flags & (self.grid >= 0)], len(flags) + 1)[self.grid])


def find_grids(flat: FlatProgram, with_gaps: bool) -> AssignmentGrids:
    """A line is a row that allows at most one of some bits. If it wants exactly one, and its bits
    are in no other row, it is a single line. If each of its bits is in one other row, it may belong
    to a grid."""
    rows, sums = flat.rows, flat.rows.sums
    variable = sums.factors[-1]
    is_plain = (
        sums.coefficients.equals(1) & (sums.term_degrees == 1) & flat.variables.is_bit[variable]
    )
    is_line = (rows.upper == 1) & rows.upper_binds & ~any_in_segments(~is_plain, sums.starts)
    is_line &= ~flat.rows_with(Role.HELPER)
    uses, is_exact = uses_in_rows(flat)[variable], rows.lower == 1
    is_single = is_line & is_exact & ~any_in_segments(uses != 1, sums.starts)
    is_crossed = is_line & ~any_in_segments(uses != 2, sums.starts)
    grid, is_second, has_gaps = _full_grids(flat, is_crossed, with_gaps)
    return AssignmentGrids(
        np.where(is_single, np.arange(len(rows)), grid), is_second, is_exact, has_gaps
    )


def _full_grids(flat: FlatProgram, is_line: Array, with_gaps: bool) -> tuple[Array, Array, Array]:
    """`grid`, `is_second` and `has_gaps`, from the lines whose every bit is in one other row.

    Such a bit joins two rows. Rows that hang together so are a full grid if they are all lines,
    on two sides, and each line meets each one of the other side in one bit. A square grid may
    have gaps, if each line keeps at least half its cells.
    """
    sums, count = flat.rows.sums, len(flat.rows)
    terms = np.flatnonzero(is_line[sums.owners])
    if not len(terms):
        return np.full(count, -1), np.zeros(count, bool), np.zeros(count, bool)
    from scipy.sparse.csgraph import connected_components  # slow to import, and often not needed

    own, variable = sums.owners[terms], sums.factors[-1, terms]
    both_rows = np.bincount(sums.factors.ravel() + 1, np.tile(sums.owners, sums.degree))
    other = both_rows.astype(np.int64)[variable + 1] - own
    joins = sparse.coo_array((np.ones(len(own), bool), (own, other)), shape=(count, count))
    first, component = distinct(connected_components(joins, directed=False)[1])
    grid = first[component]
    is_second = mask_of(own[other == grid[own]], count)

    def total(flags: Array) -> Array:
        """By row: how many rows of its grid have the flag."""
        return np.asarray(np.bincount(grid[flags], minlength=count)[grid])

    firsts, seconds = total(~is_second), total(is_second)
    is_faulty = ~is_line
    is_repeat = ~mask_of(distinct(joint_keys([own, other]))[0], len(own))
    is_faulty[own[(is_second[own] == is_second[other]) | is_repeat]] = True

    # One side must be all "exactly one", and the other be the same or a longer one of "at most".
    is_exact = flat.rows.lower == 1
    exact_firsts, exact_seconds = total(is_exact & ~is_second), total(is_exact & is_second)
    can_be_filled = (
        ((exact_firsts == firsts) & (exact_seconds == seconds) & (firsts == seconds))
        | ((exact_firsts == firsts) & (exact_seconds == 0) & (firsts <= seconds))
        | ((exact_seconds == seconds) & (exact_firsts == 0) & (seconds <= firsts))
    )
    has_gaps = total(sums.counts != np.where(is_second, firsts, seconds)) > 0
    is_square = (total(is_exact) == 2 * firsts) & (firsts == seconds)
    may_have_gaps = with_gaps & is_square & (total(2 * sums.counts < firsts) == 0)
    is_full = can_be_filled & (total(is_faulty) == 0) & (~has_gaps | may_have_gaps)
    return np.where(is_full, grid, -1), is_second & is_full, has_gaps & is_full
