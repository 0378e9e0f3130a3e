"""Finds the values that a sum in whole numbers really takes: all, or the highest up to a limit."""

from __future__ import annotations

import math
from functools import cache, partial

import numpy as np

from qcomp.builder.helpers import Helpers
from qcomp.columns.arrays import Array, any_in_segments, distinct
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.columns.repeats import first_equal_rows
from qcomp.program.definitions import Function, functions_among
from qcomp.program.variables import NO_CHOICE, Variables

_WIDEST_BIT_SET = 2**24
_MOST_POINTS = 2**16
_MOST_CELLS = 2**24

_Stages = tuple[tuple[int, ...], ...]


def highest_values(sums: Polynomials, ceilings: Array, helpers: Helpers) -> tuple[Array, bool]:
    """The values, and whether all are certain. One that is not is left at its ceiling."""
    variables, operands = helpers.variables, _Operands(helpers)
    is_option = variables.padded_choice[sums.factors[-1]] != NO_CHOICE
    tangled = is_tangled(sums, helpers)
    # Free integers with unit coefficients reach every value within their bounds.
    may_skip = any_in_segments(is_option | (abs(sums.coefficients.integers) != 1), sums.starts)
    rows = np.flatnonzero(tangled | may_skip)
    highest, is_sure = ceilings.copy(), True
    if not len(rows):
        return highest, is_sure
    first, alike = distinct(first_equal_rows(sums.take(rows), ceilings[rows]))
    for row in rows[first].tolist():
        one, ceiling = sums.take(np.array([row])), int(ceilings[row])
        found = None if tangled[row] else _by_bit_set(one, ceiling, variables)
        found = _by_trial(one, ceiling, operands) if found is None else found
        highest[row] = ceiling if found is None else found
        is_sure &= found is not None
    highest[rows] = highest[rows[first]][alike]
    return highest, is_sure


def all_values(
    sums: Polynomials, least: Array, most: Array, ceiling: int, helpers: Helpers
) -> list[Array | None]:
    """For each sum, within its bounds: its values in order, or None if there are over `ceiling`.

    A tangled sum with too many points to try may be given some values that it never takes.
    """
    variables, operands = helpers.variables, _Operands(helpers)
    tangled, found = is_tangled(sums, helpers), list[Array | None]()
    by_stages = cache(partial(_sums_of, ceiling=ceiling))
    for at, (low, high) in enumerate(zip(least.tolist(), most.tolist())):
        row, values = sums.take(np.array([at])), None
        tried, is_whole = _tried(row, operands) if tangled[at] else (None, False)
        if tried is not None and is_whole:
            values = np.unique(tried)
        elif row.degree == 1 or not variables.has_wide_factor(row).any():
            values = by_stages(_stages(row, variables))
        if tangled[at] and not is_whole:
            # Term by term, max(a, b) = b + max(a - b, 0) would seem to reach twice as far.
            if values is None and high - low < ceiling:
                values = np.arange(low, high + 1)
            values = None if values is None else values[(low <= values) & (values <= high)]
        found.append(None if values is None or len(values) > ceiling else values)
    return found


def _sums_of(stages: _Stages, ceiling: int) -> Array | None:
    """Of one step from each stage. A further stage never makes them fewer."""
    reached = np.zeros(1, np.int64)
    for stage in stages:
        if len(reached := np.unique(np.add.outer(reached, stage))) > ceiling:
            return None
    return reached


def _stages(row: Polynomials, variables: Variables) -> _Stages:
    """The sum takes one step from each. A product of bits counts as a bit of its own."""
    by_leader: dict[int, list[int]] = {}
    stages: list[tuple[int, ...]] = []
    leaders = variables.leader[row.factors[-1]].tolist()
    for leader, step, degree in zip(leaders, row.coefficients.integers, row.term_degrees):
        if degree > 1:
            stages.append((0, int(step)))
        else:
            by_leader.setdefault(leader, []).append(int(step))
    for leader, steps in by_leader.items():
        if variables.choice[leader] != NO_CHOICE:
            stages.append((*steps, *[0] * int(len(steps) < variables.options[leader])))
            continue
        left, count = int(variables.span[leader]), 1
        while left:  # 1, 2, 4, ... and the rest add up to every count
            stages.append((0, steps[0] * count))
            left -= count
            count = min(2 * count, left)
    return tuple(stages)


