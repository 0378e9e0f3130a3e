"""Systems differ on whether an accent is a character of its own, and a file may mix both ways."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_BETWEEN_WORDS = r"[\s,;|\"'<>]+"


def respellings(texts: Iterable[str]) -> dict[str, str]:
    """For each text that looks just like another: their composed spelling. The texts differ."""
    composed = {text: unicodedata.normalize("NFC", text) for text in texts}
    counts = Counter(composed.values())
    return {text: plain for text, plain in composed.items() if counts[plain] > 1 and text != plain}


def with_one_spelling(text: str) -> str:
    """Only a word that stands in the text in two ways is changed."""
    if any(unicodedata.is_normalized(form, text) for form in ("NFC", "NFD")):
        return text
    words = (word for word in re.split(_BETWEEN_WORDS, text) if not word.isascii())
    changes = respellings(dict.fromkeys(words))
    return "".join(changes.get(part, part) for part in re.split(f"({_BETWEEN_WORDS})", text))
