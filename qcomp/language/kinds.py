"""What the checker knows about an expression before there is any data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeAlias

# Which set a member comes from: the set's name, a tuple of sorts, or None if that is not known.
Sort: TypeAlias = "str | tuple[Sort, ...] | None"


class Kind(Enum):
    NUMBER = "a number"
    CONDITION = "a condition"
    TEXT = "a string"
    MEMBER = "a member of a set"
    SET = "a set"
    COLLECTION = "a collection of values"
    LISTING = "a list of values"
    GRAPH = "a graph"
    UNKNOWN = "something already reported"


@dataclass(frozen=True)
class Type:
    kind: Kind
    variable: bool = False
    sort: Sort = None
    item: Type | None = None

    def member(self) -> Type:
        """The type of one member of this set."""
        return Type(Kind.MEMBER if self.kind is Kind.SET else Kind.UNKNOWN, sort=self.sort)

    def depending(self, variable: bool) -> Type:
        return replace(self, variable=self.variable or variable)


UNKNOWN = Type(Kind.UNKNOWN)
SCALARS = (Kind.NUMBER, Kind.CONDITION, Kind.MEMBER)
MEMBERS = (*SCALARS, Kind.TEXT, Kind.LISTING)
COLLECTIONS = (Kind.COLLECTION, Kind.LISTING, Kind.SET)


@dataclass(frozen=True)
class Symbol:
    """A declared name. `role` is its statement's keyword, `index`, or `graph` for V, E and N."""

    role: str
    type: Type
    axes: tuple[Sort, ...] = ()
    binary: bool = False
    position: int = 0


def common_type(types: list[Type]) -> Type:
    """The type of a value that is any one of these."""
    kinds = {each.kind for each in types}
    sorts = {each.sort for each in types}
    if len(kinds) == 1:
        kind = types[0].kind
    elif Kind.UNKNOWN in kinds:
        kind = Kind.UNKNOWN
    else:
        kind = Kind.NUMBER if kinds <= {Kind.NUMBER, Kind.CONDITION} else Kind.MEMBER
    known = sorts - {None}
    sort = known.pop() if len(known) == 1 else None
    item = next((each.item for each in types if each.item), None)
    return Type(kind, any(each.variable for each in types), sort, item)
