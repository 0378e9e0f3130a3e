"""Which moves a round offers: first which units are free, then what each may do.

A proposal lists (move, unit, new rank). Moves that share a unit cannot both be made.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.solving.search.expansion import Changes, spread
from qcomp.solving.search.tuning import TUNING
from qcomp.solving.search.units import Units

# By how many places a window is turned; at 0 it is reversed.
_TURNS = np.array([0, 0, 0, 0, 1, 1, 2, 3])


class Proposal(NamedTuple):
    move: Array
    unit: Array
    rank: Array


class Origin(NamedTuple):
    """The units' `ranks`, the objective's `gradient`, and the `free` units in order of interest."""

    units: Units
    ranks: Array
    gradient: Array
    free: Array


# The number is how many moves are wanted.
Kind = Callable[[Origin, int, Generator], Proposal]


@dataclass(frozen=True, eq=False)
class Moves:
    """`changes` are those of the variables. `clash` flags the pairs that share a unit; it has a
    last row and column, of False, for NO_MOVE."""

    count: int
    changes: Changes
    clash: Array

    @staticmethod
    def of(proposal: Proposal, at: Origin, most: int) -> Moves:
        """Without the moves that change nothing, or that leave a unit's values."""
        (move, unit, rank), (units, ranks, *_) = proposal, at
        is_void = np.zeros(int(move.max(initial=0)) + 1, bool)
        is_void[move[(rank < 0) | (rank >= units.sizes[unit])]] = True
        kept = (~is_void[move] & (rank != ranks[unit])).nonzero()[0]
        is_used = np.zeros(len(is_void), bool)
        is_used[move[kept]] = True
        numbers = is_used.cumsum()
        kept = kept[numbers[move[kept]] <= most]
        kept = kept[unit[kept].argsort(kind="stable")]
        move, unit, count = numbers[move[kept]] - 1, unit[kept], min(int(numbers[-1]), most)
        places = np.arange(len(unit))
        left, right = spread(places + 1, unit.searchsorted(unit, "right") - places - 1)
        clash = np.zeros((count + 1, count + 1), bool)
        clash[move[left], move[right]] = True
        return Moves(count, units.changes(move, unit, ranks[unit], rank[kept]), clash | clash.T)


class Focus:
    """Ranks the units by how near they are to some rows, through the rows that they share."""

    def __init__(self, incidence: sparse.csr_array) -> None:
        self._share = 1 / np.maximum(np.diff(incidence.indptr), 1)
        self._by_row, self._by_unit = incidence, sparse.csr_array(incidence.T)

    def around(self, rows: Array, units: Units, count: int, random: Generator) -> Array:
        """Up to `count` open units, nearest first. With no rows, around one unit."""
        if len(rows):
            seeds = np.zeros(len(self._share))
            seeds[rows] = self._share[rows]
            wave = self._by_unit @ seeds
        else:
            wave = np.zeros(len(units))
            wave[random.integers(len(units))] = 1
        nearness = wave
        for _ in range(2 + (len(units) > 100) * 2):
            wave = self._by_unit @ (self._by_row @ wave * self._share**2)
            wave *= TUNING.fading * nearness.max() / (wave.max() or 1)
            nearness = nearness + wave
        return self.by_chance(nearness + 1e-12, units, count, random)

    @staticmethod
    def by_chance(weights: Array | float, units: Units, count: int, random: Generator) -> Array:
        """A weighted draw without replacement."""
        candidates = (units.sizes > 1).nonzero()[0]
        waits = (random.standard_exponential(len(units)) / weights)[candidates]
        if len(waits) > 4 * count:
            nearest = waits.argpartition(count)[:count]
            candidates, waits = candidates[nearest], waits[nearest]
        return np.asarray(candidates[waits.argsort()[:count]])


def other_values(at: Origin, most: int, random: Generator) -> Proposal:
    """Each unit may take one of several other values: all if they are few, else near and far."""
    units, ranks, _, free = at
    each = int(4 * (max(most, 8) / 8) ** random.random())
    counts = np.minimum(units.sizes[free] - 1, each)
    fitting = max(1, int(counts.cumsum().searchsorted(most, "right")))
    free, counts = free[:fitting], counts[:fitting]
    place, step = spread(np.ones(fitting, np.int64), counts)
    unit = free[place]
    size = units.sizes[unit]
    # Distances that grow from 1 to half the size, to both sides in turn, never repeat.
    progress = (step - random.random(fitting)[place]) / each
    far = (step + 1) // 2 + (np.maximum(size - each - 2, 0) / 2 + 1) ** progress - 1
    sides = np.where((step + random.integers(2)) % 2, 1, -1)
    rank = (ranks[unit] + sides * far.astype(np.int64)) % size
    return Proposal(np.arange(len(unit)), unit, rank)


