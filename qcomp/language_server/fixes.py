"""Turns the hint of an error into edits. One is offered only if it does away with the error.

Most hints quote what to write in place of the faulty text. Those that ask for something else have
a rule here.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from qcomp.errors import Code, QcompError
from qcomp.language_server.document import Document, Edit
from qcomp.support.source import Span


class Fix(NamedTuple):
    title: str
    edits: list[Edit]


class _Fault(NamedTuple):
    document: Document
    error: QcompError
    span: Span
    # The span's first token, and the whole statement that it is in.
    at: int
    statement: Span

    def token(self, step: int) -> Span:
        return self.document.names.tokens[self.at + step].span


def fixes(document: Document, error: QcompError) -> list[Fix]:
    if not (error.span and error.note and document.statements):
        return []
    names = document.names
    at = next(at for at, token in enumerate(names.tokens) if token.span.end > error.span.start)
    fault = _Fault(document, error, error.span, at, _span_of(document, names.statement_of(at)))
    rule = next((rule for hint, rule in _RULES.items() if re.search(hint, error.note)), _quoted)
    return [fix for fix in rule(fault) if _mends(fault, fix.edits)]


def _span_of(document: Document, run: range) -> Span:
    tokens = document.names.tokens
    return tokens[run.start].span.to(tokens[run.stop - 1].span)


def _mends(fault: _Fault, edits: list[Edit]) -> bool:
    """A mended statement may show errors that were hidden, but none at the new text."""
    after = fault.document.edited(edits)
    if fault.error.code != Code.SYNTAX:
        return len(after.errors) < len(fault.document.errors)
    start, _, text = edits[0]
    next_word = re.compile(r"\s*\S?").match(after.text, start + len(text))
    assert next_word
    for error in after.errors:
        if error.span and error.code == Code.SYNTAX:
            if min(start, fault.span.start) <= error.span.start < next_word.end():
                return False
        elif error.span and start <= error.span.start < start + len(text):
            return False
    return True


def _replace(span: Span, text: str, end: int | None = None) -> Edit:
    """With a space on either side where two words would run together."""
    whole, end = span.source.text, end or span.end
    if re.fullmatch(r"[\w)\]]\w", whole[span.start - 1 : span.start] + text[:1]):
        text = f" {text}"
    if re.fullmatch(r"\w\w", text[-1:] + whole[end : end + 1]):
        text = f"{text} "
    return Edit(span.start, end, text)


def _quotes(text: str | None) -> list[str]:
    return re.findall("`([^`]+)`", text or "")


def _quoted(fault: _Fault) -> Iterator[Fix]:
    for quote in _quotes(fault.error.note):
        if quote != fault.span.brief:
            whole = quote.replace(fault.span.brief, fault.span.text)
            yield Fix(f"Write `{quote}`", [_replace(fault.span, whole)])


def _misspelt(fault: _Fault) -> Iterator[Fix]:
    """The span may also hold brackets, or the rest of `G.V`."""
    if word := re.search(r"\w+", fault.span.text):
        (meant,) = _quotes(fault.error.note)
        start = fault.span.start
        yield Fix(f"Write `{meant}`", [Edit(start + word.start(), start + word.end(), meant)])


def _lower_case(fault: _Fault) -> Iterator[Fix]:
    (word,) = _quotes(fault.error.note)
    span = fault.span if fault.span.text.lower() == word else fault.token(-1)
    yield Fix(f"Write `{word}`", [_replace(span, word)])


def _other_keyword(fault: _Fault) -> Iterator[Fix]:
    (word,) = _quotes(fault.error.note)
    phrase = re.compile(r"(?i)(subject\s+to|such\s+that|s\.t\.|\w+):?")
    if found := phrase.match(fault.document.text, fault.span.start):
        yield Fix(f"Write `{word}`", [_replace(fault.span, word, found.end())])


def _close_bracket(fault: _Fault) -> Iterator[Fix]:
    (closer,), end = _quotes(fault.error.note), fault.statement.end
    yield Fix(f"Add the `{closer}`", [Edit(end, end, closer)])


def _remove(fault: _Fault) -> Iterator[Fix]:
    yield Fix(f"Remove the `{fault.span.text}`", [_replace(fault.span, "")])


def _between(text: str) -> Callable[[_Fault], Iterator[Fix]]:
    def insert(fault: _Fault) -> Iterator[Fix]:
        end = fault.token(-1).end
        gap = " " * (end == fault.span.start)
        yield Fix(f"Insert `{text.strip()}`", [Edit(end, end, text + gap)])

    return insert


def _name_the_value(fault: _Fault) -> Iterator[Fix]:
    yield Fix("Insert `let`", [Edit(fault.span.start, fault.span.start, "let ")])


def _quote_the_string(fault: _Fault) -> Iterator[Fix]:
    if fault.span.text.isidentifier():
        yield Fix(f'Write `"{fault.span.text}"`', [_replace(fault.span, f'"{fault.span.text}"')])


def _round_brackets(fault: _Fault) -> Iterator[Fix]:
    if fault.span.text.endswith("]"):
        rounded = fault.span.text[:-1].replace("[", "(", 1) + ")"
        yield Fix("Use round brackets", [_replace(fault.span, rounded)])


def _join_subscripts(fault: _Fault) -> Iterator[Fix]:
    yield Fix("Join the subscripts", [Edit(fault.token(-1).start, fault.span.end, ", ")])


def _soften(fault: _Fault) -> Iterator[Fix]:
    start = fault.statement.start
    yield Fix("Write `prefer`", [Edit(start, start + len("require"), "prefer")])


def _drop_the_colon(fault: _Fault) -> Iterator[Fix]:
    keyword = fault.document.names.statement_of(fault.at).start
    if fault.at - keyword <= 2:
        start = fault.token(keyword - fault.at).end
        yield Fix("Remove the name and the colon", [Edit(start, fault.span.end, "")])


def _declare_graph(fault: _Fault) -> Iterator[Fix]:
    start = fault.statement.start
    yield Fix("Declare `given G: graph`", [Edit(start, start, "given G: graph\n")])


def _move_up(fault: _Fault) -> Iterator[Fix]:
    if declaration := fault.document.names.referents.get(fault.at):
        moved, start = _span_of(fault.document, declaration.statement), fault.statement.start
        rest_of_line = re.compile(r"[ \t]*(#.*)?\n?").match(fault.document.text, moved.end)
        if rest_of_line and moved.start > start:
            text = (moved.text + rest_of_line[0]).rstrip() + "\n"
            edits = [Edit(start, start, text), Edit(moved.start, rest_of_line.end(), "")]
            yield Fix(f"Move the declaration of `{declaration.name}` up", edits)


_RULES: dict[str, Callable[[_Fault], Iterator[Fix]]] = {
    "^did you mean": _misspelt,
    "^keywords are in lower case": _lower_case,
    "^this statement starts with": _other_keyword,
    "^add the `.`$": _close_bracket,
    "remove it$|^write the number without a comma": _remove,
    r"^to multiply, write `\*` between": _between(" *"),
    "^put a `:` before": _between(":"),
    "^to name a value": _name_the_value,
    "a string needs quotes": _quote_the_string,
    r"^write `\w+\(\.\.\.\)`$": _round_brackets,
    "^put all the subscripts": _join_subscripts,
    "starts with `prefer`$": _soften,
    "^an objective has no name": _drop_the_colon,
    "^it comes with a graph": _declare_graph,
    "move that up$": _move_up,
}
