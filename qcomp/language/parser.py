"""Text to statements. A statement with a syntax error does not hide those after it."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path
from typing import Any

import lark
from lark.lexer import Lexer

from qcomp.errors import QcompError, raise_together
from qcomp.language import syntax as ast
from qcomp.language.builder import Builder
from qcomp.language.hints import syntax_error
from qcomp.language.tokens import (
    NESTED,
    NESTING_ADVICE,
    RESERVED_WORDS,
    STATEMENT_WORDS,
    Token,
    tokenize,
)
from qcomp.limits import check_limit, limit
from qcomp.source import Source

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
    parser = _grammar().parse_interactive()
    position = start
    while True:
        expected = parser.choices()
        terminal = _terminal(tokens, position, expected, begun=position > start)
        if terminal not in expected:
            raise syntax_error(tokens, start, position, parser.accepts())
        before = list(parser.parser_state.state_stack)
        try:
            tree = parser.feed_token(lark.Token(terminal, str(position)))
        except lark.UnexpectedToken:
            parser.parser_state.state_stack[:] = before
            parser.parser_state.value_stack[:] = [None] * (len(before) - 1)
            raise syntax_error(tokens, start, position, parser.accepts()) from None
        if terminal == "$END":
            statement = _build(tree, tokens, builder.build)
            _check_depth(statement)
            return statement, position
        position += 1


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


def _build(tree: Any, tokens: list[Token], build: Callable[[str, list[Any]], Any]) -> ast.Node:
    """Bottom up and without recursion, since a long sum is a deep tree."""
    top_down, pending = [], [tree]
    while pending:
        top_down.append(pending.pop())
        if isinstance(top_down[-1], lark.Tree):
            pending += top_down[-1].children
    built: list[Any] = []
    for item in reversed(top_down):
        if isinstance(item, lark.Tree):
            first = len(built) - len(item.children)
            built[first:] = [build(item.data, built[first:])]
        else:
            built.append(item and tokens[int(item)])
    statement: ast.Node = built[0]
    return statement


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


class _Fed(Lexer):
    """Tokens are fed to the parser one by one; it never pulls them."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, *state: Any) -> Any:
        return iter(())


@cache
def _grammar() -> lark.Lark:
    text = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    return lark.Lark(text, parser="lalr", lexer=_Fed)
