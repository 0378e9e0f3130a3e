"""The objective's tables that two choices subscript, as links between units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, join, sort_order, starts_by_owner
from qcomp.program.pair_tables import PairTable
from qcomp.program.variables import NO_CHOICE
from qcomp.solving.search.units import Units

NEAREST = 12


def are_over_choices(tables: list[PairTable], choice: Array) -> bool:
    """Whether each line is all the options of one choice, which have the same places throughout."""
    place, sizes = np.full(len(choice), -1), np.bincount(choice[choice != NO_CHOICE], minlength=1)
    every = [lines for table in tables for lines in (table.left, table.right)]
    for lines in every:
        place[lines] = np.arange(lines.shape[1])
        owners = choice[lines]
        if owners.min() == NO_CHOICE or (owners != owners[:, :1]).any():
            return False
        if (sizes[owners[:, 0]] != lines.shape[1]).any():
            return False
    return all((place[lines] == np.arange(lines.shape[1])).all() for lines in every)


@dataclass(frozen=True, eq=False)
class Links:
    """`prices` are what the tables add to single options: where the other choice is settled, or is
    the same one. If the links are a round trip through a run of units, `legs` is its table."""

    arrays: dict[str, Any]
    prices: Array
    constant: float
    legs: Array | None

    @staticmethod
    def of(tables: list[PairTable], units: Units, low: Array) -> Links:
        place, prices = np.zeros(len(low), np.int64), np.zeros(len(low))
        links, weights, entries, base, constant = [np.zeros((4, 0), np.int64)], [], [], 0, 0.0
        for table in tables:
            matrix = table.entries.floats().reshape(table.left.shape[1], -1)
            sides = (table.left, table.tails), (table.right, table.heads)
            sizes = table.weights.floats()
            owners = [units.of_variable[lines].max(axis=1)[ends] for lines, ends in sides]
            settled = [low[lines].argmax(axis=1)[ends] for lines, ends in sides]
            is_same = owners[0] == owners[1]
            constant += float(
                (sizes * matrix[settled[0], settled[1]])[is_same & (owners[0] < 0)].sum()
            )
            if len(own := np.flatnonzero(is_same & (owners[0] >= 0))):
                np.add.at(
                    prices, table.left[table.tails[own]], sizes[own, None] * matrix.diagonal()
                )
            for side, (lines, ends) in enumerate(sides):
                place[lines], own, other = np.arange(lines.shape[1]), owners[side], owners[1 - side]
                alone = np.flatnonzero((own >= 0) & (other < 0))
                columns = matrix[:, settled[1 - side][alone]].T
                np.add.at(prices, lines[ends[alone]], sizes[alone, None] * columns)
                both = np.flatnonzero((own >= 0) & (other >= 0) & ~is_same)
                ones = np.ones(len(both), np.int64)
                links.append(
                    np.array([own[both], other[both], base * ones, matrix.shape[1] * ones])
                )
                weights.append(sizes[both])
                entries.append(matrix.ravel())
                base, matrix = base + matrix.size, matrix.T
        own, other, bases, widths = np.hstack(links)
        order, sizes = sort_order(own), join(weights, float)
        arrays: dict[str, Any] = {
            "link_start": starts_by_owner(own, len(units)),
            "link_other": other[order],
            "link_weight": sizes[order],
            "link_base": bases[order],
            "link_width": widths[order],
            "entries": join(entries, float),
            "place": place,
        }
        legs = None
        if len(tables) == 1 and not prices.any() and _is_round_trip(links[1], sizes, units):
            legs = sizes[0] * matrix
            arrays |= {"tour_first": own.min(), "tour_end": own.max() + 1}
            arrays["tour_is_even"] = (legs == legs.T).all()
        return Links(arrays, prices, constant, legs)


def _is_round_trip(links: Array, weights: Array, units: Units) -> bool:
    """Whether each of a run of kin is linked alike to the next, and has an option for each."""
    tails, heads, count = links[0], links[1], links.shape[1]
    if count < 4 or len(np.unique(tails)) < count or (weights != weights[0]).any():
        return False
    first = tails.min()
    is_run = units.kin_first[first] == first and units.kin_end[first] == first + count
    is_full = (units.sizes[tails] == count).all() and links[3, 0] == count
    return bool(is_run and is_full and ((heads - tails) % count == 1).all())


def nearest(costs: Array) -> Array:
    """For each row, the others that cost least, there and back."""
    both = np.minimum(costs, costs.T).astype(float)
    np.fill_diagonal(both, np.inf)
    return np.argsort(both, axis=1, kind="stable")[:, : min(NEAREST, len(both) - 1)]
