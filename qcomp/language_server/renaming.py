"""Renames a declaration with all its uses, if the text then still says the same."""

from __future__ import annotations

import re
from collections import Counter

from qcomp.errors import Code, SpecError
from qcomp.language.tokens import RESERVED_WORDS, STATEMENT_WORDS
from qcomp.language_server.document import Document, Edit
from qcomp.language_server.names import Declaration, Names


def renamed(document: Document, declaration: Declaration, name: str) -> list[Edit]:
    """Raises a SpecError that says why, if the new name will not do."""
    if name in (*RESERVED_WORDS, *STATEMENT_WORDS):
        raise SpecError(Code.SYNTAX, f"`{name}` is a word of the language")
    if not re.fullmatch(r"[^\W\d]\w*", name):
        message = f"`{name}` is not a name: use letters, digits and `_`, with no digit first"
        raise SpecError(Code.SYNTAX, message)
    spans = [document.names.tokens[at].span for at in document.names.uses(declaration)]
    edits = [Edit(span.start, span.end, name) for span in spans]
    after = document.edited(edits)
    if after.names.terminals != document.names.terminals or any(
        after.names.tokens[at].text != name for at in document.names.uses(declaration)
    ):
        raise SpecError(Code.SYNTAX, f"`{name}` would be read as a word of the language")
    new_errors = Counter(e.code for e in after.errors) - Counter(e.code for e in document.errors)
    if new_errors or _references(after.names) != _references(document.names):
        raise SpecError(Code.DECLARED_TWICE, f"`{name}` is already in use")
    return edits


def _references(names: Names) -> dict[int, int]:
    return {at: declaration.at for at, declaration in names.referents.items()}
