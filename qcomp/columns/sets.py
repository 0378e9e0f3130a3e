"""Columns of ordered sets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    counts_of,
    distinct,
    is_increasing,
    join,
    joint_keys,
    mask_of,
    owners_of,
    ranges,
    select_segments,
    sort_order,
    starts_by_owner,
    starts_of,
)
from qcomp.columns.members import Integers, Interval, Members, Universe, holds_edges, is_unordered
from qcomp.limits import check_limit


@dataclass(frozen=True, eq=False)
class Sets:
    """Row r is segment which[r] of `items`, so rows that hold the same set share it."""

    which: Array
    starts: Array
    items: Members

    @staticmethod
    def whole(universe: Universe) -> Sets:
        return Sets.of_segments(np.array([0, len(universe)]), universe.everyone)

    @staticmethod
    def of_segments(starts: Array, items: Members) -> Sets:
        return Sets(np.arange(len(starts) - 1), starts, items)

    @staticmethod
    def collect(size: int, owners: Array, items: Members) -> Sets:
        """Give each item to its owner, keeping the first of any repeats."""
        firsts = np.sort(distinct(joint_keys([owners, items.positions]))[0])
        firsts = firsts[sort_order(owners[firsts])]
        return Sets.of_segments(starts_by_owner(owners[firsts], size), items.take(firsts))

    @staticmethod
    def between(low: Array, high: Array) -> Sets:
        """The integers low..high, both included."""
        first = int(low.min()) if len(low) else 0
        universe = Interval(first, max(int(high.max(initial=first - 1)) - first + 1, 0))
        used, which = distinct(joint_keys([low - first, np.maximum(high - first, -1)]))
        counts = np.maximum(high[used] - low[used] + 1, 0)
        check_limit("size", int(counts.max(initial=0)), "this range has {} members")
        return Sets(which, starts_of(counts), Members(universe, ranges(low[used] - first, counts)))

    @staticmethod
    def concat(columns: Sequence[Sets]) -> Sets:
        offsets = starts_of(np.array([len(column.starts) - 1 for column in columns]))
        return Sets(
            join([column.which + offset for column, offset in zip(columns, offsets)]),
            starts_of(join([counts_of(column.starts) for column in columns])),
            Members.concat([column.items for column in columns]),
        )

    def __len__(self) -> int:
        return len(self.which)

    @property
    def counts(self) -> Array:
        return counts_of(self.starts)[self.which]

    def take(self, rows: Array) -> Sets:
        return Sets(self.which[rows], self.starts, self.items)

    def flat(self) -> tuple[Array, Members]:
        """Every row's members end to end, and the starts of the rows."""
        if len(self) == len(self.starts) - 1 and is_increasing(self.which):
            return self.starts, self.items
        starts, positions = select_segments(self.starts, self.which)
        return starts, self.items.take(positions)

    def expand(self) -> tuple[Array, Members]:
        """Every row's members end to end, and the row that each came from."""
        starts, items = self.flat()
        return owners_of(counts_of(starts)), items

    def as_universe(self) -> Universe:
        """The first row's set."""
        items = self.take(np.zeros(1, np.int64)).flat()[1]
        if len(items) == len(items.universe) and is_increasing(items.positions):
            return items.universe
        return items.universe.select(items.positions)

    def in_own_order(self) -> Sets:
        """`<` on members that are no numbers goes by their universe, so give them their set's."""
        if not len(self) or isinstance(self.items.universe, Interval | Integers):
            return self
        first = self.which[0]
        positions = self.items.positions[self.starts[first] : self.starts[first + 1]]
        if is_increasing(positions) or (self.which != first).any():
            return self
        return Sets.whole(self.as_universe()).take(np.zeros(len(self), np.int64))

    def rank_of(self, members: Members) -> Array:
        """Where each row's member stands in that row's set, or -1."""
        wanted = self.items.universe.find(members)
        used = np.flatnonzero(mask_of(self.which, len(self.starts) - 1))
        starts, stored = select_segments(self.starts, used)
        if len(used) == 1 and len(stored) == len(self.items.universe):
            if is_increasing(self.items.positions[stored]):
                return wanted
        segments = np.repeat(used, counts_of(starts))
        keys = joint_keys(
            [join([segments, self.which]), join([self.items.positions[stored], wanted])]
        )
        firsts, rank = distinct(keys)
        match = np.minimum(firsts[rank[len(stored) :]], len(stored))
        return np.append(stored - self.starts[segments], -1)[match]

    def contains(self, members: Members) -> Array:
        found = self.rank_of(members) >= 0
        mine, theirs = self.items.universe, members.universe
        if holds_edges(theirs) and theirs is not mine and not is_unordered(mine):
            found |= self._within(theirs).rank_of(members) >= 0
        return found

    def union(self, other: Sets) -> Sets:
        (left_owners, left), (right_owners, right) = self.expand(), other.expand()
        owners = join([left_owners, right_owners])
        return Sets.collect(len(self), owners, Members.concat([left, right]))

    def intersect(self, other: Sets) -> Sets:
        """Walks the smaller side, so that `V intersect N(v)` costs as much as `N(v)`."""
        sides = self.items.universe, other.items.universe
        is_mixed = any(map(holds_edges, sides)) and not all(map(is_unordered, sides))
        if is_mixed or self.counts.sum() <= other.counts.sum():
            return self._filtered(other, keep=True)
        owners, items = other.expand()
        rank = self.take(owners).rank_of(items)
        owners, rank = owners[rank >= 0], rank[rank >= 0]
        order = distinct(joint_keys([owners, rank]))[0]
        found = self.items.take((self.starts[self.which[owners]] + rank)[order])
        return Sets.of_segments(starts_by_owner(owners[order], len(self)), found)

    def without(self, other: Sets) -> Sets:
        return self._filtered(other, keep=False)

    def equals(self, other: Sets) -> Array:
        """Sizes do not tell: {(0, 1), (1, 0)} names just one edge."""
        return np.asarray(self.without(other).counts + other.without(self).counts == 0)

    def _within(self, universe: Universe) -> Sets:
        """The members that the universe has, as it spells them."""
        found = universe.find(self.items)
        kept = found >= 0
        starts = starts_of(kept.astype(np.int64))[self.starts]
        return Sets(self.which, starts, Members(universe, found[kept]))

    def _filtered(self, other: Sets, keep: bool) -> Sets:
        owners, items = self.expand()
        kept = other.take(owners).contains(items) == keep
        return Sets.of_segments(starts_by_owner(owners[kept], len(self)), items.take(kept))
