"""Text to statements. A statement with a syntax error does not hide those after it."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

import lark

from qcomp.errors import QcompError, raise_together
from qcomp.language import syntax as ast
from qcomp.language.builder import Builder
from qcomp.language.grammar import statement_parser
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
from qcomp.support.source import Source

NOT_WORDS = frozenset(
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
    builder = Builder(tokens)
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
    """The statement that begins at tokens[start], and the position after it."""
    parser, fed = statement_parser().parse_interactive(), list[lark.Token]()
    while True:
        position = start + len(fed)
        terminal = _terminal(tokens, position, parser.choices(), begun=bool(fed))
        token = lark.Token(terminal, tokens[position].text, start_pos=position)
        try:
            tree = parser.feed_token(token)
        except lark.UnexpectedToken:
            raise syntax_error(tokens, start, position, expected_after(fed)) from None
        if terminal == "$END":
            statement = builder.statement(tree)
            _check_depth(statement)
            return statement, position
        fed.append(token)


def terminals_of(tokens: list[Token], start: int, end: int) -> list[lark.Token]:
    """What the grammar takes each of tokens[start:end] for, up to the first that cannot go on
    the statement which begins at `start`."""
    parser, fed = statement_parser().parse_interactive(), list[lark.Token]()
    with suppress(lark.UnexpectedToken):
        for position in range(start, end):
            terminal = _terminal(tokens, position, parser.choices(), begun=bool(fed))
            if terminal == "$END":
                break
            token = lark.Token(terminal, tokens[position].text)
            parser.feed_token(token)
            fed.append(token)
    return fed


def expected_after(fed: list[lark.Token]) -> set[str]:
    """Parses again: by the time that LALR refuses a token, it has closed rules that could go on."""
    parser = statement_parser().parse_interactive()
    for token in fed:
        parser.feed_token(token)
    expected: set[str] = parser.accepts()
    return expected


def _terminal(tokens: list[Token], position: int, expected: Collection[str], begun: bool) -> str:
    """A word is a keyword where the grammar expects it, and a name elsewhere."""
    token = tokens[position]
    if token.kind != "WORD":
        return "$END" if token.kind == "END" else token.kind
    word = token.text
    if word in STATEMENT_WORDS and begun:
        return "NAME" if "NAME" in expected and not token.starts_line else "$END"
    is_keyword = word.islower() and word not in NOT_WORDS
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
