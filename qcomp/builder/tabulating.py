"""Takes a number that depends on variables, and yields its cases: one for each of its values.

Whatever works on data then works on it, case by case: `60 / k`, `log(n)`, `cost[n + 1]`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.attained import highest_values, is_tangled
from qcomp.builder.conditions import Condition
from qcomp.builder.frame import Frame
from qcomp.builder.helpers import Helpers
from qcomp.builder.interpolation import interpolated
from qcomp.builder.values import Cases, Listed, Value, as_numbers, case_by_case, is_data
from qcomp.columns.arrays import (
    Array,
    cross,
    distinct,
    join,
    owners_of,
    ranges,
    ranks,
    reduce_segments,
    sort_order,
    starts_of,
)
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.errors import Code, SpecError
from qcomp.program.arithmetic_helpers import ValueBits
from qcomp.program.rows import scale
from qcomp.program.variables import NO_CHOICE

MOST_VALUES = 1025


class Tabulator:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        # For each integer variable that has a bit per value, the first of those.
        self._first_bit: dict[int, int] = {}

    @property
    def _helpers(self) -> Helpers:
        return self.algebra.helpers

    def applied(
        self, function: Callable[..., Numbers], arguments: Sequence[Value], frame: Frame
    ) -> Value:
        """`function` takes a column of numbers for each argument, and then the frame."""
        if all(map(is_data, arguments)):
            return function(*map(as_numbers, arguments), frame)
        unknown = [each for each in arguments if not is_data(each)]
        if len(unknown) == 1 and not isinstance(unknown[0], Cases):
            only = self.algebra.simplified(unknown[0])
            arguments = [each if is_data(each) else only for each in arguments]
            if (only.counts <= 1).all() and not self._helpers.variables.has_wide_factor(only).any():

                def at(values: Numbers, rows: Array) -> Numbers:
                    own = (values if e is only else as_numbers(e).take(rows) for e in arguments)
                    return function(*own, frame.take(rows))

                return interpolated(only, at, self._helpers.variables)
        cases, resolved = case_by_case([self.cases(each) for each in arguments])
        return replace(cases, values=function(*map(as_numbers, resolved), frame.take(cases.owners)))

    def cases(self, value: Value) -> Value:
        """Data, sets and choices are left as they are."""
        if isinstance(value, Listed):
            return Listed(tuple(map(self.cases, value.items)))
        if is_data(value) or not isinstance(value, Polynomials | Condition):
            return value
        numbers = self.algebra.simplified(value)
        leaders = self._helpers.variables.leader[numbers.factors]
        leaders = np.where(numbers.factors == PAD, leaders[-1], leaders)
        lowest = reduce_segments(np.minimum, leaders.min(axis=0), numbers.starts, PAD)
        highest = reduce_segments(np.maximum, leaders.max(axis=0), numbers.starts, PAD)
        fixed, single, mixed = map(
            np.flatnonzero,
            (lowest == PAD, (lowest != PAD) & (lowest == highest), lowest != highest),
        )
        pieces = [Cases.certain(numbers.constant.take(fixed))]
        if len(single):
            pieces.append(self._of_one_variable(numbers.take(single), lowest[single]))
        if len(mixed):
            pieces.append(self._of_sums(numbers.take(mixed)))
        values = Numbers.concat([as_numbers(piece.values) for piece in pieces])
        whole = Cases.concat(
            [replace(each, values=Numbers.zeros(len(each.values))) for each in pieces]
        )
        return replace(whole, values=values).take(sort_order(join([fixed, single, mixed])))

    def _of_one_variable(self, numbers: Polynomials, leaders: Array) -> Cases:
        """A case for each value of the row's variable, or each option of its choice."""
        variables = self._helpers.variables
        is_choice = variables.choice[leaders] != NO_CHOICE
        counts = variables.positions[leaders]
        _check_few(counts[~is_choice])
        firsts = leaders.copy()
        firsts[~is_choice] = self._bits_of_variables(leaders[~is_choice])
        bits, row_of_case = ranges(firsts, counts), owners_of(counts)
        _, case, term = cross(starts_of(counts), numbers.starts)
        products, level = numbers.coefficients.take(term), ranks(counts)[case]
        for factors in numbers.factors[:, term]:
            value = np.where(is_choice[row_of_case[case]], factors == bits[case], level)
            products *= Numbers(np.where(factors == PAD, 1, value))
        values = products.sum_by(starts_of(numbers.counts[row_of_case]))
        return Cases(starts_of(counts), bits[None], values + numbers.constant.take(row_of_case))

    def _bits_of_variables(self, integers: Array) -> list[int]:
        new = np.setdiff1d(integers, np.fromiter(self._first_bit, np.int64))
        if len(new):
            firsts = self._new_bits(
                Polynomials.monomials(new), self._helpers.variables.span[new] + 1
            )
            self._first_bit.update(zip(new.tolist(), firsts.tolist()))
        return [self._first_bit[each] for each in integers.tolist()]

    def _of_sums(self, numbers: Polynomials) -> Cases:
        """A case for each step from the least value to the most."""
        scaled = scale(numbers, self._helpers.variables, upper=numbers.constant)
        sums, least, most = scaled.rows.sums, scaled.rows.least, scaled.rows.most
        if len(tangled := np.flatnonzero(is_tangled(sums, self._helpers))):
            # Term by term, max(a, b) = b + max(a - b, 0) would seem to reach twice as far.
            least, most, own = least.copy(), most.copy(), sums.take(tangled)
            most[tangled] = highest_values(own, most[tangled], self._helpers)[0]
            least[tangled] = -highest_values(-own, -least[tangled], self._helpers)[0]
        counts = most - least + 1
        _check_few(np.where(sums.counts > 0, counts, np.inf))
        first, alike = distinct(first_equal_rows(sums, least))
        firsts = self._new_bits(sums.shifted(Numbers(-least)).take(first), counts[first])[alike]
        steps = Numbers(ranges(least, counts)) * scaled.unit.repeat(counts)
        values = steps + numbers.constant.repeat(counts)
        return Cases(starts_of(counts), ranges(firsts, counts)[None], values)

    def _new_bits(self, subjects: Polynomials, counts: Array) -> Array:
        """The first of each subject's bits."""
        starts = starts_of(counts)
        bits = self._helpers.new_variables(np.ones(starts[-1], np.int64))
        self._helpers.definitions.append(ValueBits(self._helpers.owner, subjects, starts, bits))
        return np.asarray(bits[starts[:-1]])


def _check_few(counts: Array) -> None:
    if counts.max(initial=0) > MOST_VALUES:
        message = f"this depends on variables, and has over {MOST_VALUES:,} values to tabulate"
        note = "narrow their ranges, or declare a `one of` the values that matter"
        raise SpecError(Code.NEEDS_DATA, message, note=note)
