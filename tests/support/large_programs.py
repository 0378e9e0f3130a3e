"""Random programs of 20 to 200 variables, each also stated for CP-SAT without any of qcomp.

A program is put together from parts that share their variables, so that rules and forms meet.
"""

import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model

from qcomp.lowering.penalties import tree
from qcomp.lowering.penalties.form import Cost


class Large:
    """A term is a coefficient and a tuple of factors. A factor is the text of a bit, an integer or
    an option, such as `(p3 == 1)`. The objective is minimised."""

    def __init__(self, draw):
        self.draw, self.lines, self.objective = draw, [], []
        self._model, self._of = cp_model.CpModel(), {}
        # Rows are made to hold here, so that there is a solution.
        self.planted = {}
        self.wordings = range(3)

    def number(self, high=1, planted=None):
        name = f"v{len(self._of)}"
        self.lines.append(f"var {name}: {'binary' if high == 1 else f'int in 0..{high}'}")
        self._of[name] = self._model.new_int_var(0, high, name)
        self.planted[name] = self.draw.randint(0, high) if planted is None else planted
        return name

    def family(self, name, count, planted):
        self.lines.append(f"var {name}[0..{count - 1}]: binary")
        for k in range(count):
            self._of[f"{name}[{k}]"] = self._model.new_bool_var("")
            self.planted[f"{name}[{k}]"] = planted
        return [f"{name}[{k}]" for k in range(count)]

    def choices(self, name, count, options):
        """A row of options for each entry."""
        self.lines.append(f"var {name}[0..{count - 1}]: one of 0..{options - 1}")
        grid = [[f"({name}[{i}] == {k})" for k in range(options)] for i in range(count)]
        for i, row in enumerate(grid):
            for k, option in enumerate(row):
                self._of[option] = self._model.new_bool_var("")
                self.planted[option] = int(k == i % options)
            self._model.add_exactly_one(self._of[option] for option in row)
        return grid

    def at_planted(self, terms):
        return sum(c * math.prod(self.planted[f] for f in factors) for c, factors in terms)

    def require(self, terms, sign, limit):
        """In one of three wordings."""
        total, turned = _text(terms), {"<=": ">=", ">=": "<=", "==": "=="}[sign]
        negated = _text([(-c, factors) for c, factors in terms])
        wordings = (
            f"{total} {sign} {limit}",
            f"{limit} {turned} {total}",
            f"{negated} {turned} {-limit}",
        )
        self.lines.append(f"require {wordings[self.draw.choice(self.wordings)]}")
        value = self._sum(terms)
        self._model.add({"<=": value <= limit, ">=": value >= limit, "==": value == limit}[sign])

    def hold(self, terms, sign, room=0):
        """A row that leaves the planted point so much room."""
        self.require(terms, sign, self.at_planted(terms) + (room if sign == "<=" else -room))

    def apart(self, a, b, gap):
        self.lines.append(f"require {a} + {gap} <= {b} or {b} + {gap} <= {a}")
        first, a, b = self._model.new_bool_var(""), self._of[a], self._of[b]
        self._model.add(a + gap <= b).only_enforce_if(first)
        self._model.add(b + gap <= a).only_enforce_if(~first)

    def _sum(self, terms):
        for _, factors in terms:
            if len(factors) > 1 and factors not in self._of:
                self._of[factors] = product = self._model.new_int_var(0, 10**4, "")
                self._model.add_multiplication_equality(product, [self._of[f] for f in factors])
        return sum(
            c * self._of[factors if len(factors) > 1 else factors[0]] for c, factors in terms
        )

    @property
    def size(self):
        return len(self.planted)

    def text(self):
        rewards = [(-c, factors) for c, factors in self.objective]
        self.sign = self.draw.choice([1, -1])
        aim = f"minimize {_text(self.objective)}" if self.sign > 0 else f"maximize {_text(rewards)}"
        declarations = [line for line in self.lines if line.startswith("var")]
        return "\n".join([*declarations, aim, *_rows(self.lines), ""])

    def optimum(self):
        """In the sense of the text."""
        self._model.minimize(self._sum(self.objective))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
        solver.parameters.presolve_inclusion_work_limit = 0
        assert solver.solve(self._model) == cp_model.OPTIMAL
        return self.sign * round(solver.objective_value)


def _text(terms):
    return " + ".join(f"{c} * {' * '.join(factors)}" for c, factors in terms)


def _rows(lines):
    return [line for line in lines if not line.startswith("var")]


def _count(factors):
    return [(1, (each,)) for each in factors]


def _weighted(program, factors, low=1, high=1000):
    return [(program.draw.randint(low, high), (each,)) for each in factors]


def _some(program, bits, fewest, most):
    return program.draw.sample(bits, min(program.draw.randint(fewest, most), len(bits)))


