"""Arithmetic on columns that may hold variables. Data stays data wherever it can."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcomp.builder.conditions import Bit, Comparison, Condition, Junction, Shared, Truth, junction
from qcomp.builder.division import ParityFrom, with_spins_gathered
from qcomp.builder.frame import Frame
from qcomp.builder.helpers import Helpers
from qcomp.builder.indicators import Indicators, multiply_segments
from qcomp.builder.values import (
    Cases,
    Collection,
    Listed,
    Value,
    as_cases,
    as_collection,
    as_members,
    as_numbers,
    as_sets,
    is_data,
    numbers_if_any,
)
from qcomp.columns.arrays import Array, is_identity, join, sort_order, starts_by_owner
from qcomp.columns.dates import are_worked_out, dates_like, days_of
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.columns.sets import Sets
from qcomp.errors import Code, LimitError, SpecError
from qcomp.program.rows import scale
from qcomp.program.variables import WIDEST_RANGE, Variables


class Algebra:
    def __init__(self) -> None:
        self.helpers = Helpers()
        self.indicators = Indicators(self.helpers)
        self.fewest_spins, self.fewest_xors = ParityFrom.OPTIMISED

    @property
    def variables(self) -> Variables:
        return self.helpers.variables

    def polynomial(self, value: Value) -> Polynomials:
        if isinstance(value, Polynomials):
            return value
        if isinstance(value, Cases):
            return value.weighted(as_numbers(value.values))
        if isinstance(value, Condition):
            return self.indicators.of(value)
        return Polynomials.constants(as_numbers(value))

    def simplified(self, value: Value) -> Polynomials:
        polynomials = self.polynomial(value)  # first, since this may add variables
        return self.variables.simplify(polynomials)

    def condition(self, value: Value) -> Condition:
        """A number is a condition only if it is sure to be 0 or 1."""
        if isinstance(value, Condition):
            return value
        polynomials = self.simplified(value)
        one = Numbers.full(len(polynomials), 1)
        if polynomials.constant.is_whole().all() and polynomials.coefficients.is_whole().all():
            beyond = scale(polynomials, self.variables, one - one, one).rows.binds
            if not beyond.any():
                return (
                    Truth(polynomials.constant.sign() > 0) if is_data(value) else Bit(polynomials)
                )
        message = "expected a condition, but this is a number that need not be 0 or 1"
        raise SpecError(Code.WRONG_KIND, message, note="compare it with something, as in `n >= 1`")

    def negative(self, value: Value) -> Value:
        return self.multiply(value, Numbers.full(len(value), -1))

    def add(self, values: Sequence[Value]) -> Value:
        unknown = [value for value in values if not is_data(value)]
        if len(unknown) == 1 and isinstance(cases := unknown[0], Cases) and len(values) > 1:
            return cases.combined(operator.add, as_numbers(self.add([*filter(is_data, values)])))
        total = Polynomials.total([self.polynomial(value) for value in values])
        return total if unknown else total.constant

    def multiply(self, left: Value, right: Value) -> Value:
        left, right = (right, left) if is_data(left) else (left, right)
        if is_data(left):
            return as_numbers(left) * as_numbers(right)
        if isinstance(left, Cases) and is_data(right):
            return left.combined(operator.mul, as_numbers(right))
        if is_data(right):
            return self.polynomial(left) * self.polynomial(right)
        return self.simplified(self.simplified(left) * self.simplified(right))

    def power(self, base: Value, exponents: Array) -> Polynomials:
        """By repeated squaring, each row stopping at its own exponent."""
        square = self.simplified(base)
        if self.helpers.style.keeps_squares and (exponents == 2).all():
            square = self.helpers.named_roots(square)
        wide = self.variables.has_wide_factor(square)
        if exponents[square.owners[wide]].max(initial=0) >= WIDEST_RANGE.bit_length():
            message = "this power of an integer variable exceeds 2^50"
            raise LimitError(Code.NUMBER_TOO_LARGE, message, note="use a smaller exponent")
        result = _or_one(square, exponents % 2 == 1)
        while (exponents := exponents // 2).any():
            square = _or_one(square, exponents > 0)
            square = self.variables.simplify(square * square)
            if (is_odd := exponents % 2 == 1).any():
                result = self.variables.simplify(result * _or_one(square, is_odd))
        return result

    def absolute(self, value: Value) -> Value:
        if is_data(value):
            return abs(as_numbers(value))
        if isinstance(value, Cases):
            return replace(value, values=abs(as_numbers(value.values)))
        polynomials = self.polynomial(value)
        return self.excess(polynomials).scaled(Numbers.full(len(value), 2)) - polynomials

    def excess(self, polynomials: Polynomials) -> Polynomials:
        """max(p, 0)."""
        size = len(polynomials)
        both = Polynomials.concat([polynomials, Polynomials.full(size, 0)])
        interleaved = both.take(np.arange(2 * size).reshape(2, size).T.ravel())
        return self.helpers.maximum(interleaved, 2 * np.arange(size + 1))

    def miss(self, condition: Condition) -> Polynomials:
        """By how many of the user's units a comparison, or each of several, is off."""
        if isinstance(condition, Shared):
            return self.miss(condition.written_out())
        size = len(condition)
        if isinstance(condition, Comparison) and not condition.outside:
            scaled = condition.scaled(self.variables)
            value = self.variables.simplify(condition.value).without_constant()
            sides = [Polynomials.full(size, 0)]
            if condition.lower is not None:
                sides.append(self.excess((-value).shifted(scaled.stated_lower)))
            if condition.upper is not None:
                sides.append(self.excess(value.shifted(-scaled.stated_upper)))
            return Polynomials.total(sides)
        if isinstance(condition, Junction) and not condition.is_any and not condition.settled.any():
            return Polynomials.total([self.miss(p).sum_into(o, size) for o, p in condition.parts])
        raise SpecError(
            Code.WRONG_KIND,
            "`per unit` needs a comparison by `<=`, `>=`, `<`, `>` or `==`, or a count",
            note="drop `per unit` to pay once whenever the condition fails; "
            "`all different` takes it only for `one of` variables",
        )

    def in_order(self, collection: Collection) -> tuple[Polynomials, Array]:
        """The items as numbers, grouped by row, and the starts of the rows."""
        items = Polynomials.concat([self.polynomial(part) for _, part in collection.parts])
        owners = collection.owners
        ordered = items if len(collection.parts) == 1 else items.take(sort_order(owners))
        return ordered, starts_by_owner(owners, len(collection))

    def aggregate(self, function: str, collection: Collection, frame: Frame) -> Value:
        if function in ("all", "any"):
            parts = [(owners, self.condition(part)) for owners, part in collection.parts]
            return junction(function == "any", len(collection), parts)
        of_data = all(is_data(part) for _, part in collection.parts)
        if function in ("min", "max"):
            message = f"the `{function}` of nothing is not defined"
            frame.refuse(collection.counts == 0, Code.UNDEFINED_VALUE, message)
            if of_data and any(numbers_if_any(part) is None for _, part in collection.parts):
                return _extreme_member(function, collection)
            if not of_data and all(isinstance(part, Condition) for _, part in collection.parts):
                return self.aggregate("any" if function == "max" else "all", collection, frame)
        listed, size = collection.parts, len(collection)
        if function == "sum" and len(listed) > 1 and all(is_identity(o, size) for o, _ in listed):
            total = Polynomials.total([self.polynomial(part) for _, part in listed])
            return total.constant if of_data else total
        items, starts = self.in_order(collection)
        if function == "sum":
            result = items.sum_by(starts)
        elif function == "product":
            result = self.product(items, starts)
        elif of_data:
            return (items.constant.max_by if function == "max" else items.constant.min_by)(starts)
        elif function == "max":
            result = self.helpers.maximum(items, starts)
        else:
            result = -self.helpers.maximum(-items, starts)
        return result.constant if of_data else result

    def product(self, factors: Polynomials, starts: Array) -> Polynomials:
        """Of each segment. Multiplied out, n spins would make 2^n terms."""
        spins = with_spins_gathered(factors, starts, self.fewest_spins, self.helpers)
        if spins is None:
            return multiply_segments(factors, starts, self.variables)
        rest, signs = spins
        return self.variables.simplify(multiply_segments(rest, starts, self.variables) * signs)

    def with_spins_multiplied(self, factors: list[Value]) -> list[Value]:
        """The same product, in which the polynomials are one factor if many of them are spins."""
        numbers = tuple(each for each in factors if isinstance(each, Polynomials))
        if len(numbers) < self.fewest_spins:
            return factors
        others = [each for each in factors if not isinstance(each, Polynomials)]
        return [self.product(*self.in_order(as_collection(Listed(numbers)))), *others]

    def interleave(self, pieces: Sequence[tuple[Array, Value]]) -> Value:
        """One column from pieces that each hold the rows given with them."""
        values = [value for _, value in pieces]
        places = join([rows for rows, _ in pieces])
        if all(isinstance(value, Condition) for value in values):
            parts = [(rows, self.condition(value)) for rows, value in pieces]
            return junction(False, len(places), parts)
        joined = self.concat(values)
        return joined if is_identity(places, len(places)) else joined.take(sort_order(places))

    def concat(self, values: Sequence[Value]) -> Value:
        if isinstance(values[0], Sets):
            return Sets.concat([as_sets(value) for value in values])
        if all(isinstance(value, Numbers | Truth) for value in values):
            return Numbers.concat([as_numbers(value) for value in values])
        if all(map(is_data, values)):
            return Members.concat([as_members(value) for value in values])
        if all(is_data(value) or isinstance(value, Cases | Listed) for value in values):
            return Cases.concat([as_cases(value) for value in values])
        return Polynomials.concat([self.polynomial(value) for value in values])


def _or_one(polynomials: Polynomials, keep: Array) -> Polynomials:
    if keep.all():
        return polynomials
    kept = polynomials.keep_terms(np.repeat(keep, polynomials.counts))
    return replace(kept, constant=kept.constant.where(keep, Numbers.full(len(keep), 1)))


def _extreme_member(function: str, collection: Collection) -> Members:
    """The first or last in their set's order."""
    members = Members.concat([as_members(part) for _, part in collection.parts])
    order, starts = (
        sort_order(collection.owners),
        starts_by_owner(collection.owners, len(collection)),
    )
    places = Numbers(members.positions[order])
    is_by_days = any(are_worked_out(as_members(part)) for _, part in collection.parts)
    if is_by_days and (days := days_of(members)) is not None:
        extreme = Numbers(days[order]).max_by if function == "max" else Numbers(days[order]).min_by
        return dates_like(members.item(0), extreme(starts).integers)
    return Members(
        members.universe, (places.max_by if function == "max" else places.min_by)(starts).integers
    )
