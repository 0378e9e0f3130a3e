"""Takes a number that depends on variables, and yields its cases: one for each of its values.

Whatever works on data then works on it, case by case: `60 / k`, `log(n)`, `cost[n + 1]`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.attained import all_values, highest_values, is_tangled
from qcomp.builder.conditions import Condition
from qcomp.builder.frame import Frame
from qcomp.builder.gaps import Gaps
from qcomp.builder.helpers import Helpers
from qcomp.builder.interpolation import interpolated
from qcomp.builder.numerals import numerals_for
from qcomp.builder.values import Cases, Listed, Value, as_members, as_numbers, case_by_case, is_data
from qcomp.columns.arrays import (
    Array,
    any_in_segments,
    counts_of,
    cross,
    distinct,
    join,
    joint_keys,
    owners_of,
    ranges,
    ranks,
    reduce_segments,
    select_segments,
    sort_order,
    starts_by_owner,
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
        self.gaps = Gaps()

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
        if len(unknown) == 1 and not isinstance(unknown[0], Cases) and not self.gaps.are_allowed:
            only = self.algebra.simplified(unknown[0])
            arguments = [each if is_data(each) else only for each in arguments]
            if self._are_of_free_bits(only):

                def at(values: Numbers, rows: Array) -> Numbers:
                    own = (values if e is only else as_numbers(e).take(rows) for e in arguments)
                    return function(*own, frame.take(rows))

                result = interpolated(only, at, self._helpers.variables)
                # Roots and the like over two bits could never be scaled to a row, or tabulated.
                if only.counts.max(initial=0) < 2 or not result.coefficients.approximate:
                    return result
        cases, resolved = case_by_case([self.cases(each) for each in arguments])
        columns, inner = [*map(as_numbers, resolved)], frame.take(cases.owners)

        def at_cases(rows: Array) -> Numbers:
            return function(*(each.take(rows) for each in columns), inner.take(rows))

        return replace(cases, values=as_numbers(self.gaps.filled(cases, frame, at_cases)))

    def _are_of_free_bits(self, sums: Polynomials) -> bool:
        """Of one bit each, or of two that can take all four values: those need no table."""
        variables = self._helpers.variables
        if sums.counts.max(initial=0) > 2 or variables.has_wide_factor(sums).any():
            return False
        pairs = sums.take(np.flatnonzero(sums.counts == 2))
        leaders = variables.leader[pairs.factors[-1]]
        return not (is_tangled(pairs, self._helpers).any() or (leaders[::2] == leaders[1::2]).any())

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
            counts = self._helpers.variables.span[new] + 1
            starts = starts_of(counts)
            bits = self._new_bits(Polynomials.monomials(new), starts, ranks(counts))
            self._first_bit.update(zip(new.tolist(), bits[starts[:-1]].tolist()))
        return [self._first_bit[each] for each in integers.tolist()]

    def _of_sums(self, numbers: Polynomials) -> Cases:
        """A case for each value that the sum takes."""
        scaled = scale(numbers, self._helpers.variables, upper=numbers.constant)
        sums, least, most = scaled.rows.sums, scaled.rows.least, scaled.rows.most
        _check_few(np.where(sums.counts > 0, 1, np.inf))
        first, alike = distinct(first_equal_rows(sums, least))
        sums, least, most = sums.take(first), least[first], most[first]
        starts, levels = self._levels(sums, least, most)
        if numerals := numerals_for(sums, most - least, counts_of(starts), self._helpers.variables):
            sums, rows = numerals.codes, numerals.rows
            least[rows], most[rows] = 0, numerals.highest
            starts, levels = self._levels(sums, least, most)
        lowest = levels[starts[:-1]]
        bits = self._new_bits(
            sums.shifted(Numbers(-lowest)), starts, levels - lowest.repeat(counts_of(starts))
        )
        levels = numerals.values(starts, levels) if numerals else levels
        starts, cases = select_segments(starts, alike)
        counts = counts_of(starts)
        values = Numbers(levels[cases]) * scaled.unit.repeat(counts)
        return Cases(starts, bits[None, cases], values + numbers.constant.repeat(counts))

    def _levels(self, sums: Polynomials, least: Array, most: Array) -> tuple[Array, Array]:
        """The values of each sum, end to end, after their starts. A count skips none."""
        helpers = self._helpers
        tangled = is_tangled(sums, helpers)
        is_option = helpers.variables.padded_choice[sums.factors[-1]] != NO_CHOICE
        steps = sums.coefficients.integers
        may_skip = tangled | any_in_segments(
            (steps != 1) & (is_option | (steps != -1)), sums.starts
        )
        if len(rows := np.flatnonzero(tangled)):
            least, most, own = least.copy(), most.copy(), sums.take(rows)
            most[rows] = highest_values(own, most[rows], helpers)[0]
            least[rows] = -highest_values(-own, -least[rows], helpers)[0]
        counts, rows = most - least + 1, np.flatnonzero(may_skip)
        found = all_values(sums.take(rows), least[rows], most[rows], MOST_VALUES, helpers)
        counts[rows] = [MOST_VALUES + 1 if each is None else len(each) for each in found]
        _check_few(counts)
        levels = ranges(least, counts)
        levels[may_skip.repeat(counts)] = join([each for each in found if each is not None])
        return starts_of(counts), levels

    def renamed(self, cases: Cases) -> Cases:
        """The same values, with one case and one bit for each, however many led to it."""
        members = as_members(cases.values)
        first, value = distinct(joint_keys([cases.owners, members.positions]))
        starts = starts_by_owner(cases.owners[first], len(cases))
        levels = ranks(counts_of(starts))
        subjects = self.algebra.simplified(cases.weighted(Numbers(levels[value])))
        return Cases(starts, self._new_bits(subjects, starts, levels)[None], members.take(first))

    def _new_bits(self, subjects: Polynomials, starts: Array, levels: Array) -> Array:
        """Each subject has a segment of `levels`, and gets a bit for each."""
        helpers, bits = self._helpers, self._helpers.new_variables(np.ones(len(levels), np.int64))
        listed = None if (levels == ranks(counts_of(starts))).all() else levels
        helpers.definitions.append(ValueBits(helpers.owner, subjects, starts, bits, listed))
        return bits


def _check_few(counts: Array) -> None:
    if counts.max(initial=0) > MOST_VALUES:
        message = f"this depends on variables, and has over {MOST_VALUES:,} values to tabulate"
        note = (
            "narrow their ranges, or declare a `one of` the values that matter; a sum has fewer "
            "values if its data is rounded, as in `sum(round(w[i], 1) * x[i] for i in S)`"
        )
        raise SpecError(Code.NEEDS_DATA, message, note=note)
