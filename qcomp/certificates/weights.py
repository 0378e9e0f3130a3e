"""Checks that penalty weights leave only feasible optima as ground states.

G is the objective plus each row's weight times its miss. Each argument must show that a point
which minimises G, and satisfies the rows of the arguments before it, satisfies its rows too.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property

from qcomp.certificates.assignment import assignment_bounds, check_shortfalls
from qcomp.certificates.deadline import in_time
from qcomp.certificates.duality import dual_bound, linear_floor
from qcomp.certificates.problem import (
    ANY_BITS,
    Number,
    Polynomial,
    Problem,
    least_in_box,
    least_over_bits,
    least_with_choices,
    require,
    scaled,
    size_of,
    substituted,
)
from qcomp.certificates.reassignment import clearing_cost, reassignment_bounds
from qcomp.certificates.records import (
    AssignmentRepair,
    DualPrice,
    FeasiblePoint,
    LocalRepair,
    Move,
    Range,
    Reassignment,
    Shortfalls,
    Surplus,
    WeightArgument,
    WeightCertificate,
)


def check_weights(certificate: WeightCertificate) -> bool:
    """Raises RejectedError unless the arguments, in their order, settle every row.

    Returns whether they take it for granted that the problem has a solution.
    """
    checker = _Checker(certificate)
    checker.check_validity()
    unsettled = set(range(len(certificate.problem.rows))) - checker.rows_that_bits_satisfy()
    checker.check_surplus(unsettled)
    for argument in certificate.arguments:
        for row, bound in checker.bounds(argument, unsettled).items():
            require(
                row not in unsettled or checker.weights[row] > bound,
                f"the weight of row {row} is not above {float(bound):g}, which its "
                f"{type(argument).__name__} needs",
            )
        unsettled.difference_update(argument.rows)
    require(not unsettled, f"no argument covers row {min(unsettled, default=0)}")
    if certificate.point is not None:
        certificate.problem.cost_of_solution(certificate.point)
        return False
    # Repairs lead to a solution by themselves. Only the range is measured against one.
    return any(isinstance(each, Range) and each.rows for each in certificate.arguments)


class _Checker:
    def __init__(self, certificate: WeightCertificate) -> None:
        self._certificate = certificate
        self._problem = certificate.problem
        self._forms = dict(enumerate(certificate.encodings.forms))

    @cached_property
    def weights(self) -> list[Fraction]:
        """Those of G. A choice's own row first pays for what its failure can take off others."""
        weights = [Fraction(weight) for weight in self._certificate.weights]
        for row in self._problem.choice_rows - self.rows_that_bits_satisfy():
            weights[row] -= self._deficit
        for row in self.rows_that_bits_satisfy():
            weights[row] = max(weights[row], Fraction(0))
        require(min(weights, default=0) >= 0, "a weight is negative")
        return weights

    def rows_that_bits_satisfy(self) -> set[int]:
        """Under some encodings a choice's options add up to 1 whatever the bits are."""
        rows = self._problem.rows
        return {
            row for row in self._problem.choice_rows if self._in_bits(rows[row].sum) == (((), 1),)
        }

    def check_validity(self) -> None:
        """Bits that encode no value must cost more than an optimum."""
        validity, point = self._certificate.encodings.validity, self._certificate.point
        if validity:
            ceiling = self._most if point is None else self._problem.cost_of_solution(point)
            bound = ceiling - self._least_over_bits + self._deficit
            require(
                Fraction(min(validity)) > bound,
                f"the weight of an encoding's validity is not above {float(bound):g}",
            )
        if gate_weights := self._certificate.encodings.gate_weights:
            bound = self._most - self._least_over_bits
            require(min(gate_weights) > bound, f"a gate's weight is not above {float(bound):g}")

    def check_surplus(self, unsettled: Collection[int]) -> None:
        """This comes before all other arguments, which then meet no surplus in those lines."""
        certificate = self._certificate
        for line in self._lines_without_surplus:
            deficit = self._deficit if line in self._problem.choice_rows else 0
            bound = clearing_cost(self._problem, line) + deficit
            require(
                line not in unsettled or Fraction(certificate.surplus_weights[line]) > bound,
                f"the weight of a surplus in row {line} is not above {float(bound):g}",
            )
        may_differ = self._lines_without_surplus.union(
            *(each.rows for each in certificate.arguments[:1] if isinstance(each, Shortfalls))
        )
        for row, weights in enumerate(zip(certificate.weights, certificate.surplus_weights)):
            require(weights[0] == weights[1] or row in may_differ, f"row {row} has two weights")

    @cached_property
    def _lines_without_surplus(self) -> set[int]:
        arguments = self._certificate.arguments
        return {line for each in arguments if isinstance(each, Surplus) for line in each.lines}

    def bounds(self, argument: WeightArgument, unsettled: Collection[int]) -> dict[int, Number]:
        """What each of the argument's rows must weigh more than."""
        problem, flattened = self._problem, self._certificate.encodings.flattened
        if not isinstance(argument, Range | FeasiblePoint | DualPrice | LocalRepair):
            require(
                all(
                    flattened[row] >= self.weights[row] for row in flattened.keys() & argument.rows
                ),
                "this move needs the whole weight for each unit of a miss",
            )
        match argument:
            case Range(rows):
                return dict.fromkeys(rows, self._most - self._least_over_bits)
            case FeasiblePoint(rows, point):
                return dict.fromkeys(rows, problem.cost_of_solution(point) - self._least_over_bits)
            case LocalRepair(moves):
                for row in flattened.keys() & moves.keys():
                    if flattened[row] < self.weights[row]:
                        _check_price_of_repair(problem, row, moves[row], flattened[row])
                return {
                    row: _repair_bound(problem, row, own) for row, own in in_time(moves.items())
                }
            case Surplus():
                return {}
            case Shortfalls(grids):
                surplus = [Fraction(each) for each in self._certificate.surplus_weights]
                require(not (grids and self._deficit), "direct penalties can be negative")
                check_shortfalls(problem, grids, self.weights, surplus)
                return {}
            case Reassignment():
                mending = {
                    row: _repair_bound(problem, row, own)
                    for row, own in argument.mended.moves.items()
                }
                return reassignment_bounds(problem, argument, self._lines_without_surplus, mending)
            case AssignmentRepair():
                bounds = assignment_bounds(problem, argument)
                require(bounds.keys() >= set(argument.rows), "a row is in none of the grids")
                # The move is paid for by every row that may still be missed, whoever claims it.
                return bounds
            case DualPrice(rows, point, multipliers):
                prices = {row: abs(Fraction(value)) for row, value in multipliers.items()}
                require(
                    all(self.weights[row] >= prices[row] for row in prices if row in unsettled),
                    "a row that is not yet settled weighs less than its price",
                )
                require(
                    all(Fraction(own) >= prices.get(row, 0) for row, own in flattened.items()),
                    "a large miss of a row costs less than its price",
                )
                aim = linear_floor(problem.objective, problem.span)
                floor = dual_bound(aim, multipliers, problem, problem.box).least
                gap = problem.cost_of_solution(point) - floor
                return {row: prices.get(row, 0) + gap for row in rows}

    @cached_property
    def _deficit(self) -> Number:
        """How far below zero the direct penalties can go, where some encoding is invalid."""
        deficit: Number = 0
        for number in self._certificate.encodings.direct:
            for sign, limit in self._problem.rows[number].sides():
                penalty = self._in_bits(scaled(self._problem.rows[number].sum, -sign))
                least = limit + least_in_box(penalty, ANY_BITS)
                deficit += Fraction(self._certificate.weights[number]) * max(-least, 0)
        return deficit

    @cached_property
    def _objective_in_bits(self) -> Polynomial:
        return self._in_bits(self._problem.objective)

    @cached_property
    def _least_over_bits(self) -> Number:
        return least_over_bits(self._objective_in_bits)

    @cached_property
    def _most(self) -> Number:
        """No solution costs more."""
        problem = self._problem
        return -max(
            least_with_choices(scaled(problem.objective, -1), problem, problem.box),
            least_over_bits(scaled(self._objective_in_bits, -1)),
        )

    def _in_bits(self, polynomial: Polynomial) -> Polynomial:
        return substituted(polynomial, self._forms)


