"""Describes the name or the word under the cursor."""

from __future__ import annotations

import re
from typing import NamedTuple

from qcomp.language.kinds import Kind
from qcomp.language.vocabulary import BUILT_IN_FUNCTIONS
from qcomp.language_server.document import Document
from qcomp.language_server.meanings import MEANINGS, NUMBER_MEANINGS, Meaning
from qcomp.language_server.names import VALUE_ROLES, Declaration, Names

_ROLES = {
    "given": "Data",
    "let": "A named value",
    "var": "A decision variable",
    "index": "An index",
    "problem": "The problem's name",
}
_LONGEST_SHOWN = 400


class Description(NamedTuple):
    """`code` is .qp text, and holds all that comes from the user. `text` is Markdown of ours."""

    code: str
    text: str

    def markdown(self) -> str:
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", self.code))])
        return f"{fence}qp\n{self.code}\n{fence}\n\n{self.text}"

    def plain(self) -> str:
        return f"{self.code}\n\n{self.text}"


def describe(document: Document, at: int) -> Description | None:
    if declaration := document.names.referents.get(at):
        return describe_declaration(document, declaration)
    meaning = _meaning(document.names, at)
    return Description(*meaning) if meaning else None


def describe_declaration(document: Document, declaration: Declaration) -> Description:
    names = document.names
    comments = [] if declaration.role == "index" else _comments(names, declaration)
    code = "\n".join([*comments, signature(names, declaration)])
    return Description(code, _kind(document, declaration))


def signature(names: Names, declaration: Declaration) -> str:
    """The declaration, less the other names that its statement declares."""
    statement = declaration.statement
    if declaration.role == "index":
        text = f"for {names.text_of(declaration.phrase)}"
    elif declaration.role in VALUE_ROLES:
        declared = (names.referents.get(at) for at in statement)
        last = max(
            each.phrase.stop
            for each in declared
            if each and each.statement == statement and each.role == declaration.role
        )
        rest = names.text_of(range(last, statement.stop))
        gap = "" if rest.startswith(":") else " "
        text = f"{declaration.role} {names.text_of(declaration.phrase)}{gap}{rest}".rstrip()
    else:
        text = names.text_of(statement)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]} ..."


def _kind(document: Document, declaration: Declaration) -> str:
    names = document.names
    if declaration.role == "constraint":
        is_soft = names.terminals[declaration.statement.start] == "PREFER"
        return "A soft constraint." if is_soft else "A hard constraint."
    symbol = document.symbols.get(names.tokens[declaration.at].span.start)
    if not symbol or symbol.type.kind is Kind.UNKNOWN:
        return f"{_ROLES[declaration.role]}."
    kind = symbol.type.kind.value + " (0 or 1)" * symbol.binary
    if symbol.role == "let":
        kind += " that depends on variables" if symbol.type.variable else " that the data settles"
    return (
        f"{_ROLES[declaration.role]}: {kind}{', for each entry of its index' * bool(symbol.axes)}."
    )


def _comments(names: Names, declaration: Declaration) -> list[str]:
    """Those just above its statement, and the one on the name's line or the statement's last."""
    tokens, statement = names.tokens, declaration.statement
    text = tokens[0].span.source.text

    def gap_before(at: int) -> list[str]:
        start = tokens[at - 1].span.end if at else 0
        end = tokens[at].span.start if at < len(tokens) - 1 else len(text)
        return [line.strip(" \t\ufeff") for line in text[start:end].split("\n")]

    def beside(at: int) -> str:
        return gap_before(next(n for n in range(at + 1, len(tokens)) if tokens[n].starts_line))[0]

    comments: list[str] = []
    for line in reversed(gap_before(statement.start)[bool(statement.start) : -1]):
        if not line.startswith("#"):
            break
        comments.insert(0, line)
    own = beside(declaration.at) or beside(statement.stop - 1)
    return [*comments, own] if own.startswith("#") else comments


def _meaning(names: Names, at: int) -> Meaning | None:
    word, terminal = " ".join(names.tokens[at].text.split()), names.terminals[at]
    if names.is_number_word(at):
        return NUMBER_MEANINGS[word]
    if terminal == "NAME":
        is_built_in = word in BUILT_IN_FUNCTIONS or names.graph_of(at)
        return MEANINGS.get(word) if is_built_in else None
    for first in (at - 1, at):
        if first >= 0 and "NAME" not in names.terminals[first : first + 2]:
            phrase = f"{names.tokens[first].text} {names.tokens[first + 1].text}"
            if phrase in MEANINGS:
                return MEANINGS[phrase]
    return MEANINGS.get(word)
