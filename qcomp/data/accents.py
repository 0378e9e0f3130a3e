"""Systems differ on whether an accent is a character of its own, and a file may mix both ways."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_BETWEEN_WORDS = r"[\s,;|\"'<>]+"


def respellings(texts: Iterable[str]) -> dict[str, str]:
    """For each text that an earlier one looks just like: that one."""
    first: dict[str, str] = {}
    pairs = ((text, first.setdefault(unicodedata.normalize("NFC", text), text)) for text in texts)
    return {text: earlier for text, earlier in pairs if text != earlier}


def with_one_spelling(text: str) -> str:
    """Each word as it was first written. A text that keeps to one way stays as it is."""
    if any(unicodedata.is_normalized(form, text) for form in ("NFC", "NFD")):
        return text
    words = (word for word in re.split(_BETWEEN_WORDS, text) if not word.isascii())
    changes = respellings(dict.fromkeys(words))
    return "".join(changes.get(part, part) for part in re.split(f"({_BETWEEN_WORDS})", text))