def _repair_bound(problem: Problem, number: int, moves: Sequence[Move]) -> Number:
    """While the row is missed one of its moves is left, and takes at least 1 off the miss."""
    row = problem.rows[number]
    coefficients = dict(row.sum)
    for sign, limit in row.sides():
        reach = least_in_box(scaled(row.sum, sign), problem.box)
        for variable, direction in set(moves):
            gain = sign * direction * coefficients.get((variable,), 0)
            if gain > 0:
                reach += gain * problem.span[variable]
        require(reach >= limit, f"the moves of row {number} cannot always mend it")
    for variable, direction in moves:
        require(
            set(problem.harmed_terms(variable, direction)) <= {(number, (variable,))},
            f"a move of row {number} can harm another row",
        )
        if row.lower is not None and row.upper is not None:
            step = abs(int(coefficients.get((variable,), 0)))
            require(step <= row.upper - row.lower + 1, f"a move can jump over row {number}")
    return max([0, *(problem.step_cost(*move) for move in moves)])


def _check_price_of_repair(
    problem: Problem, number: int, moves: Sequence[Move], price: Fraction | float
) -> None:
    """A move that leaves the row missed saves only the price of the units that it takes off."""
    coefficients = dict(problem.rows[number].sum)
    for move in moves:
        saving = Fraction(price) * size_of(coefficients.get((move.variable,), 0))
        require(
            saving >= problem.step_cost(*move), f"a large miss of row {number} pays for no repair"
        )