def _one_way(program, bits, covers):
    """Rows that all push the same way, as carries need, and what presolve finds among them."""
    draw, sign = program.draw, ">=" if covers else "<="

    def at_least(count, members):
        """So many are set if the rows cover, and so many are clear if they pack."""
        program.require(_count(members), sign, count if covers else len(members) - count)

    def helping(terms, need):
        program.require(terms, sign, need if covers else sum(c for c, _ in terms) - need)

    for _ in range(draw.randint(1, 3)):
        terms = _weighted(program, _some(program, bits, 6, 30))
        helping(terms, sum(c for c, _ in terms) * draw.randint(2, 6) // 10)
    for _ in range(draw.randint(0, 6)):
        at_least(1, members := _some(program, bits, 2, 18))
        if draw.random() < 0.3:
            at_least(1, list(dict.fromkeys([*members, *_some(program, bits, 0, 1)])))
    for _ in range(draw.randint(0, 3)):
        members = _some(program, bits, 2, 4)
        at_least(len(members) - 1, members)
    for kind in draw.sample(range(5), draw.randint(0, 3)):
        first, *rest = _some(program, bits, 4, 9)
        if kind == 0:
            at_least(1, [first])
        elif kind == 1:
            helping([(900, (first,)), *_weighted(program, rest, 20, 90)], 100)
        elif kind == 2:
            helping(_weighted(program, [first, *rest], 900), 1700)
        elif kind == 3:
            helping([(len(rest), (first,)), *_count(rest)], len(rest))
        else:
            helping([(1, tuple(rest[:2])), (1, (first,))], 1)
            helping([(1, pair) for pair in pairwise(rest)], 1 if covers else len(rest) - 1)
    lowest = draw.choice([1, 1, -100])
    prices = _weighted(program, bits, lowest)
    program.objective += prices if covers else [(-c, factors) for c, factors in prices]


def _pairs_of_twins(program, bits, covers):
    """Bits that one row alone holds, so that one dominates another."""
    for _ in range(2):
        twins = [program.number(planted=int(covers)) for _ in range(3)]
        members = _count([*twins, *_some(program, bits, 1, 4)])
        program.require(members, ">=" if covers else "<=", 1)
        program.objective += _weighted(program, twins, *((1, 1000) if covers else (-1000, -1)))


def _small_rows(program, factors):
    """One for each form that only small rows take, all on the first of these bits."""
    first, *others = factors
    for count, room in ((2, 0), (4, 0), (7, 0), (3, 1)):
        members = [first, *_some(program, others, count, count)]
        signs = [1 if program.planted[each] else -1 for each in members]
        program.hold([(sign, (each,)) for sign, each in zip(signs, members)], ">=", count - room)
    a, b = _some(program, others, 2, 2)
    program.hold([(1, (a, b)), (-1, (first,))], "==")


def covers_or_packs(program):
    draw, covers = program.draw, program.draw.random() < 0.5
    count = draw.choice([20, 24, 30, 40, draw.randint(20, 190)])
    bits = [program.number(planted=int(covers)) for _ in range(count)]
    _one_way(program, bits, covers)
    if draw.random() < 0.5:
        _pairs_of_twins(program, bits, covers)
    return bits


def with_choices(program):
    bits, draw = covers_or_packs(program), program.draw
    for row in program.choices("p", draw.randint(2, 4), 4):
        program.objective += _weighted(program, row, 1, 300)
        pairs = zip(row, _some(program, bits, 4, 4))
        free = [pair for pair in pairs if not program.at_planted([(1, pair)])]
        if free:
            program.require([(1, pair) for pair in free[:2]], "<=", 0)
        terms = _weighted(
            program, [*row[:3], *_some(program, bits, 1, 6)], 1, draw.choice([2, 900])
        )
        program.hold(terms, "<=", draw.randint(0, 40))
        if draw.random() < 0.4 and not program.planted[row[3]]:
            program.require(_count(row[3:]), "<=", 0)


def with_small_rows(program):
    """Presolve acts on a bit that a choice, and a row of every small form, is tied to."""
    draw = program.draw
    bits = [program.number() for _ in range(draw.randint(20, 30))]
    program.objective += _weighted(program, bits, -1000, 1000)
    for row in program.choices("p", 2, 3):
        program.objective += _weighted(program, row, 1, 300)
        ties = [option for option in row if not program.planted[option]]
        for sign, shared in ((1, draw.choice(bits)), (-1, ties[0])):
            twins = [program.number(planted=int(sign > 0 and k == 0)) for k in range(3)]
            program.objective += [(sign * draw.randint(1, 1000), (each,)) for each in twins]
            program.require(_count([*twins, shared]), ">=" if sign > 0 else "<=", 1)
        twins = [program.number(planted=0) for _ in range(2)]
        program.objective += _weighted(program, twins, -1000, -1)
        program.require(_count([*twins, bits[0]]), "<=", 1)
        program.require(_count(ties), "<=", 1)
        for _ in range(2):
            program.hold(_count([ties[1], bits[1]]), "<=", 1 - program.planted[bits[1]])
    for _ in range(2):
        _small_rows(program, bits[:1] + draw.sample(bits[1:], 10))
        bits = bits[::-1]
    program.hold(_weighted(program, draw.sample(bits, 4), 1, 9), "<=", 6)


def with_integers(program):
    """Rewarded squares, chains of differences, and tasks that keep apart."""
    draw, covers = program.draw, program.draw.random() < 0.5
    bits = [program.number(planted=int(covers)) for _ in range(draw.randint(15, 24))]
    _one_way(program, bits, covers)
    numbers = [program.number(draw.randint(9, 14), planted=2 * k + 1) for k in range(5)]
    for each in numbers:
        program.objective += _weighted(program, [each], -200, 200)
        if draw.random() < 0.4:
            program.objective.append((-draw.randint(1, 30), (each, each)))
    program.hold(_weighted(program, [*numbers, *_some(program, bits, 0, 9)]), "<=", 500)
    for a, b in draw.sample(list(combinations(numbers, 2)), draw.randint(0, 3)):
        program.apart(a, b, draw.randint(1, 2))
    if draw.random() < 0.6:
        a, b, c = numbers[:3]
        gap = program.number(12, planted=4)
        for earlier, later in ((a, b), (b, c)):
            program.require([(1, (later,)), (-1, (earlier,))], ">=", 1)
        program.require([(1, (c,)), (-1, (a,)), (-1, (gap,))], "==", 0)
        program.hold([(1, (gap,)), *_count(_some(program, bits, 3, 18))], "<=", 2)
        for count in (3, draw.randint(3, 18)):
            program.hold(
                [*_count([bits[0], *_some(program, bits[3:], count, count)])],
                ">=" if covers else "<=",
                count,
            )
        (row,) = program.choices("p", 1, 3)
        program.objective += _weighted(program, row, 1, 300)
        program.hold([(1, (gap,)), (3, (row[1],)), (5, (row[2],))], "<=", 3)
        program.hold([(1, (gap, bits[0])), (1, (bits[1], bits[2]))], "<=")


def rewarded_squares(program):
    draw = program.draw
    numbers = [program.number(9, planted=draw.randint(0, 5)) for _ in range(20)]
    program.objective += [(-draw.randint(1, 9), (each, each)) for each in numbers]
    program.objective += _weighted(program, numbers, -9, 9)
    for first in range(0, 20, 4):
        program.hold(
            _weighted(program, numbers[first : first + 5], 1, 9), "<=", draw.randint(0, 30)
        )


def interchangeable(program):
    """Colours or bins: every row stands once for each of them."""
    draw, options = program.draw, program.draw.randint(3, 7)
    grid = program.choices("p", draw.randint(7, 18), options)
    columns, program.wordings = list(zip(*grid)), [draw.randrange(3)]
    if draw.random() < 0.5:
        used = program.family("used", options, planted=1)
        program.objective += [(7, (each,)) for each in used]
        for column, marker in zip(columns, used):
            program.require([*_count(column), (-len(column), (marker,))], "<=", 0)
        program.objective += [(1, pair) for pair in zip(*grid[:2])]
    else:
        for i, j in draw.sample(list(combinations(range(len(grid)), 2)), 5):
            price = draw.randint(1, 9)
            program.objective += [(price, pair) for pair in zip(grid[i], grid[j])]
    apart = [(i, j) for i, j in combinations(range(len(grid)), 2) if (i - j) % options]
    for i, j in draw.sample(apart, 3):
        program.require([(1, pair) for pair in zip(grid[i], grid[j])], "<=", 0)
    for members in (draw.sample(range(len(grid)), k) for k in (3, 4, 5, len(grid))):
        sizes = [draw.randint(1, draw.choice([1, 1, 1000])) for _ in members]
        loads = [[(size, (column[i],)) for size, i in zip(sizes, members)] for column in columns]
        most = max(sum(sizes) // draw.choice([1, 1, 2]) - 1, *map(program.at_planted, loads))
        for load in loads:
            program.require(load, "<=", most)
    for a, b, c in zip(*grid[-3:]):
        program.require([(1, (a, b)), (-1, (c,))], "<=", 0)
        program.require([(2, (a,)), (1, (b,)), (1, (c,))], "<=", 2)
    for a, b, c in zip(*grid[3:6]):
        program.require([(1, (a, b)), (1, (b, c)), (-1, (a,))], "<=", 0)
    for column in columns:
        program.require(
            [(1, (column[1],)), (1, (column[2],)), (-1, (column[6], column[5]))], "<=", 1
        )


def prefer_trees(monkeypatch, from_width=5, fan_in=4):
    """They pay only on far wider rows than these, so they are made to look free."""
    narrow = replace(tree.TUNING, widest_clause=from_width - 1, widest_sum=from_width - 1)
    monkeypatch.setattr(tree, "TUNING", narrow)
    for kind in (tree.ClauseTree, tree.SumTree):
        monkeypatch.setattr(kind, "cost", lambda _, rows: Cost(*np.zeros((2, len(rows)))))
        monkeypatch.setattr(kind, "fan_in", fan_in)


KINDS = [
    covers_or_packs,
    with_choices,
    with_small_rows,
    with_integers,
    rewarded_squares,
    interchangeable,
]


def large_program(kind, draw):
    program = Large(draw)
    kind(program)
    return program
