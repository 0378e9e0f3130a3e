"""Sorts the tokens for an editor's colours. Unlike a pattern, it knows a keyword from a name."""

from __future__ import annotations

import re
from collections.abc import Iterator

from qcomp.language.vocabulary import BUILT_IN_FUNCTIONS, keyword_of
from qcomp.language_server.document import Document
from qcomp.language_server.names import Names

# These are the protocol's own names.
KINDS = (
    "keyword",
    "type",
    "function",
    "variable",
    "property",
    "parameter",
    "namespace",
    "number",
    "string",
    "operator",
    "comment",
)
_OF_ROLES = {
    "var": "variable",
    "given": "property",
    "let": "property",
    "index": "parameter",
    "constraint": "namespace",
    "problem": "namespace",
}
_OF_TERMINALS = {
    "NUMBER": "number",
    "STRING": "string",
    **dict.fromkeys(("COMPARE", "PLUS", "MINUS", "TIMES", "POWER", "RANGE"), "operator"),
    **dict.fromkeys(("INT", "REAL", "BOOL", "SET", "GRAPH", "DIGRAPH", "BINARY", "SPIN"), "type"),
}
_COMMENT, _LINE = re.compile("#.*"), re.compile(".+")


def colours(document: Document) -> Iterator[tuple[int, int, str]]:
    """The start, end and kind of each coloured run, in order. None spans two lines."""
    names, text, done = document.names, document.text, 0
    for at, token in enumerate(names.tokens if document.statements or not document.errors else []):
        start = len(text) if token.kind == "END" else token.span.start
        if start < done:  # `∉` and `²` are two tokens each
            continue
        yield from ((*each.span(), "comment") for each in _COMMENT.finditer(text, done, start))
        done = token.span.end
        if kind := _kind(names, at):
            yield from ((*each.span(), kind) for each in _LINE.finditer(text, start, done))


def _kind(names: Names, at: int) -> str | None:
    terminal = names.terminals[at]
    if at in names.referents:
        return _OF_ROLES[names.referents[at].role]
    if terminal == "NAME":
        if names.is_number_word(at):
            return "number"
        if names.tokens[at].text in BUILT_IN_FUNCTIONS:
            return "function"
        return "property" if names.graph_of(at) else None
    is_keyword = terminal not in ("UNKNOWN", "END") and keyword_of(terminal)
    return _OF_TERMINALS.get(terminal, "keyword" if is_keyword else None)
