"""Readable stand-ins for the characters that an output's encoding lacks, as cp1252 lacks Σ."""

from __future__ import annotations

import codecs
import re
import unicodedata
from typing import TextIO

_HANDLER = "qcomp-stand-ins"
_SYMBOLS = {
    **dict.fromkeys("Σ∑", "sum"),
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("·⋅×∗", "*"),
    **dict.fromkeys("≤⩽", "<="),
    **dict.fromkeys("≥⩾", ">="),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’", "'"),
    "≠": "!=",
    "÷": "/",
    "²": "^2",
    "³": "^3",
    "…": "...",
    "∈": "in",
    "∉": "not in",
    "∪": "union",
    "∩": "intersect",
    "∖": "without",
    "¬": "not ",
    "∧": "and",
    "∨": "or",
    "⇒": "implies",
    "⇔": "iff",
    "ß": "ss",
}
_LETTER = re.compile(r"(?:LATIN|GREEK) (SMALL|CAPITAL) LETTER (\w+)(?: WITH .*)?")


def use_stand_ins(stream: TextIO) -> None:
    codecs.register_error(_HANDLER, _replace)
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors=_HANDLER)


def html_for(stream: TextIO, page: str) -> str:
    """A page declares UTF-8, so on any other stream it must keep to ASCII."""
    if codecs.lookup(stream.encoding or "utf-8").name == "utf-8":
        return page
    return page.encode("ascii", "xmlcharrefreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


def _stand_in(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if letter := _LETTER.fullmatch(unicodedata.name(character, "")):
        return letter[2].lower() if letter[1] == "SMALL" else letter[2].capitalize()
    # Other scripts have no short spelling, and a `?` would make their names all look alike.
    return ascii(character)[1:-1]
