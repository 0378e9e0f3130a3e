"""Checks surplus and reassignment: that a line's bits can be cleared, and that one is free."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import combinations

from qcomp.certificates.problem import Number, Problem, require
from qcomp.certificates.records import Reassignment


def clearing_cost(problem: Problem, line: int) -> Number:
    """The most that clearing one bit of a row that wants exactly one can cost."""
    bits = _bits_of(problem, line)
    require(problem.rows[line][1:] == (1, 1), f"row {line} does not want exactly one bit")
    for bit in bits:
        require(
            problem.harmed_terms(bit, -1) == [(line, (bit,))],
            f"clearing a bit of row {line} can harm another row",
        )
    return max(0, *(problem.step_cost(bit, -1) for bit in bits))


def reassignment_bounds(
    problem: Problem, argument: Reassignment, lines: Collection[int], mending: Mapping[int, Number]
) -> dict[int, Number]:
    """None of the `lines` has a surplus. `mending` is the cost of a step that mends a row."""
    line_of = {bit: line for line in lines for bit in _bits_of(problem, line)}
    clashes = {row: _clashes(problem, row, line_of) for row in argument.conflicts}
    victims: dict[tuple[int, int], set[int]] = defaultdict(set)
    for pairs in clashes.values():
        for pair in pairs:
            for victim, blocker in (pair, pair[::-1]):
                if line_of[victim] != line_of[blocker]:
                    victims[line_of[victim], blocker].add(victim)
    blocked: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for (line, blocker), bits in victims.items():
        blocked[line][line_of[blocker]] = max(blocked[line][line_of[blocker]], len(bits))

    filling: dict[int, Number] = {}
    for line in lines:
        costs = [
            _setting_cost(problem, bit, line, clashes, mending) for bit in _bits_of(problem, line)
        ]
        usable = sorted(cost for cost in costs if cost is not None)
        if (most := sum(blocked[line].values())) < len(usable):
            filling[line] = max(usable[most], 0)
    moving = {line: cost + clearing_cost(problem, line) for line, cost in filling.items()}

    def leaving(pair: tuple[int, int]) -> Number:
        costs = [moving[line_of[bit]] for bit in pair if line_of[bit] in moving]
        require(costs, f"neither of the variables {pair} is sure to find a free option")
        return min(costs)

    for row in argument.rows:
        require(row in filling or row in clashes, f"row {row} is not sure to find a free option")
    return {
        row: max([0, *map(leaving, clashes[row])]) if row in clashes else filling[row]
        for row in argument.rows
    }


def _bits_of(problem: Problem, row: int) -> list[int]:
    terms = problem.rows[row].sum
    require(
        all(len(m) == 1 and coefficient == 1 == problem.span[m[0]] for m, coefficient in terms),
        f"row {row} is not a plain sum of bits",
    )
    return [monomial[0] for monomial, _ in terms]


def _clashes(problem: Problem, number: int, line_of: Mapping[int, int]) -> list[tuple[int, int]]:
    """The row is missed only where both bits of such a pair are set; clearing one lessens that."""
    row, fault = problem.rows[number], f"row {number} is no conflict"
    (sign, limit), *other_sides = row.sides()
    require(not other_sides and all(value == -sign for _, value in row.sum), fault)
    require(limit in (0, -1) and all(len(monomial) == 2 + limit for monomial, _ in row.sum), fault)
    bits = [bit for monomial, _ in row.sum for bit in monomial]
    pairs = list(combinations(bits, 2) if limit else zip(bits[::2], bits[1::2]))
    require(all(bit in line_of for pair in pairs for bit in pair), f"row {number} has a stray bit")
    return pairs


def _setting_cost(
    problem: Problem, bit: int, line: int, conflicts: Collection[int], mending: Mapping[int, Number]
) -> Number | None:
    """None if setting the bit can harm a row that nothing is known to mend."""
    cost = problem.step_cost(bit, 1)
    for row, monomial in problem.harmed_terms(bit, 1):
        if row != line and row not in conflicts:
            if row not in mending or len(monomial) > 1:
                return None
            cost += abs(int(dict(problem.rows[row].sum)[monomial])) * mending[row]
    return cost
