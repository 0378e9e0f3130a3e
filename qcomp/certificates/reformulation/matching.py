"""Compares a new problem with what the checker has itself made of the old one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from qcomp.certificates.implication import check_implied
from qcomp.certificates.problem import (
    Monomial,
    Polynomial,
    Problem,
    Row,
    collected,
    require,
    substituted,
)


class Rewriter:
    """Puts forms in the place of variables, and brings the result into a normal form."""

    def __init__(
        self, problem: Problem, forms: Mapping[int, Polynomial], walls: Iterable[Sequence[int]] = ()
    ) -> None:
        """`problem` is the new one, whose rows must keep the bits of each wall in order."""
        self._problem, self._forms = problem, forms
        self._wall_of = {bit: wall[0] for wall in walls for bit in wall}

    def rewritten(self, polynomial: Polynomial) -> Polynomial:
        return self.normal(substituted(polynomial, self._forms, self._problem.span))

    def normal(self, polynomial: Polynomial) -> Polynomial:
        """Two options of a choice multiply to 0, and two bits of a wall to the later one."""
        if all(len(monomial) < 2 for monomial, _ in polynomial):
            return polynomial
        return collected(
            (self._without_implied_bits(monomial), coefficient)
            for monomial, coefficient in polynomial
            if not self._has_rival_options(monomial)
        )

    def check_matches(
        self,
        objective: Polynomial,
        expected: Sequence[tuple[int, Row]],
        found: Sequence[tuple[int, Row]],
        shown_to_hold: Sequence[tuple[int, Row]] = (),
    ) -> None:
        """The new problem has the old `objective`, and the rows `found` say just what the
        `expected` ones do. Others of its rows were `shown_to_hold`, and only serve as premises.

        Each row comes with the number of the old row that it stands for.
        """
        problem = self._problem
        require(
            self.rewritten(objective) == self.normal(problem.objective), "the objective has changed"
        )
        found, shown_to_hold = (
            [(source, row._replace(sum=self.normal(row.sum))) for source, row in rows]
            for rows in (found, shown_to_hold)
        )
        check_implied(expected, [*found, *shown_to_hold], problem, "is lost in reformulation")
        check_implied(found, expected, problem, "says more after reformulation")

    def _has_rival_options(self, monomial: Monomial) -> bool:
        choice_of = self._problem.choice_of
        choices = [choice_of[each][0] for each in set(monomial) if each in choice_of]
        return len(set(choices)) < len(choices)

    def _without_implied_bits(self, monomial: Monomial) -> Monomial:
        last = {self._wall_of[bit]: bit for bit in monomial if bit in self._wall_of}
        return tuple(
            each for each in monomial if last.get(self._wall_of.get(each, -1), each) == each
        )
