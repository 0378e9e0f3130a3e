"""Forks the wall of an integer that a choice or a bit multiplies: a branch for each case.

`load * (site == s)` is then the length of the branch for s, which is linear. Only the branch of the
case that holds may have any length, and the integer is the sum of them all. This is the usual way
to write a disjunction (Balas), and needs no gate for any product.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from qcomp.certificates.reformulation.records import Fork, Forked
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    look_up,
    mask_of,
    owners_of,
    ranges,
    starts_of,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.variables import NO_CHOICE, Variables
from qcomp.reformulation.restatement import Restatement, Step

NO_SWITCH = -1


def switches_of(flat: FlatProgram, sums: Polynomials, integer: Array) -> Array:
    """By integer: the one choice or bit of the user's that multiplies it in these sums, if no other
    does. integer[v] is the one that variable v is or belongs to, or -1; PAD has an entry too."""
    variables, size = flat.variables, len(integer)
    low, high = np.full(size, size), np.full(size, NO_SWITCH)
    if sums.degree == 1:
        return high
    factors = sums.factors[:, sums.term_degrees > 1]
    may_switch = np.append(variables.is_bit & ~flat.is_helper, False) & (integer < 0)
    is_pair = (factors[:-2] == PAD).all(axis=0)
    for own in factors:
        other = factors[-2:].sum(axis=0) - own
        other = np.where(is_pair & (own != PAD), other, PAD)
        switch = np.where(may_switch[other], variables.leader[other], NO_SWITCH)
        np.minimum.at(low, integer[own], switch)
        np.maximum.at(high, integer[own], switch)
    high[-1] = NO_SWITCH
    return np.where(low == high, high, NO_SWITCH)


def with_forked_walls(problem: Reformulated) -> Step | None:
    flat, variables, sums = problem.flat, problem.flat.variables, problem.flat.rows.sums
    owner = np.full(len(variables) + 1, -1)
    owner[problem.wall_bits] = problem.wall_owners
    switch = switches_of(flat, sums, owner)
    lengths = np.bincount(problem.wall_owners, minlength=len(owner))
    integers = np.flatnonzero((switch != NO_SWITCH) & (lengths > 1))
    integers = integers[~flat.is_helper[integers]]
    if not len(integers):
        return None
    is_forked = mask_of(integers, len(owner))[owner]
    trunks = np.flatnonzero(is_forked)
    integer, holds = _cases(variables, switch[integers])

    # For each new bit: its branch, and the bit of the old wall that it is a part of.
    counts, first_trunk = lengths[integers[integer]], starts_of(lengths[integers])
    branch, trunk = owners_of(counts), trunks[ranges(first_trunk[integer], counts)]
    restatement = Restatement(problem)
    both = Polynomials.monomials(trunk) + holds.take(branch)
    bits = restatement.new_thresholds(both, np.full(len(trunk), 2), is_helper=False)
    parts = Polynomials.monomials(bits).sum_into(np.searchsorted(trunks, trunk), len(trunks))
    restatement.replace(trunks, parts)

    is_direct = holds.coefficients.equals(1)[branch]
    products = np.array([holds.factors[-1][branch], trunk])[:, is_direct]
    with_parts = partial(_with_bits_for, products, bits[is_direct])

    reads = any_in_segments(is_forked[sums.factors].any(axis=0), sums.starts)
    is_order, has_products = reads & flat.rows_with(Role.WALL), reads & (sums.row_degrees > 1)
    restatement.rewrite(np.flatnonzero(has_products), with_parts)

    # Each bit implies the one before it, and the first that its case holds.
    is_first, order_rows = np.diff(branch, prepend=-1) > 0, np.flatnonzero(is_order)
    row_of = np.zeros(len(owner), np.int64)
    row_of[sums.take(order_rows).factors[-1, 1::2]] = order_rows
    before = Polynomials.monomials(bits - 1).keep_terms(~is_first)
    before += holds.sum_into(np.flatnonzero(is_first), len(bits))
    restatement.add_rows(before - Polynomials.monomials(bits), row_of[trunk + is_first], lower=0)

    def reason() -> Forked:
        walls = np.split(trunks, first_trunk[1:-1])
        firsts = bits[np.searchsorted(integer[branch], np.arange(len(integers)))]
        switches = holds.factors[-1][np.searchsorted(integer, np.arange(len(integers)))]
        return Forked(
            [
                Fork(*each)
                for each in zip([w.tolist() for w in walls], switches.tolist(), firsts.tolist())
            ]
        )

    stays = ~is_forked[problem.wall_bits]
    owners = np.append(problem.wall_owners[stays], owner[trunk])
    order = np.argsort(owners, kind="stable")
    restatement.set_walls(np.append(problem.wall_bits[stays], bits)[order], owners[order])
    return restatement.finish(is_order | has_products, reason, with_parts(flat.objective))


def _cases(variables: Variables, switches: Array) -> tuple[Array, Polynomials]:
    """For each case, the place of its switch, and a literal that is 1 where it holds: an option, or
    a bit and then its opposite."""
    counts, is_choice = variables.positions[switches], variables.choice[switches] != NO_CHOICE
    place = owners_of(counts)
    literals = switches[place]
    literals[is_choice[place]] = variables.open_options(switches[is_choice])[1]
    is_opposite = ~is_choice[place] & (np.diff(place, prepend=-1) == 0)
    holds = Polynomials.monomials(literals, Numbers(1 - 2 * is_opposite))
    return place, holds.shifted(Numbers.of_array(is_opposite))


def _with_bits_for(products: Array, bits: Array, polynomials: Polynomials) -> Polynomials:
    """Each term that is just one of these products of two reads its bit instead."""
    if polynomials.degree == 1:
        return polynomials
    factors, size = polynomials.factors.copy(), int(bits.max())
    order = np.argsort(keys := products[0] * size + products[1])
    found = look_up(keys[order], factors[-2] * size + factors[-1])
    terms = np.flatnonzero((found >= 0) & (polynomials.term_degrees == 2))
    factors[-2, terms], factors[-1, terms] = PAD, bits[order[found[terms]]]
    return replace(polynomials, factors=factors)
