"""Text to statements. A statement with a syntax error does not hide those after it."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qcomp.errors import QcompError, raise_together
from qcomp.language import syntax as ast
from qcomp.language.builder import Builder
from qcomp.language.hints import syntax_error
from qcomp.language.tables import Rule, load
from qcomp.language.tokens import (
    NESTED,
    NESTING_ADVICE,
    RESERVED_WORDS,
    STATEMENT_WORDS,
    Token,
    tokenize,
)
from qcomp.limits import check_limit, limit
from qcomp.support.source import Source

# A level of nesting never keeps more states waiting than this.
_STATES_PER_LEVEL = 16
_NOT_WORDS = frozenset(
    [
        "name",
        "number",
        "string",
        "compare",
        "plus",
        "minus",
        "times",
        "power",
        "lpar",
        "rpar",
        "lsqb",
        "rsqb",
        "lbrace",
        "rbrace",
        "comma",
        "colon",
        "assign",
        "range",
        "dot",
        "all_different",
    ]
)


def parse(source: Source) -> list[ast.Node]:
    statements, errors = parse_recovering(source)
    raise_together(errors)
    return statements


def parse_recovering(source: Source) -> tuple[list[ast.Node], list[QcompError]]:
    tokens = tokenize(source)
    builder = Builder()
    statements: list[ast.Node] = []
    errors: list[QcompError] = []
    start = 0
    while tokens[start].kind != "END":
        try:
            statement, start = _parse_statement(tokens, start, builder)
        except QcompError as error:
            errors.append(error)
            end = _next_statement(tokens, start, error)
            statement, start = _unparsed(tokens[start:end]), end
        statements.append(statement)
    return statements, errors


def _parse_statement(tokens: list[Token], start: int, builder: Builder) -> tuple[ast.Node, int]:
    tables, position, deepest = load(), start, limit("depth")
    states, values = [0], list[Any]()
    while True:
        terminal = _terminal(tokens, position, tables.states[states[-1]], begun=position > start)
        step = _step(states, terminal)
        if step is None:
            expected = [
                each for each in tables.states[states[-1]] if each.isupper() and _step(states, each)
            ]
            raise syntax_error(tokens, start, position, expected)
        states, reductions = step
        if len(states) > _STATES_PER_LEVEL * deepest:
            check_limit(
                "depth",
                len(states),
                "this is nested at least {} deep",
                tokens[position].span,
                NESTING_ADVICE,
            )
        for rule in reductions:
            values[-rule.size :] = [_reduced(rule, values[-rule.size :], builder)]
        if terminal == "$END":
            _check_depth(values[0])
            return values[0], position
        values.append(tokens[position])
        position += 1


def _step(states: list[int], terminal: str) -> tuple[list[int], list[Rule]] | None:
    """The states after a terminal, and the rules that it completes; None if it is wrong."""
    tables, reductions = load(), list[Rule]()
    top = states.copy()
    while (action := tables.states[top[-1]].get(terminal)) is not None:
        if action >= 0:
            return [*top, action], reductions
        rule = tables.rules[-1 - action]
        reductions.append(rule)
        if rule.symbol == "start":
            return top, reductions
        del top[-rule.size :]
        top.append(tables.states[top[-1]][rule.symbol])
    return None


def _reduced(rule: Rule, values: list[Any], builder: Builder) -> Any:
    parts: list[Any] = []
    for part in rule.parts:
        if isinstance(part, list) and not parts:
            parts = values[part[0]]  # a growing list is not copied
        else:
            parts += (
                values[part[0]]
                if isinstance(part, list)
                else [None if part is None else values[part]]
            )
    if rule.method is None:
        return parts
    return parts[0] if rule.passes and len(parts) == 1 else builder.build(rule.method, parts)


def _terminal(tokens: list[Token], position: int, expected: Collection[str], begun: bool) -> str:
    """A word is a keyword where the grammar expects it, and a name elsewhere."""
    token = tokens[position]
    if token.kind != "WORD":
        return "$END" if token.kind == "END" else token.kind
    word = token.text
    if word in STATEMENT_WORDS and begun:
        return "NAME" if "NAME" in expected and not token.starts_line else "$END"
    is_keyword = word.islower() and word not in _NOT_WORDS
    if word == "at":
        is_keyword = tokens[position + 1].text in ("least", "most")
    for terminal in (word.upper(), f"_{word.upper()}"):
        if is_keyword and terminal in expected:
            return terminal
    return "UNKNOWN" if word in RESERVED_WORDS else "NAME"


def _check_depth(statement: ast.Node) -> None:
    level, depth, too_deep = [statement], 0, statement
    while level := [child for parent in level for child in parent.children()]:
        depth += 1
        if depth <= limit("depth"):
            too_deep = level[0]
    check_limit("depth", depth, NESTED, too_deep.span, NESTING_ADVICE)


def _next_statement(tokens: list[Token], start: int, error: QcompError) -> int:
    failed_at = error.span.start if error.span else 0
    return next(
        position
        for position in range(start + 1, len(tokens))
        if tokens[position].kind == "END"
        or (tokens[position].text in STATEMENT_WORDS and tokens[position].span.start >= failed_at)
    )


def _unparsed(tokens: list[Token]) -> ast.Node:
    """Trust the words of a broken declaration, so that their uses are not reported as well."""
    declares = tokens[0].text not in ("minimize", "maximize", "require", "prefer")
    later_line = next((at for at in range(1, len(tokens)) if tokens[at].starts_line), len(tokens))
    words = [
        token.text for token in tokens[0 if declares else later_line :] if token.kind == "WORD"
    ]
    return ast.Unparsed(tokens[0].span.to(tokens[-1].span), tuple(words))
