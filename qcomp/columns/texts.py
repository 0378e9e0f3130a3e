"""Members as text, for labels and for messages."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any

_STRUCTURAL = re.compile(r'[\[\](),#=~"\\]|^\s|\s$|^$')


def unique_texts(members: Sequence[Any]) -> list[str]:
    texts = [_text(member, quoted=False) for member in members]
    if len(set(texts)) < len(texts):  # such as 1 beside "1"
        texts = [_text(member, quoted=True) for member in members]
    if len(set(texts)) < len(texts):  # objects that print alike
        texts = [f"{text}~{position}" for position, text in enumerate(texts)]
    return texts


def bare_text(member: Any) -> str:
    """A member as it stands in a label: in quotes only if it needs them."""
    return _text(member, quoted=False)


def show_member(member: Any) -> str:
    """A member as it would be written in a .qp file."""
    return _text(member, quoted=True, comma=", ")


def _text(member: Any, quoted: bool, comma: str = ",") -> str:
    if isinstance(member, tuple):
        return f"({comma.join(_text(item, quoted, comma) for item in member)})"
    if isinstance(member, frozenset):  # its own order changes from run to run
        member = "{" + " ".join(sorted(_text(item, quoted) for item in member)) + "}"
    text = str(member)
    if not text.isprintable():
        return json.dumps(text)
    if _STRUCTURAL.search(text) or (quoted and isinstance(member, str)):
        return json.dumps(text, ensure_ascii=False)
    return text
