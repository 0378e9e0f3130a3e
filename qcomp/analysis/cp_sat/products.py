"""Gives each product of variables a column of its own, so that every sum is linear."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from qcomp.analysis.cp_sat.sat_model import NO_UPPER, SatModel
from qcomp.columns.arrays import Array, distinct, join, joint_keys, mask_of, ranges, starts_of
from qcomp.columns.ladder import Ladders
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials, join_factors
from qcomp.program.variables import NO_CHOICE, Variables

_WIDEST_PRODUCT = 2**32


def linearised(polynomials: Polynomials, variables: Variables) -> tuple[SatModel, Polynomials]:
    """The same polynomials in the columns of a new model, the first of which are the variables.

    Row 0 is to be minimised, so its products are held from one side only. Choices are taken to
    be valid, so their own rows must be added to the model.
    """
    polynomials, links, variables = _with_vast_products_in_bits(polynomials, variables)
    model = SatModel()
    for span in variables.span.tolist():
        model.add_column(0, span)
    _add_sums(model, links, 0)
    is_product, is_wide = polynomials.term_degrees > 1, variables.has_wide_factor(polynomials)
    columns = polynomials.factors[-1].copy()
    of_bits = is_product & ~is_wide
    columns[of_bits] = _products_of_bits(model, polynomials.keep_terms(of_bits), variables)
    columns[is_product & is_wide] = _products_of_integers(
        model, polynomials.factors[:, is_product & is_wide]
    )
    return model, replace(polynomials, factors=columns[None])


def _add_sums(model: SatModel, sums: Polynomials, upper: int) -> None:
    """Each linear sum is from 0 to `upper`."""
    shifts = sums.constant.integers
    model.add_rows(sums, -shifts, np.full(len(sums), upper) - (upper != NO_UPPER) * shifts)


def _with_vast_products_in_bits(
    polynomials: Polynomials, variables: Variables
) -> tuple[Polynomials, Polynomials, Variables]:
    """Write in binary the integers whose product fits no column. Also the sums that must be 0."""
    peaks = variables.padded_span[polynomials.factors].prod(axis=0, dtype=float)
    is_vast = (polynomials.term_degrees > 1) & (peaks > _WIDEST_PRODUCT)
    wide = np.flatnonzero(
        mask_of(polynomials.factors[:, is_vast].ravel(), len(variables) + 1)[:-1]
        & (variables.span > 1)
    )
    digits = Ladders(variables.span[wide]).sums(len(variables))
    links = digits - Polynomials.monomials(wide)
    if len(wide):
        forms = Polynomials.monomials(np.arange(len(variables))) + links.sum_into(
            wide, len(variables)
        )
        variables = variables.extended(np.ones(len(digits.coefficients), np.int64))
        products = (
            polynomials.keep_terms(is_vast)
            .without_constant()
            .substituted(forms.merged(), variables.is_bit)
        )
        polynomials = polynomials.keep_terms(~is_vast) + products
    return variables.simplify(polynomials), links, variables


def _products_of_integers(model: SatModel, factors: Array) -> list[int]:
    @cache
    def column(monomial: tuple[int, ...]) -> int:
        *others, last = monomial
        return model.add_product(column(tuple(others)), last) if others else last

    return [column(tuple(each for each in term if each != PAD)) for term in factors.T.tolist()]


def _products_of_bits(model: SatModel, products: Polynomials, variables: Variables) -> Array:
    """The column of each term."""
    size, used = len(model.low), products.factors
    if not used.shape[1]:
        return join([])
    factors = join_factors([used, _all_pairs_of_choices(used, variables)])
    first, product = distinct(joint_keys([*factors]))
    of_choices = mask_of(product[used.shape[1] :], len(first))
    factors, product = factors[:, first], product[: used.shape[1]]
    in_rows, positive = products.owners > 0, products.coefficients.positive()
    pressed_down, pressed_up = (
        mask_of(product[in_rows | side], len(first)) & ~of_choices for side in (positive, ~positive)
    )
    column = Polynomials.monomials(np.array([model.add_column(0, 1) for _ in first]))
    bits = Polynomials.of_terms(
        starts_of((factors != PAD).sum(axis=0)), factors.T[factors.T != PAD]
    )
    floors = (column - bits).shifted(Numbers(bits.counts - 1)).take(np.flatnonzero(pressed_down))
    caps = (Polynomials.monomials(bits.factors) - column.take(bits.owners)).take(
        np.flatnonzero(pressed_up[bits.owners])
    )
    _add_sums(model, Polynomials.concat([floors, caps]), NO_UPPER)
    marginals = _marginals(factors[-2:, of_choices], size + np.flatnonzero(of_choices), variables)
    _add_sums(model, marginals, 0)
    return np.asarray(size + product)


def _all_pairs_of_choices(factors: Array, variables: Variables) -> Array:
    """For two choices whose options are often multiplied, every pair of their open options."""
    choices = variables.padded_choice[factors]
    is_pair = (choices[-2:] != NO_CHOICE).all(axis=0) & (factors[:-2] == PAD).all(axis=0)
    left, right = choices[-2:, is_pair]
    first, pair = distinct(joint_keys([left, right]))
    options = np.flatnonzero((variables.choice != NO_CHOICE) & (variables.span > 0))
    sizes = [
        np.bincount(variables.choice[options], minlength=len(variables))[side[first]]
        for side in (left, right)
    ]
    dense = 4 * np.bincount(pair, minlength=len(first)) >= sizes[0] * sizes[1]
    lefts, rights = (np.searchsorted(options, side[first][dense]) for side in (left, right))
    rows, columns = sizes[0][dense], sizes[1][dense]
    width = np.repeat(columns, rows)
    return np.asarray(
        options[
            np.array(
                [np.repeat(ranges(lefts, rows), width), ranges(np.repeat(rights, rows), width)]
            )
        ]
    )


def _marginals(pairs: Array, columns: Array, variables: Variables) -> Polynomials:
    """An option's products with all options of another choice add up to the option itself.

    That defines them, and its relaxation is far tighter than bounding each product alone.
    """
    options, others = np.concatenate(pairs), variables.choice[np.concatenate(pairs[::-1])]
    first, row = distinct(joint_keys([options, others]))
    return Polynomials.monomials(np.tile(columns, 2)).sum_into(
        row, len(first)
    ) - Polynomials.monomials(options[first])