def common_step(at: Origin, most: int, random: Generator) -> Proposal:
    """Each integer may go up or down by one distance, and each choice may take one label."""
    units, ranks, _, free = at
    leader = free[:1]
    step = int(max(units.sizes[free].max() / 3, 1) ** (random.random() ** 2) + 0.5)
    label = units.labels(leader, random.integers(units.sizes[leader]))
    # Several multiples of the distance let wide integers keep a sum such as a + 3 b as it is.
    multiples = np.arange(
        1,
        2 + random.integers(TUNING.most_multiples) * (units.sizes[leader[0]] > TUNING.wide_integer),
    )
    each, unit = 2 * len(multiples), free.repeat(2 * len(multiples))
    distances = np.tile(np.concatenate([multiples, -multiples]), len(free))
    rank = ranks[unit] + np.minimum(step, units.sizes[unit] - 1) * distances
    if random.random() < 0.5:
        choices = units.is_choice[free].nonzero()[0]
        rank[units.is_choice[unit]] = -1
        rank[each * choices] = units.ranks_of(free[choices], label.repeat(len(choices)))
    return Proposal(np.arange(len(unit)), unit, rank)


def swaps(at: Origin, most: int, random: Generator) -> Proposal:
    """Two units of a family may exchange their values."""
    units, ranks, _, free = at
    free = free[: min(int(2 * most ** random.uniform(0.5, 1)), TUNING.most_swapping)]
    labels, family = units.labels(free, ranks[free]), units.family[free]
    left, right = ((family[:, None] == family) & (labels[:, None] < labels)).nonzero()
    waits = random.standard_exponential(len(left)) * (1 + np.minimum(left, right))
    drawn = waits.argsort()[: 2 * most]
    givers = np.concatenate([right[drawn], left[drawn]])
    unit = free[np.concatenate([left[drawn], right[drawn]])]
    return Proposal(np.tile(np.arange(len(drawn)), 2), unit, units.ranks_of(unit, labels[givers]))


def windows(at: Origin, most: int, random: Generator) -> Proposal:
    """A run of neighbouring units of a family may be reversed, or turned round by a few places.

    Either brings one end's value to the other end. Runs where that looks cheap are preferred.
    """
    units, ranks, gradient, free = at
    kin = (units.family == units.family[free[0]]).nonzero()[0]
    labels = units.labels(kin, ranks[kin])
    takers = random.integers(len(kin), size=TUNING.draws_per_window * most)
    reach = min(len(kin), TUNING.longest_window)
    givers = (takers + random.integers(-reach, reach, len(takers))) % len(kin)
    wanted = units.ranks_of(kin[takers], labels[givers])
    fits = (wanted >= 0) & (wanted < units.sizes[kin[takers]]) & (abs(takers - givers) > 1)
    fits &= abs(takers - givers) < reach
    takers, givers, unit = takers[fits], givers[fits], kin[takers[fits]]
    changes = units.changes(np.arange(len(unit)), unit, ranks[unit], wanted[fits])
    slopes = np.bincount(changes.late, changes.value * gradient[changes.owner], len(unit))
    cheapest = slopes.argsort(kind="stable")[: 2 * most]
    takers, givers = takers[cheapest], givers[cheapest]
    firsts, lengths = np.minimum(takers, givers), abs(takers - givers) + 1
    turns = _TURNS[random.integers(len(_TURNS), size=len(firsts))] * np.sign(takers - givers)
    distinct = np.unique((firsts * (reach + 1) + lengths) * 8 + turns, return_index=True)[1]
    distinct = np.sort(distinct)[:most]
    lengths, firsts, turns = lengths[distinct], firsts[distinct], turns[distinct]
    move, place = spread(0 * firsts, lengths)
    first, length, turn = firsts[move], lengths[move], turns[move]
    giver = first + np.where(turn, (place + turn) % length, length - 1 - place)
    unit = kin[first + place]
    return Proposal(move, unit, units.ranks_of(unit, labels[giver]))


def kinds_for(units: Units) -> list[tuple[Kind, int]]:
    """The kinds of move that these units allow, each with the most that a round should offer."""
    _, family, counts = np.unique(units.family, return_inverse=True, return_counts=True)
    is_wide = np.bincount(family, units.sizes > 2) > 0
    kinds: list[tuple[Kind, int]] = [(other_values, TUNING.sizes_of_rounds[-1])]
    kinds += [(common_step, TUNING.sizes_of_rounds[-1])] * bool(is_wide.any())
    kinds += [(swaps, TUNING.most_compound_moves)] * bool((counts > 1).any())
    return kinds + [(windows, TUNING.most_compound_moves)] * bool((is_wide & (counts > 2)).any())
