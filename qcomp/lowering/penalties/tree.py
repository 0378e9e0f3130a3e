"""The `sparse` form: a wide row as a tree of partial sums, so that couplers grow linearly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, bit_length, join, ranks, starts_of, sum_segments
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.penalties.form import Cost, Penalties, PenaltyForm
from qcomp.lowering.slack import Slack
from qcomp.lowering.tuning import TUNING
from qcomp.program.rows import Rows, clipped


class Tree(PenaltyForm):
    words = "a tree of partial sums"
    fan_in = 4

    def cost(self, rows: Rows) -> Cost:
        nodes, bits = rows.sums.counts / (self.fan_in - 1), bit_length(_largest_node(rows))
        gates = rows.sums.keep_terms(rows.sums.term_degrees > 1).counts
        return Cost(nodes * np.minimum(bits, 16) + gates, nodes * (self.fan_in + bits) ** 2 / 2)

    def emit(self, rows: Rows, penalties: Penalties) -> None:
        penalties.add_paired(*_as_trees(penalties, rows, self.fan_in))


class ClauseTree(Tree):
    def fits(self, rows: Rows) -> Array:
        return np.asarray((rows.sums.counts > TUNING.widest_clause) & (_largest_node(rows) <= 2))

    def cost(self, rows: Rows) -> Cost:
        bits, couplers = super().cost(rows)
        return Cost(bits / bit_length(_largest_node(rows)).clip(1), couplers)


class SumTree(Tree):
    fan_in = 32

    def fits(self, rows: Rows) -> Array:
        return np.asarray((rows.sums.counts > TUNING.widest_sum) & (_largest_node(rows) > 2))


SPARSE = Tree()


def _largest_node(rows: Rows) -> Array:
    """How far a node must be able to count."""
    size = np.minimum(rows.upper - rows.least, rows.most - rows.lower)
    one_sided = np.where(rows.lower_binds, rows.lower - rows.least, rows.most - rows.upper)
    is_two_sided = rows.lower_binds & rows.upper_binds
    return np.asarray(np.where(is_two_sided, size, np.minimum(size, one_sided)))


@dataclass(frozen=True, eq=False)
class _Level:
    """For each row, a segment of items that are each within 0..peak and add up to its sum."""

    items: Polynomials
    peak: Array
    counts: Array


def _as_trees(penalties: Penalties, rows: Rows, fan_in: int) -> tuple[Rows, Array]:
    """Narrow rows that hold together exactly when these do, and the row that each stands for.

    Under a lower limit a node may not exceed its children's sum, under an upper limit not fall
    short of it, and under both it equals it. The misses of a tree add up to at least its row's.
    """
    level, lower, upper, total = _counted_from_zero(rows)
    has_lower, has_upper = lower > 0, upper < total
    cap = np.where(has_upper, upper, lower)
    origin = np.arange(len(rows))
    blocks, origins = [], []
    while len(origin):
        nodes = -(-level.counts // fan_in)
        owner = np.repeat(origin, nodes)
        sizes = np.repeat(level.counts, nodes)
        # Sizes as even as they can be, so that no node is left with a single child.
        starts = starts_of((sizes + ranks(nodes)) // np.repeat(nodes, nodes))
        sums, reach = level.items.sum_by(starts), sum_segments(level.peak, starts)
        is_root = np.repeat(nodes == 1, nodes)
        ladders = Ladders(
            np.where(is_root, 0, np.minimum(reach, cap[owner])), penalties.largest_step
        )
        values = ladders.sums(penalties.next_bit)
        fill = Slack(sums, np.ones(len(sums), np.int64), ladders, penalties.next_bit)
        penalties.new_bits(len(ladders.rungs), fill)
        low = np.where(has_lower[owner], lower[owner] * is_root, -ladders.span)
        high = np.where(has_upper[owner], upper[owner] * is_root, reach)
        blocks.append(clipped((sums - values).merged(), low, high, -ladders.span, reach))
        origins.append(owner)
        inner = np.flatnonzero(~is_root)
        level = _Level(values.take(inner), ladders.span[inner], nodes[nodes > 1])
        origin = origin[nodes > 1]
    trees = Rows.concat(blocks)
    return trees.keep(trees.binds), join(origins)[trees.binds]


def _counted_from_zero(rows: Rows) -> tuple[_Level, Array, Array, Array]:
    """Complement bits until every term is positive, from whichever end keeps the nodes small."""
    sums = rows.sums
    coefficients = sums.coefficients.integers
    least = sums.constant.integers + sum_segments(np.minimum(coefficients, 0), sums.starts)
    total = sum_segments(np.abs(coefficients), sums.starts)
    lower = np.where(rows.lower_binds, np.maximum(rows.lower - least, 0), 0)
    upper = np.where(rows.upper_binds, np.minimum(rows.upper - least, total), total)
    mirrored = np.where(lower > 0, total - lower, total - upper) < np.where(
        upper < total, upper, lower
    )
    lower, upper = (
        np.where(mirrored, total - upper, lower),
        np.where(mirrored, total - lower, upper),
    )
    signed = np.where(mirrored[sums.owners], -coefficients, coefficients)
    items = Polynomials.monomials(sums.factors, Numbers(signed)).shifted(
        Numbers(np.maximum(-signed, 0))
    )
    return _Level(items, np.abs(signed), sums.counts), lower, upper, total
