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
    RejectedError,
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
        if isinstance(argument, DualPrice):
            checker.check_prices(argument, unsettled)
        else:
            for row, bound in checker.bounds(argument, unsettled).items():
                if row in unsettled:
                    checker.check_sides(row, bound, bound, argument)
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
        """Those of G, for a miss below the lower limit."""
        return self._in_g(self._certificate.weights)

    @cached_property
    def _surplus_weights(self) -> list[Fraction]:
        if self._certificate.surplus_weights == self._certificate.weights:
            return self.weights
        return self._in_g(self._certificate.surplus_weights)

    def _in_g(self, stated: Sequence[Fraction | float]) -> list[Fraction]:
        """A choice's own row first pays for what its failure can take off others."""
        weights = [Fraction(weight) for weight in stated]
        for row in self._problem.choice_rows - self.rows_that_bits_satisfy():
            weights[row] -= self._deficit
        for row in self.rows_that_bits_satisfy():
            weights[row] = max(weights[row], Fraction(0))
        require(min(weights, default=0) >= 0, "a weight is negative")
        return weights

    def check_sides(
        self, row: int, shortfall: Number, surplus: Number, argument: WeightArgument
    ) -> None:
        """The row's weights exceed these bounds, on each side where it can still be missed."""
        sides = [(self.weights[row], shortfall)]
        if row not in self._lines_without_surplus:
            sides.append((self._surplus_weights[row], surplus))
        for weight, bound in sides:
            require(
                weight > bound,
                f"the weight of row {row} is not above {float(bound):g}, which its "
                f"{type(argument).__name__} needs",
            )

    def check_prices(self, argument: DualPrice, unsettled: Collection[int]) -> None:
        """A miss gains its row's price on the side that the multiplier's sign names, and loses it
        on the other."""
        problem, flattened = self._problem, self._certificate.encodings.flattened
        multipliers = {row: Fraction(value) for row, value in argument.multipliers.items()}
        for row, multiplier in multipliers.items():
            if row in unsettled and (multiplier > 0 or row not in self._lines_without_surplus):
                weight = self.weights[row] if multiplier > 0 else self._surplus_weights[row]
                require(
                    weight >= abs(multiplier),
                    "a row that is not yet settled weighs less than its price",
                )
        require(
            all(
                Fraction(own) >= abs(multipliers.get(row, Fraction(0)))
                for row, own in flattened.items()
            ),
            "a large miss of a row costs less than its price",
        )
        aim = linear_floor(problem.objective, problem.span)
        floor = dual_bound(aim, argument.multipliers, problem, problem.box).least
        gap = problem.cost_of_solution(argument.point) - floor
        for row in argument.rows:
            if row in unsettled:
                multiplier = multipliers.get(row, Fraction(0))
                self.check_sides(row, gap + multiplier, gap - multiplier, argument)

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
            *(each.rows for each in certificate.arguments[:1] if isinstance(each, Shortfalls)),
            *(each.rows for each in certificate.arguments if isinstance(each, DualPrice)),
        )
        for row, weights in enumerate(zip(certificate.weights, certificate.surplus_weights)):
            require(weights[0] == weights[1] or row in may_differ, f"row {row} has two weights")

    @cached_property
    def _lines_without_surplus(self) -> set[int]:
        arguments = self._certificate.arguments
        return {line for each in arguments if isinstance(each, Surplus) for line in each.lines}

    def bounds(self, argument: WeightArgument, unsettled: set[int]) -> dict[int, Number]:
        """What each of the argument's rows must weigh more than."""
        problem, flattened = self._problem, self._certificate.encodings.flattened
        if not isinstance(argument, Range | FeasiblePoint | LocalRepair):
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
                has_valid_choices = unsettled.isdisjoint(problem.choice_rows)
                return {
                    row: _repair_bound(problem, row, own, has_valid_choices)
                    for row, own in in_time(moves.items())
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
        raise RejectedError(f"there is no argument {type(argument).__name__}")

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


def _repair_bound(
    problem: Problem, number: int, moves: Sequence[Move], has_valid_choices: bool = False
) -> Number:
    """While the row is missed one of its moves is left, and takes at least 1 off the miss."""
    row = problem.rows[number]
    coefficients = dict(row.sum)
    for sign, limit in row.sides():
        reach = least_in_box(scaled(row.sum, sign), problem.box)
        if has_valid_choices and problem.choice_of.keys().isdisjoint(each for each, _ in moves):
            reach = least_with_choices(scaled(row.sum, sign), problem, problem.box)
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
