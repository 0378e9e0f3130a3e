"""What can be written at the cursor: the words that the grammar expects, and the names in scope."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from qcomp.language.builder import NUMBER_WORDS
from qcomp.language.expression_checker import FUNCTIONS
from qcomp.language.parser import expected_after, terminals_of
from qcomp.language.tokens import STATEMENT_WORDS
from qcomp.language.vocabulary import (
    BUILT_IN_FUNCTIONS,
    NAMES_OF_GRAPHS,
    keyword_of,
    keywords,
)
from qcomp.language_server.document import Document
from qcomp.language_server.hover import Description, describe_declaration
from qcomp.language_server.meanings import MEANINGS, NUMBER_MEANINGS
from qcomp.language_server.names import Declaration, Names

_QUOTES = "\"'“‘"


class Offer(NamedTuple):
    """`role` is a declaration's, `function`, `graph` or `keyword`."""

    label: str
    role: str
    description: Description | None


def offers(document: Document, offset: int) -> list[Offer]:
    """The likeliest come first. The editor narrows them to what has been typed."""
    names = document.names
    line_start = document.text.rfind("\n", 0, offset) + 1
    start = offset - len(re.findall(r"\w*", document.text[line_start:offset][::-1])[0])
    # The tokens before `at` are complete, and the word at the cursor would be the next.
    at = bisect_left(names.tokens, start, hi=len(names.tokens) - 1, key=lambda t: t.span.start)
    if _is_in_prose(names, at, document.text, line_start, start):
        return []
    found: dict[str, Offer] = {}
    for offer in _offers(document, at, starts_line=not document.text[line_start:start].strip()):
        found.setdefault(offer.label, offer)
    return list(found.values())


def _is_in_prose(names: Names, at: int, text: str, line_start: int, start: int) -> bool:
    """Whether the cursor is in a comment or a string, even one that is not closed yet."""
    earlier = [token for token in names.tokens[:at] if token.span.end > line_start]
    last_end = earlier[-1].span.end if earlier else line_start
    if earlier and earlier[-1].kind == "STRING" and last_end > start:
        return True
    return "#" in text[last_end:start] or any(token.text in _QUOTES for token in earlier)


def _offers(document: Document, at: int, starts_line: bool) -> Iterator[Offer]:
    names = document.names
    if at and names.terminals[at - 1] == "DOT":
        yield from _of_graph(names, names.referents.get(at - 2))
        return
    statement = names.statement_of(at - 1) if at else range(0)
    parsed = terminals_of(names.tokens, statement.start, at)
    is_lost = len(parsed) < at - statement.start
    expected = set() if is_lost else expected_after(parsed)
    if starts_line or "$END" in expected:
        yield from map(_word, STATEMENT_WORDS)
    previous = names.tokens[at - 1].text if at else ""
    for phrase in MEANINGS:
        first, _, rest = phrase.partition(" ")
        # On its own, `at` is a name to the parser.
        if rest and first == previous == "at":
            yield Offer(rest, "keyword", Description(*MEANINGS[phrase]))
    if previous in ("least", "most", "exactly"):
        yield from (Offer(w, "keyword", Description(*NUMBER_MEANINGS[w])) for w in NUMBER_WORDS)
    if is_lost or "NUMBER" in expected:
        for declaration in _in_scope(names, at - 1):
            description = describe_declaration(document, declaration)
            yield Offer(declaration.name, declaration.role, description)
        if len(names.graphs) == 1:
            yield from _of_graph(names, *names.graphs)
        yield from (_word(name, "function") for name in FUNCTIONS)
    words = keywords() if is_lost else set(filter(None, map(keyword_of, expected)))
    if "$END" in expected and names.terminals[statement.start] in ("MINIMIZE", "MAXIMIZE", "THEN"):
        yield from map(_word, ("then minimize", "then maximize"))
    for word in sorted(words):
        yield from map(_word, _phrases(word))


def _phrases(word: str) -> list[str]:
    """`at` is offered as `at least` and `at most`, since it means nothing alone."""
    if word in MEANINGS:
        return [word]
    return [phrase for phrase in MEANINGS if phrase.startswith(f"{word} ")] or [word]


def _word(word: str, role: str = "keyword") -> Offer:
    return Offer(word, role, Description(*MEANINGS[word]) if word in MEANINGS else None)


def _of_graph(names: Names, graph: Declaration | None) -> Iterator[Offer]:
    if graph in names.graphs:
        for name in NAMES_OF_GRAPHS[names.graphs[graph]]:
            yield _word(name, "function" if name in BUILT_IN_FUNCTIONS else "graph")


def _in_scope(names: Names, before: int) -> list[Declaration]:
    """What may follow the token `before`, nearest first. Only a `let` can use its own entries."""

    def is_visible(each: Declaration) -> bool:
        if each.role == "index":
            is_closed = names.terminals[before] in ("RPAR", "RBRACE")
            return before in each.scope and not (is_closed and before == each.scope[-1])
        is_recurrence = each.role == "let" and len(each.phrase) > 1 and before >= each.phrase.stop
        return before in each.scope and (before not in each.statement or is_recurrence)

    return list(filter(is_visible, reversed(names.declarations)))
