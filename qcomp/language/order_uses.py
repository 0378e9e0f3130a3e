"""Finds the `given` sets whose order the problem's meaning depends on.

Each expression gets an `Origin`: the sets that its members, and their order, can have come from.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import NamedTuple

from qcomp.language import syntax as ast
from qcomp.language.expression_checker import ORDER_FUNCTIONS, SET_OPERATORS
from qcomp.language.spec import Spec
from qcomp.support.source import Span

_BY_SIZE = {"<", "<=", ">", ">="}


class OrderUse(NamedTuple):
    span: Span
    # If so the members are only compared, and numbers then go by their value.
    is_comparison: bool


class Origin(NamedTuple):
    # The sets that decide how these members compare.
    members: frozenset[str] = frozenset()
    # Of a set: those that decide the order in which it lists them.
    listing: frozenset[str] = frozenset()
    # Of tuples: the origin of each part.
    parts: tuple[Origin, ...] = ()

    @property
    def compared_by(self) -> frozenset[str]:
        return self.members.union(*(part.compared_by for part in self.parts))

    def part(self, place: int) -> Origin:
        return self.parts[place] if place < len(self.parts) else Origin()


def _joined(origins: Iterable[Origin]) -> Origin:
    members, listings, parts = zip(Origin(), *origins)
    by_place = zip_longest(*parts, fillvalue=Origin())
    return Origin(
        frozenset().union(*members), frozenset().union(*listings), tuple(map(_joined, by_place))
    )


def order_uses(spec: Spec) -> dict[str, OrderUse]:
    """By set: its first use, or its first that is more than a comparison."""
    finder = _Finder()
    for statement in spec.statements:
        finder.declare(statement)
    return finder.uses


class _Finder:
    def __init__(self) -> None:
        self.uses: dict[str, OrderUse] = {}
        self._declared: dict[str, Origin] = {}

    def declare(self, statement: ast.Node) -> None:
        match statement:
            case ast.Given(_, declared, ast.DataType(_, kind, within), default):
                for declarator in declared:
                    name, scope = declarator.name.name, self._axes(declarator, default)
                    # A subset lists its members as the data does, and not as the larger set.
                    origin = self._of(within, scope)._replace(listing=frozenset())
                    if kind == "set" and not declarator.axes:
                        origin = _joined([origin, Origin(frozenset([name]), frozenset([name]))])
                    self._declared[name] = _joined([origin, self._of(default, scope)])
            case ast.Let(_, declarator, value):
                self._declared[declarator.name.name] = self._of(
                    value, self._axes(declarator, value)
                )
            case ast.Var(_, declared, domain):
                for declarator in declared:
                    scope = self._axes(declarator, None)
                    self._of(domain, scope)
                    self._declared[declarator.name.name] = self._of(domain.options, scope)
            case ast.Constraint(_, _, bindings, condition, price):
                scope, _ = self._bind(bindings, {})
                self._of(condition, scope)
                self._of(price, scope)
            case _:
                self._of(statement, {})

    def _axes(self, declarator: ast.Declarator, value: ast.Node | None) -> Mapping[str, Origin]:
        """A table that is written out goes by the order of its index."""
        scope, listing = self._bind(declarator.axes, {})
        if isinstance(value, ast.TableLiteral):
            self._note(listing, value, is_comparison=False)
        return scope

    def _bind(
        self, bindings: Iterable[ast.Binding], outer: Mapping[str, Origin]
    ) -> tuple[Mapping[str, Origin], frozenset[str]]:
        """The indices, and the sets that decide in which order they run."""
        scope, listing = dict(outer), frozenset[str]()

        def assign(pattern: ast.Node | None, origin: Origin) -> None:
            if isinstance(pattern, ast.Name):
                scope[pattern.name] = origin._replace(listing=frozenset())
            elif isinstance(pattern, ast.Listing):
                for place, item in enumerate(pattern.items):
                    assign(item, origin.part(place))

        for binding in bindings:
            source = self._of(binding.source, scope)
            listing |= source.listing
            assign(binding.pattern, source)
            for condition in binding.filters:
                self._of(condition, scope)
        return scope, listing

    def _of(self, node: ast.Node | None, scope: Mapping[str, Origin]) -> Origin:
        if node is None:
            return Origin()
        if isinstance(node, ast.Name):
            return scope.get(node.name) or self._declared.get(node.name, Origin())
        if isinstance(node, ast.Generator | ast.SetBuilder):
            inner, listing = self._bind(node.bindings, scope)
            element = self._of(node.element, inner)
            is_set = isinstance(node, ast.SetBuilder)
            return Origin(element.members | listing, listing, element.parts) if is_set else element
        below = [self._of(child, scope) for child in node.children()]
        match node:
            case ast.Subscript():
                return below[0]
            case ast.Call(_, ast.Name(_, name, None)) if name not in self._declared:
                return self._of_call(node, below[1:])
            case ast.Compare(_, _, operators) if _BY_SIZE.intersection(operators):
                self._note(_joined(below).compared_by, node, is_comparison=True)
            case ast.Listing():
                return Origin(parts=tuple(below))
            case ast.Conditional():
                return _joined(below[1:])
            case ast.SetLiteral() | ast.TableLiteral():
                return _joined(below)
            case ast.Operation(_, _, operators) if set(operators) == {"*"}:
                return Origin(listing=_joined(below).listing, parts=tuple(below))
            case ast.Operation(_, _, operators) if operators[0] in SET_OPERATORS:
                added = (each for sign, each in zip(operators, below[1:]) if sign == "union")
                return _joined([below[0], *added])
        return Origin()

    def _of_call(self, node: ast.Call, arguments: list[Origin]) -> Origin:
        name = node.target.name
        if name in ("min", "max"):
            origin = _joined(arguments)
            if isinstance(node.arguments[0], ast.Listing) and len(arguments) == 1:
                origin = _joined(origin.parts)
            self._note(origin.compared_by, node, is_comparison=True)
            return origin
        if name not in ORDER_FUNCTIONS:
            return Origin()
        ordered = arguments[-1]
        self._note(ordered.listing, node, is_comparison=False)
        if name == "consecutive":
            return Origin(listing=ordered.listing, parts=(ordered, ordered))
        return Origin() if name == "position" else ordered

    def _note(self, sets: Iterable[str], node: ast.Node, is_comparison: bool) -> None:
        for name in sets:
            if name not in self.uses or self.uses[name].is_comparison > is_comparison:
                self.uses[name] = OrderUse(node.span, is_comparison)
