"""The algebra of plans. A plan is a sum of contractions, which stands for an expression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np

from qcomp.builder.values import Value
from qcomp.columns.arrays import Array, distinct
from qcomp.columns.index import Index
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.tensors.contraction import SPARSE, Contraction
from qcomp.columns.tensors.tensor import Axes, Axis, Tensor
from qcomp.grounding.planning.scopes import NoContractionError
from qcomp.grounding.tables import Table

Plan: TypeAlias = list[Contraction]

ONE: Plan = [Contraction()]
# Beyond these, multiplying out is no gain over terms.
_MOST_PARTS, _MOST_TABLES, _MOST_AXES = 64, 16, 16


class PlannedTable(Table):
    """A `let` as a plan over `axes`. Its values are worked out only if they are read."""

    def __init__(
        self,
        name: str,
        index: Index,
        axis_names: tuple[str, ...],
        axes: Axes,
        plan: Plan,
        work_out: Callable[[], Value],
    ) -> None:
        self.__dict__.update(name=name, index=index, axis_names=axis_names)
        self.axes, self.plan, self._work_out = axes, plan, work_out

    @cached_property
    def values(self) -> Value:
        return self._work_out()


def plus(*plans: Plan) -> Plan:
    """Parts with the very same tensors and axes are added into one."""
    like: dict[object, Contraction] = {}
    for part in (each for plan in plans for each in plan):
        key = (
            tuple(sorted(map(id, part.tables))),
            tuple(sorted(map(id, part.variables))),
            part.summed,
        )
        like[key] = replace(like[key], scale=like[key].scale + part.scale) if key in like else part
    if len(like) > _MOST_PARTS:
        raise NoContractionError
    return [part for part in like.values() if part.scale]


def scaled(plan: Plan, factor: Fraction | int) -> Plan:
    return [replace(part, scale=part.scale * factor) for part in plan if factor]


def complement(plan: Plan) -> Plan:
    return plus(ONE, scaled(plan, -1))


def times(left: Plan, right: Plan, is_bit: Array) -> Plan:
    parts = []
    for part in (first * second for first in left for second in right):
        variables = tuple(
            each
            for place, each in enumerate(part.variables)
            if each not in part.variables[:place] or not _are_bits(each, is_bit)
        )
        if len(variables) > 2 or len(part.tables) > _MOST_TABLES or len(part.summed) > _MOST_AXES:
            raise NoContractionError
        parts.append(replace(part, variables=variables))
    return plus(parts)


def indicator(plan: Plan, holds: Callable[[Fraction], bool], is_bit: Array) -> Plan:
    """1 where the plan's value passes a test."""
    return function_of(plan, lambda value: Fraction(holds(value)), is_bit)


def function_of(plan: Plan, function: Callable[[Fraction], Fraction], is_bit: Array) -> Plan:
    """Of a plan that depends on at most two bits, and on no table."""
    bits = list(dict.fromkeys(each for part in plan for each in part.variables))
    if len(bits) > 2 or any(part.tables or part.summed for part in plan):
        raise NoContractionError
    if not all(_are_bits(each, is_bit) for each in bits):
        raise NoContractionError
    corners = []
    for is_set in product((False, True), repeat=len(bits)):
        ones = {bit for bit, flag in zip(bits, is_set) if flag}
        value = sum((part.scale for part in plan if ones.issuperset(part.variables)), Fraction())
        if result := function(value):
            corner = scaled(ONE, result)
            for bit in bits:
                literal = [Contraction(variables=(bit,))]
                corner = times(corner, literal if bit in ones else complement(literal), is_bit)
            corners.append(corner)
    return plus(*corners)


def of_forms(axes: Axes, forms: Polynomials) -> Plan:
    """Linear forms, one for each cell of a grid. Their terms get an axis, unless each has one."""
    plan, counts = [Contraction.of_table(Tensor(axes, forms.constant))], forms.counts
    if not len(forms.coefficients):
        return plus(plan)
    if forms.degree > 1:
        raise NoContractionError
    variables, coefficients = forms.factors[0], forms.coefficients
    if counts.min() == counts.max():
        terms = (Axis(int(counts[0])),) if counts[0] > 1 else ()
        names = Tensor.of_integers(axes + terms, variables).squeezed()
    elif counts.max() == 1:
        terms, coefficients = (), coefficients.sum_by(forms.starts)
        names = Tensor.of_integers(
            axes, variables[np.minimum(forms.starts[:-1], len(variables) - 1)]
        )
    else:
        firsts, places = distinct(variables)
        if len(variables) <= SPARSE**2 * len(forms) * len(firsts):
            raise NoContractionError
        terms = (Axis(len(firsts)),)
        names = Tensor.of_integers(terms, variables[firsts])
        cells = forms.owners * len(firsts) + places
        coefficients = coefficients.sum_into(cells, len(forms) * len(firsts))
    weights = Contraction.of_table(Tensor(axes + terms, coefficients))
    return plus(plan, [replace(weights, variables=(names,), summed=terms)])


def _are_bits(variables: Tensor, is_bit: Array) -> bool:
    return bool(is_bit.all() or is_bit[variables.values.integers].all())