def is_tangled(sums: Polynomials, helpers: Helpers) -> Array:
    """Flags the sums with a helper or a product, whose terms cannot vary each by itself."""
    is_helper = _Operands(helpers).definition[sums.factors] >= 0
    return any_in_segments(is_helper.any(axis=0) | (sums.term_degrees > 1), sums.starts)


def _by_bit_set(row: Polynomials, ceiling: int, variables: Variables) -> int | None:
    """For a linear sum. Bit k of `reached` says that it can be k above its least."""
    stages = _stages(row, variables)
    least = sum(map(min, stages))
    room, reached = ceiling - least, 1
    if room > _WIDEST_BIT_SET:
        return None
    within = (1 << max(room + 1, 0)) - 1
    for stage in stages:
        before, reached, lowest = reached, 0, min(stage)
        for step in stage:
            reached |= before << (step - lowest) & within if step - lowest <= room else 0
    return least + reached.bit_length() - 1 if reached else ceiling


def _by_trial(row: Polynomials, ceiling: int, operands: _Operands) -> int | None:
    """Try every point. Where there are too many, a sample may still hit the ceiling itself."""
    values, is_whole = _tried(row, operands)
    if values is None:
        return None
    below = values[values <= ceiling]
    highest = int(below.max()) if len(below) else None
    if is_whole:
        return ceiling if highest is None else highest
    return ceiling if highest == ceiling else None


def _tried(row: Polynomials, operands: _Operands) -> tuple[Array | None, bool]:
    """The sum at some points, and whether those are all that there are."""
    variables = operands.variables
    if (needed := operands.closure(row)) is None:
        return None, False
    free = [each for each in needed if operands.definition[each] < 0]
    leaders, digit = np.unique(variables.leader[free], return_inverse=True)
    radices = variables.positions[leaders]
    budget = min(_MOST_POINTS, _MOST_CELLS // (len(needed) + len(row.coefficients)) + 1)
    count = math.prod(radices.tolist())
    if count <= budget:
        digits = np.array(np.unravel_index(np.arange(count), radices))
    else:
        random = np.random.default_rng(0)
        digits = random.binomial(radices[:, None] - 1, np.linspace(0, 1, budget // 16 + 1))
    points = {PAD: np.ones(digits.shape[1], np.int64)}
    points |= zip(free, variables.values_at(np.array(free, np.int64)[:, None], digits[digit]))
    for each in needed:
        if each not in points:
            points[each] = operands.value(each, points)
    return _values(row, points)[0], count <= budget


def _values(sums: Polynomials, points: dict[int, Array]) -> Array:
    """Each row of whole numbers at each point."""
    values = np.outer(sums.constant.floor().integers, points[PAD])
    for row, factors, step in zip(sums.owners, sums.factors.T, sums.coefficients.floor().integers):
        values[row] += step * math.prod(points[each] for each in factors)
    return values


class _Operands:
    """What each helper stands for: it is no free variable, but follows from earlier ones."""

    def __init__(self, helpers: Helpers) -> None:
        self.variables, self._definitions = helpers.variables, helpers.definitions
        self.definition = np.full(len(self.variables) + 1, -1)
        for at, each in enumerate(self._definitions):
            self.definition[each.helpers] = at

    def closure(self, sums: Polynomials) -> list[int] | None:
        """Every variable that the sums depend on, each after those that define it; None if one
        is a helper that is no function of others."""
        seen, waiting = {PAD}, sums.factors.ravel().tolist()
        while waiting:
            each = waiting.pop()
            if each not in seen and self.definition[each] >= 0:
                if (call := self._call_of(each)) is None:
                    return None
                waiting += call.inputs[0].factors.ravel().tolist()
            seen.add(each)
        return sorted(seen - {PAD})

    def value(self, helper: int, points: dict[int, Array]) -> Array:
        call = self._call_of(helper)
        assert call is not None
        values = call.outputs_from(_values(call.inputs[0], points))
        return np.asarray(values[call.outputs[0] == helper][0], np.int64)

    def _call_of(self, helper: int) -> Function | None:
        for function in functions_among([self._definitions[self.definition[helper]]]):
            outputs, calls = function.outputs
            return function.take(calls[outputs == helper])
        return None
