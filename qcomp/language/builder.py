"""Takes Lark's tree of a statement, and yields its syntax nodes."""

from __future__ import annotations

import re
from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import lark

from qcomp.errors import Code, LimitError, SpecError
from qcomp.language import syntax as ast
from qcomp.language.tokens import Token
from qcomp.support.source import Span

NUMBER_WORDS = (
    "zero",
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
)

# Operators of one precedence, whose run becomes one flat node however long it is.
_CHAINS = (
    {"+", "-"},
    {"*", "/", "//", "%"},
    {"and"},
    {"or", "xor"},
    {"iff"},
    {"union", "intersect", "without"},
)
_GROUPED_FROM_RIGHT = ("implies", "^")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


@dataclass
class _Chain:
    """An operation that is still growing, so that a long sum is one node, made in linear time."""

    operands: deque[ast.Node]
    operators: deque[str]


class Builder:
    """One method per rule, each taking the rule's parts in order."""

    def __init__(self) -> None:
        self._declared: set[str] = set()

    def statement(self, tree: lark.Tree[Any]) -> ast.Node:
        """Builds leaves first, with no recursion: the tree of a long sum is very deep."""
        top: list[Any] = [tree]
        pending, places = [(top, 0)], []
        while pending:
            siblings, at = place = pending.pop()
            places.append(place)
            parts = siblings[at].children
            pending += [(parts, at) for at, part in enumerate(parts) if type(part) is lark.Tree]
        for siblings, at in reversed(places):
            siblings[at] = self._build(siblings[at].data, siblings[at].children)
        statement: ast.Node = top[0]
        return statement

    def _build(self, rule: str, parts: list[Any]) -> Any:
        if rule == "operation":
            return self._operation(*parts)
        return getattr(self, rule)(*map(_finished, parts))

    def problem(self, keyword: Token, name: Token) -> ast.Node:
        return ast.Problem(keyword.span.to(name.span), name.text)

    def given(self, keyword: Token, declared: Any, type_: ast.DataType, default: Any) -> ast.Node:
        if type_.kind in ("graph", "digraph"):
            self._declared |= {"V", "E"}
        return ast.Given(keyword.span.to((default or type_).span), declared, type_, default)

    def let(self, keyword: Token, declared: ast.Declarator, value: ast.Node) -> ast.Node:
        return ast.Let(keyword.span.to(value.span), declared, value)

    def var(self, keyword: Token, declared: Any, domain: ast.Domain) -> ast.Node:
        return ast.Var(keyword.span.to(domain.span), declared, domain)

    def objective(self, keyword: Token, value: ast.Node) -> ast.Node:
        return ast.Objective(keyword.span.to(value.span), keyword.text, value)

    def next_objective(self, then: Token, keyword: Token, value: ast.Node) -> ast.Node:
        return ast.Objective(then.span.to(value.span), keyword.text, value, is_next=True)

    def require(self, keyword: Token, heading: Any, condition: ast.Node) -> ast.Constraint:
        name, bindings = heading or (None, ())
        return ast.Constraint(keyword.span.to(condition.span), name, bindings, condition)

    def prefer(
        self, keyword: Token, heading: Any, condition: ast.Node, price: ast.Node, unit: Token | None
    ) -> ast.Node:
        hard, span = (
            self.require(keyword, heading, condition),
            keyword.span.to((unit or price).span),
        )
        return replace(hard, span=span, price=price, per_unit=unit is not None)

    def named_heading(self, name: Token, bindings: Any) -> Any:
        return self.name(name), bindings or ()

    def bare_heading(self, bindings: Any = ()) -> Any:
        return None, bindings

    def _sequence(self, *parts: Any) -> tuple[Any, ...]:
        return parts

    declared = bindings = patterns = items = values = _sequence

    def declarator(self, name: Token, _: Any, axes: Any, close: Token | None) -> ast.Node:
        self._declared.add(name.text)
        return ast.Declarator(name.span.to((close or name).span), self.name(name), axes or ())

    def axis(self, item: ast.Node, *filters: ast.Node) -> ast.Binding:
        span = item.span.to((item, *filters)[-1].span)
        if isinstance(item, ast.Membership) and not item.negated:
            return ast.Binding(span, _as_pattern(item.member), item.container, filters)
        return ast.Binding(span, None, item, filters)

    def axes(self, *axes: ast.Binding) -> tuple[ast.Binding, ...]:
        """In `x[u, v in E]`, u is no declared set, so it belongs to the pattern after it."""
        if len(axes) == 1 and not axes[0].pattern and not axes[0].filters:
            if factors := _factors(axes[0].source):  # `x[S * T]` is `x[S, T]`
                return tuple(ast.Binding(each.span, None, each, ()) for each in factors)
        joined: list[ast.Binding] = []
        for axis in axes:
            names: list[ast.Node] = []
            while axis.pattern and joined and self._is_new_name(joined[-1]):
                names.insert(0, joined.pop().source)
            if names and axis.pattern:
                pattern = ast.Listing(names[0].span.to(axis.pattern.span), (*names, axis.pattern))
                axis = replace(axis, span=pattern.span.to(axis.span), pattern=pattern)
            joined.append(axis)
        return tuple(joined)

    def _is_new_name(self, axis: ast.Binding) -> bool:
        source = axis.source
        plain = isinstance(source, ast.Name) and not source.graph and not axis.filters
        return plain and not axis.pattern and not source.names & self._declared

    def simple_type(self, word: Token) -> ast.Node:
        return ast.DataType(word.span, word.text)

    def set_type(self, word: Token, members: ast.Node) -> ast.Node:
        if factors := _factors(members):
            members = ast.Listing(members.span, factors)
        return ast.DataType(
            word.span.to(members.span), "set" if word.text == "set" else "member", members
        )

    def simple_domain(self, word: Token) -> ast.Node:
        return ast.Domain(word.span, word.text)

    def int_domain(self, word: Token, _: Token, low: ast.Node, high: ast.Node) -> ast.Node:
        return ast.Domain(word.span.to(high.span), "int", low, high)

    def real_domain(self, word: Token, _: Token, low: Any, high: Any, step: Any) -> ast.Node:
        return ast.Domain(word.span.to(step.span), "real", low, high, step)

    def choice_domain(self, word: Token, options: ast.Node) -> ast.Node:
        return ast.Domain(word.span.to(options.span), "choice", options=options)

    def binding(self, patterns: Any, _: Token, source: ast.Node, *filters: ast.Node) -> ast.Node:
        first, last = patterns[0].span, patterns[-1].span
        pattern = patterns[0] if len(patterns) == 1 else ast.Listing(first.to(last), patterns)
        return ast.Binding(first.to((source, *filters)[-1].span), pattern, source, filters)

    def brackets(self, open_: Token, items: tuple[ast.Node, ...], close: Token) -> ast.Node:
        span = open_.span.to(close.span)
        return replace(items[0], span=span) if len(items) == 1 else ast.Listing(span, items)

    bracketed_pattern = brackets

    def conditional(self, keyword: Token, condition: Any, then: Any, otherwise: Any) -> ast.Node:
        return ast.Conditional(keyword.span.to(otherwise.span), condition, then, otherwise)

    def _operation(self, left: Any, operator: Token, right: Any) -> _Chain:
        if operator.text in _GROUPED_FROM_RIGHT and isinstance(right, _Chain):
            if right.operators[0] == operator.text:
                right.operands.appendleft(_finished(left))
                right.operators.appendleft(operator.text)
                return right
        grows = isinstance(left, _Chain) and any(
            {left.operators[0], operator.text} <= chain for chain in _CHAINS
        )
        chain: _Chain = left if grows else _Chain(deque([_finished(left)]), deque())
        chain.operands.append(_finished(right))
        chain.operators.append(operator.text)
        return chain

    def prefix(self, operator: Token, operand: ast.Node) -> ast.Node:
        return ast.Prefix(operator.span.to(operand.span), operator.text, operand)

    def compare(self, *parts: Any) -> ast.Node:
        operators = tuple(token.text for token in parts[1::2])
        return ast.Compare(parts[0].span.to(parts[-1].span), parts[::2], operators)

    def membership(self, member: Any, negation: Token | None, _: Any, container: Any) -> ast.Node:
        span = member.span.to(container.span)
        return ast.Membership(span, member, container, negation is not None)

    def count(self, *parts: Any) -> ast.Node:
        *words, amount, collection = parts
        if isinstance(amount, ast.Name) and amount.name in NUMBER_WORDS:
            amount = ast.Number(amount.span, Fraction(NUMBER_WORDS.index(amount.name)))
        operator = {"least": ">=", "most": "<=", "exactly": "=="}[words[-1].text]
        return ast.Count(words[0].span.to(collection.span), operator, amount, collection)

    def all_different(self, keyword: Token, collection: ast.Node) -> ast.Node:
        return ast.AllDifferent(keyword.span.to(collection.span), collection)

    def range(self, low: ast.Node, high: ast.Node) -> ast.Node:
        return ast.Range(low.span.to(high.span), low, high)

    def subscript(self, target: ast.Name, _: Token, items: Any, close: Token) -> ast.Node:
        return ast.Subscript(target.span.to(close.span), target, items)

    def call(self, target: ast.Name, _: Token, items: Any, close: Token) -> ast.Node:
        return ast.Call(target.span.to(close.span), target, items or ())

    def generator_call(self, target: ast.Name, *parts: Any) -> ast.Node:
        return self.call(target, parts[0], (self.generator(*parts),), parts[-1])

    def generator(self, open_: Token, element: ast.Node, bindings: Any, close: Token) -> ast.Node:
        return ast.Generator(open_.span.to(close.span), element, bindings)

    def set_literal(self, open_: Token, items: Any, close: Token) -> ast.Node:
        return ast.SetLiteral(open_.span.to(close.span), items or ())

    def table(self, open_: Token, items: Any, close: Token) -> ast.Node:
        return ast.TableLiteral(open_.span.to(close.span), items or ())

    def set_builder(self, open_: Token, element: ast.Node, bindings: Any, close: Token) -> ast.Node:
        return ast.SetBuilder(open_.span.to(close.span), element, bindings)

    def name(self, word: Token) -> ast.Name:
        return ast.Name(word.span, word.text)

    def graph_name(self, graph: Token, word: Token) -> ast.Node:
        return ast.Name(graph.span.to(word.span), word.text, graph.text)

    def number(self, token: Token) -> ast.Node:
        return ast.Number(token.span, _exact_value(token.text.replace("_", ""), token.span))

    def text(self, token: Token) -> ast.Node:
        unescaped = re.sub(r"\\(.)", lambda pair: _ESCAPES.get(pair[1], pair[1]), token.text[1:-1])
        return ast.Text(token.span, unescaped)

    def boolean(self, token: Token) -> ast.Node:
        return ast.Boolean(token.span, token.text == "true")


def _finished(part: Any) -> Any:
    if not isinstance(part, _Chain):
        return part
    span = part.operands[0].span.to(part.operands[-1].span)
    return ast.Operation(span, tuple(part.operands), tuple(part.operators))


def _factors(node: ast.Node) -> tuple[ast.Node, ...]:
    is_product = isinstance(node, ast.Operation) and set(node.operators) == {"*"}
    return tuple(node.children()) if is_product else ()


def _as_pattern(item: ast.Node) -> ast.Name | ast.Listing:
    if isinstance(item, ast.Listing):
        return replace(item, items=tuple(map(_as_pattern, item.items)))
    if isinstance(item, ast.Name) and not item.graph:
        return item
    note = "write a new name before `in`, as in `x[i in Items]`"
    raise SpecError(Code.SYNTAX, f"`{item.span.brief}` cannot name an index", item.span, note)


def _exact_value(text: str, span: Span) -> Fraction:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > 1000 or len(exponent.lstrip("+-0")) > 3:
        message = "this number is too long: at most 1,000 digits, and an exponent up to 999"
        raise LimitError(Code.NUMBER_TOO_LARGE, message, span)
    return Fraction(text)
