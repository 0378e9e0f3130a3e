"""The syntax tree. Nodes compare by identity, so they can key a dict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar, dataclass_transform

from qcomp.support.source import Span

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(frozen_default=True, eq_default=False)
def node(cls: _Class) -> _Class:
    dataclass(frozen=True, eq=False, repr=False)(cls)
    return cls


@node
class Node:
    span: Span

    def contains(self, part: Node) -> bool:
        return self.span.start <= part.span.start and part.span.end <= self.span.end

    def children(self) -> Iterator[Node]:
        return iter(self._children)

    @cached_property
    def _children(self) -> tuple[Node, ...]:
        return tuple(self._find_children())

    def _find_children(self) -> Iterator[Node]:
        pending: list[Any] = [getattr(self, field) for field in reversed(self.__match_args__)]
        while pending:
            value = pending.pop()
            if isinstance(value, Node):
                yield value
            elif isinstance(value, tuple):
                pending += reversed(value)

    @cached_property
    def names(self) -> frozenset[str]:
        """Every name mentioned in or beneath this node."""
        own = [self.name] if isinstance(self, Name) else []
        return frozenset(own).union(*(child.names for child in self.children()))


@node
class Number(Node):
    value: Fraction


@node
class Text(Node):
    value: str


@node
class Boolean(Node):
    value: bool


@node
class Name(Node):
    """`x`, or `G.V` with its graph."""

    name: str
    graph: str | None = None


@node
class Subscript(Node):
    target: Name
    arguments: tuple[Node, ...]


@node
class Call(Node):
    target: Name
    arguments: tuple[Node, ...]


@node
class Prefix(Node):
    operator: str
    operand: Node


@node
class Operation(Node):
    """Operands joined by operators of one precedence: from the left, but for `implies` and `^`."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@node
class Compare(Node):
    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@node
class Membership(Node):
    member: Node
    container: Node
    negated: bool


@node
class Count(Node):
    """`at least` is >=, `at most` is <= and `exactly` is ==."""

    operator: str
    amount: Node
    collection: Node


@node
class AllDifferent(Node):
    collection: Node


@node
class Conditional(Node):
    condition: Node
    then: Node
    otherwise: Node


@node
class Range(Node):
    low: Node
    high: Node


@node
class Listing(Node):
    """`(a, b)`: a tuple or a list, according to its use."""

    items: tuple[Node, ...]


@node
class SetLiteral(Node):
    items: tuple[Node, ...]


@node
class TableLiteral(Node):
    """`[2, 1, 1]`, or a table of such rows."""

    items: tuple[Node, ...]

    @property
    def cells(self) -> list[Node]:
        rows = (item.cells if isinstance(item, TableLiteral) else [item] for item in self.items)
        return [cell for row in rows for cell in row]


@node
class Binding(Node):
    """`pattern in source if filters`. An axis such as the V of `x[V]` has no pattern."""

    pattern: Name | Listing | None
    source: Node
    filters: tuple[Node, ...]


@node
class Generator(Node):
    element: Node
    bindings: tuple[Binding, ...]


@node
class SetBuilder(Node):
    element: Node
    bindings: tuple[Binding, ...]


@node
class Declarator(Node):
    name: Name
    axes: tuple[Binding, ...]

    @property
    def axis_names(self) -> tuple[str, ...]:
        return tuple(axis.source.span.brief for axis in self.axes)

    @property
    def headings(self) -> tuple[str, ...]:
        """Of its columns in a table. A set that is used twice is `City`, then `City_2`."""
        headings: list[str] = []
        for axis in self.axes:
            heading = unique = " ".join(axis.source.span.text.split())
            repeat = 1
            while unique in (*headings, self.name.name):
                unique = f"{heading}_{(repeat := repeat + 1)}"
            headings.append(unique)
        return tuple(headings)


@node
class DataType(Node):
    kind: str
    members: Node | None = None


@node
class Domain(Node):
    """`binary`, `spin`, `int`, `real` or `choice`."""

    kind: str
    low: Node | None = None
    high: Node | None = None
    step: Node | None = None
    options: Node | None = None


@node
class Problem(Node):
    name: str


@node
class Given(Node):
    declared: tuple[Declarator, ...]
    type: DataType
    default: Node | None


@node
class Let(Node):
    declared: Declarator
    value: Node


@node
class Var(Node):
    declared: tuple[Declarator, ...]
    domain: Domain


@node
class Objective(Node):
    """One that `is_next` starts with `then`, and only breaks the ties of those before it."""

    sense: str
    value: Node
    is_next: bool = False


@node
class Constraint(Node):
    """`require`, or `prefer` if it has a price."""

    name: Name | None
    bindings: tuple[Binding, ...]
    condition: Node
    price: Node | None = None
    per_unit: bool = False


@node
class Unparsed(Node):
    """A statement with a syntax error, and the names that it probably declares."""

    declared: tuple[str, ...]


def pattern_names(pattern: Node | None) -> list[Name]:
    if isinstance(pattern, Listing):
        return [name for item in pattern.items for name in pattern_names(item)]
    return [pattern] if isinstance(pattern, Name) else []


def without_abs(node: Node) -> Node:
    """The operand, if this is an absolute value: the two have the same square."""
    match node:
        case Call(_, Name(_, "abs", None), (operand,)):
            return operand
    return node
