"""An assignment in the user's own names, judged by the user's own constraints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from qcomp.errors import Code, SpecError, did_you_mean, listing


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
    """

    values: Mapping[str, Any]
    objective: float | None
    energy: float
    violations: list[Violation]
    soft_violations: list[Violation]
    # One sentence for each of `violations`.
    reasons: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __getitem__(self, name: str) -> Any:
        if name not in self.values:
            known = [str(each) for each in self.values]
            note = did_you_mean(name, known) or f"the variables are {listing(known) or 'none'}"
            raise UnknownVariableError(
                Code.UNKNOWN_NAME, f"there is no variable `{name}`", note=note
            )
        return self.values[name]

    def __contains__(self, name: object) -> bool:
        return name in self.values

    def chosen(self, name: str) -> list[Any]:
        """The indices at which a family is above zero, in order."""
        family = self[name]
        if not isinstance(family, dict) or not all(
            isinstance(v, int | float | None) for v in family.values()
        ):
            note = f'its value is solution["{name}"]'
            raise SpecError(Code.WRONG_KIND, f"`{name}` is not a family of numbers", note=note)
        return [index for index, value in family.items() if value is not None and value > 0]


class UnknownVariableError(SpecError, KeyError):
    """Also a KeyError, as users of a subscript expect."""
