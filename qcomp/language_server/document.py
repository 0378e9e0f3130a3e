"""One version of a text, and what the parser and the checker make of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from qcomp.errors import QcompError
from qcomp.language import syntax as ast
from qcomp.language.checker import check_statements
from qcomp.language.kinds import Symbol
from qcomp.language.parser import parse_recovering
from qcomp.language.scope import Scope
from qcomp.language.tokens import tokenize
from qcomp.language_server.names import Names
from qcomp.limits import limited
from qcomp.support.source import Source


class Edit(NamedTuple):
    """Puts `text` in place of the characters start..end-1."""

    start: int
    end: int
    text: str


class _RecordingScope(Scope):
    """Keeps every symbol, indices too, by the offset of its name."""

    def __init__(self, statements: Sequence[ast.Node], record: dict[int, Symbol]) -> None:
        super().__init__(statements)
        self._record = record

    def declare(self, name: ast.Name, symbol: Symbol) -> None:
        if symbol.role != "graph":
            self._record[name.span.start] = symbol
        super().declare(name, symbol)


class Document:
    def __init__(self, text: str) -> None:
        self.text = text
        self.source = Source("model.qp", text)
        self.statements: list[ast.Node] = []
        self.symbols: dict[int, Symbol] = {}
        self.errors: Sequence[QcompError] = ()
        try:
            with limited():
                self.statements, syntax_errors = parse_recovering(self.source)
                scope = _RecordingScope(self.statements, self.symbols)
                check_statements(self.source, self.statements, syntax_errors, scope)
        except QcompError as error:
            self.errors = error.errors

    @cached_property
    def names(self) -> Names:
        """A text beyond the limits on size has no statements, and so no names."""
        tokens = tokenize(self.source if self.statements else Source(self.source.name, ""))
        return Names(tokens, {statement.span.start for statement in self.statements})

    def edited(self, edits: Iterable[Edit]) -> Document:
        parts, done = [], 0
        for start, end, text in sorted(edits):
            parts += [self.text[done:start], text]
            done = end
        return Document("".join([*parts, self.text[done:]]))
