"""An assignment in the user's own names, judged by the user's own constraints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import InitVar, dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from qcomp.columns.index import Index
from qcomp.columns.numbers import plain
from qcomp.data.moments import moment_text
from qcomp.errors import Code, SpecError, did_you_mean, listing
from qcomp.model.lets import Lets


class Violation(NamedTuple):
    """An instance of a constraint, and by how much it is missed. A scalar's index is ()."""

    name: str
    index: Any
    amount: float


@dataclass(frozen=True)
class Solution:
    """`objective` is in the user's sense, with soft costs and without penalties.

    If the bits encode no value for a variable, that value and the objective are None, and a
    violation under the variable's name says where.

    >>> data = {"value": [4, 5], "weight": [3, 4], "capacity": 5}
    >>> best = qcomp.solve(qcomp.compile_problem("knapsack", data), "exact").best
    >>> best.objective, best["take"], best.feasible
    (5, {0: 0, 1: 1}, True)
    """

    values: Mapping[str, Any]
    objective: float | None
    energy: float
    violations: list[Violation]
    soft_violations: list[Violation]
    # One sentence for each of `violations`.
    reasons: list[str]
    # Not a field, so that `==` and `dataclasses.asdict` see the answer alone.
    _lets: InitVar[Lets | None] = None

    def __post_init__(self, _lets: Lets | None) -> None:
        object.__setattr__(self, "_lets", _lets)

    @property
    def feasible(self) -> bool:
        """Whether every `require` holds, and every variable has a value."""
        return not self.violations

    @property
    def objectives(self) -> list[float | None]:
        """`objective`, and then each that a `then` ranks below it.

        >>> text = "var a, b: binary maximize a + b then minimize 2*a + b require a != b\\n"
        >>> qcomp.solve(qcomp.load_problem(text), "exact").best.objectives
        [1, 1]
        """
        lets = lets_of(self)
        later = [
            plain((-1 if rank.sense == "maximize" else 1) * rank.value.at(lets.point).item(0))
            for rank in (lets.program.ranks[1:] if lets else ())
            if lets
        ]
        return [self.objective, *(None if self.objective is None else each for each in later)]

    @property
    def costs(self) -> dict[str, float]:
        """What each `prefer` pays, by its name. They are part of `objective`.

        >>> text = "var a: binary require a prefer rest: not a otherwise pay 3\\n"
        >>> qcomp.solve(qcomp.load_problem(text), "exact").best.costs
        {'rest': 3}
        """
        if (lets := lets_of(self)) is None:
            return {}
        return {
            each.name: plain(sum(each.cost.at(lets.point).fractions(), Fraction()))
            for each in lets.program.constraints
            if each.cost is not None
        }

    def __getitem__(self, name: str) -> Any:
        """The value of a variable or a `let`: a dict by index, if it has one."""
        if name in self.values:
            return self.values[name]
        index, values = entries_of(self, name)
        return dict(zip(index.keys(), values)) if index.axes else values[0]

    def __contains__(self, name: object) -> bool:
        return name in self.values or name in _let_names(self)

    def chosen(self, name: str) -> list[Any]:
        """The indices at which a family is above zero, in order.

        >>> model = qcomp.compile_problem("var x[1..3]: binary minimize sum(x)\\n")
        >>> model.decode([1, 0, 1]).chosen("x")
        [1, 3]
        """
        family = self[name]
        if not isinstance(family, dict) or not all(
            isinstance(v, int | float | None) for v in family.values()
        ):
            note = f'its value is solution["{name}"]'
            raise SpecError(Code.WRONG_KIND, f"`{name}` is not a family of numbers", note=note)
        return [index for index, value in family.items() if value is not None and value > 0]

    def to_frame(self, name: str) -> Any:
        """A pandas DataFrame: a column for each index, named after its set, then one named `name`.

        >>> text = 'let Day = {"Mon", "Tue"} var staff[Day]: int in 2..5 minimize sum(staff)\\n'
        >>> qcomp.solve(qcomp.compile_problem(text), "exact").best.to_frame("staff")
           Day  staff
        0  Mon      2
        1  Tue      2
        """
        columns = columns_of(self, name)
        try:
            import pandas
        except ImportError:
            note = "pip install pandas; `qcomp solve -o FILE.csv` works without it"
            raise SpecError(Code.BAD_OPTION, "to_frame needs pandas", note=note) from None
        return pandas.DataFrame(columns)


def columns_of(solution: Solution, name: str) -> dict[str, list[Any]]:
    """A variable or a `let` as a long table. A set that is used twice is `City`, then `City_2`."""
    index, values = entries_of(solution, name)
    headings = lets.headings(name) if (lets := lets_of(solution)) else ()
    return {at: each.values() for at, each in zip(headings, index.columns())} | {name: values}


def lets_of(solution: Solution) -> Lets | None:
    lets: Lets | None = vars(solution)["_lets"]
    return lets


def _let_names(solution: Solution) -> list[str]:
    return lets.names if (lets := lets_of(solution)) else []


def entries_of(solution: Solution, name: str) -> tuple[Index, list[Any]]:
    lets = lets_of(solution)
    if name in solution.values:
        for family in lets.program.whole_families if lets else ():
            if family.name and family.name == name and family.index.axes:
                return family.index, list(solution.values[name].values())
        return Index(), [solution.values[name]]
    if lets and name in lets.names:
        return lets.entries(name)
    known = [*map(str, solution.values), *_let_names(solution)]
    note = did_you_mean(name, known) or f"the names are {listing(known) or 'none'}"
    raise UnknownVariableError(Code.UNKNOWN_NAME, f"there is no variable `{name}`", note=note)


class UnknownVariableError(SpecError, KeyError):
    """Also a KeyError, as users of a subscript expect."""


def with_unit(solution: Solution, name: Any, value: Any, in_a_cell: bool = False) -> Any:
    """A number that is a date, as that date. One that is a time shows it too, except in a cell."""
    unit = lets.units.get(name) if (lets := lets_of(solution)) else None
    if (text := moment_text(value, unit)) is None or (in_a_cell and unit != "date"):
        return value
    return text if unit == "date" else f"{value} ({text})"
