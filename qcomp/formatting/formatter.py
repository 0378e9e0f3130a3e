"""A whole text in the one layout."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from qcomp.formatting.words import Word, statements_of
from qcomp.formatting.wrapping import wrapped
from qcomp.limits import limited
from qcomp.support.source import Source


def formatted(source: Source) -> str:
    """The source's lines end in `\\n`, and so do the result's. A syntax error is raised."""
    with limited():
        statements, closing_lines = statements_of(source)
        lines: list[str] = []
        for words in statements:
            for clause in _clauses(words):
                lines += [*clause[0].above, *wrapped(clause)]
        text = re.sub(r"\n{3,}", "\n\n", "\n".join([*lines, *closing_lines])).strip("\n")
        text += "\n" * bool(text)
        if text != source.text:
            again = statements_of(Source(source.name, text))
            if _content(*again) != _content(statements, closing_lines):
                raise AssertionError(f"formatting would have changed what {source.name} says")
        return text


def line_end_of(text: str) -> str:
    """A file keeps the line ends of its system."""
    return "\r\n" if text.partition("\n")[0].endswith("\r") and "\n" in text else "\n"


def _clauses(words: list[Word]) -> Iterator[list[Word]]:
    """Each `then minimize` is laid out as a statement of its own."""
    starts = [
        at
        for at, (word, following) in enumerate(pairwise(words))
        if at and word.role == "THEN" and following.role in ("MINIMIZE", "MAXIMIZE")
    ]
    return (words[start:end] for start, end in pairwise([0, *starts, len(words)]))


def _content(statements: list[list[Word]], closing_lines: list[str]) -> list[object]:
    """All that a layout must keep: each word, what the grammar takes it for, and its comments."""
    return [
        *(
            [(word.text, word.role, word.beside, *filter(None, word.above)) for word in words]
            for words in statements
        ),
        *filter(None, closing_lines),
    ]
