"""Checks that the valid states of a variable's bits stand for its values: all, and no others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, product

from qcomp.certificates.deadline import in_time
from qcomp.certificates.energy.records import Validity
from qcomp.certificates.problem import (
    Number,
    Polynomial,
    Problem,
    Row,
    collected,
    renumbered,
    require,
    sum_of,
    variables_in,
)

_MOST_BITS_TRIED = 20


def check_encodings(
    problem: Problem, forms: Sequence[Polynomial], validity: Sequence[Validity]
) -> set[int]:
    """Returns the bits of all variables. A choice's options are checked together, unless each is
    a bit of its own: then the problem's own row keeps the choice valid."""
    require(len(forms) == len(problem.span), "a variable has no bits")
    row_of_bit = {bit: row for row, _ in validity for bit in variables_in(row.sum)}
    used: set[int] = set()
    unchecked = {row for row, _ in validity}
    # Most variables of a family have the same code, on other bits.
    is_complete = cache(_is_complete)
    for variable, span in in_time(enumerate(problem.span)):
        members = problem.choice_of.get(variable, (variable,))
        if members[0] != variable:
            continue
        own = [forms[each] for each in members]
        bits = set().union(*map(variables_in, own))
        rows = {row_of_bit[bit] for bit in bits if bit in row_of_bit}
        bits.update(*(variables_in(row.sum) for row in rows))
        require(used.isdisjoint(bits) and len(rows) < 2, f"variable {variable} shares its bits")
        used |= bits
        unchecked -= rows
        places = {bit: place for place, bit in enumerate(sorted(bits))}
        row = rows.pop() if rows else None
        require(
            is_complete(
                tuple(renumbered(form, places) for form in own),
                row and row._replace(sum=renumbered(row.sum, places)),
                len(bits),
                None if variable in problem.choice_of else span,
            ),
            f"the bits of variable {variable} do not encode just its values",
        )
    require(not unchecked, "a row of validity belongs to no variable")
    return used


def has_no_gaps(steps: Iterable[Number], play: int = 0) -> bool:
    """Whether some of these steps add up to within `play` below any number up to their total."""
    reach: Number = 0
    for step in sorted(steps):
        if not 0 < step <= reach + 1 + play or step != int(step):
            return False
        reach += step
    return True


def wall_penalty(bits: Sequence[int]) -> Polynomial:
    """The number of zeros that a one follows."""
    return collected(
        term for early, late in pairwise(bits) for term in (((late,), 1), ((early, late), -1))
    )


def _is_complete(
    forms: tuple[Polynomial, ...], validity: Row | None, count: int, span: int | None
) -> bool:
    """The bits are 0 to count - 1. A choice has no `span`, and a form for each option."""
    if validity is None:
        if span is None and forms == tuple(sum_of([bit]) for bit in range(count)):
            return True
        if span is not None and all(len(term) == 1 for term, _ in forms[0]):
            steps = [value for _, value in forms[0]]
            return sum(steps) == span and has_no_gaps(steps)
    found = {
        tuple(sum(value for term, value in form if state.issuperset(term)) for form in forms)
        for state in in_time(_valid_states(validity, count))
    }
    if span is not None:
        return found == {(value,) for value in range(span + 1)}
    options = range(len(forms))
    return found == {tuple(int(option == taken) for option in options) for taken in options}


def _valid_states(validity: Row | None, count: int) -> Iterator[set[int]]:
    """Each as the bits that are set."""
    bits = range(count)
    if validity is None:
        require(count <= _MOST_BITS_TRIED, "an encoding has too many states to try")
        states = product((0, 1), repeat=count)
        return ({bit for bit in bits if state[bit]} for state in states)
    if validity.sum == sum_of(bits) and validity.lower == 1:
        require(validity.upper == 1 or count == 1, "an encoding lets two bits be set")
        return ({bit} for bit in bits)
    require(validity == Row(wall_penalty(bits), None, 0), "an encoding's validity is unknown")
    return (set(range(ones)) for ones in range(count + 1))
