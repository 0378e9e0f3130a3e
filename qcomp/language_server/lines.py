"""Converts between offsets into a text and the protocol's lines and columns.

pygls's own conversion also ends a line at a form feed or U+2028, which editors do not.
"""

from __future__ import annotations

import re
from bisect import bisect_right

from lsprotocol import types as lsp
from pygls.workspace import PositionCodec


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


class Lines:
    """The text's lines end in `\\n`. The codec counts columns in the editor's units."""

    def __init__(self, text: str, codec: PositionCodec) -> None:
        self._text, self._units = text, codec.client_num_units
        self._starts = [0, *(match.end() for match in re.finditer("\n", text))]

    def position(self, offset: int) -> lsp.Position:
        line = bisect_right(self._starts, offset) - 1
        before = self._text[self._starts[line] : offset]
        return lsp.Position(line, len(before) if before.isascii() else self._units(before))

    def range(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))

    def offset(self, position: lsp.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        if position.line >= len(self._starts):
            return len(self._text)
        offset, units_left = self._starts[position.line], position.character
        while units_left > 0 and self._text[offset : offset + 1] not in ("", "\n"):
            units_left -= self._units(self._text[offset])
            offset += 1
        return offset
