"""Hands out variables, and makes the helpers that stand for thresholds and maxima."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qcomp.builder.interpolation import interpolated, is_interpolable
from qcomp.builder.style import AS_WRITTEN
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    distinct,
    mask_of,
    owners_of,
    select_segments,
    starts_by_owner,
    starts_of,
    sum_segments,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.program.bounds import bounds
from qcomp.program.definitions import Definition, Maximum, Threshold
from qcomp.program.rows import Rows, check_range
from qcomp.program.variables import Variables

_MOST_NAMED_VALUES = 128
_FEWEST_TERMS_OF_A_ROOT, _MOST_VALUES_OF_A_ROOT = 4, 2**16


class Helpers:
    def __init__(self) -> None:
        self.variables = Variables()
        self.definitions: list[Definition] = []
        self.owner = ""
        self.style = AS_WRITTEN
        # For maxima of maxima, whose bounds would double with each q + max(p - q, 0).
        self.names_each_maximum = False

    def new_variables(self, span: Array, choice: Array | None = None) -> Array:
        self.variables = self.variables.extended(span, choice)
        return np.arange(len(self.variables) - len(span), len(self.variables))

    def reaches(self, rows: Rows, limit: Array, witness: bool = False) -> Polynomials:
        """1 where the sum is at least the limit, else 0. Equal tests share a helper."""
        result = Polynomials.constants(Numbers.of_array(limit <= rows.least))
        open_ = np.flatnonzero((limit > rows.least) & (limit <= rows.most))
        if not len(open_):
            return result
        tests = replace(rows, lower=limit, upper=rows.most).take(open_)
        first, shared = distinct(first_equal_rows(tests.sums, tests.lower))
        helpers = self.new_variables(np.ones(len(first), np.int64))
        self.definitions.append(Threshold(self.owner, helpers, tests.take(first), witness))
        return result + Polynomials.monomials(helpers[shared]).sum_into(open_, len(rows))

    def maximum(self, operands: Polynomials, starts: Array) -> Polynomials:
        """The largest of each segment of operands. No segment is empty."""
        # max(p, q) is q + max(p - q, 0), and the zero needs no row of its own.
        operands, starts = self._contenders(operands, starts)
        counts = counts_of(starts)
        pairs = np.flatnonzero((counts == 2) & (not self.names_each_maximum))
        common = operands.take(starts[pairs + 1] - 1).sum_into(pairs, len(counts))
        operands, starts = self._contenders(operands - common.take(owners_of(counts)), starts)
        counts = counts_of(starts)
        decided, contested = np.flatnonzero(counts == 1), np.flatnonzero(counts > 1)
        result = common + operands.take(starts[decided]).sum_into(decided, len(counts))
        if self.style.is_optimised and len(pairs := pairs[counts[pairs] == 2]):
            excess = operands.take(starts[pairs])
            is_short = is_interpolable(excess, self.variables) & (excess.row_degrees == 1)
            short = excess.take(np.flatnonzero(is_short))
            direct = interpolated(short, lambda values, _: values.positive_part(), self.variables)
            result += direct.sum_into(pairs[is_short], len(counts))
            contested = np.setdiff1d(contested, pairs[is_short], assume_unique=True)
        if len(contested):
            starts, items = select_segments(starts, contested)
            result += self._new_maximum(operands.take(items), starts).sum_into(
                contested, len(counts)
            )
        return result

    def named(self, values: Polynomials) -> Polynomials:
        """The same values, with an integer helper for each sum of integers that has few values.

        Any condition on two such helpers is then one on two variables.
        """
        least, most = bounds(values, self.variables)
        is_whole = values.constant.is_whole().all() and values.coefficients.is_whole().all()
        is_sum = (values.counts > 1) & any_in_segments(
            self.variables.has_wide_factor(values), values.starts
        )
        is_named = is_sum & ((most - least).floats() <= _MOST_NAMED_VALUES) & is_whole
        return self.with_names(values, is_named)

    def named_roots(self, values: Polynomials) -> Polynomials:
        """The same values, with a helper for each long sum whose square still fits a solver."""
        least, most = bounds(values, self.variables)
        steps = values.coefficients.gcd_by(values.starts).floats()
        fits = (most - least).floats() <= _MOST_VALUES_OF_A_ROOT * steps
        return self.with_names(values, fits & (values.counts >= _FEWEST_TERMS_OF_A_ROOT))

    def with_names(self, values: Polynomials, is_named: Array) -> Polynomials:
        sums, others = np.flatnonzero(is_named), np.flatnonzero(~is_named)
        if not len(sums):
            return values
        pieces = [
            self._new_maximum(values.take(sums), np.arange(len(sums) + 1)),
            values.take(others),
        ]
        return Polynomials.concat(pieces).sum_into(np.append(sums, others), len(values))

    def _contenders(self, operands: Polynomials, starts: Array) -> tuple[Polynomials, Array]:
        """Drop the operands that never exceed the one with the highest floor."""
        operands = self.variables.simplify(operands)
        least, most = bounds(operands, self.variables)
        owners = owners_of(counts_of(starts))
        floor = least.max_by(starts).take(owners)
        at_floor = np.flatnonzero(least.equals(floor))
        keep = mask_of(at_floor[distinct(owners[at_floor])[0]], len(operands))
        keep |= (most - floor).sign() > 0
        return operands.take(np.flatnonzero(keep)), starts_of(sum_segments(keep, starts))

    def _new_maximum(self, operands: Polynomials, starts: Array) -> Polynomials:
        counts = counts_of(starts)
        least, most = bounds(operands, self.variables)
        floor = least.max_by(starts)
        operands = operands.shifted(-floor.repeat(counts))
        numbers = Numbers.concat([operands.constant, operands.coefficients])
        owners = np.append(owners_of(counts), owners_of(counts)[operands.owners])
        order = np.argsort(owners, kind="stable")
        unit = numbers.take(order).gcd_by(starts_by_owner(owners, len(counts)))
        per_operand = unit.repeat(counts)
        least, most = (
            (end - floor.repeat(counts)).floor_divide(per_operand) for end in (least, most)
        )
        check_range(abs(least) + abs(most))
        whole = replace(
            operands,
            constant=operands.constant.floor_divide(per_operand),
            coefficients=operands.coefficients.floor_divide(per_operand.repeat(operands.counts)),
        )
        helpers = self.new_variables(most.max_by(starts).integers)
        selectors = self.new_variables(np.ones(len(operands) - len(counts), np.int64))
        self.definitions.append(
            Maximum(self.owner, helpers, starts, whole, least.integers, selectors)
        )
        return Polynomials.monomials(helpers, unit.compact()).shifted(floor)
