"""Text to statements. A statement with a syntax error does not hide those after it."""

from __future__ import annotations

from collections.abc import Collection

from qcomp.errors import QcompError, raise_together
from qcomp.language import syntax as ast
from qcomp.language.automaton import END, Automaton
from qcomp.language.builder import Builder
from qcomp.language.hints import syntax_error
from qcomp.language.tokens import (
    NESTED,
    NESTING_ADVICE,
    RESERVED_WORDS,
    STATEMENT_WORDS,
    Token,
    starts_next_objective,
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
# So a short statement cannot be nested too deeply, and need not be measured.
_MOST_LEVELS_OF_A_TOKEN = 2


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
    """The statement that begins at tokens[start], and the position after it."""
    automaton, position = Automaton(), start
    while True:
        terminal = _terminal(tokens, start, position, automaton.choices)
        if not automaton.feed(terminal, tokens[position]):
            # By the time that LALR refuses a token, it has closed rules that could go on.
            expected = expected_after(terminals_of(tokens, start, position))
            raise syntax_error(tokens, start, position, expected)
        if terminal == END:
            statement = builder.statement(automaton.tree)
            if (position - start) * _MOST_LEVELS_OF_A_TOKEN > limit("depth"):
                _check_depth(statement)
            return statement, position
        position += 1


def terminals_of(tokens: list[Token], start: int, end: int) -> list[str]:
    """What the grammar takes each of tokens[start:end] for, up to the first that cannot go on
    the statement which begins at `start`."""
    automaton, terminals = Automaton(), []
    for position in range(start, end):
        terminal = _terminal(tokens, start, position, automaton.choices)
        if terminal == END or not automaton.feed(terminal):
            break
        terminals.append(terminal)
    return terminals


def expected_after(terminals: list[str]) -> set[str]:
    automaton = Automaton()
    for terminal in terminals:
        automaton.feed(terminal)
    return automaton.accepted()


def _terminal(tokens: list[Token], start: int, position: int, expected: Collection[str]) -> str:
    """A word is a keyword where the grammar expects it, and a name elsewhere."""
    token = tokens[position]
    if token.kind != "WORD":
        return "$END" if token.kind == "END" else token.kind
    word = token.text
    if position > start and starts_next_objective(tokens, position):
        terminals = terminals_of(tokens, start, position)  # it may be the `then` of an `if`
        if terminals.count("IF") <= terminals.count("_THEN"):
            return END
    if word in STATEMENT_WORDS and position > start and word.upper() not in expected:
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
        or (
            (tokens[position].text in STATEMENT_WORDS or starts_next_objective(tokens, position))
            and tokens[position].span.start >= failed_at
            and not starts_next_objective(tokens, position - 1)
        )
    )


def _unparsed(tokens: list[Token]) -> ast.Node:
    """Trust the words of a broken declaration, so that their uses are not reported as well."""
    declares = tokens[0].text not in ("minimize", "maximize", "then", "require", "prefer")
    later_line = next((at for at in range(1, len(tokens)) if tokens[at].starts_line), len(tokens))
    words = [
        token.text for token in tokens[0 if declares else later_line :] if token.kind == "WORD"
    ]
    return ast.Unparsed(tokens[0].span.to(tokens[-1].span), tuple(words))
