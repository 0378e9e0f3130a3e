"""Variables that only follow from others, such as start times, loads, and whether a bin is used.

If nothing wants a variable high but some rows that bound it from below, then its least value is as
good as any. Those rows become a gate, and all that is left of them is the top of its range.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    join,
    mask_of,
    owners_of,
    run_starts,
    sort_order,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.definitions import Polarity
from qcomp.program.globals.parts import components
from qcomp.program.rows import Rows
from qcomp.program.variables import WIDEST_RANGE
from qcomp.solving.search.gates import Gates


@dataclass(frozen=True, eq=False)
class Followers:
    """`rows` are those that are left."""

    gates: Gates
    rows: Rows

    @staticmethod
    def found_in(
        objective: Polynomials, blocks: list[Gates], rows: Rows, is_plain: Array, span: Array
    ) -> Followers:
        """Only plain variables can follow."""
        size, sums = len(span), rows.sums
        variable, owner = sums.factors[-1], sums.owners
        is_raised = np.where(
            sums.coefficients.positive(), rows.lower_binds[owner], rows.upper_binds[owner]
        )
        may_follow = is_plain & ~_raised_elsewhere(objective, blocks, rows, size)
        may_follow[variable[(rows.lower_binds & rows.upper_binds)[owner]]] = False
        in_products = sums.factors[:, sums.term_degrees > 1]
        may_follow[in_products[in_products != PAD]] = False
        # A row defines the one wide number that it raises; or else the one plain bit.
        is_wide = is_raised & may_follow[variable] & (span[variable] > 1)
        is_lone = is_raised & is_plain[variable] & (sums.term_degrees == 1)
        wide, lone = (np.bincount(owner[each], minlength=len(rows)) for each in (is_wide, is_lone))
        is_head = np.where(
            (wide > 0)[owner], is_wide & (wide == 1)[owner], is_lone & (lone == 1)[owner]
        )
        may_follow[variable[is_raised & ~is_head]] = False
        heads = np.flatnonzero(is_head & may_follow[variable])
        heads = heads[sort_order(variable[heads])]
        gates, fits = _gates_of(rows, heads, span)
        fits &= ~_on_a_cycle(gates, Gates.concat(blocks), span)
        is_gone = mask_of(
            owner[heads[mask_of(gates.variables[fits], size)[variable[heads]]]], len(rows)
        )
        return Followers(gates.keep(fits), rows.keep(~is_gone))


def _raised_elsewhere(objective: Polynomials, blocks: list[Gates], rows: Rows, size: int) -> Array:
    """By the objective, or by way of a gate."""
    every, elsewhere = Polarity.none(size), Polarity.none(size)
    elsewhere.add_objective(objective)
    if blocks:
        every.add_objective(objective)
        every.add_rows(rows)
    for gates in blocks:
        gates.pass_on(every, every)
        gates.pass_on(every, elsewhere)
    return elsewhere.up[:-1]


def _gates_of(rows: Rows, heads: Array, span: Array) -> tuple[Gates, Array]:
    """From the terms that the rows define, in order of variable; and which gates are not too wide.

    Rows that each say `bit <= head` become one operand: the mean of those bits.
    """
    sums = rows.sums
    own, variable, signed = (
        sums.owners[heads],
        sums.factors[-1, heads],
        sums.coefficients.integers[heads],
    )
    sign, divisor = np.sign(signed), abs(signed)
    rest = sums.take(own)
    rest = rest.keep_terms(rest.factors[-1] != variable[rest.owners])
    limit = np.where(sign > 0, rows.lower[own], -rows.upper[own])
    needs = rest.scaled(Numbers(-sign)).shifted(Numbers(limit))
    is_bit = (
        (needs.term_degrees == 1) & needs.coefficients.equals(1) & (span[needs.factors[-1]] == 1)
    )
    is_implied = (needs.counts == 1) & any_in_segments(is_bit, needs.starts)
    is_implied &= (divisor == 1) & (limit == 0) & (span[variable] == 1)
    order = sort_order(2 * variable + is_implied)
    variable, is_implied, divisor = variable[order], is_implied[order], divisor[order]
    merged = run_starts(variable, np.where(is_implied, -1, np.arange(len(order))))
    needs, variable = needs.take(order).sum_by(merged), variable[merged[:-1]]
    divisor = divisor[merged[:-1]] * counts_of(merged)
    starts = run_starts(variable)
    gate = owners_of(counts_of(starts))
    common = np.lcm.reduceat(divisor, starts[:-1]) if len(divisor) else divisor
    reach = np.maximum(abs(rows.least), abs(rows.most))[own[order[merged[:-1]]]] + 1.0
    is_bad = (common[gate] <= 0) | (common[gate] % divisor != 0)
    is_bad |= reach * (common[gate] / divisor) > WIDEST_RANGE
    needs = needs.scaled(Numbers(np.where(is_bad, 1, common[gate] // divisor)))
    return Gates.of(variable[starts[:-1]], needs, starts, common), ~any_in_segments(is_bad, starts)


def _on_a_cycle(followers: Gates, others: Gates, span: Array) -> Array:
    """Those could hold each other up for good. An operand of a wide number that also reads a
    bit that moves is taken to be switched by that, and does not count."""
    if not len(followers):
        return np.zeros(0, bool)
    size, needs = len(span), followers.operands
    is_derived = mask_of(join([followers.variables, others.variables]), size + 1)
    moves = ~is_derived[needs.factors[-1]] & (span[needs.factors[-1]] == 1)
    is_switched = (
        any_in_segments(moves, needs.starts) & (span[followers.variables] > 1)[followers.heads]
    )
    tails, heads = [], []
    for gates, counts in ((followers, ~is_switched[needs.owners]), (others, True)):
        factors = gates.operands.factors
        is_arc = is_derived[factors] & counts
        tails.append(factors[is_arc])
        heads.append(
            np.broadcast_to(gates.variables[gates.heads][gates.operands.owners], factors.shape)[
                is_arc
            ]
        )
    if not len(join(tails)):
        return np.zeros(len(followers), bool)
    labels = components(size, join(tails), join(heads), strong=True)
    return np.asarray(np.bincount(labels)[labels[followers.variables]] > 1)
