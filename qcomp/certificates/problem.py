"""A program in plain Python values, as the checker reads it, and the arithmetic on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, prod
from typing import NamedTuple, TypeAlias

Number: TypeAlias = int | Fraction
# A product of variables in ascending order; () is the constant 1.
Monomial: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = tuple[tuple[Monomial, Number], ...]
# The lowest and highest value of each variable. None is ever negative.
Box: TypeAlias = Mapping[int, tuple[int, int]]


class RejectedError(Exception):
    """The certificate does not prove its claim."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise RejectedError(fault)


class Row(NamedTuple):
    """lower <= sum <= upper, in whole numbers. A limit that is None does not apply."""

    sum: Polynomial
    lower: Number | None
    upper: Number | None

    def miss(self, value: Number) -> Number:
        below = 0 if self.lower is None else self.lower - value
        above = 0 if self.upper is None else value - self.upper
        return max(below, above, 0)

    def limit_towards(self, change: Number) -> Number | None:
        """The limit that the sum comes nearer to by this change, which is not zero."""
        return self.lower if change < 0 else self.upper

    def sides(self) -> Iterator[tuple[int, Number]]:
        """(sign, limit) for each statement sign * sum >= limit that the row makes."""
        if self.lower is not None:
            yield 1, self.lower
        if self.upper is not None:
            yield -1, -self.upper


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `objective` subject to `rows`, where variable v is a whole number in 0..span[v].

    Exactly one variable of each of the `choices` is 1.
    """

    span: Sequence[int]
    choices: Sequence[tuple[int, ...]]
    objective: Polynomial
    rows: Sequence[Row]

    @cached_property
    def box(self) -> dict[int, tuple[int, int]]:
        return {variable: (0, span) for variable, span in enumerate(self.span)}

    @cached_property
    def choice_of(self) -> dict[int, tuple[int, ...]]:
        return {option: choice for choice in self.choices for option in choice}

    @cached_property
    def choice_rows(self) -> set[int]:
        """The rows that hold the choices. Without those, a penalty would not keep them valid."""
        numbers = {row: number for number, row in enumerate(self.rows)} if self.choices else {}
        found = set()
        for choice in self.choices:
            row = Row(sum_of(choice), 1, 1 if len(choice) > 1 else None)
            require(row in numbers, f"no row holds the choice of variable {choice[0]}")
            found.add(numbers[row])
        return found

    @cached_property
    def row_terms(self) -> Mapping[int, list[tuple[int, Monomial, Number]]]:
        """By variable: the row, the monomial and the coefficient of each term that holds it."""
        terms = defaultdict(list)
        for number, row in enumerate(self.rows):
            for monomial, coefficient in row.sum:
                for variable in set(monomial):
                    terms[variable].append((number, monomial, coefficient))
        return terms

    @cached_property
    def objective_terms(self) -> Mapping[int, list[tuple[Monomial, Number]]]:
        terms = defaultdict(list)
        for monomial, coefficient in self.objective:
            for variable in set(monomial):
                terms[variable].append((monomial, coefficient))
        return terms

    @cached_property
    def objective_step(self) -> Fraction:
        """Any two values of the objective differ by a multiple of this. It is 0 for a constant."""
        coefficients = {coefficient for monomial, coefficient in self.objective if monomial}
        return Fraction(
            gcd(*(each.numerator for each in coefficients)),
            lcm(*(each.denominator for each in coefficients)),
        )

    def step_cost(self, variable: int, direction: int) -> Number:
        """The most that the objective can grow when the variable moves by `direction`, 1 or -1."""
        cost: Number = 0
        for monomial, coefficient in self.objective_terms[variable]:
            if len(monomial) == 1:
                cost += direction * coefficient
            elif direction * coefficient > 0:
                others = list(monomial)
                others.remove(variable)
                peak = prod(self.span[other] for other in others)
                cost += direction * coefficient * monomial.count(variable) * peak
        return cost

    def harmed_terms(self, variable: int, direction: int) -> list[tuple[int, Monomial]]:
        """The terms through which that step can take a row towards one of its limits."""
        return [
            (number, monomial)
            for number, monomial, coefficient in self.row_terms[variable]
            if self.rows[number].limit_towards(direction * coefficient) is not None
        ]

    def cost_of_solution(self, point: Sequence[int]) -> Number:
        """The objective at a point, which must be feasible."""
        require(
            len(point) == len(self.span)
            and all(0 <= value <= span for value, span in zip(point, self.span))
            and all(sum(point[option] for option in choice) == 1 for choice in self.choices)
            and not any(row.miss(value_at(row.sum, point)) for row in self.rows),
            "the known solution is not feasible",
        )
        return value_at(self.objective, point)


class _AnyBits(dict[int, tuple[int, int]]):
    def __missing__(self, bit: int) -> tuple[int, int]:
        return 0, 1


# The box in which every variable is a bit.
ANY_BITS: Box = _AnyBits()


def collected(terms: Iterable[tuple[Monomial, Number]]) -> Polynomial:
    """Like terms added up, in order, with none zero."""
    sums: dict[Monomial, Number] = defaultdict(int)
    for monomial, coefficient in terms:
        sums[monomial] += coefficient
    return tuple(sorted(term for term in sums.items() if term[1]))


def scaled(polynomial: Polynomial, factor: Number) -> Polynomial:
    return tuple((monomial, factor * coefficient) for monomial, coefficient in polynomial)


def renumbered(polynomial: Polynomial, places: Mapping[int, int]) -> Polynomial:
    """The new numbers must be in the order of the old ones."""
    return tuple([(tuple([places[each] for each in term]), value) for term, value in polynomial])


def size_of(number: Number) -> Number:
    return number if number >= 0 else -number


def sum_of(variables: Iterable[int]) -> Polynomial:
    return tuple(((variable,), 1) for variable in variables)


def constant_of(polynomial: Polynomial) -> Number:
    return polynomial[0][1] if polynomial and not polynomial[0][0] else 0


def variables_in(polynomial: Polynomial) -> set[int]:
    return {variable for monomial, _ in polynomial for variable in monomial}


def value_at(polynomial: Polynomial, point: Sequence[int] | Mapping[int, Number]) -> Number:
    return sum(
        coefficient * prod(point[variable] for variable in monomial)
        for monomial, coefficient in polynomial
    )


def substituted(
    polynomial: Polynomial,
    forms: Mapping[int, Polynomial],
    span: Sequence[int] | Mapping[int, int] | None = None,
) -> Polynomial:
    """Put forms[v], where there is one, in the place of v.

    A bit is its own square. `span` tells which of the result's variables are bits; without it,
    all are.
    """

    def tidy(monomial: Monomial) -> Monomial:
        if len(monomial) < 2:
            return monomial
        wide = [] if span is None else [each for each in monomial if span[each] > 1]
        return tuple(sorted([*wide, *set(monomial).difference(wide)]))

    terms: list[tuple[Monomial, Number]] = []
    for monomial, coefficient in polynomial:
        products: Sequence[tuple[Monomial, Number]] = [((), coefficient)]
        for depth, variable in enumerate(monomial):
            form = forms.get(variable, (((variable,), 1),))
            products = [(tidy(left + right), a * b) for left, a in products for right, b in form]
            if depth > 1:  # a high power would otherwise have exponentially many terms
                products = collected(products)
        terms += products
    return collected(terms)


def term_range(monomial: Monomial, coefficient: Number, box: Box) -> tuple[Number, Number]:
    low = high = coefficient
    for variable in monomial:
        low, high = low * box[variable][0], high * box[variable][1]
    return (low, high) if coefficient > 0 else (high, low)


def least_in_box(polynomial: Polynomial, box: Box) -> Number:
    """A lower bound, term by term."""
    return sum(term_range(*term, box)[0] for term in polynomial)


def range_in_box(polynomial: Polynomial, box: Box) -> tuple[Number, Number]:
    """A lower and an upper bound, term by term."""
    least: Number = 0
    most: Number = 0
    for monomial, coefficient in polynomial:
        low, high = term_range(monomial, coefficient, box)
        least, most = least + low, most + high
    return least, most


def least_over_bits(polynomial: Polynomial) -> Number:
    """A lower bound where all are bits: the best of three ways to bound each product of two.

    -ab is at least -1, and at least -(a + b)/2; ab is at least 0, and at least (a + b - 1)/2.
    """
    floors = []
    for split_falls, split_rises in ((False, False), (True, False), (True, True)):
        slopes: dict[int, Number] = defaultdict(int)
        floor: Number = 0
        for monomial, coefficient in polynomial:
            if len(monomial) == 1:
                slopes[monomial[0]] += coefficient
            elif len(monomial) == 2 and (split_rises if coefficient > 0 else split_falls):
                half: Number = Fraction(coefficient, 2)
                floor -= half if half > 0 else 0
                for bit in monomial:
                    slopes[bit] += half
            else:
                floor += min(coefficient, 0) if monomial else coefficient
        floors.append(floor + sum(min(slope, 0) for slope in slopes.values()))
    return max(floors)


def least_with_choices(polynomial: Polynomial, problem: Problem, box: Box) -> Number:
    """A lower bound where every choice is valid.

    Of the terms that differ only in their options at most one is not zero, and if every
    combination of options has a term, exactly one of those applies.
    """
    rivals: dict[Monomial, list[Number]] = defaultdict(list)
    for monomial, coefficient in polynomial:
        choices = [problem.choice_of.get(variable, (variable,))[0] for variable in monomial]
        if len(set(choices)) == len(set(monomial)):
            # Where a term applies, its options are 1.
            others = tuple(each for each in monomial if each not in problem.choice_of)
            rivals[tuple(choices)].append(term_range(others, coefficient, box)[0])
    least: Number = 0
    for choices_read, lows in rivals.items():
        combinations = prod(len(problem.choice_of.get(each, (each,))) for each in choices_read)
        least += min(lows) if len(lows) == combinations else min(0, *lows)
    return least
