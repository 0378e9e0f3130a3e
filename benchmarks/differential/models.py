"""Random small models in exact fractions, and their optima by enumeration. No qcomp in here."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from random import Random

# From the variables of a term, none to two, to its coefficient.
Sum = dict[tuple[int, ...], Fraction]
Point = list[Fraction]

NAMES = ["x{}", "x_{}", "x[{}]", "y[{},a]", "w({})", "inflow{}", "Nancy{}", "e{}", "E{}x", "end{}"]
NAMES += ["bin_{}", "free{}", "st{}", "max{}", "a.b{}", "n#{}", "größe{}", "sos{}", "infinity{}"]
KEYWORDS = ["bin", "end", "gen", "free", "st", "max", "min", "bound", "sos", "semi", "nan", "int"]


@dataclass
class Variable:
    """`values` are those to try. A `real` has none: it is worked out from the others."""

    name: str
    kind: str
    low: Fraction | None
    high: Fraction | None
    values: range | list[Fraction] | None = None
    is_semi: bool = False
    definition: Sum | None = None


@dataclass
class Row:
    terms: Sum
    lower: Fraction | None
    upper: Fraction | None
    # A binary variable, and the value at which it turns the row on.
    flag: tuple[int, int] | None = None
    both_ways: bool = False
    is_lazy: bool = False


@dataclass
class Problem:
    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: Sum = field(default_factory=dict)
    maximise: bool = False
    # Each is a width, 1 or 2, and its members in order.
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    features: set[str] = field(default_factory=set)
    # Whether numbers get the noise of float arithmetic on their way to the writer.
    is_noisy: bool = False

    def as_float(self, number: Fraction) -> float:
        if number.denominator == 1:
            return int(number)
        return float(number * 10) * 0.1 if self.is_noisy else float(number)


def value_of(terms: Sum, point: Point) -> Fraction:
    return sum((c * math.prod(point[v] for v in key) for key, c in terms.items()), Fraction())


def solutions(problem: Problem) -> Iterator[Point]:
    """Every feasible point or, for the one free `real`, those that could be best."""
    variables = problem.variables
    free = [at for at, v in enumerate(variables) if v.values is None and v.definition is None]
    for values in product(*(each.values or [0] for each in variables)):
        point = list(values)
        for at, each in enumerate(variables):
            if each.definition is not None:
                point[at] = value_of(each.definition, point)
        options = [_set(point, at, v) for at in free for v in _breakpoints(problem, point, at)]
        yield from (each for each in options or [point] if is_feasible(problem, each))


def _set(point: Point, at: int, value: Fraction) -> Point:
    return [*point[:at], value, *point[at + 1 :]]


def _breakpoints(problem: Problem, point: Point, at: int) -> set[Fraction]:
    found = {Fraction(0), problem.variables[at].low, problem.variables[at].high}
    for row in problem.rows:
        if slope := row.terms.get((at,)):
            rest = value_of(row.terms, point)
            found |= {(end - rest) / slope for end in (row.lower, row.upper) if end is not None}
    return found - {None}


def _is_within(value: Fraction, low: Fraction | None, high: Fraction | None) -> bool:
    return (low is None or low <= value) and (high is None or value <= high)


def is_feasible(problem: Problem, point: Point) -> bool:
    for row in problem.rows:
        is_on = row.flag is None or point[row.flag[0]] == row.flag[1]
        if is_on or row.both_ways:
            if _is_within(value_of(row.terms, point), row.lower, row.upper) != is_on:
                return False
    for width, members in problem.sets:
        used = [place for place, member in enumerate(members) if point[member]]
        if used and used[-1] - used[0] >= width:
            return False
    return all(
        _is_within(value, each.low, each.high) or (each.is_semi and value == 0)
        for each, value in zip(problem.variables, point)
    )


def random_problem(seed: int, abilities: set[str]) -> Problem:
    """With only the features that a writer has the ability for."""
    return _Generator(Random(seed), abilities).problem


class _Generator:
    def __init__(self, random: Random, abilities: set[str]) -> None:
        self.random, self.abilities = random, abilities
        self.problem = problem = Problem(maximise=random.random() < 0.5)
        self.keywords = random.sample(KEYWORDS, 2) if self.has("keywords", 0.15) else []
        self.denominators = [1]
        if self.has("fractions", 0.4):
            self.denominators = random.choice([[1, 3], [2, 4], [10], [3, 7], [6, 9]])
        problem.is_noisy = self.has("noise", 0.2)
        self.bits = [self.add("binary", 0, 1, range(2)) for _ in range(random.randint(2, 4))]
        self.whole = list(self.bits)
        if self.has("integers", 0.7):
            self.whole += [self.integer() for _ in range(random.randint(1, 2))]
        # Rows are drawn around one point, so that most problems have a solution.
        self.point = [Fraction(random.choice(each.values)) for each in problem.variables]
        problem.objective = self.sum(self.whole, self.has("quadratic objective", 0.3))
        if self.has("constant", 0.4):
            problem.objective[()] = self.number()
        for _ in range(random.randint(1, 3)):
            self.row()
        for width in (1, 2):
            if self.has(f"sos{width}", 0.2):
                count = random.randint(2, len(self.whole))
                problem.sets.append((width, random.sample(self.whole, count)))
        for feature in (self.fixed, self.defined, self.unbounded, self.continuous):
            if self.has(feature.__name__, 0.25):
                feature()

    def has(self, feature: str, chance: float) -> bool:
        if found := self.random.random() < chance and feature in self.abilities:
            self.problem.features.add(feature)
        return found

    def number(self) -> Fraction:
        top = self.random.choice([-1, 1, 1]) * self.random.randint(1, 9)
        return Fraction(top, self.random.choice(self.denominators))

    def cost(self) -> Fraction:
        return abs(self.number()) * (-1 if self.problem.maximise else 1)

    def add(self, kind: str, *domain: object, **more: object) -> int:
        variables = self.problem.variables
        name = self.random.choice(NAMES).format(len(variables))
        variables.append(
            Variable(self.keywords.pop() if self.keywords else name, kind, *domain, **more)
        )
        return len(variables) - 1

    def integer(self) -> int:
        if self.has("semi-integer", 0.2):
            low = self.random.randint(1, 3)
            return self.add("int", low, low + 2, [0, *range(low, low + 3)], is_semi=True)
        low = self.random.choice([0, 0, -2, 1, -5])
        high = low + self.random.randint(0, 4)
        return self.add("int", low, high, range(low, high + 1))

    def sum(self, among: list[int], is_quadratic: bool = False) -> Sum:
        terms = {(variable,): self.number() for variable in among}
        for _ in range(self.random.randint(1, 3) * is_quadratic):
            terms[tuple(sorted(self.random.choices(among, k=2)))] = self.number()
        return terms

    def some(self) -> list[int]:
        return self.random.sample(self.whole, self.random.randint(2, len(self.whole)))

    def row(self) -> None:
        is_quadratic = self.has("quadratic row", 0.2)
        terms, random = self.sum(self.some(), is_quadratic), self.random
        middle = value_of(terms, self.point)
        below, above = (middle + side * random.choice([0, abs(self.number())]) for side in (-1, 1))
        row = Row(terms, *random.choice([(None, above), (below, None), (middle, middle)]))
        if is_quadratic:
            pass
        elif self.has("range", 0.2):
            row.lower, row.upper = below, above
        elif self.has("indicator", 0.3):
            row.flag = (random.choice(self.bits), random.randint(0, 1))
            row.both_ways = self.denominators == [1] and self.has("equivalence", 0.4)
        elif self.has("lazy", 0.2):
            row.is_lazy = True
        elif self.has("long floats", 0.15):
            row.terms = {
                key: Fraction(float(c) * math.sqrt(random.random())) for key, c in terms.items()
            }
            row.lower, row.upper = None, value_of(row.terms, self.point) + Fraction(random.random())
        self.problem.rows.append(row)

    def fixed(self) -> None:
        value = self.number()
        variable = self.add("real", value, value, [value])
        self.problem.objective[(variable,)] = self.number()
        self.problem.rows.append(Row({(variable,): 1, (self.bits[0],): 1}, value, None))

    def defined(self) -> None:
        terms, slope = self.sum(self.some(), self.has("quadratic row", 0.3)), self.number()
        definition = {key: c / -slope for key, c in terms.items()}
        middle = value_of(definition, self.point)
        low, high = self.random.choice(
            [(None, None), (math.floor(middle), None), (-99, middle + 1)]
        )
        variable = self.add("real", low, high, definition=definition)
        self.problem.rows.append(Row(terms | {(variable,): slope}, Fraction(0), Fraction(0)))
        self.problem.objective[(variable,)] = self.number()

    def unbounded(self) -> None:
        """Two integers, of which no optimum has either beyond 6."""
        problem, random = self.problem, self.random
        form = random.choice(
            ["packing", "cover", "cycle", *["ball"] * self.has("quadratic row", 1)]
        )
        low = None if form == "ball" and random.random() < 0.5 else 0
        a, b = (self.add("int", low, None, range(-4 * (low is None), 7)) for _ in range(2))
        bit = (self.bits[0],)
        problem.objective |= {
            (v,): self.cost() if form == "cover" else self.number() for v in (a, b)
        }
        if form == "packing":
            problem.rows.append(Row({(a,): 2, (b,): 3, bit: 1}, None, random.randint(1, 12)))
        elif form == "cover":
            problem.rows.append(Row({(a,): 2, (b,): 3, bit: 1}, random.randint(1, 12), None))
        elif form == "cycle":
            problem.rows.append(Row({(a,): 1, (b,): -1}, None, 1))
            problem.rows.append(Row({(b,): 2, (a,): -1, bit: 1}, None, random.randint(0, 3)))
        else:
            ball = {(a, a): 2, (b, b): 1, (a, b): random.choice([-1, 1]), bit: 1}
            problem.rows.append(Row(ball, None, random.randint(1, 14)))

    def continuous(self) -> None:
        """A makespan or an amount, which may have to be zero or at least some size."""
        problem, random = self.problem, self.random
        if self.has("semi-continuous", 0.4):
            variable = self.add("real", abs(self.number()), Fraction(12), is_semi=True)
        else:
            variable = self.add("real", *random.choice([(0, None), (None, None), (-3, 40)]))
        problem.objective[(variable,)] = self.cost()
        for first in (True, False):
            terms = self.sum(self.some(), self.has("quadratic row", 0.2))
            row = Row(terms | {(variable,): -abs(self.number())}, None, self.number())
            if not first and all(len(key) == 1 for key in terms) and self.has("indicator", 0.3):
                row.flag = (self.bits[0], 1)
            problem.rows.append(row)
